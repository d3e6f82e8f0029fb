package demo

import (
	"context"
	"encoding/json"
	"strings"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/compare"
	"github.com/rolecall-server/rolecall/internal/contracts"
	"github.com/rolecall-server/rolecall/internal/files"
	"github.com/rolecall-server/rolecall/internal/input"
)

// sampleContract is analyzed if it has an answer to the checklist's question.
type sampleContract struct {
	title, counterparty, contact string
	daysLeft                     int
	terms                        string
	answer                       contracts.Outcome
}

var sampleContracts = []sampleContract{
	{"Cleaning services", "Tidewater Facilities", "morgan", -12, `{"liability": "$1,000,000"}`, contracts.Passed},
	{"Certificate of insurance", "Northwind Freight", "priya", 210, `{"liability": "$2,000,000", "deductible": 5000}`, contracts.Passed},
	{"Catering agreement", "Café Lumière", "camille", 95, `{"liability": "$500,000"}`, contracts.Passed},
	{"Machine maintenance", "Müller Maschinenbau", "jonas", 21, `{"liability": "1.5M", "noticeDays": 60}`, contracts.Unknown},
	{"Print and distribution", "São Bento Books", "rui", 340, `{"liability": 1200000}`, ""},
}

// addContracts gives Legal and Sales a checklist, and a contract in each status.
func (s *Sample) addContracts(ctx context.Context) error {
	for _, team := range []string{"Legal", "Sales"} {
		list, err := s.app.Contracts.CreateChecklist(ctx, s.owner, s.teams[team], "Insurance", []*contracts.Item{
			{Label: "Liability cover of $1,000,000 or more", Term: new("liability"), Op: new(compare.GTE), Value: json.RawMessage("1000000")},
			{Label: "The document is on file", Term: new("file"), Op: new(compare.IsSet)},
			{Label: "Is it signed by both sides?"},
		})
		for _, sample := range sampleContracts {
			if err == nil {
				err = s.addContract(ctx, list, sample)
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *Sample) addContract(ctx context.Context, list *ent.Checklist, sample sampleContract) error {
	service := s.app.Contracts
	k, err := service.Create(ctx, s.owner, list.TeamID, contracts.Edit{
		Title: input.To(sample.title), Counterparty: input.To(sample.counterparty), ContactEmail: input.To(sample.contact + "@example.com"),
		ExpiresOn: input.To(contracts.Day(s.app.Store.Now().AddDate(0, 0, sample.daysLeft))), Terms: input.To([]byte(sample.terms)),
	}, &files.Upload{Name: sample.title + ".txt", ContentType: "text/plain", Content: strings.NewReader("A sample contract with " + sample.counterparty + ".\n")})
	if err != nil || sample.answer == "" {
		return err
	}
	if k, err = service.Analyze(ctx, s.owner, k.ID, list.ID); err != nil || sample.answer == contracts.Unknown {
		return err
	}
	findings, err := contracts.Findings(k)
	if err == nil {
		_, err = service.Answer(ctx, s.owner, k.ID, findings[len(findings)-1].ID, sample.answer, "")
	}
	return err
}
