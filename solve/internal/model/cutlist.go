package model

import "sync"

// CutList gathers distinct cuts in the order found. It is safe for concurrent use; the zero value is ready.
type CutList struct {
	mu      sync.Mutex
	known   map[uint64]bool
	cuts    []Cut
	entries int
}

// Add takes in the cuts that are new, while the list has fewer than maxEntries coefficients.
func (l *CutList) Add(cuts []Cut, maxEntries int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.known == nil {
		l.known = map[uint64]bool{}
	}
	for _, cut := range cuts {
		if hash := cut.Hash(); !l.known[hash] && l.entries < maxEntries {
			l.known[hash], l.cuts, l.entries = true, append(l.cuts, cut), l.entries+len(cut.Index)
		}
	}
}

// Since returns all cuts but the first so many. The caller must not change the slice.
func (l *CutList) Since(count int) []Cut {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.cuts[count:]
}
