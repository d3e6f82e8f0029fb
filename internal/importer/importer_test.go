package importer_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/rolecall-server/rolecall/ent/team"
	"github.com/rolecall-server/rolecall/internal/importer"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/store"
)

// hash has the form of a bcrypt hash.
var hash = "$2b$10$" + strings.Repeat("a", 53)

func sample(t *testing.T, name string) string {
	text, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestEveryFormOfTheSampleImportsAlikeAndOnce(t *testing.T) {
	csv, jsonl := sample(t, "people.csv"), sample(t, "people.jsonl")
	legacy, _ := charmap.Windows1252.NewEncoder().String(strings.ReplaceAll(csv, "\n", "\r\n"))
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(jsonl)
	array := "[" + strings.ReplaceAll(jsonl, "}\n{", "},\n{") + "]"
	for name, file := range map[string]string{"CSV": csv, "Windows": legacy, "JSON Lines": jsonl, "UTF-16": wide, "array": array} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := newFixture(t)

			f.run(file)

			f.wantMembers("Café Müller: ann owner waiting", "Café Müller: bob basic", "Café Müller: cy basic",
				"Café Müller/Engineering: bob admin -contract:delete -role:manage", "Engineering/Backend: cy viewer until 2099-12-31 00:00:00",
				"Globex: dee owner", "Globex: bob basic", "Globex/Sales: bob viewer")
			f.unchanged(func() {
				if r := f.run(csv); r.Memberships != (importer.Count{Existing: 5}) || len(r.Notes) > 0 {
					t.Errorf("the second run reports %+v", r)
				}
			})
		})
	}
}

func TestDryRunReportsWhatTheImportThenDoes(t *testing.T) {
	t.Parallel()
	f, file := newFixture(t), sample(t, "people.csv")
	want := &importer.Report{
		Organizations: importer.Count{Added: 2}, Teams: importer.Count{Added: 3}, People: importer.Count{Added: 4}, Memberships: importer.Count{Added: 5}, Waiting: 1,
	}
	var dry *importer.Report
	var err error
	var left int

	f.unchanged(func() { dry, err = f.try(file, importer.Options{DryRun: true}) })
	f.must(err)
	wet, err := f.try(file, importer.Options{Progress: func(done, total int) { left = total - done + 1 }})
	f.must(err)

	if diff := cmp.Diff(want, dry) + cmp.Diff(want, wet); diff != "" || left != 1 {
		t.Errorf("progress ended %d short; reports:\n%s", left-1, diff)
	}
}

func TestAProblemAnywhereChangesNothing(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	for _, c := range []struct{ columns, rows, want string }{
		{"email,role", "Bad,,a@x.com,viewer", "Line 3: Bad has no owner"},
		{"email,role,expires_at", "Bad,,a@x.com,owner,2099-01-01", "has no owner"},
		{"email,role", "Bad,o@x.com,a@x.com,boss", `Line 3: "boss" is not a role of Bad. Its roles are: owner`},
		{"email,role", "Bad,o@x.com,o@x.com,viewer", "another role"},
		{"email,role", "Bad,o@x.com,nobody,viewer", "not an email address"},
		{"email,role", "Bad,o@x.com,,viewer", "no email"},
		{"email,team", "Bad,o@x.com,a@x.com,T", "needs a role"},
		{"email,deny", "Bad,o@x.com,a@x.com,contract:fly", "contract:fly"},
		{"email,denny", "Bad,o@x.com,a@x.com,contract:view", `"denny" is not a column`},
		{"email,expires_at", "Bad,o@x.com,a@x.com,01/02/2099", "year first"},
		{"email,suspended", "Bad,o@x.com,a@x.com,maybe", "true or false"},
		{"email,password_hash", "Bad,o@x.com,a@x.com,hunter2", "bcrypt"},
		{"email,name", "Bad,o@x.com,a@x.com,Ann\nBad,,a@x.com,Bob", "Line 4: The name differs from the one on line 3"},
		{"email,plan", "Bad,o@x.com,a@x.com,duo\nBad,,b@x.com", "more people than the 2 seats"},
		{"plan", "Bad,o@x.com,gold", `"gold" is not a plan`},
		{"blueprint", "Bad,o@x.com,nope", "nope"},
		{"blueprint,team,kind", "Bad,o@x.com,projects,M,module", "can't sit under"},
		{"team,parent", "Bad,o@x.com,A,B\nBad,,B,A", "below itself"},
		{"team,parent", "Bad,o@x.com,A,Nowhere", `"Nowhere" is no team`},
		{"team,parent", "Bad,o@x.com,A,B\nBad,,A,C", "its own team_id"},
		{"team,team_id", "Bad,o@x.com,A,1\nBad,,A,2\nBad,,A", "Line 5: More than one team"},
		{"organization_id", "Bad,o@x.com,1.23457E+15", "rounded"},
		{"organization_id", ",o@x.com,77", "give its name"},
		{"team", "```", "Line 3: The line looks like a total or the end of a code block"},
	} {
		f.unchanged(func() {
			_, err := f.try("organization,owner,"+c.columns+"\nGood,good@example.com\n"+c.rows, importer.Options{})
			if err == nil || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), "hunter2") {
				t.Errorf("%q: got %v, want %q", c.rows, err, c.want)
			}
		})
	}
}

