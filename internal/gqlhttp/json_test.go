package gqlhttp

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"
	"unicode/utf8"
)

func mustObject(t *testing.T, text string) map[string]any {
	t.Helper()
	object, no := decodeObject([]byte(text), "variables")
	if no != nil {
		t.Fatalf("%s: %v", text, no.errors)
	}
	return object
}

func TestNumbersStayExact(t *testing.T) {
	const numbers = `[9007199254740993,0.10000000000000000001,1e400,-0]`
	post(newTestHandler(), body(`query($v:JSON){echo(any:$v)}`, `{"v":`+numbers+`}`)).want(t, `{"data":{"echo":{"any":`+numbers+`}}}`)
}

func FuzzJSONAgreesWithTheStandardLibrary(f *testing.F) {
	for _, seed := range []string{
		`null`, ` { "a" : [ 1 , -2.5e+3 , true , null , { } , [ ] ] , "" : "x" } `, `{"a\n":"\u00e9\ud83d\ude00\/","a\n":2}`,
		`{"a":"\ud800x"}`, `{"a":"\ud800\ud800\udc00"}`, `{"a":01}`, `{"a":1.}`, `{"a":-}`, `{"a":1e}`, `{"a":[1,]}`, `{"a":1,}`, "{\"a\":\"\n\"}", "{}\x00", `{}]`, `{"a":nul}`,
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		got, no := decodeObject([]byte(text), "variables")
		if no != nil && strings.Contains(no.errors[0].Message, "limit") {
			return
		}
		var want map[string]any
		standard := json.NewDecoder(strings.NewReader(text))
		standard.UseNumber()
		valid := utf8.ValidString(text) && json.Valid([]byte(text)) && standard.Decode(&want) == nil
		// JSON leaves open what becomes of the text next to half a surrogate pair.
		mangled := strings.ContainsRune(toJSON(want), utf8.RuneError)
		if valid != (no == nil) || valid && !mangled && !reflect.DeepEqual(got, want) {
			t.Errorf("%q: got %#v (%v), want %#v (valid: %t)", text, got, no, want, valid)
		}
	})
}
