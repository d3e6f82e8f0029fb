package apitest

import (
	"fmt"
	"mime"
	"net/http"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/apptest"
	"github.com/rolecall-server/rolecall/internal/backup"
	"github.com/rolecall-server/rolecall/internal/files"
	"github.com/rolecall-server/rolecall/internal/store"
	"github.com/rolecall-server/rolecall/internal/storetest"
)

func TestAFileIsServedAsAnAttachmentThatNoBrowserRuns(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "--public-url=https://rolecall.example")
	red := app.Org("red")
	g := newGrid(red.Owner.Client, red.Root, everyType)

	got, err := g.upload(g.add(`{}`), "Scan", `C:\Users\ann\rés"umé.html`, "<script>")
	succeeds(t, err)

	got.Want("uploadRowFile.name", `rés"umé.html`)
	got.Want("uploadRowFile.size", 8)
	path, public := strings.CutPrefix(got.Str("uploadRowFile.url"), "https://rolecall.example")
	if !public {
		t.Fatalf("the link %s is not below the public URL", path)
	}
	answer := app.Anonymous.Get(path)
	disposition, parameters, _ := mime.ParseMediaType(answer.Header.Get("Content-Disposition"))
	if answer.Body != "<script>" || disposition != "attachment" || parameters["filename"] != `rés"umé.html` || answer.Header.Get("X-Content-Type-Options") != "nosniff" {
		t.Errorf("got %+v", answer)
	}
	if strings.Contains(app.Logged(), path) {
		t.Error("the link is in the log")
	}
}

func TestALinkStopsWorkingWithItsSigner(t *testing.T) {
	t.Parallel()
	app, red, owner := startGrid(t, everyType)
	row, replica := owner.add(`{}`), app.Replica()
	_, err := owner.upload(row, "Scan", "a.txt", "content")
	succeeds(t, err)
	for name, c := range map[string]struct {
		end    func(*apptest.Member) error
		status int
	}{
		"demoted":    {func(m *apptest.Member) error { return red.Owner.SetRole(m, red.Role("basic")) }, http.StatusForbidden},
		"removed":    {red.Owner.Remove, http.StatusNotFound},
		"logged out": {func(m *apptest.Member) error { return owner.as(m).try(`mutation { logOut }`) }, http.StatusForbidden},
		"expired":    {func(*apptest.Member) error { app.Clock.Advance(files.LinkLife); return nil }, http.StatusForbidden},
	} {
		t.Run(name, func(t *testing.T) {
			m := red.Member("viewer")
			g := owner.as(m)
			links := []string{g.Must(inline(`{ row(id: %v) { file(field: "Scan") { url } } }`, row)).Str("row.file.url"), g.exportURL()}
			for i, link := range links {
				links[i] = strings.Replace(link, app.URL(""), replica.URL(""), 1)
				g.follow(t, links[i], http.StatusOK)
				g.follow(t, links[i][:len(links[i])-4]+"AAAA", http.StatusNotFound)
			}
			g.follow(t, strings.Replace(links[1], "/exports/", "/files/", 1), http.StatusNotFound)
			succeeds(t, c.end(m))
			for _, link := range links {
				g.follow(t, link, c.status)
			}
		})
	}
}

func TestAFileGoesWithItsRowAndItsReplacement(t *testing.T) {
	t.Parallel()
	app, red, g := startGrid(t, everyType)
	row, other := g.add(`{}`), g.add(`{}`)
	link := func(name string) string {
		got, err := g.upload(row, "Scan", name, name)
		succeeds(t, err)
		return got.Str("uploadRowFile.url")
	}
	first, second := link("a.txt"), link("z.txt")
	_, err := g.upload(other, "Scan", "B.txt", "")
	succeeds(t, err)
	g.follow(t, first, http.StatusNotFound)
	g.wantRows(t, `orderBy: {field: "Scan"}`, other, row)

	red.NewRole("typist", "schema:view", "data:*")
	typist := g.as(red.Member("typist"))
	_, err = typist.find(`orderBy: {field: "Scan"}`)
	wantRequired(t, err, "document:view")
	_, err = typist.upload(row, "Scan", "x.txt", "x")
	wantRequired(t, err, "document:view")
	if stored, _ := filepath.Glob(filepath.Join(app.Config.Storage.DataDir, "files/*/*")); len(stored) != 3 {
		t.Errorf("a refused upload left something among %v", stored)
	}

	succeeds(t, g.try(`mutation { archiveRow(rowId: %v) }`, row))
	g.follow(t, second, http.StatusNotFound)
	succeeds(t, g.try(`mutation { restoreRow(rowId: %v) { id } }`, row))
	g.follow(t, second, http.StatusOK)
	g.Must(inline(`mutation { removeRowFile(rowId: %v, field: "Scan") { files { field } } }`, row)).Want("removeRowFile.files", []any{})
	g.wantRows(t, `where: [{field: "Scan", op: IS_EMPTY}]`, row)
}

