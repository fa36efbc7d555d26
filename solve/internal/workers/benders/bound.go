package benders

import (
	"context"
	"math"
	"slices"

	"crslp/internal/parallel"
	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/inout"
	"crslp/solve/internal/shared/separate"
	"crslp/solve/internal/shared/worker"
)

// Params are the tuning numbers of the bound.
type Params struct {
	// Groups is how many the trips are bundled into, or ServingGroups where all must be served.
	Groups, ServingGroups int
	// FirstLooks is how many trips the first rounds look at, where all must be served.
	FirstLooks int
	// Where all must be served and loads matter, the heaviest trips, with StopShare of the total, also make Groups.
	StopShare float64
	// A unit of worth first counts as FirstLoadPerWorth times the mean load that it brings. Steering is how fast that moves.
	FirstLoadPerWorth, Steering float64
	// Smoothing is the weight of the LP's point in that at which cuts are found, where values under Faint count as none.
	Smoothing, Faint float64
	// FirstBuilt is how far that point builds one station in each block at first, without a budget.
	FirstBuilt float64
	// Penalty is the price of a group that must be served, in the dearest stations that it could need.
	Penalty float64
	// Patience is how many rounds may fail to raise the bound.
	Patience int
	// A cut must be violated by Margin.
	Margin float64
	// A round with fewer cuts than one for FewCuts groups adds up to so many ParityCuts.
	FewCuts, ParityCuts int
	// A solve prices up to PricingRounds times, until it is within the share PricingGap of its bound.
	PricingRounds int
	PricingGap    float64
	// So many columns are Entering at a time, one among any Neighbours. IdleColumns stay though unused, and a cut RowAge solves.
	Entering, Neighbours, IdleColumns, RowAge int
}

var tuning = Params{
	Groups: 300, ServingGroups: 1000, FirstLooks: 100_000, StopShare: 0.95, FirstLoadPerWorth: 1.5, Steering: 0.3,
	Smoothing: 0.3, Faint: 0.003, FirstBuilt: 0.08, Penalty: 5, Patience: 25, Margin: 1e-3,
	FewCuts: 5, ParityCuts: 50, PricingRounds: 8, PricingGap: 1e-3, Entering: 100, Neighbours: 8, IdleColumns: 200, RowAge: 4,
}

// Station is a candidate, in its smallest size. More capacity, up to Most, costs at least Rate for each unit.
type Station struct {
	Cost, Capacity, Most, Rate float64
	// One that IsOfUse can be built, and one that IsFree might as well be.
	IsOfUse, IsFree bool
}

// Problem is the relaxation that is bounded.
type Problem struct {
	Objective model.Objective
	Stations  []Station
	Trips     []Trip
	SideRows  []model.Cut
	// LoadsMatter says that the stations' capacities are to be kept.
	LoadsMatter bool
	// Rough ends the rounds once a sample of the trips yields few cuts, without looking at more of them.
	Rough bool
	// Unit is a typical cost. 0 stands for 1.
	Unit float64
}

// Bounder raises a bound round by round. It must be closed.
type Bounder struct {
	// Separators, if set, gets the bands that are found where all must be served.
	Separators *model.CutList

	rounds  int64
	problem Problem
	groups  []group
	ends    [2][]*view
	program *program
	// unit is the objective's.
	unit float64
	// loadPerWorth is the load that is worth carrying for a unit of worth, by the next cuts. meanLoadPerWorth is what the trips bring.
	loadPerWorth, meanLoadPerWorth float64
	// x is the LP's last point, which Smoothed follows.
	x        []float64
	Smoothed inout.Point
	// Where all must be served, a round looks at one trip in stride, until that finds little. looks counts the trips looked at.
	stride int
	looks  int64
	// stalled counts the rounds since the bound rose to best.
	best    float64
	stalled int
}

// New prepares a problem that has trips.
func New(ctx context.Context, jobs int, problem Problem) (*Bounder, error) {
	trips, ends, err := prepare(ctx, jobs, problem.Trips, problem.LoadsMatter)
	if err != nil {
		return nil, err
	}
	problem.Trips = nil
	b := &Bounder{problem: problem, ends: ends, stride: 1}
	if !problem.Objective.MayLose() {
		b.stride += len(trips) / tuning.FirstLooks
	}
	b.pose(trips)
	return b, nil
}

// Close frees the LP.
func (b *Bounder) Close() { b.program.lp.Close() }

// Work is the effort so far.
func (b *Bounder) Work() worker.Work {
	return b.looks + b.program.lp.Work/worker.LPWorkPerSearch
}

