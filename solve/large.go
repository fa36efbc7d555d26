package solve

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"crslp/internal/parallel"
	"crslp/solve/internal/bands"
)

// largeParams are the tuning numbers for problems that are solved by excerpts.
type largeParams struct {
	// A problem is large above so many Stations, or so many Pairs of a station and a trip; or PartialPairs if trips may split or go unserved, or stations have sizes.
	Stations            int
	Pairs, PartialPairs float64
	// The first excerpt has FirstTrips and gets FirstTurn. Later ones grow up to MostTrips and LongestTurn.
	FirstTrips, MostTrips  int
	FirstTurn, LongestTurn time.Duration
	// An excerpt has about Spread stations from all over, Near around the best plan's, and up to Favoured that the bound builds.
	Spread, Near, Favoured int
	// Each of up to Repairs gets RepairTrips of those left over and RepairTurn, and looks for the stations of up to RepairRoutes.
	Repairs, RepairTrips, RepairRoutes int
	RepairTurn                         time.Duration
	// Headroom enlarges the sampled trips, where the ones that they stand for must fit.
	Headroom float64
	// Saving is the least share of its cost by which a plan for a target tries to beat the best.
	Saving float64
	// Steepness is how fast a station's price rises as those fill it.
	Steepness float64
}

var largeTuning = largeParams{
	Stations: 10_000, Pairs: 1e9, PartialPairs: 1.5e8, FirstTrips: 12_000, MostTrips: 40_000, FirstTurn: 4 * time.Second, LongestTurn: 25 * time.Second,
	Spread: 700, Near: 900, Favoured: 300, Repairs: 30, RepairTrips: 4000, RepairRoutes: 60, RepairTurn: 1500 * time.Millisecond, Headroom: 1.005, Saving: 0.004, Steepness: 60,
}

// Large reports that Auto will not hold the problem whole. It then finds plans on excerpts and bounds them by a
// relaxation, so that it seldom ends with a proof. SubgraphSizes and FindBottleneck would need too much memory for it.
func (p *Problem) Large() bool {
	pairs := float64(len(p.Stations)) * float64(len(p.Trips))
	if p.TotalLimits != nil { // the atlas knows one limit
		return false
	}
	plain := !p.partial() && !p.Split && p.Sizes == nil
	return len(p.Stations) > largeTuning.Stations || pairs > largeTuning.Pairs || (!plain && pairs > largeTuning.PartialPairs && len(p.Stations) > largeTuning.Spread)
}

// closingPerTrip is about how long writing out and verifying a plan take.
const closingPerTrip = 4 * time.Microsecond

// solveLarge raises the bound on one core and looks for plans on the others, or takes turns if there is only one.
func solveLarge(ctx context.Context, p *Problem, options Options) (*Result, error) {
	if deadline, ok := ctx.Deadline(); ok {
		var stop func()
		ctx, stop = context.WithDeadline(ctx, deadline.Add(-time.Duration(len(p.Trips))*closingPerTrip))
		defer stop()
	}
	// Going on from a plan must never lose it, even when time is up.
	surveying, start := ctx, time.Now()
	if slices.ContainsFunc(options.Starts, func(start *Plan) bool { return start != nil }) {
		surveying = context.WithoutCancel(ctx)
	}
	c, err := p.survey(surveying, options.Jobs)
	if err != nil {
		return p.unexamined(), nil // ctx has ended, which is no error
	}
	ctx, solved := context.WithCancel(ctx)
	defer solved()
	l := c.newLedger(solved)
	l.begin(options)
	var others sync.WaitGroup
	if options.Progress != nil {
		others.Go(func() { watch(ctx, options.Progress, l.progress) })
	}
	jobs, planner, bounder := parallel.Workers(options.Jobs), l.newPlanner(options, time.Since(start)), &bounder{ledger: l}
	defer bounder.close()
	if jobs > 1 {
		others.Go(func() {
			for bounder.round(ctx, jobs/2) {
			}
		})
	}
	for owed := time.Duration(0); ctx.Err() == nil; {
		start, cores := time.Now(), max(1, jobs-jobs/2)
		if bounder.done.Load() {
			cores = jobs
		}
		planner.round(ctx, cores)
		for owed += time.Since(start); jobs == 1 && owed > 0 && !bounder.done.Load(); owed -= time.Since(start) {
			start = time.Now()
			bounder.round(ctx, 1)
		}
	}
	others.Wait()
	return l.result()
}

// unexamined is the result when time ran out before any trip was looked at.
func (p *Problem) unexamined() *Result {
	result := &Result{Status: Unknown, Events: map[string]int{}}
	for q := 0; q < len(p.Trips) && p.Budget != nil; q++ {
		result.Bound += p.worth(q)
	}
	return result
}

// bounder raises a ledger's bound.
type bounder struct {
	*ledger
	bands *bands.Bounder
	done  atomic.Bool
}

// round reports whether there is more to do.
func (b *bounder) round(ctx context.Context, jobs int) (more bool) {
	defer func() { b.done.Store(!more) }()
	if b.bands == nil && ctx.Err() == nil {
		b.bands, _ = bands.New(ctx, jobs, b.relaxation()) // it fails only when ctx ends
	}
	if ctx.Err() != nil {
		return false
	}
	bound, more := b.bands.Round(ctx, jobs)
	b.raise(bound)
	b.update(func() { b.favoured = slices.Clone(b.bands.Core) })
	return more
}

func (b *bounder) close() {
	if b.bands != nil {
		b.bands.Close()
	}
}
