package graph

import (
	"context"
	"net/http"
	"sync"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/account"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/store"
)

// TeamHeader names the current team for one request, whatever team the user has saved.
const TeamHeader = "X-Team-Id"

// request is what the resolvers of one request share.
type request struct {
	caller account.Caller
	// refusal says why there is no caller. A public field ignores it, so that a client can still
	// refresh its session while it sends an expired token.
	refusal    error
	teamHeader string

	batches batches
	// signedIn holds the *ent.User of each session that this request started.
	signedIn sync.Map
	// logged holds the text of each error that this request has logged.
	logged sync.Map
}

type requestKey struct{}

// begin identifies the caller. The function that it returns holds the answer back until every
// replica must have seen the request's changes.
func (r *Resolver) begin(req *http.Request) (context.Context, func()) {
	ctx, settler := store.Settle(req.Context())
	return r.endIfUnavailable(r.identify(ctx, req.Header.Get("Authorization"), req.Header.Get(TeamHeader))), settler.Wait
}

// mayUpload refuses the callers to whom no field with a file is open.
func (r *Resolver) mayUpload(req *http.Request) error {
	caller, err := r.Accounts.Identify(req.Context(), req.Header.Get("Authorization"))
	if err != nil {
		return err
	}
	subject, err := r.Checker.Subject(req.Context(), caller.UserID)
	if err == nil && subject.Checker {
		return errCheckKey
	}
	return err
}

// endIfUnavailable ends the context of a request with no caller while the feed can't be read.
// A public field would otherwise wait out a hung statement, where a guarded one is refused in seconds.
func (r *Resolver) endIfUnavailable(ctx context.Context) context.Context {
	err := requestOf(ctx).refusal
	if err != nil && !fault.Is(err, fault.CodeUnavailable) {
		err = r.Checker.Ready(ctx)
	}
	if err == nil {
		return ctx
	}
	ctx, end := context.WithCancelCause(ctx)
	end(err)
	return ctx
}

func (r *Resolver) identify(ctx context.Context, authorization, team string) context.Context {
	state := &request{teamHeader: team}
	state.caller, state.refusal = r.Accounts.Identify(ctx, authorization)
	return context.WithValue(ctx, requestKey{}, state)
}

func requestOf(ctx context.Context) *request {
	if state, ok := ctx.Value(requestKey{}).(*request); ok {
		return state
	}
	return &request{refusal: account.ErrAnonymous}
}

// callerOf returns who made the request: the zero Caller for an anonymous one.
func callerOf(ctx context.Context) account.Caller { return requestOf(ctx).caller }

func callerID(ctx context.Context) uuid.UUID { return callerOf(ctx).UserID }

func actorOf(ctx context.Context) store.Actor { return callerOf(ctx).Actor() }

// currentTeamID returns the team in the request's header, else the caller's saved one, else nil.
func (r *Resolver) currentTeamID(ctx context.Context) (*uuid.UUID, error) {
	if header := requestOf(ctx).teamHeader; header != "" {
		id, err := uuid.Parse(header)
		if err != nil {
			return nil, fault.BadInput(TeamHeader, "The %s header must be a team's id.", TeamHeader)
		}
		return &id, nil
	}
	me, err := r.Store.DB.User.Get(ctx, callerID(ctx))
	if err != nil {
		return nil, err
	}
	return me.CurrentTeamID, nil
}
