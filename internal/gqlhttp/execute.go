package gqlhttp

import (
	"context"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
)

// executor runs prepared operations. It stands in for gqlgen's
// executor, whose extension chain, clocks and second response context go unused here.
type executor struct {
	schema  graphql.ExecutableSchema
	present graphql.ErrorPresenterFunc
	recover graphql.RecoverFunc
	// around is run within Options.Around.
	around func(context.Context) *graphql.Response
}

func newExecutor(o Options) *executor {
	e := &executor{schema: o.Schema, present: o.Present, recover: o.Recover}
	run := e.run
	e.around = run
	if o.Around != nil {
		e.around = func(ctx context.Context) *graphql.Response { return o.Around(ctx, run) }
	}
	return e
}

// execute never panics or returns nil, so the rest of a batch is still answered.
func (e *executor) execute(ctx context.Context, op *graphql.OperationContext, size *scale) (response *graphql.Response) {
	op.RecoverFunc = e.recover
	op.ResolverMiddleware = size.resolve
	op.RootResolverMiddleware = resolveRootField
	ctx = graphql.WithOperationContext(ctx, op)
	defer e.contain(ctx, &response)
	if response = e.around(ctx); response == nil {
		response = &graphql.Response{Errors: e.internal(ctx, "Around returned no response")}
	}
	if size.over() {
		return overLimit("%s", errAnswerTooLarge).result().response
	}
	return response
}

// run contains its own panics, so that Around always gets a response.
func (e *executor) run(ctx context.Context) (response *graphql.Response) {
	defer e.contain(ctx, &response)
	if err := ctx.Err(); err != nil {
		return &graphql.Response{Errors: e.presentAlone(ctx, err)}
	}
	ctx = graphql.WithResponseContext(ctx, e.present, e.recover)
	if graphql.GetOperationContext(ctx).Operation.Operation == ast.Subscription {
		response = resolveStream(ctx, e.schema)
	} else {
		response = e.schema.Exec(ctx)(ctx)
	}
	if response == nil {
		response = &graphql.Response{}
	}
	response.Errors = append(response.Errors, graphql.GetErrors(ctx)...)
	response.Extensions = graphql.GetExtensions(ctx)
	return response
}

func (e *executor) contain(ctx context.Context, response **graphql.Response) {
	if cause := recover(); cause != nil {
		*response = &graphql.Response{Errors: e.internal(ctx, cause)}
	}
}

// internal reports a fault of ours the way a resolver's panic is reported.
func (e *executor) internal(ctx context.Context, cause any) gqlerror.List {
	return e.presentAlone(ctx, e.recover(ctx, cause))
}

func (e *executor) presentAlone(ctx context.Context, err error) gqlerror.List {
	ctx = graphql.WithResponseContext(ctx, e.present, e.recover)
	graphql.AddError(ctx, err)
	return graphql.GetErrors(ctx)
}

func resolveRootField(ctx context.Context, next graphql.RootResolver) graphql.Marshaler {
	return next(ctx)
}
