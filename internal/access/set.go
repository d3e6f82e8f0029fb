package access

// Set is a set of permissions, as bits of one Catalogue. The nil Set is empty.
// Sets are shared between requests, so no operation changes its operands.
type Set []uint64

// Has reports whether the permission is in the set.
func (s Set) Has(p Permission) bool {
	return s.word(p.bit/64)&(1<<(p.bit%64)) != 0
}

// IsEmpty reports whether the set holds nothing.
func (s Set) IsEmpty() bool {
	for _, w := range s {
		if w != 0 {
			return false
		}
	}
	return true
}

// Union returns what is in either set.
func (s Set) Union(other Set) Set {
	if len(other) == 0 {
		return s
	}
	if len(s) == 0 {
		return other
	}
	out := make(Set, max(len(s), len(other)))
	for i := range out {
		out[i] = s.word(i) | other.word(i)
	}
	return out
}

// Minus returns what is in s and not in other.
func (s Set) Minus(other Set) Set {
	if len(other) == 0 {
		return s
	}
	out := make(Set, len(s))
	for i := range out {
		out[i] = s[i] &^ other.word(i)
	}
	return out
}

func (s Set) word(i int) uint64 {
	if i < len(s) {
		return s[i]
	}
	return 0
}

func only(bit int) Set {
	s := make(Set, bit/64+1)
	s[bit/64] = 1 << (bit % 64)
	return s
}
