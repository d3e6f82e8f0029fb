package demo

import (
	"context"
	"fmt"
	"strings"

	"github.com/rolecall-server/rolecall/internal/cell"
	"github.com/rolecall-server/rolecall/internal/files"
	"github.com/rolecall-server/rolecall/internal/page"
	"github.com/rolecall-server/rolecall/internal/tables"
)

const customers = `Customer,Stage,Annual value,Renews on,Signed,Contact,Notes
Café Lumière,Customer,12400.00,2031-03-31,true,camille@example.com,Wants invoices in French
Müller Maschinenbau,Negotiation,86000.00,,false,jonas@example.com,Waiting for the works council
Northwind Freight,Customer,45250.50,2031-01-15,true,priya@example.com,Renewal includes the Zürich depot
Okafor & Daughters,Lead,,,,ada@example.com,Met at the spring trade fair
São Bento Books,Customer,3990.00,2030-11-30,true,rui@example.com,
Tidewater Clinics,Lost,28000.00,,false,morgan@example.com,Chose to build their own
`

// addTable gives Sales a table. Its viewer sees all of it but the personal field.
func (s *Sample) addTable(ctx context.Context) error {
	service := s.app.Tables
	year := s.app.Store.Now().Format("2006")
	cycle, err := service.CreateCycle(ctx, s.owner, s.teams[""], tables.Period{Name: "FY " + year, StartsOn: year + "-01-01", EndsOn: year + "-12-31"})
	if err != nil {
		return err
	}
	t, err := service.CreateTable(ctx, s.owner, s.teams["Sales"], "Customers", []tables.Definition{
		{Name: "Customer", Type: cell.Text, Required: true},
		{Name: "Stage", Type: cell.Select, Options: []string{"Lead", "Negotiation", "Customer", "Lost"}},
		{Name: "Annual value", Type: cell.Number},
		{Name: "Renews on", Type: cell.Date},
		{Name: "Signed", Type: cell.Boolean},
		{Name: "Contact", Type: cell.Text, Personal: true},
		{Name: "Notes", Type: cell.Text},
		{Name: "Order form", Type: cell.File},
	})
	if err != nil {
		return err
	}
	result, err := service.ImportRows(ctx, s.owner, t.ID, tables.Import{File: strings.NewReader(customers), CycleID: &cycle.ID})
	if err != nil {
		return err
	}
	if result.ErrorCount > 0 {
		return fmt.Errorf("import customers: %s", result.Errors[0].Message)
	}
	first, err := service.Rows(ctx, s.owner.ID, t.ID, tables.Query{}, page.Request{First: 1})
	if err != nil {
		return err
	}
	form := files.Upload{Name: "order-form.txt", ContentType: "text/plain", Content: strings.NewReader("A sample order form: 31 seats for one year.\n")}
	_, err = service.UploadFile(ctx, s.owner, first.Nodes[0].ID, "Order form", form)
	return err
}
