package blueprint

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/unicode"

	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/fault"
)

// owner is the smallest blueprint. It takes two lines, and more roles may follow it.
const owner = "roles:\n  boss: {owner: true}\n"

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantEqual[T any](t *testing.T, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("-want +got:\n%s", diff)
	}
}

// folder writes pairs of a name and a text.
func folder(t *testing.T, pairs ...string) string {
	t.Helper()
	dir := t.TempDir()
	for pair := range slices.Chunk(pairs, 2) {
		must(t, os.WriteFile(filepath.Join(dir, pair[0]), []byte(pair[1]), 0o600))
	}
	return dir
}

func mustLoad(t *testing.T, dir string) *Library {
	t.Helper()
	l, err := Load(dir)
	must(t, err)
	return l
}

func roleOf(t *testing.T, l *Library, blueprint, name string) Role {
	t.Helper()
	b, err := l.Get(blueprint)
	must(t, err)
	i := slices.IndexFunc(b.Roles, func(r Role) bool { return r.Name == name })
	if i < 0 {
		t.Fatalf("%s has no role %s", blueprint, name)
	}
	return b.Roles[i]
}

func wantWellFormed(t *testing.T, l *Library, b *Blueprint) {
	t.Helper()
	basics := 0
	for i, r := range b.Roles {
		if r.Owner != (i == 0) || r.Key == "" || r.AssignableOn == nil || r.Grants == nil {
			t.Errorf("%s: role %d is %+v", b.Name, i, r)
		}
		wantEqual(t, r.Grants, access.Distinct(r.Grants))
		for _, g := range r.Grants {
			must(t, l.catalogue.CheckPatterns("grants", g.Pattern))
		}
		if r.Basic {
			basics++
			wantEqual(t, r.Grants, []access.Grant{{Pattern: "organization:view"}})
			wantEqual(t, r.Cascades, false)
		}
	}
	wantEqual(t, basics, 1)
	wantEqual(t, b.Roles[0].Grants, []access.Grant{{Pattern: "*"}})
	wantEqual(t, b.Roles[0].Cascades, true)
}

func TestRoleIsSortedAndKeepsItsKey(t *testing.T) {
	l := mustLoad(t, folder(t, "own.yml", `
kinds: {site: }
roles:
  Editor:
    key: writer
    assignableOn: [site, organization, site]
    grants: [team:view, {on: [site, organization], allow: data:*}, data:view, team:view]
  idle:
  boss: {owner: true}
`, ".own.yaml", "[", "notes.txt", "["))
	wantEqual(t, roleOf(t, l, "own", "Editor"), Role{
		Key: "writer", Name: "Editor", Cascades: true, AssignableOn: []string{"organization", "site"},
		Grants: []access.Grant{
			{Pattern: "data:view"}, {Pattern: "team:view"},
			{Pattern: "data:*", TeamKind: "organization"}, {Pattern: "data:*", TeamKind: "site"},
		},
	})
	for _, b := range l.All() {
		wantWellFormed(t, l, b)
	}
}

func TestFileReplacesTheBuiltInOfItsName(t *testing.T) {
	l := mustLoad(t, folder(t, "workspaces.yaml", owner, "mine.yaml", "name: standard\n"+owner))
	wantEqual(t, len(l.All()), 5)
	wantEqual(t, roleOf(t, l, Default, "boss").Owner, true)
	wantEqual(t, l.Permissions(), access.Builtin)
}

func TestSharedCodeIsListedOnce(t *testing.T) {
	l := mustLoad(t, folder(t, "zone.yaml", owner+"permissions: {campaign:view: Other, team:view: Other}"))
	wantEqual(t, l.Permissions(), mustLoad(t, "").Permissions())
}

func TestUnknownBlueprintListsTheNames(t *testing.T) {
	_, err := mustLoad(t, "").Get("standart")
	if !fault.Is(err, fault.CodeBadInput) {
		t.Fatalf("got %v", err)
	}
	wantEqual(t, err.Error(), `There is no blueprint "standart". Did you mean "standard"? Choose one of casework, contracts, projects, standard, workspaces.`)
}

func TestEncodings(t *testing.T) {
	const text = "roles:\r\n  Gérant:\r\n    owner: true\r\n"
	texts := []string{text, "\ufeff" + text}
	for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
		encoded, err := unicode.UTF16(order, unicode.UseBOM).NewEncoder().String(text)
		must(t, err)
		texts = append(texts, encoded)
	}
	for _, text := range texts {
		wantEqual(t, roleOf(t, mustLoad(t, folder(t, "own.yaml", text)), "own", "Gérant").Owner, true)
	}
}

func TestExampleInTheManual(t *testing.T) {
	page, err := os.ReadFile("../../docs/blueprints.md")
	must(t, err)
	block := func(language string) string {
		_, rest, _ := strings.Cut(string(page), "```"+language+"\n")
		text, _, _ := strings.Cut(rest, "\n```")
		return text
	}
	l := mustLoad(t, folder(t, "helpdesk.yaml", block("yaml")))
	with, err := l.Check()
	must(t, err)
	without, err := mustLoad(t, "").Check()
	must(t, err)
	wantEqual(t, with-without, 2)

	mistyped := strings.Replace(block("yaml"), "except: ticket:delete", "except: ticket:delte", 1)
	wantEqual(t, "blueprints/"+strings.Join(mistakesIn(t, folder(t, "helpdesk.yaml", mistyped)), "\n"), block("text"))
}
