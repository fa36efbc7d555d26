package solve

import (
	"context"
	"errors"
)

// Year is one of a sequence of problems. They may differ in all but their stations, and the number, costs and order of the sizes.
type Year struct {
	Problem *Problem
	// Discount is what its added cost counts or, with a profit, what a unit of that counts if it lasts from this year on.
	// It is above 0, and no more than the year before's.
	Discount float64
}

// Schedule is the plans of some years, each with at least the stations of the one before.
type Schedule struct {
	Years []Phase
	// Sum is that of each year's added cost times its discount or, under budgets, of what each serves; with a profit, that
	// takes the place of the cost. No schedule beats Bound.
	// Both are of the study without the years that have no plan.
	Sum, Bound float64
	// SumApart is the best Sum found if scenarios need not build the same.
	SumApart float64
}

// weigh returns what each year's whole objective counts in the sum.
func weigh(years []Year) (problems []*Problem, weights []float64, err error) {
	if len(years) == 0 {
		return nil, nil, errors.New("there must be a year")
	}
	first := years[0].Problem
	for i, year := range years {
		weight := year.Discount
		if i+1 < len(years) {
			weight -= years[i+1].Discount
		}
		if err := year.Problem.check(); err != nil {
			return nil, nil, err
		}
		if !(year.Discount > 0) || weight < 0 || !first.goesWith(year.Problem) {
			return nil, nil, errors.New("the years must have the same stations and sizes, the same kind of goal, and discounts above 0 that never rise")
		}
		if first.goal().CostWeight == 0 {
			weight = 1
		}
		problems = append(problems, year.Problem)
		weights = append(weights, weight)
	}
	return problems, weights, nil
}

// goesWith reports that the two can be stages of one tree.
func (p *Problem) goesWith(other *Problem) bool {
	isSameKind := p.seeksProfit() == other.seeksProfit() && p.goal().Maximises() == other.goal().Maximises()
	return isSameKind && p.hasStationsOf(other)
}

func (p *Problem) hasStationsOf(other *Problem) bool {
	if len(p.Stations) != len(other.Stations) || len(p.Sizes) != len(other.Sizes) {
		return false
	}
	for v, station := range p.Stations {
		if station.Cost != other.Stations[v].Cost || len(p.menu(v)) != len(other.menu(v)) {
			return false
		}
		for k, size := range p.menu(v) {
			if size.Cost != other.menu(v)[k].Cost || p.rank(v, k) != other.rank(v, k) {
				return false
			}
		}
	}
	return true
}

// SolveYears seeks the best schedule. It begins as SolvePhases does and, if each year alone is proven, goes on to a proof for all.
func SolveYears(ctx context.Context, years []Year, options Options) (*Schedule, error) {
	return SolveTogether(ctx, []Scenario{{years, 1}}, 0, options)
}
