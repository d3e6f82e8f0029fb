package apitest

import (
	"path"
	"strings"
	"testing"

	"golang.org/x/crypto/bcrypt"

	"github.com/rolecall-server/rolecall/internal/apptest"
	"github.com/rolecall-server/rolecall/internal/importer"
)

func importFile(app *apptest.App, file string) {
	app.T.Helper()
	plan, err := importer.Read(strings.NewReader(file))
	if err == nil {
		_, err = plan.Apply(app.T.Context(), app.Orgs, importer.Options{})
	}
	if err != nil {
		app.T.Fatal(err)
	}
}

func TestImportedPasswordWorksAndIsUpgradedForGood(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	hash, err := bcrypt.GenerateFromPassword([]byte("old one"), bcrypt.MinCost)
	wantDone(t, err)
	file := "organization,email,role,password_hash\nAcme,ann@example.com,owner," + string(hash)
	importFile(app, file)

	ann := app.LogIn("ann@example.com", "old one")

	if !ann.Can(app.Store.DB.Team.Query().OnlyIDX(t.Context()), "organization:delete") {
		t.Error("ann is not the owner")
	}
	app.WantUnchanged(func() { importFile(app, file) })
	if stored := app.Store.DB.User.GetX(t.Context(), ann.ID).PasswordHash; !strings.HasPrefix(stored, "$argon2id$") {
		t.Errorf("the hash starts with %.7s", stored)
	}
}

func TestImportedOrganizationGoesToWhoeverProvesTheOwnersAddress(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	importFile(app, "organization,owner\nAcme,ann@example.com")
	root := app.Store.DB.Team.Query().OnlyIDX(t.Context())

	squatter := app.Bearer(app.Anonymous.Must(enrolOp, enrolling("ann@example.com", nil)).Str("signUp.session.accessToken"))
	if squatter.Can(root, "organization:view") {
		t.Fatal("registering the address was enough")
	}
	const memberships = `{ viewer { memberships { nodes { team { organization { name } } } } } }`
	squatter.Must(memberships).Want("viewer.memberships.nodes", []any{})
	app.Mail("ann@example.com") // The squatter's verification.
	wantDone(t, app.Accounts.RequestPasswordReset(t.Context(), "ann@example.com"))
	wantDone(t, app.Accounts.ResetPassword(t.Context(), path.Base(app.Mail("ann@example.com").Link(t, "/reset/")), "her own password"))

	ann := app.LogIn("ann@example.com", "her own password")
	ann.Must(memberships).Want("viewer.memberships.nodes.*.team.organization.name", []string{"Acme"})
	if !ann.Can(root, "organization:delete") {
		t.Error("ann is not the owner")
	}
	apptest.WantCode(t, failure(squatter.Do(askAboutOp, apptest.Vars{"team": root})), "UNAUTHENTICATED")
}
