package emailagent

import (
	"context"
	"encoding/hex"
	"mime"
	"path"
	"slices"
	"strings"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/contract"
	"github.com/rolecall-server/rolecall/internal/contracts"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/files"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/msgraph"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/secret"
)

// trimmings are what mail programs attach by themselves: signatures, visiting cards and invitations.
var trimmings = []string{".p7s", ".asc", ".vcf", ".ics"}

// isDocument lets an inline file through unless it is an image, since some programs send every PDF inline.
func isDocument(a msgraph.Attachment) bool {
	extension := strings.ToLower(path.Ext(a.Name))
	image := strings.HasPrefix(strings.ToLower(a.ContentType), "image/") || strings.HasPrefix(mime.TypeByExtension(extension), "image/")
	return a.IsFile() && (!a.IsInline || !image) && !slices.Contains(trimmings, extension)
}

// takeMail makes a contract of each of a mail's documents that is none yet.
func (v *visit) takeMail(ctx context.Context, messageID string) (failure error) {
	m, err := v.inbox.Message(ctx, messageID)
	if err != nil || v.predates(m) {
		return err
	}
	attachments, err := v.inbox.Attachments(ctx, m.ID)
	if err != nil {
		return err
	}
	for _, a := range attachments {
		if !isDocument(a) {
			continue
		}
		err := v.takeDocument(ctx, m, a)
		if err != nil && endsVisit(ctx, err) {
			return err
		}
		failure = worse(failure, err)
	}
	return failure
}

func (v *visit) takeDocument(ctx context.Context, m msgraph.Message, a msgraph.Attachment) error {
	source := hex.EncodeToString(secret.Hash(v.agent.InboxEmail + "\n" + m.ID + "\n" + a.ID))
	taken := func(db *ent.Client) (bool, error) {
		return db.Contract.Query().Where(contract.Source(source)).Exist(ctx)
	}
	if done, err := taken(v.Store.DB); done || err != nil {
		return err
	}
	content, err := v.inbox.Content(ctx, m.ID, a.ID)
	if err != nil {
		return err
	}
	defer func() { _ = content.Close() }()
	return v.Files.Put(ctx, files.Upload{Name: a.Name, ContentType: a.ContentType, Content: content}, func(staged *files.Staged) error {
		return v.change(ctx, func(c *org.Change) error {
			if done, err := taken(c.DB); done || err != nil {
				return err
			}
			k, err := contracts.Add(ctx, c, contracts.New{TeamID: v.agent.TeamID, Edit: describe(m, staged.Name), File: staged, Source: &source})
			if err != nil {
				return err
			}
			return v.analyze(ctx, c, k)
		})
	})
}

// analyze leaves a contract unreviewed if there is no default checklist, or that is archived.
func (v *visit) analyze(ctx context.Context, c *org.Change, k *ent.Contract) error {
	if v.agent.DefaultChecklistID == nil {
		return nil
	}
	list, err := contracts.FindChecklist(ctx, c.DB, k.TeamID, *v.agent.DefaultChecklistID)
	if fault.Is(err, fault.CodeNotFound) {
		return nil
	}
	if err == nil {
		_, err = contracts.Apply(ctx, c, k, list)
	}
	return err
}

// describe says what a mail tells of a contract. What a contract can't hold is left out, so that the document is kept.
func describe(m msgraph.Message, fileName string) contracts.Edit {
	edit, sender := contracts.Edit{Title: input.To("Untitled")}, m.From.EmailAddress
	if title, err := input.Name("title", strings.TrimSuffix(fileName, path.Ext(fileName))); err == nil {
		edit.Title = input.To(title)
	}
	if address, err := input.Email("contactEmail", sender.Address); err == nil {
		edit.ContactEmail = input.To(address)
	}
	if name, err := input.Name("counterparty", sender.Name); err == nil && !strings.Contains(name, "@") {
		edit.Counterparty = input.To(name)
	}
	return edit
}
