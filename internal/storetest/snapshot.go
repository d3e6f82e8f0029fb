package storetest

import (
	"database/sql"
	"fmt"
	"slices"
	"testing"

	"github.com/rolecall-server/rolecall/ent/migrate"
	"github.com/rolecall-server/rolecall/internal/store"
)

// Snapshot returns every row of the ent schema's tables, and every queued job, as sorted lines.
// Equal snapshots mean that nothing changed.
func Snapshot(t testing.TB, s *store.Store) (lines []string) {
	t.Helper()
	// Workers change a job's state by themselves, so only its identity counts. Periodic jobs come unasked.
	queries := map[string]string{"river_job": "SELECT id, kind FROM river_job WHERE kind <> 'periodic'"}
	for _, table := range migrate.Tables {
		queries[table.Name] = "SELECT * FROM " + table.Name
	}
	for table, query := range queries {
		rows, err := s.DB.QueryContext(t.Context(), query)
		must(t, err)
		found, err := describeRows(table, rows)
		must(t, err)
		lines = append(lines, found...)
	}
	slices.Sort(lines)
	return lines
}

func describeRows(table string, rows *sql.Rows) (lines []string, err error) {
	defer func() { _ = rows.Close() }()
	columns, err := rows.Columns()
	if err != nil {
		return nil, err
	}
	values, targets := make([]sql.NullString, len(columns)), make([]any, len(columns))
	for i := range values {
		targets[i] = &values[i]
	}
	for rows.Next() {
		if err := rows.Scan(targets...); err != nil {
			return nil, err
		}
		line := []byte(table)
		for i, v := range values {
			if v.Valid {
				line = fmt.Appendf(line, " %s=%q", columns[i], v.String)
			}
		}
		lines = append(lines, string(line))
	}
	return lines, rows.Err()
}
