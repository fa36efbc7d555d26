package routes

// Set is a bit set of stations.
type Set []uint64

// NewSets returns count empty sets for n stations.
func NewSets(count, n int) []Set {
	words := (n + 63) / 64
	sets, pool := make([]Set, count), make(Set, count*words)
	for i := range sets {
		sets[i] = pool[i*words:][:words:words]
	}
	return sets
}

// Add puts v in.
func (s Set) Add(v int32) { s[v/64] |= 1 << (v % 64) }

// Remove takes v out.
func (s Set) Remove(v int32) { s[v/64] &^= 1 << (v % 64) }

// Has reports whether v is in.
func (s Set) Has(v int32) bool { return s[v/64]>>(v%64)&1 == 1 }

// within returns the stations whose time is at most limit.
func within(times []Ticks, limit Ticks) Set {
	set := NewSets(1, len(times))[0]
	for v, time := range times {
		if time <= limit {
			set.Add(int32(v))
		}
	}
	return set
}
