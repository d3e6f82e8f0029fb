package authzen

import (
	"cmp"
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/directory"
	"github.com/rolecall-server/rolecall/internal/fault"
)

// request is the body of both endpoints. Properties and context are ignored: no decision depends on them.
type request struct {
	question
	Evaluations []question `json:"evaluations"`
	Options     struct {
		Semantic string `json:"evaluations_semantic"`
	} `json:"options"`
}

type question struct {
	Subject  *entity `json:"subject"`
	Resource *entity `json:"resource"`
	Action   *action `json:"action"`
}

type entity struct {
	Type string `json:"type"`
	ID   string `json:"id"`
}

type action struct {
	Name string `json:"name"`
}

type decision struct {
	Decision bool           `json:"decision"`
	Context  map[string]any `json:"context,omitempty"`
}

// stopsAt holds, for each semantic, the test for the last decision to return.
var stopsAt = map[string]func(decision) bool{
	"execute_all":            func(decision) bool { return false },
	"deny_on_first_deny":     func(d decision) bool { return !d.Decision },
	"permit_on_first_permit": func(d decision) bool { return d.Decision },
}

func (q question) or(defaults question) question {
	return question{cmp.Or(q.Subject, defaults.Subject), cmp.Or(q.Resource, defaults.Resource), cmp.Or(q.Action, defaults.Action)}
}

func (q question) check() (*directory.Check, error) {
	userID, err := q.Subject.id("subject", "user")
	if err != nil {
		return nil, err
	}
	teamID, err := q.Resource.id("resource", "team")
	if err != nil {
		return nil, err
	}
	if q.Action == nil || q.Action.Name == "" {
		return nil, fault.BadInput("action", `The action needs a permission as its name, as in {"name": "team:view"}.`)
	}
	return &directory.Check{TeamID: teamID, Permission: q.Action.Name, UserID: &userID}, nil
}

func (e *entity) id(part, kind string) (uuid.UUID, error) {
	if e != nil && e.Type == kind {
		if id, err := uuid.Parse(e.ID); err == nil {
			return id, nil
		}
	}
	return uuid.Nil, fault.BadInput(part, `The %s must be {"type": %q, "id": …} with a %s's id, which is a UUID.`, part, kind, kind)
}

func (s *Server) evaluateOne(ctx context.Context, caller uuid.UUID, r *request) (any, error) {
	allowed, err := s.can(ctx, caller, r.question)
	return decision{Decision: allowed}, err
}

func (s *Server) can(ctx context.Context, caller uuid.UUID, q question) (bool, error) {
	c, err := q.check()
	if err != nil {
		return false, err
	}
	return s.Directory.Can(ctx, caller, *c)
}

func (s *Server) evaluateMany(ctx context.Context, caller uuid.UUID, r *request) (any, error) {
	last := stopsAt[cmp.Or(r.Options.Semantic, "execute_all")]
	switch {
	case last == nil:
		return nil, fault.BadInput("options", "The evaluations_semantic is execute_all, deny_on_first_deny or permit_on_first_permit.")
	case len(r.Evaluations) == 0:
		return s.evaluateOne(ctx, caller, r)
	case len(r.Evaluations) > directory.MaxChecks:
		return nil, fault.BadInput("evaluations", "One call answers at most %d evaluations. Split the list.", directory.MaxChecks)
	}
	questions := directory.Map(r.Evaluations, func(q question) question { return q.or(r.question) })
	decisions, err := s.together(ctx, caller, questions)
	if isRefusal(err) {
		decisions, err = s.oneByOne(ctx, caller, questions)
	}
	if i := slices.IndexFunc(decisions, last); i >= 0 {
		decisions = decisions[:i+1]
	}
	return map[string][]decision{"evaluations": decisions}, err
}

// together answers all the questions at one moment, unless one of them is refused.
func (s *Server) together(ctx context.Context, caller uuid.UUID, questions []question) (_ []decision, err error) {
	checks := make([]*directory.Check, len(questions))
	for i, q := range questions {
		if checks[i], err = q.check(); err != nil {
			return nil, err
		}
	}
	answers, err := s.Directory.CanAll(ctx, caller, checks)
	return directory.Map(answers, func(allowed bool) decision { return decision{Decision: allowed} }), err
}

// oneByOne denies each question that is refused, and says why in its context.
func (s *Server) oneByOne(ctx context.Context, caller uuid.UUID, questions []question) ([]decision, error) {
	decisions := make([]decision, len(questions))
	for i, q := range questions {
		allowed, err := s.can(ctx, caller, q)
		switch f := fault.As(err); {
		case err == nil:
			decisions[i].Decision = allowed
		case isRefusal(err):
			decisions[i].Context = map[string]any{"error": map[string]any{"status": status(f), "message": f.Message}}
		default:
			return nil, err
		}
	}
	return decisions, nil
}

// isRefusal tells what is wrong with one question from what is wrong with the server.
func isRefusal(err error) bool {
	return fault.Is(err, fault.CodeBadInput) || fault.Is(err, fault.CodeForbidden)
}