func TestBadJSONIsNamedByItsLine(t *testing.T) {
	for line, want := range map[string]string{
		`{"organization": "A",}`:                 "Line 3: This is not a JSON object",
		`"A"`:                                    "Line 3: This is not a JSON object",
		`{"organization": "A", "org": "B"}`:      "Line 3: The object gives organization twice",
		`{"organization": {"name": "A"}}`:        "Line 3: The organization must be a plain value",
		`{"organization": "A", "suspend": true}`: `Line 3: "suspend" is not a column`,
		`{"organization": "Caf` + "\xe9" + `" }`: "Line 3: The text is not UTF-8",
	} {
		_, err := importer.Read(strings.NewReader(`{"organization": "A"}` + "\r\n\r\n" + line))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", line, err, want)
		}
	}
}

func TestACommentAboveJSONIsNotTakenForCSV(t *testing.T) {
	_, err := importer.Read(strings.NewReader("// exported\n" + `{"organization": "A"}`))
	if err == nil || !strings.Contains(err.Error(), "Line 1: This is not a JSON object") {
		t.Errorf("got %v", err)
	}
}

func TestALaterFileOnlyAdds(t *testing.T) {
	t.Parallel()
	const header = "organization_id,organization,team_id,team,parent,email,role,verified\n"
	f := newFixture(t)
	f.run(header + "1,Acme,,,,ann@example.com,owner,1\n1,,8,Old,7,,,\n1,,7,Ops,,bob@example.com,viewer,1")
	old := f.orgs.Store.DB.Team.Query().Where(team.Name("Old")).OnlyX(t.Context())
	f.must(f.orgs.ArchiveTeam(t.Context(), store.Operator, old.ID))

	r := f.run(header + "1,Renamed,7,,,bob@example.com,admin,\n1,,8,,,bob@example.com,admin,\n1,,,Night,Ops,bob@example.com,admin,")

	f.wantMembers("Acme: ann owner", "Acme: bob basic", "Acme/Ops: bob viewer", "Ops/Night: bob admin")
	if notes := r.Notes.Error(); !strings.Contains(notes, "Line 2: bob@example.com is already") || !strings.Contains(notes, "Line 3: The team 8 is archived") {
		t.Errorf("the notes are:\n%s", notes)
	}
}

func TestAnOrganizationIsFoundByItsIDButNeverByAChosenName(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	theirs, err := f.orgs.Create(t.Context(), store.Operator, org.NewOrganization{Name: "Acme", OwnerEmail: "eve@example.com"})
	f.must(err)

	byName := f.run("organization,owner\nAcme,ann@example.com")
	byID := f.run(fmt.Sprintf("organization_id,email\n%s,bob@example.com", theirs.ID))

	if byName.Organizations.Added != 1 || byID.Organizations != (importer.Count{Existing: 1}) {
		t.Errorf("by name: %+v; by id: %+v", byName, byID)
	}
}

func TestAnAccountThatAStrangerCouldHoldGetsNothingYet(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	f.run("organization,email,role,password_hash\nFirst,bob@example.com,owner," + strings.Replace(hash, "aaa", "bbb", 1))

	f.run("organization,email,role,password_hash,email_verified\nAcme,ann@example.com,owner," + hash + "\nAcme,bob@example.com,admin," + hash + ",true")

	f.wantMembers("First: bob owner", "Acme: ann owner", "Acme: bob admin waiting")
}

func TestSuspendedAndEndedMembersStayThatWayAndTakeNoSeat(t *testing.T) {
	t.Parallel()
	f := newFixture(t)

	f.run(`organization,plan,team,email,role,verified,suspended,expires_at
Acme,duo,,ann@example.com,owner,yes
Acme,,Ops,bob@example.com,admin,yes
Acme,,,bob@example.com,viewer,,,2001-02-03T04:05:06+01:00
Acme,,,cy@example.com,viewer,yes,yes
Acme,,,dee@example.com,viewer,yes`)

	f.wantMembers("Acme: ann owner", "Acme/Ops: bob admin", "Acme: bob viewer until 2001-02-03 03:05:06", "Acme: cy viewer suspended", "Acme: dee viewer")
}

func BenchmarkTenThousandMembers(b *testing.B) {
	var file strings.Builder
	file.WriteString("organization,owner,team,email,role\n")
	for i := range 10_000 {
		fmt.Fprintf(&file, "Acme,ann@example.com,Team %d,p%d@example.com,viewer\n", i%100, i)
	}
	for range b.N {
		b.StopTimer()
		f := newFixture(b)
		b.StartTimer()
		f.run(file.String())
	}
}
