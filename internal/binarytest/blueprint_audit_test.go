//go:build unix

package binarytest

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/rolecall-server/rolecall/internal/store"
)

// TestTheManualsBlueprintIsAdoptedAndChanged follows the worked example of docs/blueprints.md.
func TestTheManualsBlueprintIsAdoptedAndChanged(t *testing.T) {
	t.Parallel()
	manual, err := os.ReadFile(filepath.Join(checkout, "docs", "blueprints.md"))
	must(t, err)
	block := func(language string) string {
		return string(regexp.MustCompile("(?s)```" + language + "\n(.*?)```").FindSubmatch(manual)[1])
	}
	here := newSite(t).with("ROLECALL_BLUEPRINTS=./blueprints")
	must(t, os.Mkdir(filepath.Join(here.dir, "blueprints"), 0o700))
	write := func(pairs ...string) {
		text := strings.NewReplacer(pairs...).Replace(block("yaml"))
		must(t, os.WriteFile(filepath.Join(here.dir, "blueprints", "helpdesk.yaml"), []byte(text), 0o600))
	}

	write("except: ticket:delete", "except: ticket:delte")
	wantText(t, here.start("", "blueprint", "check").wantExit(1), block("text"))
	write()
	wantText(t, here.run("blueprint", "check"), "helpdesk: 4 roles, 2 team kinds", "No mistakes")
	ann := here.serve().signUp("ann@example.com")
	created := ann.Must(`mutation { createOrganization(input: {name: "Acme", blueprint: "helpdesk"}) { id rootTeam { id } } }`).Get("createOrganization")

	write("except: ticket:delete", "except: ticket:reply")
	wantText(t, here.start("", "blueprint", "apply").wantExit(1), `Expected that "agent" can ticket:reply`)
	write("  macro:manage:", "  ticket:merge: Merge tickets\n  macro:manage:")
	changes := []string{`role "agent": grant ticket:merge`, "The catalogue: add ticket:merge"}
	wantText(t, here.run("blueprint", "diff"), append(changes, "Would change 1 of 1 organization.")...)
	wantText(t, here.run("blueprint", "apply", "helpdesk"), append(changes, "Changed 1 of 1 organization.")...)

	agent := ann.Must(`query($id: ID!) { organization(id: $id) { roles { permissions { code } } } }`, vars{"id": created.ID("id")})
	agent.Want("organization.roles.2.permissions.*.code", []string{"organization:view", "team:view", "ticket:merge", "ticket:reply", "ticket:view"})
	if !ann.Can(created.ID("rootTeam.id"), "ticket:merge") {
		t.Error("the running server doesn't give the owner the new code")
	}
}

func TestAuditCommandsExportAndFindTampering(t *testing.T) {
	t.Parallel()
	wantText(t, bareSite(t).start("", "audit", "verify").wantExit(1), "there is no database")
	here := newSite(t)
	here.serve().signUp("ann@example.com").createTenant()
	db, err := store.Connect(here.database)
	must(t, err)
	defer db.Close()
	tamper := func(statement string) {
		_, err := db.ExecContext(t.Context(), statement)
		must(t, err)
	}

	teams := here.run("audit", "export", "--action=team_created", "--since=2020-01-01")
	wantText(t, teams, "chain,seq,id,time,action", "Legal", "Sales")
	if strings.Count(teams, "\n") != 3 {
		t.Errorf("want a header and two events, got:\n%s", teams)
	}
	wantText(t, here.run("audit", "export", "--format=jsonl", "--chain=server", "--personal"), `"email":"ann@example.com"`)

	heads := regexp.MustCompile(`(?m)^\S+:\d+:[0-9a-f]{64}$`).FindAllString(here.run("audit", "verify"), -1)
	must(t, os.WriteFile(filepath.Join(here.dir, "heads.txt"), []byte(strings.Join(heads, "\r\n")), 0o600))
	wantText(t, here.run("audit", "verify", "--heads=heads.txt"), "in 2 chains")

	tamper("DELETE FROM audit_events WHERE action = 'team_created'")
	tamper("UPDATE audit_events SET action = 'nothing' WHERE action = 'catalogue_extended'")
	wantText(t, here.start("", "audit", "verify", "--heads=heads.txt").wantExit(1),
		append(heads, "2 of 2 chains failed", "chain server: event 1 (", "was edited", "event 3 was removed")...)
}
