package apitest

import (
	"slices"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/apptest"
)

// everyCode is the catalogue: the built-in codes, and those that workspaces adds.
var everyCode = codesIn(`
	organization:view,edit,delete  billing:view,manage  team:view,create,edit,delete,manage_members
	invitation:view,create  role:view,manage  audit:view  access:view  personal_info:view
	api_key:view,manage  webhook:view,manage  contract:view,create,edit,delete,analyze
	checklist:view,create,edit,delete  email_agent:view,configure,enable,disable
	schema:view,manage  data:view,create,edit,delete  document:view
	campaign:view,manage  reports:view,manage`)

func codesIn(text string) (codes []string) {
	for _, word := range strings.Fields(text) {
		resource, actions, _ := strings.Cut(word, ":")
		for action := range strings.SplitSeq(actions, ",") {
			codes = append(codes, resource+":"+action)
		}
	}
	slices.Sort(codes)
	return codes
}

// holding expands patterns such as "data:* team:view,edit -data:delete". Every role has organization:view.
func holding(text string) []string {
	allowed, denied, _ := strings.Cut(text, " -")
	return those(everyCode, func(code string) bool {
		return (allowed == "*" || matches(code, codesIn(allowed+" organization:view")...)) && !matches(code, strings.Fields(denied)...)
	})
}

// wantHolds asks the member about every code, so that an extra permission fails like a missing one.
func wantHolds(t *testing.T, c *apptest.Client, team uuid.UUID, want []string) {
	t.Helper()
	var checks []apptest.Vars
	for _, code := range everyCode {
		checks = append(checks, apptest.Vars{"teamId": team, "permission": code})
	}
	var answers []bool
	c.In(t).Must(`query($checks: [CheckInput!]!) { canAll(checks: $checks) }`, apptest.Vars{"checks": checks}).Decode("canAll", &answers)
	for i, code := range everyCode {
		if answers[i] != slices.Contains(want, code) {
			t.Errorf("%s: can %s is %t", c.Email, code, answers[i])
		}
	}
}

func TestBuiltInModels(t *testing.T) {
	t.Parallel()
	const (
		nothing       = "nothing"
		viewer        = "team:view role:view contract:view checklist:view schema:view data:view document:view"
		contractAdmin = "contract:* checklist:* email_agent:* invitation:* team:view,edit,manage_members personal_info:view"
		contractView  = "contract:view checklist:view email_agent:view team:view"
		projectAdmin  = "schema:* data:* document:view team:view,create,edit"
		auditor       = "schema:view data:* document:view team:view"
		spaceAdmin    = "campaign:* reports:* billing:* role:* invitation:* team:*"
		guest         = "team:view schema:view data:view"
		staff         = guest + " data:create,edit invitation:create"
		consultant    = staff + " data:delete document:view personal_info:view"
		caseAdmin     = consultant + " team:manage_members,edit schema:manage"
	)
	// A row gives a role on a team, and says what it holds there and on the next team of the chain.
	type row struct{ role, on, here, below string }
	for blueprint, model := range map[string]struct {
		// teams are "name:kind:parent".
		teams []string
		below map[string]string
		rows  []row
	}{
		"standard": {[]string{"a:team:root", "b:team:a"}, map[string]string{"root": "b", "a": "b"}, []row{
			{"owner", "root", "*", "*"},
			{"admin", "root", "* -billing:manage organization:delete", "* -billing:manage organization:delete"},
			{"viewer", "root", viewer, viewer},
			{"viewer", "a", viewer, viewer},
			{"basic", "root", "", nothing},
		}},
		"contracts": {[]string{"a:team:root", "b:team:a"}, map[string]string{"root": "a", "a": "b"}, []row{
			{"ROOT", "root", "*", "*"},
			{"ADMIN", "root", contractAdmin, nothing},
			{"ADMIN", "a", contractAdmin, nothing},
			{"VIEWER", "a", contractView, nothing},
			{"basic", "root", "", nothing},
		}},
		"projects": {[]string{"a:project:root", "b:module:a"}, map[string]string{"root": "b", "a": "b"}, []row{
			{"owner", "root", "*", "*"},
			{"owner", "a", "*", "*"},
			{"owner", "b", "*", ""},
			{"admin", "a", projectAdmin, projectAdmin},
			{"auditor", "a", auditor, auditor},
			{"dataowner", "b", "schema:* data:* document:view team:view,edit", ""},
			{"basic", "root", "", nothing},
		}},
		"workspaces": {[]string{"a:team:root", "mine:personal:root"}, map[string]string{"root": "a"}, []row{
			{"owner", "root", "*", "*"},
			{"admin", "root", spaceAdmin, nothing},
			{"member", "root", "campaign:* reports:view team:view", nothing},
			{"viewer", "root", "campaign:view reports:view team:view", nothing},
			{"admin", "a", spaceAdmin, ""},
			{"member", "a", "campaign:* reports:view team:view", ""},
			{"viewer", "a", "campaign:view reports:view team:view", ""},
			{"admin", "mine", "campaign:* reports:* team:* billing:view", ""},
			{"member", "mine", "reports:view team:view", ""},
			{"viewer", "mine", "reports:view team:view", ""},
			{"basic", "root", "", nothing},
		}},
		"casework": {[]string{"a:project:root", "b:project:a"}, map[string]string{"root": "a", "a": "b"}, []row{
			{"owner", "root", "*", "*"},
			{"admin", "a", caseAdmin, caseAdmin},
			{"consultant", "a", consultant, consultant},
			{"staff", "a", staff, staff},
			{"guest", "a", guest, guest},
			{"basic", "root", "", nothing},
		}},
	} {
		t.Run(blueprint, func(t *testing.T) {
			t.Parallel()
			app := apptest.New(t)
			founder := app.User("founder")
			got := founder.Must(inline(`mutation { o: createOrganization(input: {name: "Red", blueprint: %v}) { rootTeam { id } roles { id name isSystem } } }`, blueprint))
			founder.Must(`{ permissions { code } }`).Want("permissions.*.code", everyCode)
			roles, teams := map[string]uuid.UUID{}, map[string]uuid.UUID{"root": got.ID("o.rootTeam.id")}
			for _, role := range got.List("o.roles") {
				roles[role.Str("name")] = role.ID("id")
				if !role.Bool("isSystem") || !slices.ContainsFunc(model.rows, func(r row) bool { return r.role == role.Str("name") }) {
					t.Errorf("the model has no row for %v", role)
				}
			}
			_, kindOfA, _ := strings.Cut(model.teams[0], ":")
			for _, team := range append(model.teams, "beside:"+kindOfA) {
				part := strings.Split(team, ":")
				teams[part[0]] = founder.Must(inline(`mutation { createTeam(input: {name: %v, kind: %v, parentId: %v}) { id } }`,
					part[0], part[1], teams[part[2]])).ID("createTeam.id")
			}

			for _, r := range model.rows {
				member := app.User(r.role + "-on-" + r.on)
				joinByLink(founder, member, apptest.Vars{"teamId": teams[r.on], "roleId": roles[r.role]})
				wantHolds(t, member, teams[r.on], holding(r.here))
				if below, ok := model.below[r.on]; ok && r.below == nothing {
					wantHolds(t, member, teams[below], nil)
				} else if ok {
					wantHolds(t, member, teams[below], holding(r.below))
				}
				if r.on != "root" {
					wantHolds(t, member, teams["root"], holding(""))
					wantHolds(t, member, teams["beside"], nil)
				}
			}
		})
	}
}

