package bands

import (
	"cmp"
	"context"
	"math"
	"slices"

	"crslp/internal/parallel"
	"crslp/solve/internal/cuts/separate"
	"crslp/solve/internal/kernel/atlas"
	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/model"
	"crslp/solve/internal/worker"
)

// Params are the tuning numbers of the bound.
type Params struct {
	// Groups is how many the trips are bundled into, or CoverGroups where all must be served.
	Groups, CoverGroups int
	// Where loads matter, the heaviest trips, with StopShare of the total, also make StopGroups.
	StopGroups int
	StopShare  float64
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
	Groups: 300, CoverGroups: 1000, StopGroups: 300, StopShare: 0.95, Smoothing: 0.3, Faint: 0.003, FirstBuilt: 0.08, Penalty: 5, Patience: 25, Margin: 1e-3,
	FewCuts: 5, ParityCuts: 50, PricingRounds: 8, PricingGap: 1e-3, Entering: 100, Neighbours: 8, IdleColumns: 200, RowAge: 4,
}

// Station is a candidate, in its smallest size. More capacity, up to Most, costs at least Rate for each unit.
type Station struct {
	Cost, Capacity, Most, Rate float64
}

// Problem asks for the least cost at which no more than Allowance of the worth is lost or, under a budget, the least that is lost.
type Problem struct {
	Stations          []Station
	Trips             []Trip
	Budgeted          bool
	Budget, Allowance float64
	// Unit is a typical cost. 0 stands for 1.
	Unit float64
}

// Bounder raises a bound round by round. Its LP's columns are the stations, the share that each group loses or sends through a further stop, and
// the capacity beyond the smallest sizes. It must be closed.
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
	// x is the LP's last point, which Core follows slowly. Cuts found there are of use for longer than those at the LP's corners.
	x, Core []float64
	// stalled counts the rounds since the bound rose to best.
	best    float64
	stalled int
}

// New prepares a problem that has trips.
func New(ctx context.Context, jobs int, problem Problem) (*Bounder, error) {
	total := 0.0
	for _, t := range problem.Trips {
		total += t.Load
	}
	counted := !problem.partial() && slices.ContainsFunc(problem.Stations, func(s Station) bool { return s.Capacity > 0 && s.Capacity < total })
	trips, ends, err := prepare(ctx, jobs, problem.Trips, counted)
	if err != nil {
		return nil, err
	}
	problem.Trips = nil
	b := &Bounder{problem: problem, ends: ends, Core: make([]float64, len(problem.Stations))}
	if b.problem.partial() {
		b.groups = bundle(trips, tuning.Groups, func(t *trip) float64 { return t.worth })
	} else {
		b.groups = bundle(trips, tuning.CoverGroups, func(*trip) float64 { return 1 })
		for g := range b.groups {
			b.groups[g].load = 0
			for _, t := range b.groups[g].trips {
				b.groups[g].load += t.load
			}
		}
	}
	if counted {
		b.groups = append(b.groups, stopGroups(trips, total)...)
	}
	b.pose()
	return b, nil
}

// Close frees the LP.
func (b *Bounder) Close() { b.program.lp.Close() }

// Work is the effort so far.
func (b *Bounder) Work() worker.Work {
	trips := 0
	for _, group := range b.groups {
		trips += len(group.trips)
	}
	return b.rounds*int64(trips) + b.program.lp.Work/worker.LPWorkPerSearch
}

func (p *Problem) partial() bool { return p.Budgeted || p.Allowance > 0 }

func (b *Bounder) pose() {
	p, n := &b.problem, len(b.problem.Stations)
	extra := n + len(b.groups)
	price, loss, lower, upper := make([]float64, extra+1), make([]float64, extra+1), make([]float64, extra+1), slices.Repeat([]float64{1}, extra+1)
	var worth, load, mean, dearest float64
	for g, group := range b.groups {
		if !group.stops {
			worth, load, loss[n+g] = worth+group.worth, load+group.load, group.worth
		}
	}
	// Loads count only in their sum, which the stations built must hold: with what is added to their smallest sizes, and at their largest.
	rate, held := math.Inf(1), [2]*row{{}, {}}
	for v, s := range p.Stations {
		if price[v], mean = s.Cost, mean+s.Cost/float64(n); s.Cost == 0 && s.Most > 0 {
			lower[v] = 1
		}
		if s.Most == 0 {
			upper[v] = 0
		}
		if s.Most > 0 {
			dearest = max(dearest, s.Cost/s.Most)
		}
		if s.Most > s.Capacity {
			rate = min(rate, s.Rate)
		}
		for i, capacity := range []float64{s.Capacity, s.Most} {
			held[i].Add(int32(v), min(capacity, 2*load)/load*100)
		}
	}
	for _, r := range held {
		for g, group := range b.groups {
			r.Add(int32(n+g), group.load/load*100)
		}
		r.least = 100
	}
	if !math.IsInf(rate, 1) {
		price[extra], upper[extra] = rate*load, 2
		held[0].Add(int32(extra), 100)
	}
	// Where nothing may be lost, a high price for it relaxes the problem, and lets each cut ask for its own columns.
	for g := 0; g < len(b.groups) && !b.problem.partial() && !b.groups[g].stops; g++ {
		price[n+g] = tuning.Penalty * (slices.Max(price[:n]) + b.groups[g].load*max(price[extra]/load, dearest))
	}
	objective, limited, limit := price, loss, p.Allowance
	if b.unit = max(cmp.Or(p.Unit, 1), price[extra]/100); p.Budgeted {
		objective, limited, limit, b.unit = loss, price, p.Budget, worth/100
	}
	goal, cost := &row{least: -100}, make([]float64, len(objective))
	for j := range objective {
		if cost[j] = objective[j] / b.unit; limited[j] > 0 && b.problem.partial() {
			// A column that alone breaks the limit a millionfold may count as if it did so only that much.
			goal.Add(int32(j), -100*min(limited[j]/max(limit, 1e-300), 1e6))
		}
	}
	b.program = newProgram(cost, lower, upper, n, 1e4*max(1, slices.Max(cost)))
	var first []int32
	for j := range int32(len(cost)) {
		if lower[j] > 0 || int(j) >= n {
			first = append(first, j)
		}
	}
	b.program.activate(first)
	b.program.addRows([]*row{goal, held[0], held[1]})
	built := tuning.FirstBuilt
	if p.Budgeted {
		built = min(1, p.Budget/max(mean, 1e-300)/float64(n)*atlas.Block)
	}
	for v := range b.Core {
		if b.Core[v] = lower[v]; v%atlas.Block == 0 {
			b.Core[v] = max(lower[v], built)
		}
	}
}

