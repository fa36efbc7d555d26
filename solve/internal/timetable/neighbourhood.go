package timetable

import (
	"context"
	"math/rand/v2"
	"slices"
)

// improver is large neighbourhood search: it frees some sites of the best plan, and searches those by branch-and-cut.
type improver struct {
	*judge
	random *rand.Rand
	// sites is how many it frees. That rises while the searches end in time, and falls when they do not.
	sites float64
	work  int64
}

func newImprover(r *record, seed, stream uint64) *improver {
	return &improver{judge: newJudge(r, LNS), random: rand.New(rand.NewPCG(seed, stream)), sites: float64(tuning.FirstSites)}
}

// step searches one neighbourhood, and reports whether there was a plan to go on from.
func (m *improver) step(ctx context.Context) bool {
	best, relaxed := m.points()
	if best == nil || len(m.steps) == 0 {
		return false
	}
	isFreeSite := m.region(best, relaxed)
	isFree := func(column int) bool {
		if column < len(m.steps) {
			return isFreeSite[m.steps[column].site]
		}
		return slices.ContainsFunc(m.sitesOf[column-len(m.steps)], func(s int) bool { return isFreeSite[s] })
	}
	t := newSubtree(m.judge, best, isFree)
	defer t.close()
	if t.isWhole() { // that is the tree's own work
		m.sites = max(1, m.sites/2)
		m.work += int64(len(best))
		return true
	}
	ctx, giveUp := context.WithCancel(ctx)
	defer giveUp()
	t.onRound = func() {
		if t.work() > tuning.NeighbourhoodWork {
			giveUp()
		}
	}
	const growth = 1.15
	if t.run(ctx, tuning.NeighbourhoodNodes) {
		m.sites *= growth
	} else {
		m.sites = max(2, m.sites/growth)
	}
	m.work += t.work() + int64(len(best))
	return true
}

// region walks from a site to others that its vehicles call at. It begins where the plan differs from the LP's point, and now and then begins again.
func (m *improver) region(best, relaxed []float64) (isFree []bool) {
	const walk = 10
	var differing, free []int
	for j, step := range m.steps {
		if relaxed == nil || relaxed[j] != best[j] {
			differing = append(differing, step.site)
		}
	}
	isFree = make([]bool, len(m.Sites))
	for tries := 0; float64(len(free)) < m.sites && float64(tries) < 20*m.sites; tries++ {
		site := m.steps[m.random.IntN(len(m.steps))].site
		switch {
		case len(free) > 0 && m.random.IntN(3*walk) > 0:
			site = m.neighbour(free[len(free)-1-m.random.IntN(min(len(free), walk))])
		case len(differing) > 0 && m.random.IntN(4) > 0:
			site = differing[m.random.IntN(len(differing))]
		}
		if !isFree[site] {
			isFree[site] = true
			free = append(free, site)
		}
	}
	return isFree
}

// neighbour is given a site at which some vehicle calls.
func (m *improver) neighbour(site int) int {
	days := m.Network.DaysAt(site)
	sites := m.sitesOf[days[m.random.IntN(len(days))]]
	return sites[m.random.IntN(len(sites))]
}