func TestABackupBringsBackRowsSearchAndFiles(t *testing.T) {
	if storetest.Postgres() {
		t.Skip("backup is for the embedded store")
	}
	t.Parallel()
	app, red, g := startGrid(t, everyType)
	_, err := g.upload(g.add(`{"Text": "kept"}`), "Scan", "a.txt", "content")
	succeeds(t, err)
	archive, restored := filepath.Join(t.TempDir(), "backup.zip"), store.Options{Dir: t.TempDir(), Secret: storetest.Secret}

	_, err = backup.Write(t.Context(), app.Config.Storage.Options(), archive, false)
	succeeds(t, err)
	succeeds(t, backup.Restore(t.Context(), restored, archive))

	g.Client = red.Owner.On(app.Replica("--data-dir=" + restored.Dir))
	link := g.Must(inline(`{ table(id: %v) { rows(search: "kept") { nodes { file(field: "Scan") { url } } } } }`, g.id)).Str("table.rows.nodes.0.file.url")
	if got := g.follow(t, link, http.StatusOK); got != "content" {
		t.Errorf("the restored file holds %q", got)
	}
}

// TestBlueprintsHoldOnRealRowsAndFiles tries each thing as each role of the projects and casework blueprints.
func TestBlueprintsHoldOnRealRowsAndFiles(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	projects, casework := app.Org("projects", "projects"), app.Org("casework", "casework")
	project, file := projects.TeamOfKind("project", "Project"), casework.Team("Case")
	module, sibling := projects.TeamOfKind("module", "Module", project), projects.TeamOfKind("module", "Sibling", project)
	admin, auditor, dataowner := projects.Member("admin", project), projects.Member("auditor", project), projects.Member("dataowner", module)
	switched := casework.Member("staff", file)
	casework.Owner.Must(inline(`mutation { updateMember(input: {teamId: %v, userId: %v, allow: ["document:view"], deny: ["data:create"]}) { id } }`, file, switched.ID))

	for i, c := range []struct {
		org    *apptest.Org
		member *apptest.Member
		team   uuid.UUID
		may    string
	}{
		{projects, projects.Owner, module, "create view edit document personal schema cycle delete"},
		{projects, admin, project, "create view edit document schema cycle delete"},
		{projects, admin, module, "create view edit document schema cycle delete"},
		{projects, auditor, module, "create view edit document delete"},
		{projects, dataowner, module, "create view edit document schema cycle delete"},
		{projects, dataowner, sibling, ""},
		{projects, dataowner, project, ""},
		{casework, casework.Member("admin", file), file, "create view edit document personal schema cycle delete"},
		{casework, casework.Member("consultant", file), file, "create view edit document personal delete"},
		{casework, casework.Member("staff", file), file, "create view edit"},
		{casework, casework.Member("guest", file), file, "view"},
		{casework, switched, file, "view edit document"},
	} {
		if got := strings.Join(abilities(t, c.org, c.member, c.team), " "); got != c.may {
			t.Errorf("case %d: %s may %q, want %q", i, c.member.Email, got, c.may)
		}
	}
}

func abilities(t *testing.T, o *apptest.Org, m *apptest.Member, team uuid.UUID) (may []string) {
	owner := newGrid(o.Owner.Client, team, everyType+`, {name: "Name", type: TEXT, personal: true}`)
	row, g := owner.add(`{"Text": "open", "Name": "Ann"}`), owner.as(m)
	_, err := owner.upload(row, "Scan", "a.txt", "content")
	succeeds(t, err)
	note := func(name string, err error) {
		if err == nil {
			may = append(may, name)
		} else {
			apptest.WantCode(t, err, "FORBIDDEN")
		}
	}
	note("create", g.tryAdd(`{}`))
	rows, err := g.find("")
	note("view", err)
	note("edit", g.update(row, `{"Number": 1}`))
	file, err := g.Do(inline(`{ row(id: %v) { file(field: "Scan") { url } } }`, row))
	if note("document", err); err == nil && g.follow(t, file.Str("row.file.url"), http.StatusOK) != "content" {
		t.Error("the download has other content")
	}
	if strings.Contains(rows.String(), "Ann") {
		note("personal", nil)
	}
	note("schema", g.edit("Text", `name: "Renamed"`))
	note("cycle", g.try(`mutation { createCycle(teamId: %v, name: %v, startsOn: "2030-01-01", endsOn: "2030-01-01") { id } }`, team, fmt.Sprint(row)))
	note("delete", g.try(`mutation { archiveRow(rowId: %v) }`, row))
	return may
}
