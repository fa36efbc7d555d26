package solve

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"crslp/expand"
	"crslp/solve/internal/atlas"
	"crslp/solve/internal/auto"
	"crslp/solve/internal/routes"
)

// planner finds plans for a large problem. It solves an excerpt, with some of the stations and a sample of the trips, and
// spreads the other trips over what that builds. Those that are left over make the next, smaller excerpt.
type planner struct {
	*ledger
	options Options
	random  *rand.Rand
	// The next round has so many trips, and so long.
	size int
	turn time.Duration
	// overhead is how much longer than that the last round took.
	overhead time.Duration
	rounds   int
	// awkward lists trips that an excerpt's stations did not serve, and needed the stations that do. Later excerpts have both.
	awkward []int32
	needed  map[int32]bool
	// shortfall is how much less of the worth a plan serves than its sample promised.
	shortfall float64
	// attempt, if set, is the draft that comes nearest to a target for less than the best plan costs.
	attempt     *draft
	attemptLost float64
}

// newPlanner is told how long the survey took, as a measure of the map and the machine.
func (l *ledger) newPlanner(options Options, surveying time.Duration) *planner {
	return &planner{
		ledger: l, options: Options{Method: Auto, Without: options.Without}, random: rand.New(rand.NewPCG(options.Seed, 0x1a59e)),
		size: largeTuning.FirstTrips, turn: max(largeTuning.FirstTurn, surveying/4), needed: map[int32]bool{},
	}
}

// excerpt is a problem of ordinary size.
type excerpt struct {
	Problem
	// stations and trips map its own to the continent's. exact marks the trips that stand only for themselves.
	stations, trips []int32
	exact           []bool
}

func (c *continent) networks(stations []int32) (networks []*expand.Network) {
	for _, a := range c.atlases {
		networks = append(networks, a.Excerpt(stations))
	}
	return networks
}

func (pl *planner) round(ctx context.Context, jobs int) {
	start, turn := time.Now(), pl.turn
	if deadline, ok := ctx.Deadline(); ok {
		// A round that cannot be finished is lost, so the last one takes up what is left.
		if left := time.Until(deadline) - pl.overhead*5/4; left < 2*turn+pl.overhead {
			turn = max(left, min(turn, largeTuning.RepairTurn))
		}
	}
	pl.mu.Lock()
	best, value, favoured := pl.best, pl.value, pl.favoured
	pl.mu.Unlock()
	if pl.attempt != nil {
		best = pl.attempt
	}
	pl.options.Jobs, pl.options.Seed = jobs, pl.random.Uint64()
	d := pl.newDraft()
	e := pl.excerpt(d, pl.candidates(best, favoured), pl.open, pl.size, pl.awkward)
	options, settings := pl.options, auto.Settings{PlansOnly: true, Hint: pl.hint(e, best, favoured)}
	if best != nil {
		options.Starts = []*Plan{e.startFrom(best)}
	}
	if pl.attempt != nil {
		e.Target, e.Budget = nil, new(max(pl.cost(d), min(value-pl.scale.Step, value*(1-largeTuning.Saving))))
	} else if e.Target != nil {
		*e.Target = min(max(0, *e.Target+pl.shortfall), e.whole())
	}
	if result := pl.extend(ctx, d, e, pl.open, turn, options, settings); result != nil {
		if _, lost, _ := pl.left(d); e.Target != nil {
			pl.shortfall = (pl.shortfall + result.Audit.WorthServed - (pl.stake - lost)) / 2
		}
		pl.repair(ctx, d, e)
		pl.reconsider(d, value)
	}
	pl.rounds, pl.overhead = pl.rounds+1, max(largeTuning.RepairTurn, time.Since(start)-turn)
	if pl.turn = min(pl.turn*8/5, largeTuning.LongestTurn); pl.loose { // with loads, a move takes too long on more trips
		pl.size = min(pl.size*3/2, largeTuning.MostTrips)
	}
}

// hint is where a round's search begins: at the best plan, and every third time at the bound's point.
func (pl *planner) hint(e *excerpt, best *draft, favoured []float64) []float64 {
	if best == nil || pl.rounds == 0 {
		return nil
	}
	x := make([]float64, len(e.stations))
	for at, v := range e.stations {
		switch {
		case e.Stations[at].Required:
			x[at] = 1
		case favoured != nil && pl.rounds%3 == 2 && pl.problem.partial():
			x[at] = favoured[v]
		case best.loads[v] > 0:
			x[at] = 1 - 1e-3/(1+best.loads[v]) // the least used go first
		}
	}
	return x
}

