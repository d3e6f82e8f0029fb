package input_test

import (
	"strings"
	"testing"

	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/input"
)

func TestEmailHasOneForm(t *testing.T) {
	for raw, want := range map[string]string{
		" Ann@Example.com\t":        "ann@example.com",
		"\u200bann@example.com":     "ann@example.com",
		"Jose\u0301@example.com":    "josé@example.com",
		"ann@XN--BCHER-KVA.example": "ann@bücher.example",
		"ann@BÜCHER.example":        "ann@bücher.example",
		"o'neil+tag@example.com":    "o'neil+tag@example.com",
	} {
		if got, err := input.Email("email", raw); err != nil || got != want {
			t.Errorf("Email(%q) = %q, %v; want %q", raw, got, err, want)
		}
	}
}

func TestEmailRefusesWhatIsNotOneAddress(t *testing.T) {
	for _, raw := range []string{
		"", "ann", "ann@", "@example.com", "a@b@example.com", "Ann <ann@example.com>", "a b@example.com",
		"ann@example.com\r\nBcc: eve@example.com", "a@example.com,b@example.com", "ann@example.com.",
		"a\xff@example.com", strings.Repeat("a", 250) + "@example.com",
	} {
		if got, err := input.Email("email", raw); !fault.Is(err, fault.CodeBadInput) {
			t.Errorf("Email(%q) = %q, %v; want a refusal", raw, got, err)
		}
	}
}

func TestNameIsOneBoundedLine(t *testing.T) {
	if got, err := input.Name("name", " "+strings.Repeat("é", 200)); err != nil || len(got) != 400 {
		t.Errorf("200 characters: got %d bytes, %v", len(got), err)
	}
	for _, raw := range []string{"", " \u200b", "a\nb", "a\x00", strings.Repeat("a", 201)} {
		if _, err := input.Name("name", raw); !fault.Is(err, fault.CodeBadInput) {
			t.Errorf("Name(%q): got %v, want a refusal", raw, err)
		}
	}
}

func TestObjectKeepsNumbersExactly(t *testing.T) {
	got, err := input.Object("settings", []byte(`{ "n": 12345678901234567890.10 }`))
	if want := `{"n":12345678901234567890.10}`; err != nil || got != want {
		t.Errorf("got %s, %v; want %s", got, err, want)
	}
	for _, raw := range []string{`[]`, `"a"`, `{`, `{"a":"` + strings.Repeat("a", 64<<10) + `"}`} {
		if _, err := input.Object("settings", []byte(raw)); !fault.Is(err, fault.CodeBadInput) {
			t.Errorf("Object(%.20s): got %v, want a refusal", raw, err)
		}
	}
}
