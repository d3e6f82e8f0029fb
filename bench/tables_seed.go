package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"mime/multipart"
	"slices"
	"strings"
	"time"
)

// importSize keeps each import well within the client's time limit.
const importSize = 5000

// sampleRow is the number of a row, from which its values follow.
type sampleRow int

var stages = []string{"Open", "Won", "Lost", "Paused", "Late"}

func (r sampleRow) open() bool { return int(r)%len(stages) == 0 }

// rare holds for five rows of either table.
func (r sampleRow) rare() bool { return r < fewRows && r%2000 == 1999 }

// amount differs for every row, and is in no order.
func (r sampleRow) amount() int { return int(r) * 7919 % 1_000_003 }

func (r sampleRow) values() []any {
	notes := fmt.Sprintf("Order w%d of batch b%d", r%997, r%31)
	if r.rare() {
		notes += " to Zürich"
	}
	day := time.Date(2030, 1, 1+int(r)%365, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
	return []any{int(r), stages[int(r)%len(stages)], r.amount(), day, notes}
}

func (r sampleRow) line() string { return fmt.Sprintf("Customer %d,%s,%d.50,%s,%s", r.values()...) }

func (r sampleRow) node() string {
	return fmt.Sprintf(`{"values":{"Name":"Customer %d","Stage":%q,"Amount":%d.50,"Day":%q,"Notes":%q}}`, r.values()...)
}

// sampleTable is a table that was filled through the API.
type sampleTable struct {
	site      *site
	id        string
	size      int
	importing time.Duration
}

func (t sampleTable) rows() []sampleRow {
	rows := make([]sampleRow, t.size)
	for i := range rows {
		rows[i] = sampleRow(i)
	}
	return rows
}

func (s *site) newTable(ctx context.Context, size int) (sampleTable, error) {
	progress("importing %d rows", size)
	var answer struct{ CreateTable struct{ ID string } }
	err := s.ask(ctx, graphQL(s.adminKey, `mutation($team: ID!, $stages: [String!]) { createTable(input: {teamId: $team, name: "Orders", fields: [
		{name: "Name", type: TEXT}, {name: "Stage", type: SELECT, options: $stages}, {name: "Amount", type: NUMBER},
		{name: "Day", type: DATE}, {name: "Notes", type: TEXT}]}) { id } }`, vars{"team": s.organizations[0].teams[0].id, "stages": stages}, ""), &answer)
	t, start := sampleTable{site: s, id: answer.CreateTable.ID, size: size}, time.Now()
	for rows := range slices.Chunk(t.rows(), importSize) {
		if err == nil {
			q := t.importRequest(rows)
			err = q.send(ctx, s.url())
		}
	}
	if t.importing = time.Since(start); err == nil {
		// Autovacuum would do this within a minute, in the middle of some turn.
		_, err = s.db.ExecContext(ctx, "VACUUM ANALYZE")
	}
	return t, err
}

func (t sampleTable) importRequest(rows []sampleRow) request {
	q := graphQL(t.site.adminKey, `mutation($id: ID!, $file: Upload!) { importRows(tableId: $id, file: $file) { imported } }`,
		vars{"id": t.id, "file": nil}, fmt.Sprintf(`{"importRows":{"imported":%d}}`, len(rows)))
	// Writing to a buffer can't fail.
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	_ = form.WriteField("operations", string(q.body))
	_ = form.WriteField("map", `{"0": ["variables.file"]}`)
	_ = form.WriteField("0", "Name,Stage,Amount,Day,Notes\n"+strings.Join(mapped(rows, sampleRow.line), "\n"))
	_ = form.Close()
	q.body = body.Bytes()
	q.header.Set("Content-Type", form.FormDataContentType())
	q.header.Set("Apollo-Require-Preflight", "true")
	return q
}

// ask sends a request whose answer can't be known, and decodes its data.
func (s *site) ask(ctx context.Context, q request, data any) error {
	q.verify = func(text []byte) error {
		answer := struct{ Data, Errors any }{Data: data}
		if err := json.Unmarshal(text, &answer); err != nil || answer.Errors == nil {
			return err
		}
		return fmt.Errorf("errors: %v", answer.Errors)
	}
	return q.send(ctx, s.url())
}
