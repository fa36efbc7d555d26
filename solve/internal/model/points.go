package model

import (
	"math"
	"slices"
	"sync"
)

// Points passes the LPs' values of x on to local search. It is safe for concurrent use; the zero value is ready.
type Points struct {
	mu sync.Mutex
	// latest and suggested are never changed, only replaced.
	latest, suggested []float64
	suggestions       int
	support           []float64
}

// Note takes in a point of an LP.
func (p *Points) Note(x []float64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.latest = slices.Clone(x)
	if p.support == nil {
		p.support = make([]float64, len(x))
	}
	// The square root keeps in play the stations that an LP builds only a little of.
	for v, value := range x {
		p.support[v] += math.Sqrt(value)
	}
}

// Suggest is Note for a point that is worth starting a local search from.
func (p *Points) Suggest(x []float64) {
	p.Note(x)
	p.mu.Lock()
	defer p.mu.Unlock()
	p.suggested = slices.Clone(x)
	p.suggestions++
}

// Latest returns the last point, or nil.
func (p *Points) Latest() []float64 {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.latest
}

// Suggestion returns the last suggested point if the caller, who counts them in seen, has not had it. Otherwise it returns nil.
func (p *Points) Suggestion(seen *int) []float64 {
	p.mu.Lock()
	defer p.mu.Unlock()
	if *seen == p.suggestions {
		return nil
	}
	*seen = p.suggestions
	return p.suggested
}

// Support appends, by station, the sum of √x over all points so far.
func (p *Points) Support(support []float64) []float64 {
	p.mu.Lock()
	defer p.mu.Unlock()
	return append(support, p.support...)
}
