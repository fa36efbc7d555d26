package report

import (
	"fmt"
	"strings"

	"crslp/internal/store"
)

// tossUpShare is the share of a step's objective below which doing without a station hardly matters.
const tossUpShare = 0.005

func isTossUp(c *store.Cell, a store.Alternative) bool {
	return a.Price <= tossUpShare*max(c.Objective, -c.Objective)
}

func verdictOn(c *store.Cell, a store.Alternative) string {
	switch {
	case a.Status == "infeasible":
		return "no plan can do without it"
	case !a.Price.Given():
		return "no way found yet"
	case isTossUp(c, a):
		return "a toss-up"
	case a.Status == "optimal" || !isTossUp(c, store.Alternative{Price: a.AtLeast}):
		return "it matters"
	}
	return "it seems to matter; not proven"
}

func (r *results) alternativeTables() (tables []*table) {
	for _, c := range r.cells {
		t := &table{
			name: fileName("alternatives", c.Spec), Title: "Doing without each station: " + r.markedName(c),
			Header: []string{"Station", "Verdict", heading("Price", r.objectiveUnit(c)), "At least", "Stand-in", "Further changes"},
			Note: fmt.Sprintf("This step is solved alone without one station. If its best plan alone is proven, the price is against that. Otherwise the other stations stay, and the price is against this plan. No way to do without it has a lower price than that under “At least”. "+
				"A toss-up has a price within %g %% of the plan's own figure.", 100*tossUpShare),
		}
		var sites []int
		for _, a := range c.Alternatives {
			standIn, others := absent, len(a.Spared)
			if len(a.StandIns) > 0 {
				standIn = r.siteName(a.StandIns[0])
				others += len(a.StandIns) - 1
			}
			t.add(r.siteName(a.Site), verdictOn(c, a), amount(a.Price), amount(a.AtLeast), standIn, fmt.Sprint(others))
			sites = append(sites, a.Site)
		}
		tables = append(tables, r.withPlaces(t, sites))
	}
	return tables
}

func describeAlternatives(c *store.Cell) string {
	if len(c.Alternatives) == 0 {
		return ""
	}
	tossUps := 0
	for _, a := range c.Alternatives {
		if isTossUp(c, a) {
			tossUps++
		}
	}
	return fmt.Sprintf("For %d of its %s, another choice was found that does about as well.", tossUps, count(len(c.Alternatives), "new station"))
}

// objectiveUnit is that of a cell's objective.
func (r *results) objectiveUnit(c *store.Cell) string {
	switch {
	case c.SeeksProfit:
		return strings.TrimSpace(r.Units.Cost + " of profit a year")
	case c.SeeksMost():
		return r.goalUnit()
	}
	return r.Units.Cost
}
