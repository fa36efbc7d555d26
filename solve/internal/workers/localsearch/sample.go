package localsearch

import (
	"math"

	"crslp/solve/internal/shared/reroute"
)

// sampler evaluates an exchange on a sample of the trips, at the present prices. Most exchanges are so bad that a
// small sample shows it, so their cost does not grow with the trips.
type sampler struct {
	*network
	// priorities is by trip. One is in a sample if that is above the load that each light trip of the sample stands for.
	priorities []float32
}

// redraw makes new samples.
func (s *sampler) redraw() {
	s.priorities = s.priorities[:0]
	for q := range s.in.Trips {
		s.priorities = append(s.priorities, float32(s.in.Trips[q].Load/(1-s.Random.Float64())))
	}
}

// tally adds up a sample.
type tally struct {
	// share is the load that each light trip of the sample stands for.
	share         float64
	sum, variance float64
}

func (t *tally) add(delta, load float64) {
	factor := max(1, t.share/load)
	t.sum += factor * delta
	t.variance += factor * (factor - 1) * delta * delta
}

func (s *sampler) isIn(q int32, sample *tally) bool { return float64(s.priorities[q]) >= sample.share }

// evaluate is a screen. It takes ever larger samples, until one puts the change above limit.
func (s *sampler) evaluate(v, u int32, limit float64) float64 {
	if len(s.open) == 0 {
		return math.Inf(-1)
	}
	s.setSwapped(v, u)
	defer s.setSwapped(u, v)
	overstated := 0.0
	if v != none {
		overstated += s.Overstatement(v)
	}
	if u != none {
		s.assumePrice(u, v)
		defer func() { s.Stations[u].Load = 0 }()
		overstated -= s.Overstatement(u)
		s.Stations[u].Load -= s.MeanLoad // a trip's price is that with its own load on top
	}
	typical := v
	if v == none {
		typical = s.drawFrom(s.open) // as a guess at u's load
	} else if s.isBlocked(v) {
		return math.Inf(1)
	}
	station, growth := &s.Stations[typical], exchangeTuning.SampleGrowth
	for size := exchangeTuning.FirstSample; size*growth < len(station.Trips); size *= growth {
		sample := tally{share: station.Load / float64(size), sum: overstated}
		if v != none && !s.addLosses(v, &sample) {
			return math.Inf(1)
		}
		if u != none {
			s.addGains(u, v, &sample)
		}
		if least := sample.sum - exchangeTuning.SampleDoubt*math.Sqrt(sample.variance); least >= limit {
			return least
		}
	}
	return math.Inf(-1)
}

// assumePrice gives the empty station u a load at which it has v's price, or else the one around it.
func (s *sampler) assumePrice(u, v int32) {
	station := &s.Stations[u]
	station.Shift = s.inheritedShift(v, u)
	station.Load = station.Capacity
	if v != none {
		station.Load += s.Stations[v].Load - s.Stations[v].Capacity
	}
}

// addLosses adds those of the trips of the closed station v. It reports false if one that must be served has no route.
func (s *sampler) addLosses(v int32, sample *tally) bool {
	for _, q := range s.Stations[v].Trips {
		if !s.isIn(q, sample) {
			continue
		}
		_, after := s.Cheapest(q, s.PenaltyUnserved(q))
		if math.IsInf(after, 1) {
			s.blocker[v] = q
			return false
		}
		sample.add(after-s.PenaltyOf(q), s.in.Trips[q].Load)
	}
	return true
}

// addGains adds what the trips that do not stop at v gain by the new station u.
func (s *sampler) addGains(u, v int32, sample *tally) {
	users, asked := s.in.Stations[u].Users, 0
	for _, q := range users {
		if !s.isIn(q, sample) || (v != none && s.Plan()[q].Uses(v)) {
			continue
		}
		asked++
		sample.add(-s.gainBy(q, u), s.in.Trips[q].Load)
	}
	s.Work += int64((asked + len(users)/reroute.QuickPerSearch) / reroute.QuickPerSearch)
}

// gainBy is what attract would save trip q.
func (s *sampler) gainBy(q, u int32) float64 {
	if s.canSplice(q) {
		return s.SpliceGain(q, u)
	}
	before := s.PenaltyOf(q)
	_, after := s.Cheapest(q, before)
	return before - after
}
