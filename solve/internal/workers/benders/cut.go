package benders

import "math"

// finding is a row that is tight at a point, and the worth that the group's trips lose there by its reckoning.
type finding struct {
	cut  *row
	lost float64
}

// cutFor returns group g's.
func (b *Bounder) cutFor(s *sweeper, g *group, p *point) (found finding) {
	switch {
	case b.problem.Objective.MayLose():
		found = s.weighLoss(g, p, b.loadPerWorth)
	case g.lost == absent:
		found.cut = s.countStops(g, p)
	default:
		found.cut = s.separator(g, p, int(b.rounds)%b.stride, b.stride)
	}
	return found
}

// collect returns a row with the sums, and clears them.
func (s *sweeper) collect(least float64) *row {
	cut := &row{cut: true, least: least}
	for v, sum := range s.sums {
		if sum > 0 {
			cut.Add(int32(v), sum)
		}
	}
	clear(s.sums)
	return cut
}

// separator says that the weakest band of some of the group's trips is built: the first, and from there one in each stride.
func (s *sweeper) separator(g *group, p *point, first, stride int) *row {
	var worst *trip
	at, least := float32(0), never
	for i := first % len(g.trips); i < len(g.trips); i += stride {
		t := &g.trips[i]
		threshold, built := s.weakest(t, p, anyRoute)
		// A short trip has few stations.
		if rank := built + 1e-6*t.limit; built < 1 && rank < least {
			worst, at, least = t, threshold, rank
		}
	}
	if worst == nil {
		return &row{}
	}
	s.add(worst, at, anyRoute, 1)
	cut := s.collect(1)
	cut.integral = true
	cut.Add(g.lost, 1)
	return cut
}

// countStops says that a trip stops once more, as far as a band of its routes with the fewest stops is not built.
func (s *sweeper) countStops(g *group, p *point) *row {
	least := 1.0
	for i := range g.trips {
		t := &g.trips[i]
		weight := t.load / g.load
		if s.addWeakest(t, p, fewestStops, weight) > 0 {
			least += weight
		}
	}
	cut := s.collect(least)
	cut.Add(g.carried, 1)
	return cut
}

// weighLoss bounds a group's lost worth plus its load, of which loadPerWorth counts as much as a unit of worth. Each
// trip adds the least of three: its worth, its load with the fewest stops if their band is built, and that with one more if any band is.
func (s *sweeper) weighLoss(g *group, p *point, loadPerWorth float64) (found finding) {
	perWorth := 1 / (g.worth + g.load/loadPerWorth)
	perLoad := perWorth / loadPerWorth
	least := 0.0
	for i := range g.trips {
		t := &g.trips[i]
		lost, fewest := perWorth*t.worth, perLoad*t.fewestLoad()
		oneMore := fewest + perLoad*t.load
		least += math.Min(lost, fewest)
		unserved := 1.0
		if step := math.Min(lost, oneMore) - fewest; step > 0 {
			unserved = s.addWeakest(t, p, fewestStops, step)
			if unserved > 0 {
				least += step
			}
		}
		// No band of all routes is built less than one of some.
		if step := lost - oneMore; step > 0 && unserved > 0 {
			unserved = s.addWeakest(t, p, anyRoute, step)
			if unserved > 0 {
				least += step
			}
		}
		found.lost += unserved * t.worth
	}
	found.cut = s.collect(least)
	found.cut.Add(g.lost, perWorth*g.worth)
	if g.carried != absent {
		found.cut.Add(g.carried, perLoad*g.load)
	}
	return found
}

// addWeakest adds weight to the sums of the trip's weakest band, unless that is built in full. It returns how far it is not.
func (s *sweeper) addWeakest(t *trip, p *point, of routeKind, weight float64) (lacking float64) {
	threshold, built := s.weakest(t, p, of)
	if built >= 1 {
		return 0
	}
	s.add(t, threshold, of, weight)
	return 1 - float64(built)
}
