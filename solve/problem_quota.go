package solve

import (
	"fmt"
	"math"
	"slices"

	"crslp/solve/internal/model"
)

// Quota keeps a sum over the stations that are built from Least to Most. Most may be +Inf.
type Quota struct {
	// Name stands for it in errors.
	Name string
	// Terms name each station at most once.
	Terms       []Term
	Least, Most float64
}

// Term is what a station adds to a quota: an amount for each size of its menu, or a single one if it has none.
type Term struct {
	Station int
	Amounts []float64
}

// amountIn is given a position in the station's menu, or noSize.
func (t Term) amountIn(size int) float64 { return t.Amounts[max(0, size)] }

func (q *Quota) limit() model.Limit {
	limit := model.Limit{Least: q.Least, Most: q.Most}
	for _, term := range q.Terms {
		amount := func(option model.Option) float64 { return term.amountIn(option.Position) }
		limit.Shares = append(limit.Shares, model.Share{Candidate: term.Station, Of: amount})
	}
	return limit
}

func (p *Problem) checkQuotas() error {
	isInvalid := func(amount float64) bool { return !within(amount, 0, 2*maxAmount) }
	for i := range p.Quotas {
		quota := &p.Quotas[i]
		if !within(quota.Least, 0, math.MaxFloat64) || !(quota.Most >= 0) {
			return fmt.Errorf("the quota %q must have a least and a most of 0 or more", quota.Name)
		}
		isNamed := map[int]bool{}
		for _, term := range quota.Terms {
			v := term.Station
			if v < 0 || v >= len(p.Stations) || isNamed[v] || len(term.Amounts) != max(1, len(p.menu(v))) || slices.ContainsFunc(term.Amounts, isInvalid) {
				return fmt.Errorf("the quota %q must name stations of the problem once each, with an amount of 0 or more for each size", quota.Name)
			}
			isNamed[v] = true
			if p.favoursBeatenSize(quota, term) {
				return fmt.Errorf("the quota %q favours a size of the station %q that is no cheaper and no larger than another; give the larger size a higher cost",
					quota.Name, p.nodes()[p.Stations[v].Node].ID)
			}
		}
	}
	return nil
}

// favoursBeatenSize finds what the search would miss, since it leaves out each size that another beats.
func (p *Problem) favoursBeatenSize(quota *Quota, term Term) bool {
	menu := p.menu(term.Station)
	for k, size := range menu {
		for other, better := range menu {
			isBeaten := better.Capacity >= size.Capacity && better.Cost <= size.Cost
			helpsMost := term.Amounts[k] < term.Amounts[other] && !math.IsInf(quota.Most, 1)
			helpsLeast := term.Amounts[k] > term.Amounts[other] && quota.Least > 0
			if isBeaten && (helpsMost || helpsLeast) {
				return true
			}
		}
	}
	return false
}