// Round adds cuts and solves the LP. It returns a bound, and whether another round could raise it.
func (b *Bounder) Round(ctx context.Context, jobs int) (bound float64, more bool) {
	b.rounds++
	cuts := b.cuts(ctx, jobs, b.Core)
	if len(cuts) == 0 && b.x != nil {
		cuts = b.cuts(ctx, jobs, b.x[:len(b.Core)])
	}
	if ctx.Err() != nil {
		return 0, false
	}
	b.share(cuts)
	if b.x != nil && len(cuts) < len(b.groups)/tuning.FewCuts {
		cuts = append(cuts, b.parityCuts()...)
	}
	more = len(cuts) > 0 || b.x == nil
	b.program.addRows(cuts)
	x, bound, solved := b.program.solve(ctx)
	b.x, more = x, more || !solved
	if b.stalled++; bound > b.best*(1+1e-5) {
		b.best, b.stalled = bound, 0
	}
	for v := range b.Core {
		b.Core[v] += tuning.Smoothing * (b.x[v] - b.Core[v])
	}
	return b.unit * bound * (1 - tolerance.CutSlack), more && b.stalled < tuning.Patience
}

// cuts returns for each group a row that is tight at x, if the LP's point violates it.
func (b *Bounder) cuts(ctx context.Context, jobs int, x []float64) []*row {
	p := &point{dense: x, support: routes.NewSets(1, len(x))[0]}
	for v, value := range x {
		if value >= tuning.Faint {
			p.stations, p.x = append(p.stations, int32(v)), append(p.x, float32(value))
			p.support.Add(int32(v))
		}
	}
	ends := slices.Concat(b.ends[:]...)
	if parallel.Ranges(ctx, jobs, len(ends), func(_, from, to int) {
		for _, end := range ends[from:to] {
			end.look(p)
		}
	}) != nil {
		return nil
	}
	cuts, sweepers := make([]*row, len(b.groups)), make([]sweeper, parallel.Workers(jobs))
	for i := range sweepers {
		sweepers[i] = sweeper{make([]int32, len(p.x)+1), make([]int32, len(p.x)), make([]float32, len(p.x)), make([]float64, len(x))}
	}
	_ = parallel.For(ctx, jobs, len(cuts), func(worker, g int) error { // the caller sees ctx end
		if cut := b.cut(&sweepers[worker], g, p); cut.least > 0 && (b.x == nil || cut.Dot(b.x)+b.program.excess < cut.least-tuning.Margin*min(1, cut.least)) {
			cuts[g] = cut
		}
		return nil
	})
	return slices.DeleteFunc(cuts, func(cut *row) bool { return cut == nil })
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

// cut says that a group loses what its trips' weakest bands lack. Where nothing may be lost, it is the weakest band of all.
func (b *Bounder) cut(s *sweeper, g int, p *point) *row {
	group, cut := &b.groups[g], &row{cut: true}
	var worst *trip
	at, least := float32(0), never
	for i := range group.trips {
		t := &group.trips[i]
		if group.stops {
			cut.least += s.addWeakestLayer(t, p, t.worth/group.worth)
			continue
		}
		switch threshold, built := s.weakest(t, p); {
		case built >= 1:
		case b.problem.partial():
			cut.least += t.worth / group.worth
			s.add(t, threshold, t.worth/group.worth)
		case built+1e-6*t.limit < least: // a short trip has few stations
			worst, at, least = t, threshold, built+1e-6*t.limit
		}
	}
	if worst != nil {
		cut.least, cut.integral = 1, true
		s.add(worst, at, 1)
	}
	for v, sum := range s.sums {
		if sum > 0 {
			cut.Add(int32(v), sum)
		}
	}
	clear(s.sums)
	cut.Add(int32(len(s.sums)+g), 1)
	return cut
}
