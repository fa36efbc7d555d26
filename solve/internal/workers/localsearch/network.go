package localsearch

import (
	"cmp"
	"context"
	"math"
	"slices"

	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/reroute"
)

const none = reroute.None

// network is the open stations and the routes over them, which exchanges change. Its energy is the routes' penalty,
// plus costWeight times what the open stations cost, plus the penalty of the cuts that they violate.
type network struct {
	*reroute.State
	in *model.Instance
	// Costs are measured in costUnit. The open stations cost spent, and no move takes that above mostSpent.
	costUnit, spent, mostSpent float64
	costWeight                 float64
	cuts                       cutPenalty
	// support is by station: how much the LPs have built it. It may be empty.
	support []float64
	// Moves keep to the stations that inRegion marks. open lists those of them that are open and can close.
	inRegion []bool
	open     []int32
	// screen, if set, spares a bad exchange its rerouting.
	screen screen
	// settleBelow widens the range of exchanges that get further rerouting before they are judged.
	settleBelow float64
	// onChange, if set, follows each exchange that is kept.
	onChange func()

	// blocker is by station: the trip that last kept it from closing.
	blocker  []int32
	finder   routes.Finder
	standIns []int32
}

// screen returns about the least change in the routes' penalty that closing v and opening u can bring, at a fraction of
// the cost of finding out. Either may be none. It may stop counting at limit.
type screen func(v, u int32, limit float64) float64

func newNetwork(in *model.Instance, seed uint64) *network {
	n := &network{
		State:      reroute.New(in, seed),
		in:         in,
		costUnit:   1,
		mostSpent:  math.Inf(1),
		costWeight: 1,
		cuts:       newCutPenalty(len(in.Stations)),
		inRegion:   slices.Repeat([]bool{true}, len(in.Stations)),
		blocker:    make([]int32, len(in.Stations)),
	}
	n.cuts.add(in.SideCuts())
	return n
}

func (n *network) cost(v int32) float64 {
	if v == none {
		return 0
	}
	return n.in.Stations[v].Cost / n.costUnit
}

// staysOpen reports that closing a station could gain nothing.
func (n *network) staysOpen(v int32) bool {
	return n.in.Stations[v].IsFree() || n.in.Stations[v].Required
}

// setSwapped closes v and opens u, either of which may be none.
func (n *network) setSwapped(v, u int32) {
	if v != none {
		n.SetOpen(v, false)
	}
	if u != none {
		n.SetOpen(u, true)
	}
}

// breaksSideRow reports that closing v and opening u would leave a side row further from holding. Either may be none.
func (n *network) breaksSideRow(v, u int32) bool { return n.cuts.worsens(v, u, len(n.in.SideRows)) }

// recount closes the stations that neither a trip nor a side row needs, opens those that are free, and adds up the rest.
func (n *network) recount() {
	for v := range int32(len(n.Stations)) {
		n.cuts.set(v, n.Stations[v].Open)
	}
	n.spent = 0
	n.open = n.open[:0]
	for v := range int32(len(n.Stations)) {
		isNeeded := len(n.Stations[v].Trips) > 0 || (n.Stations[v].Open && n.breaksSideRow(v, none))
		n.SetOpen(v, isNeeded || n.staysOpen(v))
		n.cuts.set(v, n.Stations[v].Open)
		if !isNeeded || n.staysOpen(v) {
			continue
		}
		n.spent += n.cost(v)
		if n.inRegion[v] {
			n.open = append(n.open, v)
		}
	}
}

// sizes has 1 for each open station.
func (n *network) sizes() []int {
	sizes := make([]int, len(n.Stations))
	for v := range sizes {
		if n.Stations[v].Open {
			sizes[v] = 1
		}
	}
	return sizes
}

// openForSideRows opens the stations that those still need.
func (n *network) openForSideRows() {
	for v, size := range n.in.Completed(n.sizes(), nil) {
		n.SetOpen(int32(v), size > 0)
	}
}

// closeForSideRows closes the least used stations of the rows that have too many, at any price.
func (n *network) closeForSideRows(ctx context.Context) {
	const anyPrice = 1e100
	isCrowding := func(v int32) bool { return n.cuts.crowds(v, len(n.in.SideRows)) }
	crowding := slices.DeleteFunc(slices.Clone(n.open), func(v int32) bool { return !isCrowding(v) })
	slices.SortFunc(crowding, func(u, v int32) int { return cmp.Compare(n.Stations[u].Load, n.Stations[v].Load) })
	for _, v := range crowding {
		if isCrowding(v) && ctx.Err() == nil {
			attempt(ctx, &exchange{network: n, closing: v, opening: none}, anyPrice, n.Random)
		}
	}
}

// construct routes the trips one by one, opening a station only where the open ones are full or of no use.
func (n *network) construct(ctx context.Context) {
	n.Reset(func(int32) bool { return false }, nil)
	for _, q := range n.Random.Perm(len(n.in.Trips)) {
		if ctx.Err() != nil {
			return
		}
		n.place(int32(q))
	}
	n.openForSideRows()
	if n.Fit(ctx, 5) {
		return
	}
	for v := range int32(len(n.Stations)) {
		n.SetOpen(v, true)
	}
	n.Fit(ctx, 100)
}

// place routes trip q, and opens the stations that it needs.
func (n *network) place(q int32) {
	const overloadWeight = 100
	trip := &n.in.Trips[q]
	n.finder.Begin(&trip.Trip, nil)
	for _, v := range trip.Stations {
		now, station := &n.Stations[v], &n.in.Stations[v]
		weight := (n.cost(v)/station.Capacity + now.Rate/n.costWeight) * trip.Load
		if now.Load+trip.Load > now.Capacity {
			weight += overloadWeight * (1 + now.Load/now.Capacity)
		} else if !now.Open { // one that many trips can use is the better buy
			weight += n.cost(v) * (1 + 1/math.Sqrt(float64(len(station.Users))))
		}
		n.finder.Allow(v, weight+reroute.StopPenalty)
	}
	route, _ := n.finder.Cheapest(math.Inf(1))
	for _, stop := range route {
		n.SetOpen(routes.StationOf(stop), true)
	}
	n.Assign(q, route)
}
