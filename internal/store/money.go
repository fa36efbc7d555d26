package store

import (
	"math"
	"slices"
	"strconv"
)

// Terms say how a cost is spread over the years.
type Terms struct {
	DiscountPercent float64 `json:"discount_percent"`
	LifeYears       float64 `json:"life_years"`
	UpkeepPercent   float64 `json:"upkeep_percent"`
}

// PresentValue is that of 1 at the end of each of so many years.
func (t Terms) PresentValue(years float64) float64 {
	if rate := t.DiscountPercent / 100; rate > 0 {
		return (1 - math.Pow(1+rate, -years)) / rate
	}
	return years
}

// Charge is a year's on a unit of cost: interest, repayment and upkeep.
func (t Terms) Charge() float64 { return 1/t.PresentValue(t.LifeYears) + t.UpkeepPercent/100 }

// Money is what a plan makes in a year.
type Money struct {
	Terms
	Revenue Number `json:"revenue"`
	Profit  Number `json:"profit"`
	// Place is the cell's in its grid. The cells that share it make up one scenario's schedule, of so many Years.
	Place int `json:"place"`
	Years int `json:"years"`
}

// Cash is the flow of money over a schedule's life.
type Cash struct {
	NPV   Number
	Years []CashYear
	// PaybackYear is the one from which on the balance is not below 0. It is absent if there is none, or nothing is spent.
	PaybackYear Number
}

// CashYear has its Spending at its start, and the rest at its end. Without stated years they count from 1.
type CashYear struct {
	Year                      int
	Spending, Revenue, Upkeep Number
	// Balance adds up the revenue, less the spending and the upkeep, with no discount. ValueLeft is that of the stations.
	Balance, ValueLeft Number
}

// AddCash gives each cell the cash flow of its schedule, if it has a margin and every year has a plan.
func AddCash(cells []*Cell) {
	type schedule struct {
		scenario, method string
		place            int
	}
	years := map[schedule][]*Cell{}
	for _, c := range cells {
		c.Cash = nil
		// A year's plan that is not nested need not keep those before it.
		isStep := c.Year == "" || c.FreeObjective.Given() || c.Method == "evaluate"
		if c.Money != nil && isStep {
			key := schedule{c.Scenario, c.Method, c.Money.Place}
			years[key] = append(years[key], c)
		}
	}
	for _, steps := range years {
		if len(steps) != steps[0].Money.Years {
			continue
		}
		cash := cashOf(steps)
		for _, c := range steps {
			c.Cash = cash
		}
	}
}

func cashOf(steps []*Cell) *Cash {
	terms, first := steps[0].Money.Terms, max(1, steps[0].yearNumber())
	cash := &Cash{PaybackYear: None()}
	var cost, balance Number
	for k := 0.0; k < terms.LifeYears; k++ {
		year, end := first+int(k), min(k+1, terms.LifeYears)
		next := slices.IndexFunc(steps, func(c *Cell) bool { return c.yearNumber() > year })
		if next < 0 {
			next = len(steps)
		}
		latest, share := steps[next-1], Number(end-k)
		own := CashYear{Year: year, Spending: latest.Cost - cost, Revenue: share * latest.Money.Revenue}
		cost = latest.Cost
		own.Upkeep = share * cost * Number(terms.UpkeepPercent/100)
		balance += own.Revenue - own.Spending - own.Upkeep
		own.Balance = balance
		cash.Years = append(cash.Years, own)
		cash.Years[int(k)].ValueLeft = valueLeft(terms, cash.Years, end)
		cash.NPV += latest.Money.Profit * Number(terms.PresentValue(end)-terms.PresentValue(k))
		if balance < 0 || cost == 0 {
			cash.PaybackYear = None()
		} else if !cash.PaybackYear.Given() {
			cash.PaybackYear = Number(year)
		}
	}
	return cash
}

// valueLeft is what is still owed on the spending, so many years after the first began, if each is paid back over its own life.
func valueLeft(terms Terms, years []CashYear, since float64) (value Number) {
	for k, year := range years {
		left := terms.LifeYears - (since - float64(k))
		value += year.Spending * Number(terms.PresentValue(left)/terms.PresentValue(terms.LifeYears))
	}
	return value
}

func (s Spec) yearNumber() int {
	number, _ := strconv.Atoi(s.Year) // 0 without one
	return number
}
