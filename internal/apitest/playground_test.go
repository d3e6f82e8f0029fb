package apitest

import (
	"net/http"
	"regexp"
	"strings"
	"testing"

	"github.com/rolecall-server/rolecall/internal/apptest"
	"github.com/rolecall-server/rolecall/internal/playground"
)

func TestPlaygroundTabsWorkInOrder(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	keeps, operation := regexp.MustCompile(`(?m)^# Keeps (\{\{\w+\}\}) = (.+)$`), regexp.MustCompile(`(?m)^(?:query|mutation) (\w+)`)
	kept := []string{"{{run}}", "1", "{{password}}", apptest.Password, `{"Authorization": "Bearer `, ""}
	answers := map[string]apptest.Value{}
	for _, e := range playground.Examples() {
		fill, name := strings.NewReplacer(kept...).Replace, operation.FindStringSubmatch(e.Query)[1]
		answer, err := app.Bearer(strings.TrimSuffix(fill(e.Headers), `"}`)).Do(fill(e.Query))
		if name == "Refused" {
			apptest.WantCode(t, err, "FORBIDDEN")
		} else if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		for _, keep := range keeps.FindAllStringSubmatch(e.Query, -1) {
			kept = append(kept, keep[1], answer.Str(keep[2]))
		}
		answers[name] = answer
	}
	answers["Allowed"].Want("updateTeam.description", "Bob was here.")
	answers["Check"].Want("inLegal", true)
	answers["Check"].Want("inSales", false)
}

func TestPlaygroundGoesWithIntrospection(t *testing.T) {
	t.Parallel()
	on := apptest.New(t)
	off := on.Replica("--introspection=off")
	const query = `{ __schema { queryType { name } } }`

	on.Anonymous.Must(query).Want("__schema.queryType.name", "Query")
	if r := on.Anonymous.Get("/playground"); r.Status != http.StatusOK || !strings.Contains(r.Body, "mutation SignUp") {
		t.Errorf("the playground answered %d", r.Status)
	}
	if _, err := off.Anonymous.Do(query); err == nil {
		t.Error("introspection is still on")
	}
	if r := off.Anonymous.Get("/playground"); r.Status != http.StatusNotFound {
		t.Errorf("with introspection off, the playground answered %d", r.Status)
	}
}
