package config

import (
	"cmp"
	"errors"
	"strings"
)

// Invitations says where mailed links lead, and how many invitations one inviter may send.
type Invitations struct {
	AppURL             string `name:"app-url" env:"ROLECALL_APP_URL" placeholder:"URL" help:"Your own front end, if links in mail should lead there. Default: the server's own pages."`
	InvitationsPerHour int    `env:"ROLECALL_INVITATIONS_PER_HOUR" default:"200" help:"How many calls to invite, inviteMany and resendInvitation one inviter may make in an hour."`
	BulkInvitesPerDay  int    `env:"ROLECALL_BULK_INVITES_PER_DAY" default:"10000" help:"How many addresses one inviter may invite with inviteMany in a day."`
}

// LinkURL returns what links for people start with, with no slash at its end.
func (c Config) LinkURL() string { return cmp.Or(c.Invitations.AppURL, c.HTTP.URL()) }

func (i *Invitations) check() error {
	var errs []error
	if i.AppURL = strings.TrimRight(i.AppURL, "/"); i.AppURL != "" && webURL(i.AppURL) == nil {
		errs = append(errs, bad("ROLECALL_APP_URL", "is not a plain http or https URL. Write it like https://app.example.com"))
	}
	if i.InvitationsPerHour < 1 {
		errs = append(errs, bad("ROLECALL_INVITATIONS_PER_HOUR", "is %d. Give 1 or more", i.InvitationsPerHour))
	}
	if i.BulkInvitesPerDay < 1 {
		errs = append(errs, bad("ROLECALL_BULK_INVITES_PER_DAY", "is %d. Give 1 or more", i.BulkInvitesPerDay))
	}
	return errors.Join(errs...)
}
