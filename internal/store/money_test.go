package store

import (
	"math"
	"testing"
)

func year(name string, cost, revenue Number) *Cell {
	terms := Terms{DiscountPercent: 7, LifeYears: 15, UpkeepPercent: 2}
	money := &Money{Terms: terms, Revenue: revenue, Profit: revenue - cost*Number(terms.Charge()), Years: 2}
	return &Cell{Spec: Spec{Variant: Variant{Year: name}}, Cost: cost, Money: money}
}

// The sum is a spreadsheet's: each payment, discounted from its own date.
func TestTheNetPresentValueIsThatOfTheCashFlow(t *testing.T) {
	cells := []*Cell{year("2027", 1000, 150), year("2030", 2500, 600)}
	AddCash(cells)
	cash, sum := cells[0].Cash, 0.0
	for k := range 15 {
		spending, net := map[int]float64{0: 1000, 3: 1500}[k], 150-20.0
		if k >= 3 {
			net = 600 - 50
		}
		sum += net/math.Pow(1.07, float64(k+1)) - spending/math.Pow(1.07, float64(k))
		if own := cash.Years[k]; own.Year != 2027+k || float64(own.Spending) != spending || float64(own.Revenue-own.Upkeep) != net {
			t.Errorf("%+v", own)
		}
	}
	// Three instalments of 164.69 are left of the second step, which are worth 432.20.
	left := float64(cash.Years[14].ValueLeft)
	if sum += left / math.Pow(1.07, 15); math.Abs(left-432.20) > 0.01 || math.Abs(float64(cash.NPV)-sum) > 1e-9 {
		t.Errorf("%g with %g left, want %g", cash.NPV, left, sum)
	}
	// The balance is −2,110 as 2030 begins, and gains 550 a year.
	if cash.PaybackYear != 2033 {
		t.Errorf("paid back in %g", cash.PaybackYear)
	}
}

func TestAScheduleThatLacksAYearHasNoCashFlow(t *testing.T) {
	cells := []*Cell{year("2030", 2500, 600)}
	if AddCash(cells); cells[0].Cash != nil {
		t.Errorf("%+v", cells[0].Cash)
	}
}