func joinByLink(inviter, invitee *apptest.Client, team apptest.Vars) {
	sent := inviter.Must(inline(`mutation { invite(input: {email: %v, teams: %v, delivery: LINK}) { token } }`, invitee.Email, team))
	invitee.Must(inline(`mutation { acceptInvitation(token: %v) { id } }`, sent.Str("invite.token")))
}

func TestCaseworkSwitchesAnyCellForOneMemberOnOneProject(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red", "casework")
	apollo, gemini := red.Team("Apollo"), red.Team("Gemini")
	columns := []string{"data:create", "data:view", "data:edit", "data:delete", "document:view", "personal_info:view", "invitation:create"}
	row := func(c *apptest.Client, team uuid.UUID) (cells string) {
		for _, code := range columns {
			cells += map[bool]string{true: "y", false: "n"}[c.Can(team, code)]
		}
		return cells
	}
	for role, cells := range map[string]string{"admin": "yyyyyyy", "consultant": "yyyyyyy", "staff": "yyynnny", "guest": "nynnnnn"} {
		colleague := red.Member(role, apollo)
		member := red.Member(role, gemini)
		for i, code := range columns {
			want, input := []byte(cells), apptest.Vars{"teamId": apollo, "roleId": red.Role(role), "allow": []string{}, "deny": []string{}}
			if cells[i] == 'y' {
				want[i], input["deny"] = 'n', []string{code}
			} else {
				want[i], input["allow"] = 'y', []string{code}
			}
			if i == 0 {
				joinByLink(red.Owner.Client, member.Client, input)
			} else {
				input["userId"] = member.ID
				red.Owner.Must(inline(`mutation { updateMember(input: %v) { id } }`, input))
			}
			if got := row(member.Client, apollo); got != string(want) {
				t.Errorf("%s with %s switched has %s, want %s", role, code, got, want)
			}
		}
		if elsewhere, other := row(member.Client, gemini), row(colleague.Client, apollo); elsewhere != cells || other != cells {
			t.Errorf("%s has %s on another project, and a colleague %s; want %s", role, elsewhere, other, cells)
		}
	}
}

func TestTheDefaultPlans(t *testing.T) {
	t.Parallel()
	red := apptest.New(t).Org("red")

	got := red.Owner.Must(inline(`{ plans { name seats } organization(id: %v) { blueprint seats { plan limit used } } }`, red.ID))

	got.Want("plans.*.name", []string{"free", "cloud", "teams", "enterprise"})
	got.Want("plans.*.seats", []int{1, 3, 10, 999})
	got.Want("organization", apptest.Vars{"blueprint": "standard", "seats": apptest.Vars{"plan": nil, "limit": nil, "used": 1}})
}
