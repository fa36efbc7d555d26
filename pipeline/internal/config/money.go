package config

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"crslp/internal/store"
)

// Money holds the keys under `money`.
type Money struct {
	store.Terms
	DaysAYear float64
	// Margin is earned on a unit of energy. It is NaN unless the config says.
	Margin float64
}

func readMoney(v value) *Money {
	if !v.given() {
		return nil
	}
	v.section("discount_percent", "life_years", "upkeep_percent", "days_a_year", "margin")
	terms := store.Terms{
		DiscountPercent: v.get("discount_percent").number(7, percent),
		LifeYears:       v.get("life_years").number(15, span{1, 200}),
		UpkeepPercent:   v.get("upkeep_percent").number(2, percent),
	}
	return &Money{terms, v.get("days_a_year").number(300, span{1, 366}), v.get("margin").number(math.NaN(), span{0, 1e6})}
}

// BreakEven is the margin on each unit of energy at which a station pays its cost back, with interest and upkeep.
func (m *Money) BreakEven(cost, energyADay float64) float64 {
	return cost * m.Charge() / (energyADay * m.DaysAYear)
}

// Earned is a year's revenue on so much energy a day.
func (m *Money) Earned(energyADay float64) float64 { return m.Margin * m.DaysAYear * energyADay }

// HasMargin reports that the study has revenue.
func (c *Config) HasMargin() bool { return c.Money != nil && !math.IsNaN(c.Money.Margin) }

// DiscountPercent is 0 unless the config has `money`.
func (c *Config) DiscountPercent() float64 {
	if c.Money == nil {
		return 0
	}
	return c.Money.DiscountPercent
}

// YearNumber is 0 unless the study has years.
func (c *Config) YearNumber() int {
	number, _ := strconv.Atoi(c.Year)
	return number
}

// Discount is what a cost in the config's year counts in the first. Where profit is the goal, it is what a yearly profit from then on counts.
func (c *Config) Discount(first *Config) float64 {
	since := float64(c.YearNumber() - first.YearNumber())
	switch {
	case c.Solve.SeeksProfit && c.Year != "":
		return c.Money.PresentValue(c.Money.LifeYears) - c.Money.PresentValue(since)
	default:
		return math.Pow(1+c.DiscountPercent()/100, -since)
	}
}

// checkMoney tests the keys that need a margin, or the vehicles' energy.
func (c *Config) checkMoney(v value) {
	solve := v.get("solve")
	if c.Solve.SeeksProfit && !c.HasMargin() {
		solve.get("goal").fault("a profit needs what a unit of energy earns, in the unit of cost; add it, as in `money: {margin: 0.00012}`")
		c.Solve.SeeksProfit = false
	}
	lacksEnergy := func(t VehicleType) bool { return t.Rules.Battery.KWh == 0 && !(t.energyPerKm > 0) }
	at := slices.IndexFunc(c.Vehicles(), lacksEnergy)
	if at < 0 {
		return
	}
	problem := fmt.Sprintf("this needs %[1]s.battery, or %[1]s.energy_per_km above 0", c.Vehicles()[at].Key())
	if c.HasMargin() {
		v.get("money").get("margin").fault(problem)
	}
	if c.Solve.Count == CountEnergy {
		solve.get("count").fault(problem)
	}
}
