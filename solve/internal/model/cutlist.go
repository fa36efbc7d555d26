package model

import (
	"slices"
	"sync"
)

// CutList gathers distinct cuts in the order found. It is safe for concurrent use; the zero value is ready.
type CutList struct {
	mu    sync.Mutex
	known map[uint64]bool
	cuts  []Cut
}

// Add takes in the cuts that are new, and returns its argument.
func (l *CutList) Add(cuts []Cut) []Cut {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.known == nil {
		l.known = map[uint64]bool{}
	}
	for _, cut := range cuts {
		if hash := cut.Hash(); !l.known[hash] {
			l.known[hash] = true
			l.cuts = append(l.cuts, cut)
		}
	}
	return cuts
}

// Since returns all cuts but the first so many. The caller must not change the slice.
func (l *CutList) Since(count int) []Cut {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.cuts[count:]
}

// CutFeed hands one reader the record's cuts on the stations, each once. The zero value is ready.
type CutFeed struct{ separators, others int }

// Next returns those that have come since the last call.
func (f *CutFeed) Next(record *Record) []Cut {
	separators, others := record.Separators.Since(f.separators), record.StationCuts.Since(f.others)
	f.separators += len(separators)
	f.others += len(others)
	return slices.Concat(separators, others)
}
