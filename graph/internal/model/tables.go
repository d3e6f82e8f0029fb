package model

import (
	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/page"
	"github.com/rolecall-server/rolecall/internal/tables"
)

// Team data.
type (
	Table           = ent.DataTable
	Cycle           = ent.Cycle
	Row             = tables.Row
	ImportResult    = tables.ImportResult
	ImportError     = tables.ImportError
	FieldInput      = tables.Definition
	RowFilter       = tables.Filter
	RowOrder        = tables.Order
	TableConnection = page.Connection[ent.DataTable]
	TableEdge       = page.Edge[ent.DataTable]
	RowConnection   = page.Connection[tables.Row]
	RowEdge         = page.Edge[tables.Row]
)
