package config

import (
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/rolecall-server/rolecall/internal/org"
)

// Seats says which plans there are.
type Seats struct {
	Plans       []string `env:"ROLECALL_PLANS" default:"free=1,cloud=3,teams=10,enterprise=999" placeholder:"NAME=SEATS" help:"The plans. Default: free=1,cloud=3,teams=10,enterprise=999."`
	DefaultPlan string   `env:"ROLECALL_DEFAULT_PLAN" placeholder:"NAME" help:"The plan of a new organization. Default: none, and so no limit."`
	UpgradeURL  string   `name:"upgrade-url" env:"ROLECALL_UPGRADE_URL" placeholder:"URL" help:"Where SEAT_LIMIT_REACHED sends people for more seats."`
}

// Parsed returns settings that Check has passed, as package org takes them.
func (s Seats) Parsed() org.Plans {
	plans, _ := s.parse()
	return plans
}

func (s *Seats) check() error {
	if u, err := url.Parse(s.UpgradeURL); s.UpgradeURL != "" && (err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Host == "") {
		return bad("ROLECALL_UPGRADE_URL", "is not an http or https URL. Write it like https://example.com/pricing")
	}
	_, err := s.parse()
	return err
}

func (s Seats) parse() (org.Plans, error) {
	plans := org.Plans{Default: strings.TrimSpace(s.DefaultPlan), UpgradeURL: s.UpgradeURL}
	var names []string
	for _, entry := range s.Plans {
		name, count, _ := strings.Cut(entry, "=")
		seats, err := strconv.ParseInt(strings.TrimSpace(count), 10, 32)
		if name = strings.TrimSpace(name); name == "" || err != nil || seats < 1 {
			return plans, bad("ROLECALL_PLANS", "holds %q. Give each plan a name and 1 or more seats, like free=1,teams=10", entry)
		}
		if slices.Contains(names, name) {
			return plans, bad("ROLECALL_PLANS", "names %s twice. Keep one", name)
		}
		names, plans.List = append(names, name), append(plans.List, org.Plan{Name: name, Seats: int(seats)})
	}
	if plans.Default != "" && !slices.Contains(names, plans.Default) {
		return plans, bad("ROLECALL_DEFAULT_PLAN", "is %q. Give one of ROLECALL_PLANS: %s", plans.Default, strings.Join(names, ", "))
	}
	return plans, nil
}
