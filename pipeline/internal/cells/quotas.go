package cells

import (
	"context"
	"fmt"
	"slices"

	"crslp/internal/store"
	"crslp/pipeline/internal/prepare"
	"crslp/solve"
)

// addQuotas leaves a shortlist free of them, since its stations are given.
func (q *Question) addQuotas() {
	stations := q.stationsBySite()
	for i := 0; i < len(q.in.Quotas) && q.in.Shortlist == nil; i++ {
		own := &q.in.Quotas[i]
		quota := solve.Quota{Name: own.Name, Least: own.Least, Most: own.Most}
		for _, site := range own.Sites {
			offers := q.in.Offers(site, q.sizes)
			if len(offers) == 0 {
				offers = []prepare.Offer{{}}
			}
			term := solve.Term{Station: stations[site]}
			for _, offer := range offers {
				term.Amounts = append(term.Amounts, own.Counts(&q.in.Sites.List[site], offer))
			}
			quota.Terms = append(quota.Terms, term)
		}
		q.Quotas = append(q.Quotas, quota)
	}
}

// warnOfBrokenQuotas is for a shortlist.
func warnOfBrokenQuotas(in *prepare.Instance, cell *store.Cell) {
	const rounding = 1e-8
	var broken []string
	for i := 0; i < len(in.Quotas) && in.Shortlist != nil; i++ {
		quota, sum := &in.Quotas[i], 0.0
		for _, station := range cell.Plan.Stations {
			site := &in.Sites.List[station.Site]
			var offer prepare.Offer
			offer.Chargers, offer.Cost = station.Chargers, float64(station.Cost)-site.Cost
			if slices.Contains(quota.Sites, station.Site) {
				sum += quota.Counts(site, offer)
			}
		}
		if sum < quota.Least*(1-rounding) || sum > quota.Most*(1+rounding) {
			broken = append(broken, quota.Name)
		}
	}
	if broken != nil {
		cell.Caveats = append(cell.Caveats, fmt.Sprintf("the shortlist breaks %d of the quotas, such as that of %s", len(broken), broken[0]))
	}
}

// unreachableQuota names one that no choice of stations keeps, whatever the trips, or returns "".
func (q *Question) unreachableQuota() string {
	for _, quota := range q.Quotas {
		var least, most float64
		for _, term := range quota.Terms {
			if q.Stations[term.Station].Required {
				least += slices.Min(term.Amounts)
			}
			if q.Barred == nil || !q.Barred[term.Station] {
				most += slices.Max(term.Amounts)
			}
		}
		switch {
		case most < quota.Least:
			return fmt.Sprintf("no plan can keep the quota of %s, since all the sites that can be built make only %s", quota.Name, store.Number(most))
		case least > quota.Most:
			return fmt.Sprintf("no plan can keep the quota of %s, since the existing and required stations make %s", quota.Name, store.Number(least))
		}
	}
	return ""
}

// firstPlan searches only until there is one. It says Unknown if the problem is invalid.
func firstPlan(ctx context.Context, p *solve.Problem) solve.Status {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	result, err := solve.Solve(ctx, p, solve.Options{Progress: func(progress solve.Progress) {
		if progress.HasPlan {
			stop()
		}
	}})
	switch {
	case err != nil:
		return solve.Unknown
	case result.Plan != nil:
		return solve.Feasible
	}
	return result.Status
}

// explainLimits blames the other years, the quotas or the sites that open late, if there is a plan without those. Otherwise it returns "".
func explainLimits(ctx context.Context, q *Question) string {
	if text := q.unreachableQuota(); text != "" {
		return text
	}
	if q.in.Config.IsJoint() && firstPlan(ctx, &q.Problem) == solve.Feasible {
		return "this step has a plan by itself, but none that goes with those of the other years or scenarios; check their budgets and quotas against each other"
	}
	keeping := func(quotas []solve.Quota) solve.Status {
		p := q.Problem
		p.Quotas = quotas
		return firstPlan(ctx, &p)
	}
	if q.Quotas != nil && keeping(nil) == solve.Feasible {
		for i, quota := range q.Quotas {
			if len(q.Quotas) == 1 || keeping(q.Quotas[i:i+1]) == solve.Infeasible {
				return fmt.Sprintf("there is a plan without the quotas, but none that keeps the quota of %s", quota.Name)
			}
		}
		return "there is a plan without the quotas, but none that keeps them all; loosen some"
	}
	early := q.Problem
	early.Barred = slices.Clone(q.Barred)
	late := -1
	for v := range q.Stations {
		if !q.in.IsOpen(q.SiteOf(v)) && (q.Sizes == nil || q.Sizes[v] != nil) {
			early.Barred[v] = false
			late = q.SiteOf(v)
		}
	}
	if late >= 0 && firstPlan(ctx, &early) == solve.Feasible {
		site := &q.in.Sites.List[late]
		return fmt.Sprintf("there is no plan without the sites that open later, such as %s in %d; serve a smaller share in this year, or add candidates", site.ID, site.FromYear)
	}
	return ""
}
