package main

import (
	"context"
	"database/sql"
	"fmt"
	"math"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"
)

// printSetting says on what, and how, the figures were measured.
func (r *run) printSetting(ctx context.Context) error {
	db, err := sql.Open("postgres", r.postgres)
	if err != nil {
		return err
	}
	defer func() { _ = db.Close() }()
	var version, fsync string
	if err := db.QueryRowContext(ctx, "SELECT split_part(current_setting('server_version'), ' ', 1), current_setting('fsync')").Scan(&version, &fsync); err != nil {
		return fmt.Errorf("can't reach PostgreSQL: %w", err)
	}
	fmt.Printf("%d cores of %s, %s, PostgreSQL %s with fsync %s. %d rounds of %v turns, from a load average of %s.\n\n",
		runtime.NumCPU(), procField("/proc/cpuinfo", "model name"), runtime.Version(), version, fsync, r.rounds, r.turn, loadAverage())
	return nil
}

func loadAverage() string {
	text, err := os.ReadFile("/proc/loadavg")
	if err != nil {
		return "unknown"
	}
	load, _, _ := strings.Cut(string(text), " ")
	return load
}

// printRace prints the contenders' throughput and latency, and their speed as a multiple of the first's.
func printRace(title string, contenders ...*contender) {
	first := contenders[0]
	printTable(title, []string{"", "per second", "p50", "p99", "× " + first.name, "worst and best round"}, mapped(contenders, func(c *contender) []string {
		row := []string{c.name, number(c.rate()), millis(c.percentile(50)), millis(c.percentile(99)), "", ""}
		if rounds := ratios(c.rates, first.rates); c != first {
			row[4], row[5] = number(median(rounds)), number(slices.Min(rounds))+" – "+number(slices.Max(rounds))
		}
		return row
	}))
}

func printTable(title string, head []string, rows [][]string) {
	if len(rows) == 0 {
		return
	}
	fmt.Printf("## %s\n\n| %s |\n|---%s|\n", title, strings.Join(head, " | "), strings.Repeat("|--:", len(head)-1))
	for _, row := range rows {
		fmt.Printf("| %s |\n", strings.Join(row, " | "))
	}
	fmt.Println()
}

// atLeast and atMost add a line to the table of targets. A miss is reported, and fails nothing.
func (r *run) atLeast(name string, target, measured float64) {
	r.target(name, fmt.Sprint("≥ ", target), measured, measured >= target)
}

func (r *run) atMost(name string, target, measured float64) {
	r.target(name, fmt.Sprint("≤ ", target), measured, measured <= target)
}

func (r *run) target(name, target string, measured float64, met bool) {
	verdict := "**missed**"
	if met {
		verdict = "met"
	}
	r.targets = append(r.targets, []string{name, target, number(measured), verdict})
}

// memoryAtMost is atMost for a site's peak resident memory, where the system tells it.
func (r *run) memoryAtMost(name string, megabytes float64, s *site) {
	if peak := s.server.peakMegabytes(); peak > 0 {
		r.atMost("Peak resident MB, "+name, megabytes, peak)
	}
}

func millis(d time.Duration) string { return number(d.Seconds()*1e3) + " ms" }

// number writes three significant digits, with commas between thousands.
func number(x float64) string {
	if x <= 0 {
		return fmt.Sprintf("%.3g", x)
	}
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', 2, 64), 64)
	text := strconv.FormatFloat(x, 'f', max(0, 2-int(math.Floor(math.Log10(x)))), 64)
	for i := len(text) - 3; i > 0 && x >= 1000; i -= 3 {
		text = text[:i] + "," + text[i:]
	}
	return text
}
