package graph

import (
	"context"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/invitation"
	"github.com/rolecall-server/rolecall/graph/exec"
	"github.com/rolecall-server/rolecall/graph/internal/model"
	"github.com/rolecall-server/rolecall/internal/directory"
	"github.com/rolecall-server/rolecall/internal/invite"
)

type inviteRowResolver struct{ *Resolver }

// InviteRow resolves the fields of InviteRow.
func (r *Resolver) InviteRow() exec.InviteRowResolver { return inviteRowResolver{r} }

func (r mutationResolver) InviteMany(ctx context.Context, in model.InviteManyInput) ([]*invite.Row, error) {
	rows, err := r.Invitations.InviteMany(ctx, actorOf(ctx), invite.Many{
		TeamID: in.TeamID, RoleID: in.RoleID, Text: in.Text.Value(), File: given(in.File).File,
		Delivery: deliveryOf(given(in.Delivery)), Message: given(in.Message), DryRun: given(in.DryRun),
	})
	together(ctx, directory.Map(rows, func(row *invite.Row) *ent.Invitation { return row.Invitation }))
	return rows, err
}

func deliveryOf(d model.Delivery) invitation.Delivery {
	if d == model.DeliveryLink {
		return invitation.DeliveryLink
	}
	return invitation.DeliveryEmail
}

func (r mutationResolver) ResendInvitation(ctx context.Context, id uuid.UUID) (*model.InviteResult, error) {
	return r.Invitations.Resend(ctx, actorOf(ctx), id)
}

func (r mutationResolver) AcceptMyInvitation(ctx context.Context, id uuid.UUID) (*ent.Invitation, error) {
	return r.Invitations.AcceptReceived(ctx, actorOf(ctx), id)
}

func (r mutationResolver) DeclineMyInvitation(ctx context.Context, id uuid.UUID) (bool, error) {
	return true, r.Invitations.DeclineReceived(ctx, actorOf(ctx), id)
}

func (r viewerResolver) Invitations(ctx context.Context, _ *model.Viewer) ([]*model.InvitationPreview, error) {
	return r.Resolver.Invitations.Received(ctx, callerID(ctx))
}

func (invitationResolver) Delivery(_ context.Context, inv *ent.Invitation) (model.Delivery, error) {
	if inv.Delivery == invitation.DeliveryLink {
		return model.DeliveryLink, nil
	}
	return model.DeliveryEmail, nil
}

func (inviteRowResolver) RoleName(_ context.Context, row *invite.Row) (*string, error) {
	return orNull(row.RoleName), nil
}

func (inviteRowResolver) ErrorCode(_ context.Context, row *invite.Row) (*string, error) {
	return orNull(string(value(row.Err).Code)), nil
}

func (inviteRowResolver) ErrorReason(_ context.Context, row *invite.Row) (*string, error) {
	reason, _ := value(row.Err).Extensions["reason"].(string)
	return orNull(reason), nil
}

func (inviteRowResolver) ErrorMessage(_ context.Context, row *invite.Row) (*string, error) {
	return orNull(value(row.Err).Message), nil
}