// Round adds cuts and solves the LP. It returns a bound, and whether another round could raise it.
func (b *Bounder) Round(ctx context.Context, jobs int) (bound float64, more bool) {
	b.rounds++
	cuts := inout.Separate(&b.Smoothed, b.x, func(at []float64, _ bool) []*row { return b.cuts(ctx, jobs, at) })
	if ctx.Err() != nil {
		return 0, false
	}
	b.share(cuts)
	for _, g := range b.groups {
		b.looks += int64(1 + len(g.trips)/b.stride)
	}
	more = b.x == nil || b.stride > 1
	if b.x != nil && len(cuts) < len(b.groups)/tuning.FewCuts {
		if b.problem.Rough && b.stride > 1 {
			return b.unit * b.best * (1 - tolerance.CutSlack), false
		}
		b.stride = (b.stride + 1) / 2
		cuts = append(cuts, b.parityCuts()...)
	}
	more = more || len(cuts) > 0
	b.program.addRows(cuts)
	x, bound, solved := b.program.solve(ctx)
	more = more || !solved
	b.x = x
	b.Smoothed.Follow(x)
	b.stalled++
	if bound > b.best*(1+1e-5) {
		b.best = bound
		b.stalled = 0
	}
	return b.unit * bound * (1 - tolerance.CutSlack), more && b.stalled < tuning.Patience
}

// cuts returns for each group a row that is tight at x, if the LP's point violates it.
func (b *Bounder) cuts(ctx context.Context, jobs int, x []float64) (cuts []*row) {
	p := &point{dense: x, support: routes.NewSets(1, len(x))[0]}
	for v, value := range x {
		if value >= tuning.Faint {
			p.stations = append(p.stations, int32(v))
			p.x = append(p.x, float32(value))
			p.support.Add(int32(v))
		}
	}
	ends := slices.Concat(b.ends[:]...)
	err := parallel.Ranges(ctx, jobs, len(ends), func(_, from, to int) {
		for _, end := range ends[from:to] {
			end.look(p)
		}
	})
	if err != nil {
		return nil // ctx has ended
	}
	findings, sweepers := make([]finding, len(b.groups)), make([]sweeper, parallel.Workers(jobs))
	for i := range sweepers {
		sweepers[i] = sweeper{make([]int32, len(p.x)+1), make([]int32, len(p.x)), make([]float32, len(p.x)), make([]float64, len(x))}
	}
	err = parallel.For(ctx, jobs, len(findings), func(worker, g int) error {
		findings[g] = b.cutFor(&sweepers[worker], &b.groups[g], p)
		return nil
	})
	if err != nil {
		return nil // likewise
	}
	lost := 0.0
	for _, found := range findings {
		lost += found.lost
		if b.isViolated(found.cut) {
			cuts = append(cuts, found.cut)
		}
	}
	b.steer(lost)
	return cuts
}

func (b *Bounder) isViolated(cut *row) bool {
	if cut.least <= 0 || b.x == nil {
		return cut.least > 0
	}
	return cut.Dot(b.x)+b.program.excess < cut.least-tuning.Margin*min(1, cut.least)
}

// steer raises loadPerWorth if the trips lose more by it than the LP does, and else lowers it.
func (b *Bounder) steer(lost float64) {
	if !b.problem.LoadsMatter || !b.problem.Objective.MayLose() || b.x == nil {
		return
	}
	wanted := 0.0
	for _, g := range b.groups {
		wanted += g.worth * b.x[g.lost]
	}
	if lost+wanted > 0 {
		b.loadPerWorth *= math.Exp(tuning.Steering * (lost - wanted) / (lost + wanted))
	}
	const widest = 1e3
	b.loadPerWorth = max(b.meanLoadPerWorth/widest, min(b.loadPerWorth, b.meanLoadPerWorth*widest))
}

// share passes on the bands among some rows, without the column for losing their group.
func (b *Bounder) share(rows []*row) {
	for _, r := range rows {
		if b.Separators != nil && r.integral {
			b.Separators.Add([]model.Cut{model.AtLeastOne(r.Index[:len(r.Index)-1])})
		}
	}
}

// parityCuts returns {0, ½}-cuts on the rows that hold for whole numbers.
func (b *Bounder) parityCuts() (cuts []*row) {
	var rows []model.Cut
	for _, r := range b.program.rows.Items {
		if r.integral {
			rows = append(rows, model.Cut{Vector: r.Vector, Least: r.least})
		}
	}
	for _, cut := range separate.Parity(rows, b.x, tuning.ParityCuts) {
		cuts = append(cuts, &row{Vector: cut.Vector, least: cut.Least, cut: true, integral: true})
	}
	return cuts
}
