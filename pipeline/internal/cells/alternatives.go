package cells

import (
	"cmp"
	"slices"

	"crslp/internal/lines"
	"crslp/internal/store"
	"crslp/pipeline/internal/prepare"
	"crslp/solve"
)

func wantsAlternatives(in *prepare.Instance, spec store.Spec) bool {
	return in.Config.Solve.Alternatives && in.Shortlist == nil && in.Config.IsFirstStep(spec)
}

// storedAlternatives prices each against the best plan for the cell's step alone, if that is proven, and else against the cell's own. The dearest come first.
func (q *Question) storedAlternatives(cell *store.Cell, found []solve.Alternative, isProvenAlone bool) []store.Alternative {
	best := cell.Objective
	if isProvenAlone && cell.FreeObjective.Given() {
		best = cell.FreeObjective
	}
	stored := []store.Alternative{}
	for _, a := range found {
		own := store.Alternative{Site: q.SiteOf(a.Station), Status: string(a.Status), Objective: store.Number(a.Objective), AtLeast: store.None()}
		own.Price = cell.Shortfall(own.Objective, best)
		if a.Status != solve.Infeasible {
			own.AtLeast = max(0, cell.Shortfall(store.Number(a.Bound), best))
		}
		own.StandIns, own.Spared = q.sitesNear(own.Site, a.Added), q.sitesNear(own.Site, a.Spared)
		stored = append(stored, own)
	}
	isVital := func(a store.Alternative) int {
		if a.Status == string(solve.Infeasible) {
			return 1
		}
		return 0
	}
	slices.SortStableFunc(stored, func(a, b store.Alternative) int { return cmp.Or(isVital(b)-isVital(a), cmp.Compare(b.Price, a.Price)) })
	return stored
}

// sitesNear lists those of some stations, the nearest to a site first as far as that is known.
func (q *Question) sitesNear(site int, stations []int) (sites []int) {
	for _, v := range stations {
		sites = append(sites, q.SiteOf(v))
	}
	km := func(other int) float64 {
		return lines.Km(q.in.Sites.List[site].Point(), q.in.Sites.List[other].Point())
	}
	slices.SortStableFunc(sites, func(a, b int) int { return cmp.Compare(km(a), km(b)) })
	return sites
}
