package org

import (
	"fmt"
	"slices"
	"strings"

	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/blueprint"
)

func (d *Drift) change(format string, args ...any) {
	d.Changes = append(d.Changes, fmt.Sprintf(format, args...))
}

func (d *Drift) keep(format string, args ...any) {
	d.Kept = append(d.Kept, fmt.Sprintf(format, args...))
}

func (d *Drift) describeKind(before *access.Kind, after access.Kind) {
	switch under := listOr(after.Under, "nothing"); {
	case before == nil:
		d.change("add kind %s, under %s", after.Name, under)
	case !sameItems(before.Under, after.Under):
		d.change("kind %s: put under %s", after.Name, under)
	}
}

// describe says what applying does to the role. Nothing means that it stays as it is.
func (r *roleDrift) describe() []string {
	if r.row == nil {
		return []string{fmt.Sprintf("add role %q, which grants %s", r.after.Name, describeGrants(r.after.Grants))}
	}
	lines := differences(r.before, r.after)
	for i, line := range lines {
		lines[i] = fmt.Sprintf("role %q: %s", r.before.Name, line)
	}
	return lines
}

func differences(before, after blueprint.Role) (lines []string) {
	add := func(differs bool, format string, args ...any) {
		if differs {
			lines = append(lines, fmt.Sprintf(format, args...))
		}
	}
	gained, lost := without(after.Grants, before.Grants), without(before.Grants, after.Grants)
	add(before.Key != after.Key && after.Key == "", "make it a custom role, because the blueprint dropped it")
	add(before.Key != after.Key && after.Key != "", "set the key to %q", after.Key)
	add(before.Name != after.Name, "rename to %q", after.Name)
	add(before.Description != after.Description, "set the description to %q", after.Description)
	add(before.Cascades != after.Cascades, "set cascades to %t", after.Cascades)
	add(!sameItems(before.AssignableOn, after.AssignableOn), "make it assignable on %s", listOr(after.AssignableOn, "any kind"))
	add(len(gained) > 0, "grant %s", describeGrants(gained))
	add(len(lost) > 0, "stop granting %s", describeGrants(lost))
	return lines
}

func describeGrants(grants []access.Grant) string {
	texts := make([]string, len(grants))
	for i, g := range grants {
		if texts[i] = g.Pattern; g.TeamKind != "" {
			texts[i] += " on " + g.TeamKind
		}
	}
	return listOr(texts, "nothing")
}

func listOr(items []string, none string) string {
	if len(items) == 0 {
		return none
	}
	return strings.Join(items, ", ")
}

func without[T comparable](items, others []T) []T {
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return slices.Contains(others, item) })
}

func sameItems[T comparable](a, b []T) bool { return len(without(a, b))+len(without(b, a)) == 0 }
