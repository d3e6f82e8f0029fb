package blueprint

import (
	"slices"
	"strings"
	"testing"

	"github.com/rolecall-server/rolecall/internal/access"
)

func TestBuiltInRolesHoldExactlyTheirRows(t *testing.T) {
	const (
		shared = "campaign:* reports:* billing:* role:* invitation:* team:*"
		guest  = "team:view schema:view data:view"
		staff  = guest + " data:create data:edit invitation:create"
		expert = staff + " data:delete document:view personal_info:view"
	)
	l := mustLoad(t, "")
	for _, row := range []struct {
		blueprint, role, kinds string
		cascades               bool
		assignableOn, holds    string
	}{
		{"standard", "viewer", "organization team", true, "", "team:view role:view contract:view checklist:view schema:view data:view document:view"},
		{"contracts", "ADMIN", "organization team", false, "", "contract:* checklist:* email_agent:* invitation:* team:view team:edit team:manage_members personal_info:view"},
		{"contracts", "VIEWER", "organization team", false, "", "contract:view checklist:view email_agent:view team:view"},
		{"projects", "admin", "project module", true, "project", "schema:* data:* document:view team:view team:create team:edit"},
		{"projects", "auditor", "project module", true, "project", "schema:view data:* document:view team:view"},
		{"projects", "dataowner", "module", true, "module", "schema:* data:* document:view team:view team:edit"},
		{"workspaces", "admin", "organization team", false, "", shared},
		{"workspaces", "member", "organization team", false, "", "team:view campaign:* reports:view"},
		{"workspaces", "viewer", "organization team", false, "", "team:view campaign:view reports:view"},
		{"workspaces", "admin", "personal", false, "", "campaign:* reports:* team:* billing:view"},
		{"workspaces", "member", "personal", false, "", "team:view reports:view"},
		{"workspaces", "viewer", "personal", false, "", "team:view reports:view"},
		{"casework", "admin", "project", true, "", expert + " team:manage_members team:edit schema:manage"},
		{"casework", "consultant", "project", true, "", expert},
		{"casework", "staff", "project", true, "", staff},
		{"casework", "guest", "project", true, "", guest},
	} {
		r, c := roleOf(t, l, row.blueprint, row.role), l.catalogue
		if r.Cascades != row.cascades || strings.Join(r.AssignableOn, " ") != row.assignableOn {
			t.Errorf("%s: got %+v", row.blueprint, r)
		}
		want := c.Patterns(c.Expand(strings.Fields("organization:view " + row.holds)...))
		for kind := range strings.FieldsSeq(row.kinds) {
			if got := c.Patterns(c.Granted(r.Grants, kind)); !slices.Equal(got, want) {
				t.Errorf("%s %s on %s: got %v, want %v", row.blueprint, row.role, kind, got, want)
			}
		}
	}
}

func TestBuiltInsMeetTheirExpectations(t *testing.T) {
	l := mustLoad(t, "")
	var names []string
	total := 0
	for _, b := range l.All() {
		wantWellFormed(t, l, b)
		if len(b.expectations) == 0 {
			t.Errorf("%s has no expectations", b.Name)
		}
		names, total = append(names, b.Name), total+len(b.expectations)
	}
	wantEqual(t, names, []string{"casework", "contracts", "projects", "standard", "workspaces"})
	if passed, err := l.Check(); err != nil || passed != total {
		t.Errorf("%d of %d passed: %v", passed, total, err)
	}
}

func TestExceptCoversEveryBlueprintsCodesAndNoNewResource(t *testing.T) {
	l := mustLoad(t, folder(t, "own.yaml", owner+"permissions: {ticket:view: View}\n"))
	later := catalogueOf(append(l.Permissions(),
		access.Definition{Code: "billing:export"}, access.Definition{Code: "contract:sign"}, access.Definition{Code: "later:view"}))
	held := later.Granted(roleOf(t, l, Default, "admin").Grants, "team")
	wantEqual(t, later.Codes(later.All().Minus(held)), []string{"billing:export", "billing:manage", "later:view", "organization:delete"})
}
