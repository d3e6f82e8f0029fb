package authz

// Sizes returns about how many entries of each kind are cached.
func (c *Checker) Sizes() map[string]int {
	return map[string]int{
		"organization": c.shapes.size(), "user": c.subjects.size(), "team": c.homes.size(),
		"session": c.sessions.size(), "api_key": c.keys.size(),
	}
}

func (t *table[V]) size() int { return t.cache.EstimatedSize() }
