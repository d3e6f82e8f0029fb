package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/store"
)

type auditCommand struct {
	Export auditExportCommand `cmd:"" help:"Write the audit log to standard output, as CSV or JSON Lines."`
	Verify auditVerifyCommand `cmd:"" help:"Check that no audit event was edited, removed or reordered, and print each chain's head."`
}

type chainFlag struct {
	Chain string `placeholder:"ID" help:"An organization's id, or server. Default: every chain."`
}

// chains returns the chosen chain, or all. One that only an earlier head names counts, as it may have been deleted.
func (f chainFlag) chains(ctx context.Context, s *store.Store, earlier []audit.Head) ([]uuid.UUID, error) {
	all, err := audit.Chains(ctx, s.DB)
	if err != nil {
		return nil, err
	}
	for _, h := range earlier {
		if !slices.Contains(all, h.Chain) {
			all = append(all, h.Chain)
		}
	}
	if f.Chain == "" {
		return all, nil
	}
	chain, err := audit.ParseChain(f.Chain)
	if err == nil && !slices.Contains(all, chain) {
		err = fmt.Errorf("no organization has the id %s. Check it, or leave --chain out", chain)
	}
	return []uuid.UUID{chain}, err
}

type auditExportCommand struct {
	chainFlag `embed:""`
	Format    audit.Format `enum:"csv,jsonl" default:"csv" help:"csv or jsonl."`
	Action    []string     `help:"Only these actions."`
	Actor     uuid.UUID    `placeholder:"ID" help:"Only what this user did."`
	Team      uuid.UUID    `placeholder:"ID" help:"Only events on this team, not those below it."`
	Target    uuid.UUID    `placeholder:"ID" help:"Only events about this user, team, role or invitation."`
	Since     moment       `placeholder:"TIME" help:"From this time: RFC 3339, or a date in UTC."`
	Until     moment       `placeholder:"TIME" help:"Up to but not including this time."`
	Personal  bool         `help:"Include people's addresses."`
}

// moment is a time that may be written as a date.
type moment struct{ at time.Time }

func (m *moment) UnmarshalText(text []byte) (err error) {
	for _, layout := range []string{time.RFC3339, time.DateOnly} {
		if m.at, err = time.Parse(layout, string(text)); err == nil {
			return nil
		}
	}
	return fmt.Errorf("%q is not a time. Write it like 2026-01-31 or 2026-01-31T09:00:00+01:00", text)
}

func (c auditExportCommand) Run(ctx context.Context, e *env) error {
	return e.withStore(ctx, func(s *store.Store) error {
		chains, err := c.chains(ctx, s, nil)
		if err != nil {
			return err
		}
		_, err = audit.Export{Chains: chains, Format: c.Format, Personal: c.Personal, Filter: audit.Filter{
			Actions: c.Action, ActorID: c.Actor, TeamID: c.Team, TargetID: c.Target, Since: c.Since.at, Until: c.Until.at,
		}}.Write(ctx, s.DB, e.out)
		return err
	})
}

type auditVerifyCommand struct {
	chainFlag `embed:""`
	Head      []string `placeholder:"CHAIN:SEQ:HASH" help:"A head from an earlier run, which its chain must still lead through."`
	Heads     string   `placeholder:"FILE" help:"The output of an earlier run."`
}

// Run prints only heads to standard output, so that the output can be passed to a later run.
func (c auditVerifyCommand) Run(ctx context.Context, e *env) error {
	earlier, err := c.earlier()
	if err != nil {
		return err
	}
	return e.withStore(ctx, func(s *store.Store) error {
		chains, err := c.chains(ctx, s, earlier)
		if err != nil {
			return err
		}
		var events int64
		var damage []error
		for _, chain := range chains {
			v, err := s.Keys.Audit.Verify(ctx, s.DB, chain, earlier...)
			if v.Break != nil {
				err = fmt.Errorf("chain %s: %s", audit.ChainName(chain), v.Break)
			}
			switch {
			case ctx.Err() != nil:
				return ctx.Err()
			case err != nil:
				damage = append(damage, err)
				e.repeatHeads(chain, earlier)
			case v.Head.Seq > 0:
				events += v.Head.Seq
				e.printf("%s\n", v.Head)
			}
		}
		if len(damage) > 0 {
			return fmt.Errorf("%d of %s failed:\n%w", len(damage), count(len(chains), "chain"), errors.Join(damage...))
		}
		if events == 0 {
			return errors.New("the audit log is empty, though a server's first start writes an event. Check that this is the right database")
		}
		fmt.Fprintf(os.Stderr, "Verified %s in %s.\n", count(int(events), "event"), count(len(chains), "chain"))
		return nil
	})
}

// repeatHeads keeps a broken chain's earlier heads in the output, so that the next run fails too.
func (e *env) repeatHeads(chain uuid.UUID, earlier []audit.Head) {
	for _, h := range earlier {
		if h.Chain == chain {
			e.printf("%s\n", h)
		}
	}
}

func (c auditVerifyCommand) earlier() (heads []audit.Head, err error) {
	texts := c.Head
	if c.Heads != "" {
		content, err := os.ReadFile(c.Heads)
		if err != nil {
			return nil, fmt.Errorf("--heads: %w", err)
		}
		lines := strings.Fields(strings.TrimPrefix(string(content), "\ufeff"))
		if len(lines) == 0 {
			return nil, fmt.Errorf("--heads: %s is empty. Pass the output of an earlier run, and write this run's to another file", c.Heads)
		}
		texts = append(texts, lines...)
	}
	for _, text := range texts {
		h, err := audit.ParseHead(text)
		if err != nil {
			return nil, err
		}
		heads = append(heads, h)
	}
	return heads, nil
}
