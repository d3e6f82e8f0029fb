package codegen_test

import (
	"go/ast"
	"go/constant"
	"go/parser"
	"go/token"
	"go/types"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/codegen"
)

var awkward = []access.Definition{
	{Code: "team:manage_members", Name: "Manage\nInjected = 1 //\u2028alert(1)\ufeff\x00"},
	{Code: "a_b:c"}, {Code: "a:b_c"}, {Code: "x_:y"}, {Code: "x:y"},
}

func TestGoConstantsCompileWhateverTheCodesAndLabels(t *testing.T) {
	source, err := codegen.Go(awkward, "perm")
	if err != nil {
		t.Fatal(err)
	}
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, "perm.go", source, 0)
	if err != nil {
		t.Fatal(err)
	}
	pkg, err := new(types.Config).Check("perm", files, []*ast.File{file}, nil)
	if err != nil {
		t.Fatal(err)
	}

	got := map[string]string{}
	for _, name := range pkg.Scope().Names() {
		got[name] = constant.StringVal(pkg.Scope().Lookup(name).(*types.Const).Val())
	}
	want := map[string]string{"TeamManageMembers": "team:manage_members", "A_bC": "a_b:c", "AB_c": "a:b_c", "X_Y": "x_:y", "XY": "x:y"}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestGoRefusesABadPackageName(t *testing.T) {
	for _, name := range []string{"", "_", "func", "my-codes"} {
		if _, err := codegen.Go(awkward, name); err == nil {
			t.Errorf("package %q was accepted", name)
		}
	}
}

func TestTypeScriptKeepsALabelInItsComment(t *testing.T) {
	source := string(codegen.TypeScript(awkward, false))

	if want := "  \"team:manage_members\", // Manage Injected = 1 // alert(1)\n"; !strings.Contains(source, want) {
		t.Errorf("no line %q in:\n%s", want, source)
	}
}
