package solve

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"crslp/internal/testenv"
	"crslp/solve/internal/model"
	"crslp/solve/internal/portfolio"
)

// generalCase is a problem with whatever else the model can say: other weights in the objective, and limits from either side.
type generalCase struct {
	*Problem
	// loads has, for each route of each trip, what it puts on the stations.
	loads  [][][]float64
	aim    model.Goal
	quotas []model.Limit
}

func loadsOfSets(p *Problem, q int, sets []int) (options [][]float64) {
	for _, set := range sets {
		loads := make([]float64, len(p.Stations))
		for v := range loads {
			loads[v] = float64(set>>v&1) * p.Trips[q].Demand
		}
		options = append(options, loads)
	}
	return options
}

func drawCase(t *testing.T, seed uint64) *generalCase {
	random := rand.New(rand.NewPCG(seed, 59))
	c, inner := &generalCase{}, random.Uint64N(1e6)
	loadsOf := func(q int) [][]float64 { return loadsOfSets(c.Problem, q, stationSets(c.Problem, c.Trips[q])) }
	switch seed % 6 {
	case 0:
		c.Problem = randomProblem(inner)
	case 1:
		c.Problem = randomMap(t, inner)
		c.Trips = c.Trips[:5]
	case 2:
		c.Problem = timedProblem(t, inner)
		loadsOf = func(q int) [][]float64 { return timedLoads(c.Problem, q) }
	case 3:
		c.Problem = tourProblem(t, inner)
		loadsOf = func(q int) [][]float64 { return tourLoads(c.Problem, q) }
	default:
		c.Problem = extendedProblem(t, inner)
	}
	if random.IntN(5) == 0 {
		c.Sizes = nil
		for v := range c.Stations {
			c.Stations[v].Capacity = math.Inf(1)
		}
	}
	if random.IntN(40) == 0 {
		c.Problem = c.WithTrips(nil)
		c.Target = nil
	}
	for q := range c.Trips {
		c.loads = append(c.loads, loadsOf(q))
	}
	c.drawGoal(random)
	for len(c.Stations) > 0 && random.IntN(5) < 2 {
		c.quotas = append(c.quotas, c.drawQuota(random))
	}
	return c
}

func (c *generalCase) drawGoal(random *rand.Rand) {
	c.aim = c.goal()
	if random.IntN(4) > 0 {
		return
	}
	cost, worth := 1e-9, 1e-9
	for _, station := range c.Stations {
		cost += station.Cost
	}
	for q := range c.Trips {
		worth += c.worth(q)
	}
	c.aim.CostWeight, c.aim.WorthWeight = 0.5, cost/worth*(0.1+random.Float64())
	if random.IntN(3) == 0 && c.Budget == nil {
		c.aim.Budget = new(cost * random.Float64())
	}
	if !c.partial() {
		c.Budget = new(math.Inf(1)) // so that Verify lets trips go unserved
	}
}

// drawQuota counts some stations, or those above some capacity, or their cost.
func (c *generalCase) drawQuota(random *rand.Rand) model.Limit {
	capacity, countsCost := c.largest(random.IntN(len(c.Stations)))*float64(random.IntN(2)), random.IntN(4) == 0
	counts := func(option model.Option) float64 {
		switch {
		case countsCost:
			return option.Cost
		case option.Capacity < capacity:
			return 0
		}
		return 1
	}
	limit, side := model.Limit{Least: math.Inf(-1), Most: math.Inf(1)}, 0.0
	for _, v := range random.Perm(len(c.Stations))[:1+random.IntN(min(4, len(c.Stations)))] {
		limit.Shares = append(limit.Shares, model.Share{Candidate: v, Of: counts})
		if options := c.options(v); len(options) > 0 && random.IntN(2) == 0 {
			side += counts(options[random.IntN(len(options))])
		}
	}
	switch random.IntN(4) {
	case 0:
		limit.Least = 1
	case 1:
		limit.Least = side
	case 2:
		limit.Most = side
	default:
		limit.Least, limit.Most = side/2, side
	}
	return limit
}

