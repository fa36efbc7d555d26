package localsearch

import (
	"math"

	"crslp/solve/internal/shared/reroute"
)

// estimate is the screen that prices a swap as if every station kept its price, and u took v's.
// Prices rise with the load, so the true change is seldom less. It moves no trip.
func (n *network) estimate(v, u int32, limit float64) (delta float64) {
	if v == none || u == none {
		return math.Inf(-1)
	}
	closed, opened := &n.Stations[v], &n.Stations[u]
	opened.Shift = closed.Shift
	opened.Load = opened.Capacity + closed.Load - closed.Capacity - n.MeanLoad
	n.setSwapped(v, u)
	defer func() {
		opened.Load = 0
		n.setSwapped(u, v)
	}()
	if n.isBlocked(v) {
		return math.Inf(1)
	}
	// What other trips gain is the dearer part to work out, and is needed only once the loss of v's trips is too much.
	hasCountedGains := false
	isTooMuch := func() bool {
		if delta >= limit && !hasCountedGains {
			delta -= n.attraction(u)
			hasCountedGains = true
		}
		return delta >= limit
	}
	for i := 0; !isTooMuch() && i < len(closed.Trips); i++ {
		delta += n.lossBySwap(closed.Trips[i], v, u)
	}
	return delta
}

// lossBySwap is the rise in trip q's penalty, if it can no longer stop at v but can at u.
func (n *network) lossBySwap(q, v, u int32) float64 {
	if gap := n.in.Trips[q].Without(n.Plan()[q], v); gap.Takes(u) {
		return 0
	}
	_, penalty := n.Cheapest(q, n.PenaltyUnserved(q))
	if math.IsInf(penalty, 1) {
		n.blocker[v] = q
	}
	return max(0, penalty-n.PenaltyOf(q))
}

// attraction is what the trips would gain by splicing in u, each on its own.
func (n *network) attraction(u int32) (total float64) {
	users := n.in.Stations[u].Users
	n.Work += int64(len(users) / reroute.QuickPerSearch)
	for _, q := range users {
		total += n.SpliceGain(q, u)
	}
	return total
}
