package importer

import (
	"fmt"
	"slices"
	"strings"
)

// Finding is something to say about one line. Line is 0 for the file as a whole.
type Finding struct {
	Line    int
	Message string
}

// Findings is a list of notes or, as an error, of the problems that stop an import.
type Findings []Finding

func (f *Findings) add(line int, format string, args ...any) {
	*f = append(*f, Finding{line, fmt.Sprintf(format, args...)})
}

func (f Findings) sorted() Findings {
	slices.SortStableFunc(f, func(a, b Finding) int { return a.Line - b.Line })
	return slices.Compact(f)
}

// Error lists the first findings, one on each line.
func (f Findings) Error() string {
	const most = 50
	var lines []string
	for _, x := range f[:min(len(f), most)] {
		if x.Line > 0 {
			x.Message = fmt.Sprintf("Line %d: %s", x.Line, x.Message)
		}
		lines = append(lines, x.Message)
	}
	if len(f) > most {
		lines = append(lines, fmt.Sprintf("And %d more.", len(f)-most))
	}
	return strings.Join(lines, "\n")
}

// Count is how many things of one kind were added, and how many were there already.
type Count struct{ Added, Existing int }

// Report is what an import did or, in a dry run, would do.
type Report struct {
	Organizations, Teams, People, Memberships Count
	// Waiting counts the added memberships that start once their person has proven their address.
	Waiting int
	// Notes name the rows that were left out, or that differ from what is already there.
	Notes Findings
}
