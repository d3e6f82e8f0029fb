// Package graph serves the schema. A resolver translates its arguments and calls one service; a
// directive has checked the caller before it runs.
package graph

//go:generate go run github.com/99designs/gqlgen generate

import (
	"context"
	"log/slog"
	"strings"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/formatter"

	"github.com/rolecall-server/rolecall/graph/exec"
	"github.com/rolecall-server/rolecall/internal/account"
	"github.com/rolecall-server/rolecall/internal/authz"
	"github.com/rolecall-server/rolecall/internal/contracts"
	"github.com/rolecall-server/rolecall/internal/directory"
	"github.com/rolecall-server/rolecall/internal/emailagent"
	"github.com/rolecall-server/rolecall/internal/files"
	"github.com/rolecall-server/rolecall/internal/gqlhttp"
	"github.com/rolecall-server/rolecall/internal/invite"
	"github.com/rolecall-server/rolecall/internal/live"
	"github.com/rolecall-server/rolecall/internal/machine"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/signin"
	"github.com/rolecall-server/rolecall/internal/store"
	"github.com/rolecall-server/rolecall/internal/tables"
	"github.com/rolecall-server/rolecall/internal/webhook"
)

// Resolver holds the services behind the schema.
type Resolver struct {
	Store       *store.Store
	Checker     *authz.Checker
	Accounts    *account.Service
	Files       *files.Service
	SignIn      *signin.Handler
	Tables      *tables.Service
	Contracts   *contracts.Service
	EmailAgents *emailagent.Service
	Orgs        *org.Service
	Invitations *invite.Service
	Machines    *machine.Service
	Directory   *directory.Directory
	Live        *live.Hub
	Webhooks    *webhook.Service
}

type (
	queryResolver    struct{ *Resolver }
	mutationResolver struct{ *Resolver }
)

// Query resolves the fields of Query.
func (r *Resolver) Query() exec.QueryResolver { return queryResolver{r} }

// Mutation resolves the fields of Mutation.
func (r *Resolver) Mutation() exec.MutationResolver { return mutationResolver{r} }

// Options configure the handler.
type Options struct {
	Resolver *Resolver
	Log      *slog.Logger
	// Around, Origins and Introspection are as in gqlhttp.Options.
	Around        func(context.Context, func(context.Context) *graphql.Response) *graphql.Response
	Origins       []string
	Introspection bool
}

// New returns the handler of /graphql. It refuses a schema whose guards are missing or wrong.
func New(o Options) (*gqlhttp.Handler, error) {
	g := newGuards(o.Resolver)
	schema := exec.NewExecutableSchema(exec.Config{
		Resolvers:  o.Resolver,
		Directives: exec.DirectiveRoot{HasPermission: g.hasPermission, Authenticated: g.authenticated, Superuser: g.superuser},
	})
	if err := g.check(schema.Schema(), o.Resolver.Orgs.Blueprints.Permissions()); err != nil {
		return nil, err
	}
	return gqlhttp.New(gqlhttp.Options{
		Schema:        schema,
		Present:       presenter{o.Log}.present,
		Recover:       recovered,
		Introspection: o.Introspection,
		Around:        o.Around,
		Origins:       o.Origins,
		Begin:         o.Resolver.begin,
		MayUpload:     o.Resolver.mayUpload,
		Connect:       o.Resolver.connect,
	}), nil
}

// Schema returns the merged schema. Callers must not change it.
func Schema() *ast.Schema { return exec.NewExecutableSchema(exec.Config{}).Schema() }

// SDL returns the merged schema as text.
func SDL() string {
	var b strings.Builder
	formatter.NewFormatter(&b, formatter.WithIndent("  ")).FormatSchema(Schema())
	return b.String()
}
