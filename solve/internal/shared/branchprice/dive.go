package branchprice

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"

	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/master"
)

// Dive looks for a plan by building the stations that the LP likes best, one
// batch after another with pricing in between, and then fixing split trips.
type Dive struct {
	Instance *model.Instance
	Master   *master.Master
	Goal     Goal
	// Share is the part of the fractional stations' total that one step builds; at least one station.
	Share float64
	// Pricing stops at a relative gap of Tolerance, or after Rounds rounds.
	Tolerance float64
	Rounds    int
	// Begin, if set, may take the first steps by other means, with Build. It reports whether to go on.
	Begin func(ctx context.Context) bool
	// Separate, if set, may add rows that the solution violates, and reports whether it did.
	Separate func(ctx context.Context, solution *master.Solution, round int) bool
	// Finish, if set, may route the trips by other means once the stations are whole, and reports whether it did.
	Finish func(ctx context.Context, solution *master.Solution) bool
	// Cutoff is the LP value at which the dive gives up.
	Cutoff float64
}

// Run dives from the master's present bounds, and restores them.
func (d *Dive) Run(ctx context.Context) {
	in, m := d.Instance, d.Master
	bounds := saveBounds(in, m)
	pinned := make([]bool, len(in.Trips))
	defer func() {
		for j, b := range bounds {
			m.SetBounds(j, b[0], b[1])
		}
		for q := range pinned {
			m.SetBans(q, m.Bans(q))
		}
	}()
	if d.Cutoff <= 0 || (d.Begin != nil && !d.Begin(ctx)) {
		return
	}
	first := 0
	stop := func(s *master.Solution) bool {
		return s.Value-s.Bound <= d.Tolerance*s.Value || m.Rounds()-first >= d.Rounds
	}
	for round := 0; ; {
		first = m.Rounds()
		solution := m.Optimize(ctx, d.Cutoff, stop)
		if ctx.Err() != nil || solution.Bound >= d.Cutoff || solution.Artificial {
			return
		}
		d.Goal.OfferWithin(in.SizesAt(solution.X), solution.Plan(in), nil)
		if d.Separate != nil && d.Separate(ctx, solution, round) {
			round++
			continue
		}
		round = 0
		m.Purge()
		if d.Build(solution.X) {
			continue
		}
		if (d.Finish != nil && d.Finish(ctx, solution)) || !d.pin(solution, pinned) {
			return
		}
	}
}

// Redive runs dives that start from the record's best plan, until so many in a row have not improved it.
func Redive(ctx context.Context, record *model.Record, patience int, from func(best model.Plan) *Dive) {
	for failures := 0; failures < patience && ctx.Err() == nil; failures++ {
		best := record.State()
		if best.Plan == nil {
			return
		}
		from(best.Plan).Run(ctx)
		if record.State().Value < best.Value {
			failures = -1
		}
	}
}

// Release starts a dive from a plan: its stations are built, except for so many around a random one.
func (d *Dive) Release(plan model.Plan, count int, random *rand.Rand) {
	var built []int32
	for v, load := range d.Instance.Loads(plan) {
		d.Master.SetBounds(v, 0, 1)
		if load > 0 {
			built = append(built, int32(v))
		}
	}
	random.Shuffle(len(built), func(i, j int) { built[i], built[j] = built[j], built[i] })
	if len(built) <= count {
		return
	}
	near := d.Instance.Trips[0].Graph.Out(built[0])
	slices.SortStableFunc(built[1:], func(u, v int32) int { return cmp.Compare(near[u], near[v]) })
	for _, v := range built[count:] {
		d.Master.SetBounds(int(v), 1, 1)
	}
}

// Build fixes the largest fractional stations of x, and reports whether there were any.
func (d *Dive) Build(x []float64) bool {
	in := d.Instance
	var fractional []int
	total, spent := 0.0, 0.0
	for v := range in.Stations {
		if x[v] == 1 {
			spent += in.Stations[v].Cost
			d.Master.SetBounds(v, 1, 1)
		} else if x[v] > 0 {
			fractional, total = append(fractional, v), total+x[v]
		}
	}
	slices.SortStableFunc(fractional, func(u, v int) int { return cmp.Compare(x[v], x[u]) })
	// Stations of one batch should not stand in for each other, so they share no main route.
	touched := make([]bool, len(in.Trips))
	quota := max(1, int(d.Share*total))
	for _, v := range fractional {
		station := &in.Stations[v]
		shared := 0
		for _, q := range station.Users {
			if touched[q] {
				shared++
			}
		}
		if quota == 0 || (2*shared > len(station.Users) && x[v] < 0.9) {
			continue
		}
		if spent+station.Cost > in.Objective.Budget {
			d.Master.SetBounds(v, 0, 0)
			continue
		}
		d.Master.SetBounds(v, 1, 1)
		spent, quota = spent+station.Cost, quota-1
		for _, q := range station.Users {
			touched[q] = true
		}
	}
	return len(fractional) > 0
}

// pin settles split trips on routes that still have room, and reports whether any was split.
func (d *Dive) pin(solution *master.Solution, pinned []bool) bool {
	in := d.Instance
	var split []int
	load := make([]float64, len(in.Stations))
	seat := func(q int, route routes.Route) {
		for _, v := range route {
			v = routes.StationOf(v)
			load[v] += in.Trips[q].Load
		}
	}
	for q, flows := range solution.Flows {
		if len(flows) > 0 && pinned[q] {
			seat(q, flows[0].Route)
		} else if len(flows) > 0 && tolerance.Fractional(flows[0].Share) {
			split = append(split, q)
		}
	}
	weight := func(q int) float64 { return solution.Flows[q][0].Share * in.Trips[q].Load }
	slices.SortStableFunc(split, func(a, b int) int { return cmp.Compare(weight(b), weight(a)) })
	for _, q := range split[:min(len(split), 1+len(split)/10)] {
		route := solution.Flows[q][0].Route
		fits := !route.Any(func(v int32) bool { return load[v]+in.Trips[q].Load > in.Stations[v].Capacity })
		if !fits && in.Objective.MayLose() {
			d.Master.SetBounds(len(in.Stations)+q, 1, 1)
			continue
		}
		pinned[q] = true
		if in.Objective.MayLose() {
			d.Master.SetBounds(len(in.Stations)+q, 0, 0)
		}
		d.Master.Pin(q, route)
		seat(q, route)
	}
	return len(split) > 0
}
