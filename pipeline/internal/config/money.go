package config

import "math"

// Money holds the keys under `money`.
type Money struct{ DiscountPercent, LifeYears, UpkeepPercent, DaysAYear float64 }

func readMoney(v value) *Money {
	if !v.given() {
		return nil
	}
	v.section("discount_percent", "life_years", "upkeep_percent", "days_a_year")
	return &Money{
		DiscountPercent: v.get("discount_percent").number(7, percent),
		LifeYears:       v.get("life_years").number(15, span{1, 200}),
		UpkeepPercent:   v.get("upkeep_percent").number(2, percent),
		DaysAYear:       v.get("days_a_year").number(300, span{1, 366}),
	}
}

// BreakEven is the margin on each unit of energy at which a station pays its cost back, with interest and upkeep.
func (m *Money) BreakEven(cost, energyADay float64) float64 {
	annuity := 1 / m.LifeYears
	if rate := m.DiscountPercent / 100; rate > 0 {
		annuity = rate / (1 - math.Pow(1+rate, -m.LifeYears))
	}
	return cost * (annuity + m.UpkeepPercent/100) / (energyADay * m.DaysAYear)
}

// DiscountPercent is 0 unless the config has `money`.
func (c *Config) DiscountPercent() float64 {
	if c.Money == nil {
		return 0
	}
	return c.Money.DiscountPercent
}
