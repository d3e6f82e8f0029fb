package access

import "slices"

// Privilege is a coarse level of access to one module.
type Privilege string

// The privileges, named as in the API.
const (
	PrivilegeNone   Privilege = "NONE"
	PrivilegeView   Privilege = "VIEW"
	PrivilegeManage Privilege = "MANAGE"
)

// ModulePrivilege is a privilege on one module, which is a resource of the catalogue.
type ModulePrivilege struct {
	Module    string
	Privilege Privilege
}

// Pattern returns the pattern that gives the privilege, or nothing for NONE.
func (mp ModulePrivilege) Pattern() string {
	switch mp.Privilege {
	case PrivilegeManage:
		return mp.Module + ":*"
	case PrivilegeView:
		return mp.Module + ":view"
	}
	return ""
}

// Privileges sums up a set by module: MANAGE where it has every action, VIEW where it has view.
// A module whose only action is view counts as managed only through its wildcard.
func (c *Catalogue) Privileges(s Set) []ModulePrivilege {
	out := make([]ModulePrivilege, len(c.modules))
	for i, module := range c.modules {
		all, view := c.patterns[module+":*"], c.patterns[module+":view"]
		out[i] = ModulePrivilege{module, PrivilegeNone}
		switch missing := all.Minus(s); {
		case !all.Minus(view).Minus(missing).IsEmpty() && len(c.Codes(missing)) == 0:
			out[i].Privilege = PrivilegeManage
		case view != nil && view.Minus(s).IsEmpty():
			out[i].Privilege = PrivilegeView
		}
	}
	return out
}

// WithPolicy returns the grants changed to give exactly this privilege on this kind. What they give
// for other modules and kinds stays, so a wider grant that is in the way is split.
func (s *Shape) WithPolicy(grants []Grant, kind string, mp ModulePrivilege) []Grant {
	var out []Grant
	for _, g := range grants {
		if !g.Fits(kind) || g.Pattern != Everything && ModuleOf(g.Pattern) != mp.Module {
			out = append(out, g)
			continue
		}
		for _, other := range s.kinds {
			if other != kind && g.Fits(other) {
				out = append(out, Grant{g.Pattern, other})
			}
		}
		for _, module := range s.Catalogue.modules {
			if g.Pattern == Everything && module != mp.Module {
				out = append(out, Grant{module + ":*", kind})
			}
		}
	}
	if pattern := mp.Pattern(); pattern != "" {
		out = append(out, Grant{pattern, kind})
	}
	return Distinct(out)
}

// Distinct returns the items without repeats, in their order, and never nil.
func Distinct[T comparable](items []T) []T {
	seen := make(map[T]bool, len(items))
	return slices.DeleteFunc(append([]T{}, items...), func(item T) bool {
		repeated := seen[item]
		seen[item] = true
		return repeated
	})
}
