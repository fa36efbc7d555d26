package cells

import (
	"math"
	"slices"

	"crslp/internal/replay"
	"crslp/internal/store"
	"crslp/pipeline/internal/prepare"
	"crslp/solve"
)

const distrust = "an earlier release solved it, which could be wrong about such a cell"

// isDoubtful reports that a fault of the release that solved a cell can have touched it.
func isDoubtful(in *prepare.Instance, cell *store.Cell) bool {
	return (cell.Revision < 3 && doubtsRevision2(in, cell)) || (cell.Revision < 2 && doubtsRevision1(in, cell))
}

func doubtsRevision2(in *prepare.Instance, cell *store.Cell) bool {
	hasCovers := len(in.Enforced()) > 0
	// A bound could come from a cell whose covers asked for more.
	sharedWrongly := hasCovers && cell.Shared
	// A budget that only just paid for the covers could pass for too small, also within the search over years.
	refusedWrongly := hasCovers && cell.Budget.Given() && (cell.Status == string(solve.Infeasible) || in.Config.Yearly())
	return sharedWrongly || refusedWrongly || spacesStopsOnTours(in, cell.Spec) || holdsChargersLonger(cell)
}

// holdsChargersLonger reports a plan with a charge at a halt that is more than one load, as up to revision 2 none was.
// Any other plan is still one, and its bound still holds.
func holdsChargersLonger(cell *store.Cell) bool {
	return cell.Plan != nil && slices.ContainsFunc(cell.Plan.Stations, func(station store.Station) bool { return station.Stops > 0 })
}

// spacesStopsOnTours reports min_leg_km on tours, which up to revision 2 was not kept across a halt.
func spacesStopsOnTours(in *prepare.Instance, spec store.Spec) bool {
	hasMinLeg := func(truck replay.Truck) bool { return truck.MinLegKm > 0 }
	return in.Config.Trips.HasTours() && slices.ContainsFunc(in.FleetIn(spec).Trucks, hasMinLeg)
}

// distrustYears is given the cells of one task, of which some may be nil. Up to revision 2, a year without a plan
// made the others seek the wrong sum.
func distrustYears(cells []*store.Cell) {
	if !slices.ContainsFunc(cells, func(cell *store.Cell) bool { return cell != nil && cell.Plan == nil }) {
		return
	}
	for _, cell := range cells {
		if cell != nil && cell.Revision < 3 && cell.Year != "" && cell.Plan != nil && isNested(cell) {
			cell.Doubtful = true
			cell.Schedule = nil
		}
	}
}

func doubtsRevision1(in *prepare.Instance, cell *store.Cell) bool {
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
