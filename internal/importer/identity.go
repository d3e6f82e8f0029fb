package importer

import "github.com/rolecall-server/rolecall/internal/input"

// identity is how a file refers to an organization or a team: by an id, a name or both.
type identity struct {
	id   string
	name fact
	// line is where it first appears.
	line int
}

// key is stored as the external id, by which a later run finds it again, even after a rename.
func (i identity) key() string {
	if i.id != "" {
		return i.id
	}
	return nameKey(i.name.value)
}

func nameKey(name string) string { return "name:" + input.Key(name) }

func (i identity) String() string {
	if i.name.value != "" {
		return i.name.value
	}
	return i.id
}

// index holds a file's organizations, or one organization's teams.
type index[T any] struct {
	all    []*T
	byID   map[string]*T
	byName map[string][]*T
}

// find returns what the row's columns noun and noun_id refer to, adding it if it is new.
// It returns nil after reporting a problem.
func (x *index[T]) find(r row, noun string, identityOf func(*T) *identity) *T {
	id, name := r.id(noun+"_id"), r.text(noun)
	if x.byID == nil {
		x.byID, x.byName = map[string]*T{}, map[string][]*T{}
	}
	found := x.byID[id]
	switch named := x.byName[input.Key(name)]; {
	case id != "":
	case name == "":
		return nil
	case len(named) > 1:
		r.problem("More than one %s is called %q. Say which with %s_id.", noun, name, noun)
		return nil
	case len(named) == 1:
		return named[0]
	}
	if found == nil {
		found = new(T)
		*identityOf(found) = identity{id: id, line: r.line}
		if x.all = append(x.all, found); id != "" {
			x.byID[id] = found
		}
	}
	known := identityOf(found)
	if known.name.value == "" && name != "" {
		x.byName[input.Key(name)] = append(x.byName[input.Key(name)], found)
	}
	r.state(&known.name, noun, name, "One id has one name.")
	return found
}

// matching returns what has this id or, failing that, this name.
func (x *index[T]) matching(ref string) []*T {
	if found := x.byID[ref]; found != nil {
		return []*T{found}
	}
	return x.byName[input.Key(ref)]
}
