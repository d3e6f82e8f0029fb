package blueprint

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// mistakesIn returns the lines that loading and checking the folder report, without its path.
func mistakesIn(t *testing.T, dir string) []string {
	t.Helper()
	l, err := Load(dir)
	if err == nil {
		_, err = l.Check()
	}
	if err == nil {
		t.Fatal("no mistake was found")
	}
	return strings.Split(strings.ReplaceAll(err.Error(), dir+string(filepath.Separator), ""), "\n")
}

func aliasBomb() string {
	text := "a0: &a0 [x, x, x, x, x, x, x, x, x]\n"
	for i := 1; i < 12; i++ {
		text += fmt.Sprintf("a%d: &a%d [%s]\n", i, i, strings.Repeat(fmt.Sprintf("*a%d, ", i-1), 9))
	}
	return text
}

const expecting = owner + "  a: {assignableOn: site, grants: data:view}\nkinds: {site: , room: {under: site}}\nexpectations:\n"

var oneMistake = map[string]struct {
	text string
	line int
	says string
}{
	"empty":              {"# nothing\n", 1, "is empty"},
	"huge":               {owner + "#" + strings.Repeat("x", maxFileBytes), 1, "at most 256 KiB"},
	"two documents":      {owner + "---\n" + owner, 3, "its own file"},
	"indentation":        {owner + "  a:\n    key: a\n   grants: []\n  b:\n", 5, "Check the indentation"},
	"open bracket":       {owner + "  a:\n    grants: [team:view\n  b:\n", 4, "brackets"},
	"tab":                {owner + "\ta:\n", 3, "not tabs"},
	"bare star":          {owner + "  a:\n    grants:\n      - *\n", 5, `"*" in quotes`},
	"Latin-1":            {owner + "description: caf\xe9 noir\nkinds:\n", 3, "Save the file as UTF-8"},
	"unknown anchor":     {owner + "  a: *b\n  c:\n", 3, "Define it"},
	"alias bomb":         {aliasBomb(), 1, "fewer aliases"},
	"alias loop":         {owner + "kinds: &a [*a]\n", 3, "contains itself"},
	"unknown key":        {owner + "  a: {cascade: false}\n", 3, `Did you mean "cascades"?`},
	"repeated key":       {owner + "roles:\n", 3, "already on line 1"},
	"list for a mapping": {owner + "kinds: [team]\n", 3, `Write kinds as "key: value"`},
	"bad name":           {owner + "name: My Own\n", 3, "lower-case"},
	"bad code":           {owner + "permissions: {Ticket.View: View}\n", 3, "resource:action"},
	"no label":           {owner + "permissions:\n  ticket:view:\n", 4, "no label"},
	"unknown code":       {owner + "  a: {grants: team:veiw}\n", 3, `Did you mean "team:view"?`},
	"another's code":     {owner + "  a: {grants: campaign:view}\n", 3, "this file's permissions"},
	"unknown kind":       {owner + "kinds: {site: , room: {under: sit}}\n", 3, `Did you mean "site"?`},
	"root kind":          {owner + "kinds: {organization: }\n", 3, "root team's kind"},
	"unreachable kind":   {owner + "kinds: {site: {under: site}}\n", 3, "Add organization"},
	"grant on no kind":   {owner + "  a: {grants: {allow: team:view, on: []}}\n", 3, "is empty"},
	"idle except":        {owner + "  a: {grants: {allow: team:*, except: data:view}}\n", 3, "does nothing"},
	"no allow":           {owner + "  a: {grants: {except: data:view}}\n", 3, "allows nothing"},
	"not a boolean":      {owner + "  a: {cascades: never}\n", 3, "true or false"},
	"same name":          {owner + "  BOSS:\n", 3, "ignoring case"},
	"same key":           {owner + "  a: {key: boss}\n", 3, "its own key"},
	"no owner":           {"roles:\n  a:\n", 2, "No role is the owner"},
	"two owners":         {owner + "  a: {owner: true}\n", 3, "Only one"},
	"wider basic":        {owner + "  a: {basic: true, grants: team:view}\n", 3, "Remove grants"},
	"unmarked basic":     {owner + "  Basic:\n", 3, `"basic: true"`},
	"expects nothing":    {expecting + "- {role: a, on: site}\n", 6, "can or cannot"},
	"unknown role":       {expecting + "- {role: bos, on: site, can: data:view}\n", 6, `Did you mean "boss"?`},
	"not assignable":     {expecting + "- {role: a, on: room, can: data:view}\n", 6, "inheritedFrom: site"},
	"not above":          {expecting + "- {role: a, on: site, inheritedFrom: room, can: data:view}\n", 6, "can't sit below"},
	"failed can":         {expecting + "- role: a\n  on: site\n  can: [data:view,\n    data:edit]\n", 9, `"a" can data:edit on site. Not allowed, because`},
	"failed cannot":      {expecting + "- {role: a, on: room, inheritedFrom: site, cannot: data:*}\n", 6, `"a" cannot data:view on room. Allowed, because`},
}

func TestMistakeNamesItsLineAndRemedy(t *testing.T) {
	for name, c := range oneMistake {
		t.Run(name, func(t *testing.T) {
			got := mistakesIn(t, folder(t, "own.yaml", c.text))
			if len(got) != 1 || !strings.HasPrefix(got[0], fmt.Sprintf("own.yaml:%d: ", c.line)) || !strings.Contains(got[0], c.says) {
				t.Errorf("got %q, want one mistake on line %d that says %q", got, c.line, c.says)
			}
		})
	}
}

func TestEveryFilesMistakesAreListed(t *testing.T) {
	dir := folder(t, "a.yaml", owner+"  a: {grants: nope}\nkind:\n", "b.yaml", owner, "b.yml", owner)
	must(t, os.Mkdir(filepath.Join(dir, "c.yaml"), 0o700))
	var places []string
	for _, m := range mistakesIn(t, dir) {
		places = append(places, strings.Fields(m)[0])
	}
	wantEqual(t, places, []string{"a.yaml:3:", "a.yaml:4:", "b.yml:1:", "c.yaml:1:"})
}

func TestListOfMistakesIsCut(t *testing.T) {
	got := mistakesIn(t, folder(t, "own.yaml", owner+"  a:\n    grants:\n"+strings.Repeat("    - nope\n", 500)))
	wantEqual(t, got[maxMistakes:], []string{"own.yaml:104: Stopped after 100 mistakes. Fix these to see the rest."})
}

func TestMissingFolderIsRefused(t *testing.T) {
	if _, err := Load(filepath.Join(t.TempDir(), "missing")); err == nil || !strings.Contains(err.Error(), "ROLECALL_BLUEPRINTS") {
		t.Errorf("got %v", err)
	}
}

// FuzzBlueprint wants any text to give either a well-formed blueprint or mistakes that name a line.
func FuzzBlueprint(f *testing.F) {
	builtIn, err := readBuiltIn()
	must(f, err)
	for _, b := range builtIn {
		f.Add(b.data)
	}
	for _, c := range oneMistake {
		f.Add([]byte(c.text[:min(len(c.text), 2000)]))
	}
	located := regexp.MustCompile(`^own\.yaml:[1-9]\d*: \S`)
	f.Fuzz(func(t *testing.T, data []byte) {
		l, err := assemble([]*file{{path: "own.yaml", data: data}})
		if err == nil {
			wantWellFormed(t, l, l.All()[0])
			_, err = l.Check()
		}
		if err == nil {
			return
		}
		for line := range strings.SplitSeq(err.Error(), "\n") {
			if !located.MatchString(line) {
				t.Errorf("%q names no line", line)
			}
		}
	})
}