// reconsider follows a round that began with a plan of this value. Once a target yields no cheaper plan, it is
// better to ask what a smaller budget serves, since that search keeps its progress from round to round.
func (pl *planner) reconsider(d *draft, value float64) {
	if pl.problem.Target == nil || !pl.loose || math.IsInf(value, 1) {
		return
	}
	improved := pl.progress().Objective < value
	if pl.attempt == nil && !improved || pl.attempt != nil && improved {
		pl.attempt, pl.attemptLost = d, math.Inf(1)
	} else if _, lost, _ := pl.left(d); pl.attempt != nil && lost < pl.attemptLost {
		pl.attempt, pl.attemptLost = d, lost
	}
}

// repair adds to a draft until it is a plan, and offers that.
func (pl *planner) repair(ctx context.Context, d *draft, first *excerpt) {
	for try := 0; ; try++ {
		value, feasible := pl.valueOf(d)
		if feasible {
			pl.offer(d)
		}
		left, _, _ := pl.left(d)
		if feasible || first.Budget != nil || len(left) == 0 || try == largeTuning.Repairs || ctx.Err() != nil {
			return
		}
		e := pl.excerpt(d, first.stations, left, largeTuning.RepairTrips, nil)
		if !pl.problem.partial() {
			pl.awkward = append(pl.awkward[max(0, len(pl.awkward)-largeTuning.MostTrips/2):], e.trips...)
		} else if e.Target != nil {
			*e.Target = min(*e.Target*(1+0.1*float64(try)), e.whole())
		}
		if value >= pl.progress().Objective {
			return
		}
		pl.extend(ctx, d, e, left, largeTuning.RepairTurn<<(try/4), pl.options, auto.Settings{})
	}
}

// extend solves an excerpt, and gives routes to as many of the trips that it was drawn from as fit. It returns nil if it found no plan.
func (pl *planner) extend(ctx context.Context, d *draft, e *excerpt, trips []int32, turn time.Duration, options Options, settings auto.Settings) *Result {
	limited, stop := context.WithTimeout(ctx, turn)
	defer stop()
	result, err := solveWhole(limited, &e.Problem, options, settings)
	if err != nil || ctx.Err() != nil {
		return nil // an excerpt proves nothing, so its failure costs only time
	}
	if e.Budget == nil && (e.Target == nil || result.Plan == nil) {
		pl.makeWay(ctx, e, result)
	}
	if result.Plan == nil {
		return nil
	}
	flows, before := result.Plan.flowsOf(e.Trips, e.stations), slices.Clone(d.loads)
	for i, q := range e.trips {
		if e.exact[i] && !pl.loose && len(d.routes[q]) == 0 {
			pl.carry(d, q, flows(i))
		}
	}
	var stations []int32
	var room []float64
	for _, at := range result.Plan.Built {
		v := e.stations[at]
		if free := e.capacityIn(result.Plan, at) - (d.loads[v] - before[v]); free > 0 {
			stations, room = append(stations, v), append(room, free)
		}
	}
	if pl.spread(ctx, options.Jobs, d, slices.DeleteFunc(slices.Clone(trips), func(q int32) bool { return len(d.routes[q]) > 0 }), stations, room) != nil {
		return nil
	}
	return result
}

// makeWay notes stations for some of the trips to which an excerpt's give no route or, if it has no plan, for any.
func (pl *planner) makeWay(ctx context.Context, e *excerpt, result *Result) {
	has := func(v int32) bool {
		_, found := slices.BinarySearch(e.stations, v)
		return pl.usable(v) && (found || pl.needed[v]) == (result.Dropped != nil)
	}
	for try := 0; try < largeTuning.RepairRoutes && ctx.Err() == nil && len(e.trips) > 0; try++ {
		i := pl.random.IntN(len(e.trips))
		if try < len(result.Dropped) {
			i = result.Dropped[try*len(result.Dropped)/min(len(result.Dropped), largeTuning.RepairRoutes)]
		} else if result.Dropped != nil || result.Status != Infeasible {
			return
		}
		for _, v := range pl.trips[e.trips[i]].Route(has) {
			pl.needed[v] = true
		}
	}
}

// candidates draws the stations of a round.
func (pl *planner) candidates(best *draft, favoured []float64) (stations []int32) {
	n, spread := len(pl.order), largeTuning.Spread
	var built []int32
	if best != nil {
		built = pl.built(best)
	}
	if len(built) == 0 || pl.rounds == 0 {
		spread += largeTuning.Near
	}
	// Of a few draws from each run of neighbours, take the one of least cost.
	spread = max(spread, 4*len(built))
	for i := range min(spread, n) {
		from, to := i*n/min(spread, n), (i+1)*n/min(spread, n)
		pick := int32(-1)
		for range atlas.Block / 2 {
			if v := int32(from + pl.random.IntN(to-from)); pl.usable(v) && (pick < 0 || pl.menus[v][0].Cost < pl.menus[pick][0].Cost) {
				pick = v
			}
		}
		if pick >= 0 {
			stations = append(stations, pick)
		}
	}
	for _, v := range built {
		count := largeTuning.Near/len(built) + 1
		near := slices.SortedFunc(slices.Values(pl.atlases[0].Heads(v)), func(a, b routes.Arc) int { return cmp.Compare(a.Time, b.Time) })
		for rank, arc := range near[:min(len(near), 4*count)] {
			if pl.random.Float64() < 0.5-float64(rank)/float64(8*count) {
				stations = append(stations, arc.Station)
			}
		}
	}
	var liked []int32
	for v, x := range favoured {
		if x > 0.01 {
			liked = append(liked, int32(v))
		}
	}
	slices.SortFunc(liked, func(u, v int32) int { return cmp.Compare(favoured[v], favoured[u]) })
	return slices.Concat(stations, built, liked[:min(len(liked), largeTuning.Favoured)])
}

