package sheet

import (
	"regexp"
	"slices"
)

// footer matches what a spreadsheet or a chat puts below the rows. Writer quotes such a cell.
var footer = regexp.MustCompile("(?i)^(?:```|(?:grand |sub)?totals?:?|sum|summe|gesamt)$")

// LooksLikeFooter reports whether the row starts like a line of totals or the end of a code block.
// A row with a quoted cell is taken at its word.
func (r Row) LooksLikeFooter() bool {
	i := slices.IndexFunc(r.cells, func(cell string) bool { return cell != "" })
	return !r.quoted && i >= 0 && footer.MatchString(r.cells[i])
}
