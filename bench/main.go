// Command bench measures the real binary on PostgreSQL, and prints Markdown tables. Run it with
// `make bench`. docs/performance.md describes the method.
//
// A section is a function in a file of its own, and a line in sections. It builds contenders, which
// check every answer, and hands them to run.race.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/rolecall-server/rolecall/internal/pgtest"
)

type section struct {
	name    string
	measure func(*run, context.Context) error
}

var sections = []section{
	{"warm", (*run).warm},
	{"cold", (*run).cold},
	{"casbin", (*run).casbin},
	{"openfga", (*run).openFGA},
	{"writes", (*run).writes},
	{"scale", (*run).scale},
	{"tables", (*run).tables},
}

// run is one run of the benchmark: its flags, and what its sections share.
type run struct {
	binary, postgres, openFGAAddr string
	rounds                        int
	turn                          time.Duration

	floorURL string
	baseSite *site
	targets  [][]string
	cleanups []func() error
}

func main() {
	r := &run{postgres: os.Getenv(pgtest.Variable)}
	flag.StringVar(&r.binary, "binary", "bin/rolecall", "the binary to measure")
	flag.StringVar(&r.openFGAAddr, "openfga", "", "the loopback `address` of an OpenFGA's HTTP API, to measure that too")
	flag.IntVar(&r.rounds, "rounds", 7, "how many turns each contender gets")
	flag.DurationVar(&r.turn, "turn", time.Second, "the length of a turn")
	only := flag.String("only", strings.Join(sectionNames(), ","), "the `sections` to run")
	floor := flag.Bool("serve-floor", false, "be the floor's server; the benchmark starts this itself")
	flag.Parse()

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	var err error
	if *floor {
		err = serveFloor(ctx)
	} else {
		err = r.measure(ctx, strings.Split(*only, ","))
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func sectionNames() (names []string) {
	for _, s := range sections {
		names = append(names, s.name)
	}
	return names
}

func (r *run) check(names []string) error {
	for _, name := range names {
		if !slices.Contains(sectionNames(), name) {
			return fmt.Errorf("there is no section %q. Choose from: %s", name, strings.Join(sectionNames(), ", "))
		}
	}
	switch {
	case r.postgres == "":
		return errors.New(pgtest.Variable + " is not set. Run `make bench`, which starts a PostgreSQL")
	case r.rounds < 1 || r.turn <= 0:
		return errors.New("-rounds and -turn must be above zero")
	case r.openFGAAddr != "":
		return checkLoopback(r.openFGAAddr)
	}
	return nil
}

func (r *run) measure(ctx context.Context, names []string) (err error) {
	if err := r.check(names); err != nil {
		return err
	}
	defer func() {
		for _, cleanup := range slices.Backward(r.cleanups) {
			err = errors.Join(err, cleanup())
		}
	}()
	start := time.Now()
	if err := r.printSetting(ctx); err != nil {
		return err
	}
	if err := r.startFloor(ctx); err != nil {
		return err
	}
	// The workload is large. Collecting it often would put noise into every turn.
	debug.SetGCPercent(400)
	for _, s := range sections {
		if !slices.Contains(names, s.name) {
			continue
		}
		if err := s.measure(r, ctx); err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
	}
	printTable("Targets", []string{"", "target", "measured", ""}, r.targets)
	fmt.Printf("Every answer was right. The run took %v, and ended at a load average of %s.\n", time.Since(start).Round(time.Second), loadAverage())
	return nil
}

// atEnd registers a step for the end of the run. Such steps run newest first.
func (r *run) atEnd(cleanup func() error) { r.cleanups = append(r.cleanups, cleanup) }

// progress goes to standard error, so that standard output is only the report.
func progress(format string, args ...any) { fmt.Fprintf(os.Stderr, "… "+format+"\n", args...) }
