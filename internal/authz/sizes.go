package authz

// Sizes returns how many entries of each kind are cached.
func (c *Checker) Sizes() map[string]int {
	return map[string]int{
		"organization": c.shapes.count(), "user": c.subjects.count(), "team": c.homes.count(),
		"session": c.sessions.count(), "api_key": c.keys.count(),
	}
}

func (t *table[V]) count() int {
	t.checker.mu.RLock()
	defer t.checker.mu.RUnlock()
	return len(t.entries)
}
