package apitest

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/rolecall-server/rolecall/graph"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/apiclient"
	"github.com/rolecall-server/rolecall/internal/apptest"
	"github.com/rolecall-server/rolecall/internal/msgraph/msgraphtest"
)

// callerCase says who may use one root field, or one guarded nested field. It is written apart from
// the schema's directives, so that a wrong directive fails the test.
type callerCase struct {
	// field is Type.field.
	field, query string
	// needs is a permission, or one of anyone, signedIn and superuserOnly.
	needs string
	// also lists what else the member with the right must hold to succeed.
	also []string
	// vars sets up what the operation works on. Each uuid.UUID in them, at any depth within Vars and
	// []any, is in turn swapped for the one that another tenant got.
	vars func(w *tenant) apptest.Vars
	// by returns the caller who succeeds, where that isn't a member with the right.
	by func(w *tenant) *apptest.Client
	// quiet marks a field that answers an outsider as it would for a missing id, but with no error.
	quiet bool
	// send replaces Client.Do for a field that isn't served over HTTP.
	send func(c *apptest.Client, query string, vars apptest.Vars) (apptest.Value, error)
}

const (
	anyone        = "anyone"
	signedIn      = "signed in"
	superuserOnly = "superuser"
)

// callerCases is filled by the init of each callers_*_test.go.
var callerCases []callerCase

// tenant is an organization of the standard blueprint, made for one case.
type tenant struct {
	*apptest.Org
	app *apptest.App
	// team is below the root.
	team uuid.UUID
}

func newTenant(app *apptest.App, name string) *tenant {
	o := app.Org(name)
	return &tenant{Org: o, app: app, team: o.Team("Team")}
}

// TestCallersCoverTheSchema fails for a root field or a guarded field that has no case.
func TestCallersCoverTheSchema(t *testing.T) {
	schema, covered := graph.Schema(), map[string]bool{}
	for _, c := range callerCases {
		doc, errs := gqlparser.LoadQueryWithRules(schema, c.query, nil)
		if errs != nil {
			t.Fatalf("%s: %v", c.field, errs)
		}
		if covered[c.field] = selects(doc.Operations[0].SelectionSet, c.field); !covered[c.field] {
			t.Errorf("the case for %s doesn't select that field", c.field)
		}
	}
	for _, owner := range schema.Types {
		root := owner == schema.Query || owner == schema.Mutation || owner == schema.Subscription
		for _, f := range owner.Fields {
			guarded := f.Directives.ForName("hasPermission") != nil || f.Directives.ForName("superuser") != nil
			if name := owner.Name + "." + f.Name; (root || guarded) && !strings.HasPrefix(f.Name, "__") && !covered[name] {
				t.Errorf("%s has no case in callerCases", name)
			}
		}
	}
}

func selects(set ast.SelectionSet, name string) bool {
	return slices.ContainsFunc(set, func(s ast.Selection) bool {
		f, ok := s.(*ast.Field)
		return ok && (f.ObjectDefinition.Name+"."+f.Name == name || selects(f.SelectionSet, name))
	})
}

// TestCallers runs every case as each kind of caller. No refusal may change the database.
func TestCallers(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, append(msgraphtest.New(t).Flags(), allowLoopback)...)
	app.Accounts.OnKeyUse = nil // Noting a key's last use is a change, and comes at any time.
	cast := cast{anonymous: app.Anonymous, superuser: app.Superuser(), lacking: app.User("lacking"), holding: app.User("holding"), ownsBoth: app.User("owns-both")}
	cast.checkKey, _ = newServerKey(app, "CHECK")
	var runs []*callerRun
	for i, c := range callerCases {
		runs = append(runs, prepareRun(app, c, cast, i))
	}
	app.WantUnchanged(func() {
		for _, run := range runs {
			t.Run("refused/"+run.field, run.refusals)
		}
	})
	for _, run := range runs {
		t.Run("allowed/"+run.field, func(t *testing.T) {
			if _, err := run.do(run.allowed, run.redVars); err != nil {
				t.Error(err)
			}
		})
	}
}

// cast is the callers that every case shares. Lacking holds every permission but the one needed,
// and holding little else.
type cast struct{ anonymous, superuser, lacking, holding, ownsBoth, checkKey *apptest.Client }

// callerRun is a case with its two tenants. It acts on red; blue is the other one.
type callerRun struct {
	callerCase
	cast
	red, blue         *tenant
	redVars, blueVars apptest.Vars
	allowed           *apptest.Client
}

func prepareRun(app *apptest.App, c callerCase, cast cast, i int) *callerRun {
	r := &callerRun{callerCase: c, cast: cast, red: newTenant(app, fmt.Sprint("red", i))}
	if c.vars != nil {
		r.redVars = c.vars(r.red)
	}
	if len(idPaths(r.redVars)) > 0 && c.needs != superuserOnly {
		r.blue = newTenant(app, fmt.Sprint("blue", i))
		r.blueVars = c.vars(r.blue)
	}
	if r.blue != nil && len(idPaths(r.redVars)) > 1 {
		r.red.Add(r.ownsBoth, "owner")
		r.blue.Add(r.ownsBoth, "owner")
	}
	r.allowed = map[string]*apptest.Client{anyone: r.anonymous, signedIn: r.red.Owner.Client, superuserOnly: r.superuser}[c.needs]
	if r.allowed == nil {
		others := slices.DeleteFunc(builtinCodes(), func(code string) bool { return code == c.needs })
		r.red.NewRole("lacking", others...)
		r.red.NewRole("holding", append([]string{c.needs, "organization:view"}, c.also...)...)
		r.red.Add(r.lacking, "lacking")
		r.allowed = r.red.Add(r.holding, "holding").Client
	}
	if c.by != nil {
		r.allowed = c.by(r.red)
	}
	return r
}

