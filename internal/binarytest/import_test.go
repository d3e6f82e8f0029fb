//go:build unix

package binarytest

import (
	"fmt"
	"strings"
	"testing"
)

func TestImportBesideAServer(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	server := s.serve()
	admin := server.logIn(superuser, password)
	acme := admin.createTenant()
	ann := admin.Must(`mutation { createUser(input: {email: "ann@example.com", name: "Ann"}) { id } }`).ID("createUser.id")
	wantAccess := func(want bool) {
		t.Helper()
		admin.Must(canViewQuery, vars{"team": acme.legal, "user": ann}).Want("can", want)
	}
	file := fmt.Sprintf("Org ID,Team,E-Mail,Role,Notes\n%s,legal,Ann@example.com,viewer,new\n", acme.id)
	run := func(code int, args ...string) string {
		t.Helper()
		return strings.Join(strings.Fields(s.start(file, append([]string{"import", "-"}, args...)...).wantExit(code)), " ")
	}

	wantText(t, run(1), `--ignore "Notes"`, "Nothing was imported")
	wantText(t, run(0, "--ignore=notes", "--dry-run"), "Memberships 1 0", "dry run")
	wantAccess(false)
	wantText(t, run(0, "--ignore=notes"), "Teams 0 1", "Memberships 1 0")
	wantAccess(true)
	wantText(t, run(0, "--ignore=notes"), "Memberships 0 1")
}