// leastCost tries every way to build for some loads.
func (c *generalCase) leastCost(loads []float64) float64 {
	sums := make([]float64, len(c.quotas))
	var build func(v int) float64
	build = func(v int) (least float64) {
		if v == len(c.Stations) {
			for i, quota := range c.quotas {
				if slack := 1e-10 * math.Abs(sums[i]); sums[i]+slack < quota.Least || sums[i]-slack > quota.Most {
					return math.Inf(1)
				}
			}
			return 0
		}
		least = math.Inf(1)
		if loads[v] == 0 && !c.Stations[v].Required {
			least = build(v + 1)
		}
		for _, option := range c.options(v) {
			if loads[v] > option.Capacity*(1+1e-9) {
				continue
			}
			before := slices.Clone(sums)
			for i, quota := range c.quotas {
				for _, share := range quota.Shares {
					if share.Candidate == v {
						sums[i] += share.Of(option)
					}
				}
			}
			if !slices.Equal(before, sums) || option.Cost < least {
				least = min(least, option.Cost+build(v+1))
			}
			copy(sums, before)
		}
		return least
	}
	return build(0)
}

// optimum tries every choice of whole routes. It is NaN if there is no plan.
func (c *generalCase) optimum() float64 {
	best, mayLose := math.NaN(), c.aim.Maximises() || c.aim.Target != nil
	costs := map[string]float64{}
	var choose func(q int, loads []float64, served float64)
	choose = func(q int, loads []float64, served float64) {
		for v, load := range loads {
			if load > c.largest(v)*(1+1e-9) {
				return
			}
		}
		if q < len(c.Trips) {
			if mayLose || len(c.loads[q]) == 0 {
				choose(q+1, loads, served)
			}
			for _, added := range c.loads[q] {
				next := slices.Clone(loads)
				for v := range next {
					next[v] += added[v]
				}
				choose(q+1, next, served+c.worth(q))
			}
			return
		}
		key := make([]byte, len(loads))
		for v, load := range loads {
			key[v] = byte(min(load, 1e-300)*1e300 + 0.5)
			for _, option := range c.options(v) {
				if load > option.Capacity*(1+1e-9) {
					key[v]++
				}
			}
		}
		cost, isKnown := costs[string(key)]
		if !isKnown {
			cost = c.leastCost(loads)
			costs[string(key)] = cost
		}
		if math.IsInf(cost, 1) || (c.aim.Budget != nil && exceeds(cost, *c.aim.Budget)) || (c.aim.Target != nil && served < *c.aim.Target*(1-1e-10)) {
			return
		}
		if value := c.aim.Of(cost, served); math.IsNaN(best) || (value > best) == c.aim.Maximises() {
			best = value
		}
	}
	choose(0, make([]float64, len(c.Stations)), 0)
	return best
}

func (c *generalCase) normalised(t *testing.T, layout model.Layout) *translation {
	question := c.question(nil)
	question.Goal, question.Limits = c.aim, c.quotas
	normal, err := question.Normalise(t.Context(), 1, layout)
	testenv.Must(t, err)
	return &translation{normal, c.Problem}
}

// search runs a portfolio with a debug solution, unless that is nil, and fails if a step loses that.
func (tr *translation) search(ctx context.Context, t *testing.T, name string, debug *Plan, settings portfolio.Settings) model.State {
	t.Helper()
	ctx, solved := context.WithCancel(ctx)
	defer solved()
	tr.Instance.Roads.Deadline.Follow(ctx)
	record := model.NewRecord(tr.Instance, solved)
	if debug != nil {
		solution := tr.adopt(debug)
		if !tr.Instance.Evaluate(solution).Feasible {
			t.Fatalf("%s: the optimum is no solution here", name)
		}
		record.SetDebugSolution(solution)
	}
	if tr.Impossible {
		record.Raise(math.Inf(1))
	} else {
		settings.Jobs = 1
		portfolio.Solve(ctx, tr.Instance, record, settings)
	}
	state := record.State()
	if err := record.Contradiction(state.Solution, true); err != nil {
		t.Fatalf("%s: %v", name, err)
	}
	return state
}