func builtinCodes() (codes []string) {
	for _, p := range access.Builtin {
		codes = append(codes, p.Code)
	}
	return codes
}

func (r *callerRun) do(c *apptest.Client, vars apptest.Vars) (apptest.Value, error) {
	if r.send != nil {
		return r.send(c, r.query, vars)
	}
	return c.Do(r.query, vars)
}

func (r *callerRun) refusals(t *testing.T) {
	if r.needs == anyone {
		return
	}
	_, err := r.do(r.anonymous, r.redVars)
	apptest.WantCode(t, err, "UNAUTHENTICATED")
	r.confinesTheCheckKey(t)
	switch r.needs {
	case superuserOnly:
		_, err := r.do(r.red.Owner.Client, r.redVars)
		apptest.WantReason(t, err, "FORBIDDEN", "SUPERUSER_ONLY")
	case signedIn:
	default:
		r.refusesTheLacking(t)
	}
	if r.blue != nil {
		r.sealsTenants(t)
	}
}

// checkFields are all that a CHECK server key may use, besides what anyone may.
var checkFields = []string{"Query.can", "Query.canAll", "Query.explain", "Query.teamsWith", "Query.permissions"}

func (r *callerRun) confinesTheCheckKey(t *testing.T) {
	vars := apptest.Vars{"about": r.red.Owner.ID}
	maps.Copy(vars, r.redVars)
	switch _, err := r.do(r.checkKey, vars); {
	case slices.Contains(checkFields, r.field):
		wantDone(t, err)
	case r.needs == superuserOnly:
		apptest.WantReason(t, err, "FORBIDDEN", "SUPERUSER_ONLY")
	default:
		apptest.WantReason(t, err, "FORBIDDEN", "CHECK_KEY")
	}
}

func (r *callerRun) refusesTheLacking(t *testing.T) {
	_, err := r.do(r.lacking, r.redVars)
	e := apptest.WantCode(t, err, "FORBIDDEN")
	_, name, _ := strings.Cut(r.field, ".")
	if e.Extensions["required"] != r.needs || len(e.Path) == 0 || e.Path[len(e.Path)-1] != name {
		t.Errorf("got %v, want %s to require %s", e, name, r.needs)
	}
}

func (r *callerRun) sealsTenants(t *testing.T) {
	paths, unknown := idPaths(r.redVars), r.redVars
	for _, path := range paths {
		unknown = withID(unknown, path, uuid.New()).(apptest.Vars)
	}
	r.wantSameAsUnknown(t, "an outsider", r.blue.Owner.Client, r.redVars, unknown)
	for _, path := range paths {
		swapped := withID(r.redVars, path, idAt(r.blueVars, path)).(apptest.Vars)
		r.wantSameAsUnknown(t, fmt.Sprint("another tenant's ", path), r.allowed, swapped, withID(r.redVars, path, uuid.New()).(apptest.Vars))
		if len(paths) > 1 && !r.quiet {
			if _, err := r.do(r.ownsBoth, swapped); !slices.Contains([]string{"NOT_FOUND", "BAD_USER_INPUT"}, apiclient.Code(err)) {
				t.Errorf("an owner of both tenants mixed in the other's %v, and got %v", path, err)
			}
		}
	}
}

// wantSameAsUnknown checks that foreign ids get the very answer that unknown ones get.
func (r *callerRun) wantSameAsUnknown(t *testing.T, what string, c *apptest.Client, foreign, unknown apptest.Vars) {
	t.Helper()
	got, err := r.do(c, foreign)
	want, wantErr := r.do(c, unknown)
	if got.String() != want.String() || fmt.Sprint(err) != fmt.Sprint(wantErr) {
		t.Errorf("%s got %v, %v; but an unknown id got %v, %v", what, got, err, want, wantErr)
	}
	if apiclient.Code(err) != "NOT_FOUND" && (!r.quiet || err != nil) {
		t.Errorf("%s got %v, want NOT_FOUND", what, cmp.Or(err, errors.New(got.String())))
	}
}

// idPaths lists where the ids are. A step is a key of Vars, or an index.
func idPaths(value any) (paths [][]any) {
	descend := func(step, child any) {
		for _, rest := range idPaths(child) {
			paths = append(paths, append([]any{step}, rest...))
		}
	}
	switch value := value.(type) {
	case uuid.UUID:
		return [][]any{{}}
	case apptest.Vars:
		for _, key := range slices.Sorted(maps.Keys(value)) {
			descend(key, value[key])
		}
	case []any:
		for i, item := range value {
			descend(i, item)
		}
	}
	return paths
}

func idAt(value any, path []any) uuid.UUID {
	switch value := value.(type) {
	case apptest.Vars:
		return idAt(value[path[0].(string)], path[1:])
	case []any:
		return idAt(value[path[0].(int)], path[1:])
	}
	return value.(uuid.UUID)
}

func withID(value any, path []any, id uuid.UUID) any {
	switch value := value.(type) {
	case apptest.Vars:
		changed, key := maps.Clone(value), path[0].(string)
		changed[key] = withID(value[key], path[1:], id)
		return changed
	case []any:
		changed, i := slices.Clone(value), path[0].(int)
		changed[i] = withID(value[i], path[1:], id)
		return changed
	}
	return id
}