// excerpt poses what remains to be done after a draft, on some stations and a sample of some trips. The extra trips are in it too.
func (pl *planner) excerpt(d *draft, stations, trips []int32, size int, extra []int32) *excerpt {
	p := pl.problem
	e := &excerpt{Problem: Problem{ByDistance: p.ByDistance, ByDriving: p.ByDriving, Split: p.Split}, stations: slices.Concat(stations, pl.built(d))}
	for v := range pl.needed {
		e.stations = append(e.stations, v)
	}
	e.stations = slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(e.stations))), func(v int32) bool { return !pl.usable(v) })
	e.Networks = pl.networks(e.stations)
	for _, v := range e.stations {
		k, paid := pl.sizeOf(d, v), 0.0
		if k >= 0 {
			paid = pl.menus[v][k].Cost
		}
		var menu []Size
		for _, size := range pl.menus[v][max(0, k):] {
			menu = append(menu, Size{max(0, size.Capacity-d.loads[v]), size.Cost - paid})
		}
		e.Stations, e.Sizes = append(e.Stations, Station{Node: pl.station(v).Node, Capacity: math.Inf(1), Required: k >= 0}), append(e.Sizes, menu)
	}
	pl.sample(e, trips, size, extra)
	if p.Budget != nil {
		e.Budget = new(max(0, *p.Budget-pl.cost(d)))
	} else if _, lost, _ := pl.left(d); p.Target != nil {
		e.Target = new(max(0, *p.Target-(pl.given+pl.stake-lost)))
	}
	return e
}

// whole is the worth of all of an excerpt's trips.
func (e *excerpt) whole() (worth float64) {
	for q := range e.Trips {
		worth += e.worth(q)
	}
	return worth
}

// sample takes the heavy trips as they are. Of the others it takes one for each equal share of their weight, enlarged to stand for that.
func (pl *planner) sample(e *excerpt, trips []int32, size int, extra []int32) {
	p, weights := pl.problem, make([]float64, len(trips))
	for i, q := range trips {
		switch {
		case p.partial():
			weights[i] = p.worth(int(q))
		case pl.loose: // a short trip has the fewest choices
			weights[i] = 1 / (1 + math.Pow(min(p.Trips[q].Limit, 1e9), 3))
		default:
			weights[i] = p.Trips[q].Demand
		}
	}
	share := 0.0
	for pass := 0; pass < 8 && len(trips) > size; pass++ {
		light, places := 0.0, float64(size)
		for _, weight := range weights {
			if pass > 0 && weight >= share {
				places--
			} else {
				light += weight
			}
		}
		share = light / max(places, 1)
	}
	add := func(q int32, scale float64) {
		trip := p.Trips[q]
		if trip.Demand *= scale; scale > 1 && !pl.loose {
			trip.Demand *= largeTuning.Headroom
		}
		if e.Trips, e.trips, e.exact = append(e.Trips, trip), append(e.trips, q), append(e.exact, scale == 1); p.partial() {
			e.Worth = append(e.Worth, scale*p.worth(int(q)))
		}
	}
	owed := pl.random.Float64() * share
	for i, q := range trips {
		if weights[i] >= share {
			add(q, 1)
		} else if owed -= weights[i]; owed < 0 && pl.loose && !p.partial() {
			owed += share
			add(q, 1)
		} else if owed < 0 {
			owed += share
			add(q, share/weights[i])
		}
	}
	taken := slices.Clone(e.trips)
	for _, q := range slices.Compact(slices.Sorted(slices.Values(extra))) {
		if _, found := slices.BinarySearch(taken, q); !found {
			add(q, 1)
		}
	}
}

// startFrom returns the routes that a draft, whose stations the excerpt has, gives to its trips.
func (e *excerpt) startFrom(d *draft) *Plan {
	plan := &Plan{Routes: make([]Route, len(e.trips))}
	for i, q := range e.trips {
		for _, v := range d.routes[q] {
			at, _ := slices.BinarySearch(e.stations, v)
			plan.Routes[i].Stops = append(plan.Routes[i].Stops, at)
		}
	}
	return plan
}
