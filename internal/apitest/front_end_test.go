package apitest

import (
	"testing"

	"github.com/rolecall-server/rolecall/internal/apptest"
)

func TestOneViewerQueryHasAllThatAFrontEndNeeds(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red, blue := app.Org("red", "contracts"), app.Org("blue")
	legal := red.Team("Legal")
	ann := red.Add(app.User("Ann"), "VIEWER", legal)
	blue.Add(ann.Client, "owner")
	ann.Must(inline(`mutation { switchTeam(teamId: %v) { __typename } }`, legal))

	got := ann.Must(`{ viewer { user { name email } currentTeam { name } memberships { nodes {
		role { name } team { name organization { name } viewerPermissions viewerModules { module privilege } } } } } }`).Get("viewer")

	got.Want("user", apptest.Vars{"name": "Ann", "email": "ann@example.com"})
	got.Want("currentTeam.name", "Legal")
	got.Want("memberships.nodes.*.role.name", []string{"basic", "VIEWER", "owner"})
	got.Want("memberships.nodes.*.team.name", []string{"red", "Legal", "blue"})
	got.Want("memberships.nodes.*.team.organization.name", []string{"red", "red", "blue"})
	got.Want("memberships.nodes.*.team.viewerPermissions", [][]string{
		{"organization:view"}, {"checklist:view", "contract:view", "email_agent:view", "organization:view", "team:view"}, everyCode,
	})
	got.Want("memberships.nodes.*.team.viewerModules.0", []apptest.Vars{
		{"module": "access", "privilege": "NONE"}, {"module": "access", "privilege": "NONE"}, {"module": "access", "privilege": "MANAGE"},
	})
}

func TestTwoTabsWorkInDifferentTeamsOnOneToken(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red, blue := app.Org("red"), app.Org("blue")
	legal, sales, secrets := red.Team("Legal"), red.Team("Sales"), red.Team("Secrets")
	ann := red.Member("viewer", legal)
	red.Add(ann.Client, "viewer", sales)
	firstTab := app.Bearer(ann.Session.AccessToken)
	secondTab := firstTab.WithHeader("X-Team-Id", sales.String())
	const current, switchTo = `{ team { name } viewer { currentTeam { name } } }`, `mutation { switchTeam(teamId: %v) { currentTeam { name } } }`
	in := func(name string) apptest.Vars {
		return apptest.Vars{"team": apptest.Vars{"name": name}, "viewer": apptest.Vars{"currentTeam": apptest.Vars{"name": name}}}
	}

	firstTab.Must(inline(switchTo, legal)).Want("switchTeam.currentTeam.name", "Legal")

	secondTab.Must(current).Want("", in("Sales"))
	firstTab.Must(current).Want("", in("Legal"))

	for team, code := range map[string]string{secrets.String(): "FORBIDDEN", blue.Root.String(): "NOT_FOUND"} {
		if attemptAs(ann, switchTo, team) == nil {
			t.Errorf("switched to %s without access", team)
		}
		got, err := firstTab.WithHeader("X-Team-Id", team).Do(current)
		apptest.WantCode(t, err, code)
		got.Want("", apptest.Vars{"team": nil, "viewer": apptest.Vars{"currentTeam": nil}})
	}

	wantDone(t, red.Owner.Remove(ann))
	firstTab.Must(`{ viewer { currentTeam { name } } }`).Want("viewer.currentTeam", nil)
}

func TestForbiddenSaysWhatWasRequiredAndWhatTheCallerHas(t *testing.T) {
	t.Parallel()
	red := apptest.New(t).Org("red")
	legal := red.Team("Legal")

	e := apptest.WantCode(t, attemptAs(red.Member("viewer"), `mutation { archiveTeam(teamId: %v) }`, legal), "FORBIDDEN")

	for key, want := range map[string]string{"required": "team:delete", "currentRole": "viewer", "requiredRole": "admin"} {
		if e.Extensions[key] != want {
			t.Errorf("%s is %v, want %s", key, e.Extensions[key], want)
		}
	}
}
