package model

import (
	"github.com/rolecall-server/rolecall/internal/invite"
	"github.com/rolecall-server/rolecall/internal/mail"
)

// InviteRow is the answer for one address of inviteMany.
type InviteRow = invite.Row

// OfferedTeam is one future membership, as its invitee sees it.
type OfferedTeam = mail.TeamRole
