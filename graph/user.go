package graph

import (
	"context"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/user"
	"github.com/rolecall-server/rolecall/graph/exec"
	"github.com/rolecall-server/rolecall/graph/internal/model"
	"github.com/rolecall-server/rolecall/internal/page"
)

type userResolver struct{ *Resolver }

// User resolves the fields of User.
func (r *Resolver) User() exec.UserResolver { return userResolver{r} }

func (r queryResolver) Users(ctx context.Context, search *string, first *int, after *string) (*model.UserConnection, error) {
	return paged(ctx, first, after, func(p page.Request) (*model.UserConnection, error) { return r.Directory.People(ctx, value(search), p) })
}

func (r userResolver) Email(ctx context.Context, u *ent.User) (*string, error) {
	if visible, err := r.seesAddress(ctx, u); !visible {
		return nil, err
	}
	return u.Email, nil
}

func (r userResolver) EmailVerified(ctx context.Context, u *ent.User) (*bool, error) {
	if visible, err := r.seesAddress(ctx, u); !visible || u.Email == nil {
		return nil, err
	}
	return &u.EmailVerified, nil
}

func (r userResolver) IsSuperuser(ctx context.Context, u *ent.User) (*bool, error) {
	return r.private(ctx, u, u.IsSuperuser)
}

func (r userResolver) Disabled(ctx context.Context, u *ent.User) (*bool, error) {
	return r.private(ctx, u, u.Disabled)
}

func (userResolver) IsServiceAccount(_ context.Context, u *ent.User) (bool, error) {
	return u.Kind != user.KindPerson, nil
}

func (r userResolver) seesAddress(ctx context.Context, u *ent.User) (bool, error) {
	if isCaller(ctx, u) {
		return true, nil
	}
	return batched(ctx, u, func(peers []*ent.User) ([]bool, error) { return r.Directory.SeesAddresses(ctx, callerID(ctx), peers) })
}

// private shows a flag to its user and to superusers.
func (r userResolver) private(ctx context.Context, u *ent.User, flag bool) (*bool, error) {
	if isCaller(ctx, u) {
		return &flag, nil
	}
	if subject, err := r.Checker.Subject(ctx, callerID(ctx)); err != nil || !subject.Superuser {
		return nil, err
	}
	return &flag, nil
}

func isCaller(ctx context.Context, u *ent.User) bool {
	state := requestOf(ctx)
	_, signedIn := state.signedIn.Load(u)
	return signedIn || u.ID == state.caller.UserID
}
