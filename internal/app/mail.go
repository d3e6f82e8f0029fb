package app

import (
	"context"
	"fmt"
	"path/filepath"

	"github.com/rolecall-server/rolecall/internal/mail"
	"github.com/rolecall-server/rolecall/internal/outbox"
)

// MailDir is where mail is written when no mail URL is set.
func (a *App) MailDir() string { return filepath.Join(a.Config.Storage.DataDir, "mail") }

func (a *App) wireMail(context.Context) error {
	c := a.Config.Mail
	templates, err := mail.LoadTemplates(c.MailTemplates, c.ProductName)
	if err != nil {
		return fmt.Errorf("ROLECALL_MAIL_TEMPLATES: %w", err)
	}
	transport, err := mail.Open(mail.Config{URL: c.MailURL, From: c.MailFrom, Dir: a.MailDir()})
	if err != nil {
		return fmt.Errorf("ROLECALL_MAIL_URL or ROLECALL_MAIL_FROM: %w", err)
	}
	a.Outbox = outbox.New(a.Store, templates, transport, a.Log)
	a.Outbox.Register(a.Jobs)
	return nil
}
