package directory

import (
	"context"
	"fmt"
	"slices"

	"entgo.io/ent/dialect/sql"
	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/membership"
	"github.com/rolecall-server/rolecall/ent/predicate"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/authz"
	"github.com/rolecall-server/rolecall/internal/page"
)

// walkStep is how many users a walk holds in memory.
const walkStep = 1000

// walk visits, in id order from the given one on, each user with a membership that matches, until
// visit returns false. SQL only narrows the candidates: the evaluator judges each.
func (d *Directory) walk(ctx context.Context, candidates predicate.Membership, from uuid.UUID, visit func(*access.Subject) bool) error {
	for position := sql.FieldGTE(membership.FieldUserID, from); ; {
		var rows []struct {
			UserID uuid.UUID `json:"user_id"`
		}
		err := d.store.DB.Membership.Query().Where(candidates, position).Order(membership.ByUserID()).Limit(walkStep).
			Unique(true).Select(membership.FieldUserID).Scan(ctx, &rows)
		if err != nil {
			return fmt.Errorf("find members: %w", err)
		}
		ids := make([]uuid.UUID, len(rows))
		for i, row := range rows {
			ids[i] = row.UserID
		}
		subjects, err := authz.LoadSubjects(ctx, d.store.DB, ids)
		if err != nil {
			return err
		}
		if slices.ContainsFunc(page.Pick(subjects, ids), func(s *access.Subject) bool { return !visit(s) }) || len(ids) < walkStep {
			return nil
		}
		position = sql.FieldGT(membership.FieldUserID, ids[len(ids)-1])
	}
}

// question asks who holds one permission on one team. Its view has no subject of its own.
type question struct {
	view       access.View
	team       *access.Team
	permission access.Permission
}

func (q question) holds(s *access.Subject) bool {
	member := *s
	member.Superuser = false
	q.view.Subject = &member
	return q.view.Can(q.team, q.permission)
}

// UsersWith lists, for each team, the users who hold a permission there through their memberships.
func (d *Directory) UsersWith(ctx context.Context, caller uuid.UUID, teams []*ent.Team, code string, r page.Request) ([]*page.Connection[ent.User], error) {
	after, err := r.AfterIDs(1)
	if err != nil {
		return nil, err
	}
	questions, err := d.questions(ctx, caller, teams, code)
	if err != nil {
		return nil, err
	}
	lists := Map(page.CountTogether(len(teams), func(ctx context.Context) ([]int, error) { return d.countHolders(ctx, questions) }),
		func(count page.Counter) page.IDs { return page.IDs{Count: count} })
	unfilled := len(lists)
	err = d.walk(ctx, couldHold(questions), after[0], func(s *access.Subject) bool {
		for i, q := range questions {
			if list := &lists[i]; s.ID != after[0] && len(list.Sorted) <= r.First && q.holds(s) {
				if list.Sorted = append(list.Sorted, s.ID); len(list.Sorted) > r.First {
					unfilled--
				}
			}
		}
		return unfilled > 0
	})
	if err != nil {
		return nil, err
	}
	return page.OfIDs(ctx, r, lists, userID, d.Users)
}

func (d *Directory) questions(ctx context.Context, caller uuid.UUID, teams []*ent.Team, code string) ([]question, error) {
	views, err := d.teamViews(ctx, caller, teams)
	questions := make([]question, len(views))
	for i, v := range views {
		questions[i] = question{view: v, team: v.Shape.Team(teams[i].ID)}
		if err == nil {
			questions[i].permission, err = d.lookup(ctx, v, code)
		}
	}
	return questions, err
}

func (d *Directory) countHolders(ctx context.Context, questions []question) ([]int, error) {
	counts := make([]int, len(questions))
	return counts, d.walk(ctx, couldHold(questions), uuid.Nil, func(s *access.Subject) bool {
		for i, q := range questions {
			if q.holds(s) {
				counts[i]++
			}
		}
		return true
	})
}

// couldHold matches the memberships, on the teams or above, whose role or overrides might give the permission.
func couldHold(questions []question) predicate.Membership {
	var teamIDs, roleIDs []uuid.UUID
	for _, q := range questions {
		if q.team == nil {
			continue
		}
		for t := q.team; t != nil; t = t.Parent {
			teamIDs = append(teamIDs, t.ID)
		}
		for _, r := range q.view.Shape.Roles {
			if q.view.Shape.Catalogue.Granted(r.Grants, q.team.Kind).Has(q.permission) {
				roleIDs = append(roleIDs, r.ID)
			}
		}
	}
	overridden := func(s *sql.Selector) { s.Where(sql.ExprP("CAST(" + s.C(membership.FieldAllow) + " AS TEXT) <> '[]'")) }
	return membership.And(membership.TeamIDIn(access.Distinct(teamIDs)...), membership.Or(membership.RoleIDIn(access.Distinct(roleIDs)...), overridden))
}