// solved returns an optimal plan or nil, and its objective. For whole trips, enumeration must agree.
func (c *generalCase) solved(t *testing.T, name string) (*Plan, float64) {
	ctx, stop := context.WithTimeout(t.Context(), hang)
	defer stop()
	tr := c.normalised(t, model.Layout{})
	best, got := tr.search(ctx, t, name, nil, portfolio.Settings{}), math.NaN()
	var plan *Plan
	if best.Plan != nil {
		plan, got = tr.export(best.Solution), tr.Objective(best.Value)
		_, err := Verify(c.Problem, plan)
		testenv.Must(t, err)
	}
	want := got
	if !c.Split {
		want = c.optimum()
	}
	if !best.Proven || !c.agrees(got, want) {
		t.Fatalf("%s: %g, proven %t; want %g", name, got, best.Proven, want)
	}
	return plan, got
}

func (c *generalCase) agrees(got, want float64) bool {
	scale := math.Abs(want)
	for q := 0; q < len(c.Trips) && c.aim.CostWeight > 0; q++ {
		scale += c.aim.WorthWeight * c.worth(q)
	}
	return math.IsNaN(got) == math.IsNaN(want) && !(math.Abs(got-want) > 3e-6*scale+1e-12)
}

func TestEveryWorkerAloneKeepsTheDebugSolution(t *testing.T) {
	withSmallSamples(t)
	met, optima := map[string]portfolio.Features{}, map[string]int{}
	for seed := range *seeds {
		c, random := drawCase(t, seed), rand.New(rand.NewPCG(seed, 61))
		debug, want := c.solved(t, fmt.Sprint("seed ", seed))
		layout := model.Layout{Ordered: true, Unlisted: seed%5 == 0 && !c.outline().needsLists()}
		for _, worker := range portfolio.Names() {
			tr, name := c.normalised(t, layout), fmt.Sprint(worker, ", seed ", seed)
			handles, isComplete := portfolio.Handles(worker, tr.Instance)
			if !handles || tr.Impossible {
				continue
			}
			settings := portfolio.Settings{Only: []string{worker}, Seed: seed, Work: 1500}
			if isComplete {
				settings.Work = 0
			}
			ctx, stop := context.WithTimeout(t.Context(), hang)
			began := time.Now()
			state := tr.search(ctx, t, name, debug, settings)
			stop()
			got := math.NaN()
			if state.Plan != nil {
				got = tr.Objective(state.Value)
			}
			if (isComplete && !state.Proven) || (state.Proven && !c.agrees(got, want)) {
				t.Fatalf("%s: %g, proven %t; want %g", name, got, state.Proven, want)
			}
			met[worker] |= portfolio.FeaturesOf(tr.Instance)
			if (state.PlanBy == worker && c.agrees(got, want)) || (state.BoundBy == worker && c.agrees(tr.Objective(state.Bound), want)) {
				optima[worker]++
			}
			ctx, stop = context.WithTimeout(t.Context(), time.Duration(random.Float64()*float64(time.Since(began))))
			c.normalised(t, layout).search(ctx, t, name+", cancelled", debug, settings)
			stop()
		}
	}
	t.Log(optima)
	for _, worker := range portfolio.Names() {
		if missed := portfolio.Declared(worker) &^ met[worker]; enoughSeeds() && (missed != 0 || optima[worker] < 20) {
			t.Errorf("%s never met the features %b, and reached %d optima", worker, missed, optima[worker])
		}
	}
}
