package portfolio

import (
	"cmp"
	"math"
	"slices"
	"time"
)

// Params are the scheduler's tuning numbers.
type Params struct {
	// BoundShare is the share of the cores that the workers on the bound get, unless one of them wants another.
	BoundShare float64
	// A worker's gains fade by 1/e while it has the share Horizon of the run so far. One that has had less is still on trial.
	Horizon float64
	// LeastWeight is that of a worker that gains nothing, beside 1 for the one of its side that gains most.
	LeastWeight float64
}

var tuning = Params{BoundShare: 0.5, Horizon: 0.05, LeastWeight: 0.2}

// noteGain follows a step of a worker.
func (s *scheduler) noteGain(m *member, cost float64) {
	gain := m.record.Gain()
	m.spent += cost
	m.recent = m.recent*math.Exp(-cost/(tuning.Horizon*s.spent)) + gain - m.gain
	m.gain = gain
}

// divideCores sets each copy's share: first between the two sides, and then within each by its workers' recent gains.
// What one side cannot use goes to the other.
func (s *scheduler) divideCores() {
	var sides [2][]*member
	var usable [2]float64
	wanted := 0.0
	for _, m := range s.members {
		for _, r := range m.copies {
			r.share = 0
		}
		if !s.isReady(m) {
			continue
		}
		sides[m.side] = append(sides[m.side], m)
		usable[m.side] += m.usableCores()
		wanted = max(wanted, m.copies[0].wants)
	}
	if wanted == 0 {
		wanted = tuning.BoundShare
	}
	cores := float64(s.cores)
	forBounds := min(usable[bounds], max(wanted*cores, cores-usable[plans]))
	s.divideSide(sides[bounds], forBounds)
	s.divideSide(sides[plans], min(usable[plans], cores-forBounds))
}

func (s *scheduler) isReady(m *member) bool {
	holdsBack := func(other *member) bool {
		return other.side == m.side && other.isAlive() && !other.released && slices.Contains(m.after, other.name)
	}
	return m.usableCores() > 0 && !slices.ContainsFunc(s.members, holdsBack)
}

func (r *runner) canRun() bool {
	return !r.ended && (r.asleepUntil.IsZero() || time.Now().After(r.asleepUntil))
}

func (m *member) usableCores() (cores float64) {
	for _, r := range m.copies {
		if r.canRun() {
			cores++
		}
	}
	return cores
}

// divideSide gives each worker cores in proportion to its weight, as far as it has copies for them.
func (s *scheduler) divideSide(members []*member, cores float64) {
	best := 0.0
	for _, m := range members {
		best = max(best, m.recent)
	}
	weight := func(m *member) float64 {
		if best == 0 || m.spent < tuning.Horizon*s.spent {
			return 1
		}
		return max(tuning.LeastWeight, m.recent/best)
	}
	// Those that are full first pass on what they cannot use.
	slices.SortStableFunc(members, func(a, b *member) int {
		return cmp.Compare(a.usableCores()/weight(a), b.usableCores()/weight(b))
	})
	weights := 0.0
	for _, m := range members {
		weights += weight(m)
	}
	for _, m := range members {
		cores -= m.take(cores * min(1, weight(m)/weights))
		weights -= weight(m)
	}
}

// take fills the worker's copies in order, a core each at most. It returns how much they took.
func (m *member) take(cores float64) (taken float64) {
	const negligible = 1e-6
	for _, r := range m.copies {
		if r.canRun() && cores-taken > negligible {
			r.share = min(1, cores-taken)
			taken += r.share
		}
	}
	return taken
}
