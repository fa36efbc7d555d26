package cells

import (
	"math"
	"slices"

	"crslp/internal/store"
	"crslp/pipeline/internal/prepare"
	"crslp/solve"
)

const distrust = "an earlier release solved it, whose bounds could be wrong"

// isDoubtful reports that a fault of the release that solved a cell can have touched its bound, its status or its note.
// Its plan was verified either way.
func isDoubtful(in *prepare.Instance, cell *store.Cell) bool {
	if cell.Revision >= store.Revision {
		return false
	}
	// Revision 0 could prune wrongly and pass that bound on, and its tolerance on a budget was too wide.
	if cell.Revision == 0 && (cell.Nodes > 0 || cell.Shared || cell.Budget.Given()) {
		return true
	}
	q := outline(in, cell.Spec)
	isPartial := q.Budget != nil || q.Target != nil
	// An exact routing could miss a goal that was only just in reach, and other cells could inherit that bound.
	missedNearTie := isPartial && (cell.Events["exact_routings"] > 0 || cell.Shared)
	gaveUp := !cell.Proven() && cell.Seconds < cell.TimeLimitSeconds/2
	roundedRemedy := cell.Status == string(solve.Infeasible) && q.Sizes != nil
	costs, worths := q.amounts()
	lostToRounding := isWide(costs) || isWide(worths) || (q.Budget == nil && slices.ContainsFunc(costs, hasManyDecimals))
	return missedNearTie || gaveUp || roundedRemedy || lostToRounding || q.wasLarge()
}

// amounts lists the costs of the stations and their sizes, and the trips' worths.
func (q *Question) amounts() (costs, worths []float64) {
	for _, station := range q.Stations {
		costs = append(costs, station.Cost)
	}
	for _, size := range q.in.Config.Sizes.Menu {
		costs = append(costs, size.Cost)
	}
	for i := range q.Trips {
		worths = append(worths, q.worth(i))
	}
	return costs, worths
}

// isWide reports that some amounts lie so far apart that the smallest drown in the rounding of sums.
func isWide(amounts []float64) bool {
	least, most := math.Inf(1), 0.0
	for _, amount := range amounts {
		if amount > 0 {
			least = min(least, amount)
			most = max(most, amount)
		}
	}
	return most > 1e8*least
}

// hasManyDecimals finds the costs with no common step, on which the gaps of nested searches added up.
func hasManyDecimals(cost float64) bool { return store.Number(cost).Round(6) != store.Number(cost) }

// wasLarge reports that revision 1 solved the problem by excerpts alone, whose proofs had tolerances of their own.
func (q *Question) wasLarge() bool {
	stations := float64(len(q.Stations))
	pairs := stations * float64(len(q.Trips))
	isPlain := q.in.Config.Plain() && q.Budget == nil
	return stations > 10_000 || pairs > 1e9 || (!isPlain && pairs > 1.5e8 && stations > 700)
}
