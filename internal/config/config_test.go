package config

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/alecthomas/kong"
)

func load(t *testing.T, env string, args ...string) (c Config, err error) {
	for _, flag := range kong.Must(&Config{}).Model.Flags {
		for _, name := range flag.Envs {
			t.Setenv(name, "")
		}
	}
	for entry := range strings.FieldsSeq(env) {
		name, value, _ := strings.Cut(entry, "=")
		t.Setenv(name, value)
	}
	if _, err = Parse(kong.Must(&c), args); err == nil {
		err = c.Check()
	}
	return c, err
}

func TestBadSettingIsNamedWithItsFix(t *testing.T) {
	for env, fix := range map[string]string{
		"ROLECALL_ADDR=8080":                          "like 127.0.0.1:8080",
		"ROLECALL_ADDR=:99999":                        "like 127.0.0.1:8080",
		"ROLECALL_PUBLIC_URL=example.com":             "like https://",
		"ROLECALL_PUBLIC_URL=https://a:hunter2@b.com": "like https://",
		"ROLECALL_CORS_ORIGINS=https://a.com/app":     "without a path",
		"ROLECALL_CORS_ORIGINS=https://*.a.com":       "in full",
		"ROLECALL_TRUSTED_PROXIES=proxy":              "addresses or networks",
		"ROLECALL_WEBHOOK_ALLOWED_NETWORKS=lan":       "addresses or networks",
		"ROLECALL_INTROSPECTION=no":                   `"on","off"`,
		"DATABASE_URL=mysql://a:hunter2@b/c":          "like postgres://",
		"ROLECALL_SECRET=hunter2":                     "openssl rand",
		"ROLECALL_ADMIN_PASSWORD=hunter2":             "Set both",
		"ROLECALL_ADMIN_EMAIL=ann@example.com":        "Set both",
		"ROLECALL_SIGNUP=closed":                      `"approval"`,
		"ROLECALL_GOOGLE_CLIENT_ID=id":                "Set both",
		"ROLECALL_GITHUB_CLIENT_SECRET=hunter2":       "Set both",
		"ROLECALL_GITHUB_URL=http://example.com":      "like https://",
		"ROLECALL_RETURN_URLS=https://*.example.com":  "no wildcard",
		"ROLECALL_INVITATION_TTL=2d":                  "48h",
		"ROLECALL_INVITATION_TTL=0":                   "48h",
		"ROLECALL_APP_URL=app.example.com":            "like https://",
		"ROLECALL_INVITATIONS_PER_HOUR=0":             "1 or more",
		"ROLECALL_PLANS=free":                         "like free=1",
		"ROLECALL_PLANS=free=0":                       "1 or more",
		"ROLECALL_PLANS=a=1,a=2":                      "Keep one",
		"ROLECALL_DEFAULT_PLAN=gold":                  "free, cloud",
		"ROLECALL_UPGRADE_URL=pricing":                "like https://",
		"ROLECALL_LOG_LEVEL=loud":                     `"debug"`,
	} {
		name, _, _ := strings.Cut(env, "=")
		_, err := load(t, env)
		if err == nil || !strings.Contains(err.Error(), name) || !strings.Contains(err.Error(), fix) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%s: got %v, want its name and %q, and no secret", env, err, fix)
		}
	}
}

func TestFlagBeatsVariableBeatsDefault(t *testing.T) {
	c, err := load(t, "ROLECALL_SIGNUP=invite ROLECALL_ADDR=:1", "--addr=:2")
	if err != nil || c.HTTP.Addr != ":2" || c.Accounts.Signup != "invite" || c.Storage.DataDir != "./data" {
		t.Errorf("got %+v, %v", c, err)
	}
	if c, err = FromFlags(); err != nil || c.Accounts.Signup != "open" {
		t.Errorf("FromFlags read the environment: %+v, %v", c, err)
	}
}

func TestURLsAreNormalized(t *testing.T) {
	for flag, want := range map[string]string{
		"--addr=0.0.0.0:81":             "http://localhost:81",
		"--addr=[::1]:81":               "http://[::1]:81",
		"--public-url=https://a.com/x/": "https://a.com/x",
	} {
		if c, err := FromFlags(flag); err != nil || c.HTTP.URL() != want {
			t.Errorf("%s: got %q, %v", flag, c.HTTP.URL(), err)
		}
	}
	c, err := FromFlags("--cors-origins=https://App.example.com:443/, http://localhost:3000")
	if err != nil || !slices.Equal(c.HTTP.CORSOrigins, []string{"https://app.example.com", "http://localhost:3000"}) {
		t.Errorf("got %q, %v", c.HTTP.CORSOrigins, err)
	}
}

func TestMisspeltVariableIsNoticed(t *testing.T) {
	got := Strays(kong.Must(&Config{}), []string{"HOME=/", "ROLECALL_ADDR=:1", "ROLECALL_SINGUP=invite"})
	if len(got) != 1 || !strings.Contains(got[0], `"ROLECALL_SIGNUP"`) {
		t.Errorf("got %q", got)
	}
}

func TestEverySettingHasAVariableAndIsInTheManual(t *testing.T) {
	manual, err := os.ReadFile("../../docs/configuration.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, flag := range kong.Must(&Config{}, kong.NoDefaultHelp()).Model.Flags {
		if len(flag.Envs) == 0 || !strings.Contains(string(manual), "`"+flag.Envs[0]+"`") {
			t.Errorf("--%s: docs/configuration.md doesn't list its variable %q", flag.Name, flag.Envs)
		}
	}
}
