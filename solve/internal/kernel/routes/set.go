package routes

import "math/bits"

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

// Meets reports whether two sets share a station.
func (s Set) Meets(other Set) bool {
	for i, word := range s {
		if word&other[i] != 0 {
			return true
		}
	}
	return false
}

// All yields the stations, rising.
func (s Set) All(yield func(int32) bool) {
	for i, word := range s {
		for ; word != 0; word &= word - 1 {
			if !yield(int32(i*64 + bits.TrailingZeros64(word))) {
				return
			}
		}
	}
}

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

// Count returns how many are in.
func (s Set) Count() (count int) {
	for _, word := range s {
		count += bits.OnesCount64(word)
	}
	return count
}

// Toggle puts in those of other that are out, and takes out those that are in.
func (s Set) Toggle(other Set) {
	for i, word := range other {
		s[i] ^= word
	}
}

// Join puts in those of other.
func (s Set) Join(other Set) {
	for i, word := range other[:len(s)] {
		s[i] |= word
	}
}

// within reports that other, which is as long or nil, has all of its stations.
func (s Set) within(other Set) bool {
	for i, word := range s {
		if word != 0 && (other == nil || word&^other[i] != 0) {
			return false
		}
	}
	return true
}
