package app

import (
	"context"

	"github.com/rolecall-server/rolecall/internal/invite"
	"github.com/rolecall-server/rolecall/internal/invitepage"
	"github.com/rolecall-server/rolecall/internal/machine"
)

func (a *App) wireInvitations(context.Context) error {
	c := a.Config
	a.Invitations = &invite.Service{Orgs: a.Orgs, TTL: c.Organizations.InvitationTTL, LinkBase: c.LinkURL() + "/invite/"}
	if c.HTTP.RateLimit == "on" {
		a.Invitations.Limits = invite.NewLimits(c.Invitations.InvitationsPerHour, c.Invitations.BulkInvitesPerDay)
	}
	a.Invitations.MailThrough(a.Outbox)
	return nil
}

func (a *App) wireInvitationPage(context.Context) error {
	page := &invitepage.Handler{SignIn: a.SignIn}
	if a.Config.Invitations.AppURL == "" { // Otherwise the page leads on to the operator's own front end.
		page.Cookie = a.consoleCookie()
	}
	page.Mount(a.mux)
	return nil
}

func (a *App) wireMachines(context.Context) error {
	usage := machine.NewUsage(a.Store, a.Log)
	a.Machines, a.Accounts.OnKeyUse = &machine.Service{Orgs: a.Orgs}, usage.Note
	a.onClose(func(context.Context) error {
		usage.Wait()
		return nil
	})
	return nil
}
