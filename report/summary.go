package report

import (
	"cmp"
	"fmt"
	"strings"

	"crslp/internal/store"
)

// count writes a number with its noun, in the plural where due.
func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return grouped(store.Number(n)) + " " + noun
}

// grouped writes a number for reading: two decimals at most, and thousands set off.
func grouped(n store.Number) string {
	whole, fraction, hasFraction := strings.Cut(n.Round(2).String(), ".")
	for i := len(whole) - 3; i > 0 && n.Finite(); i -= 3 {
		whole = whole[:i] + "," + whole[i:]
	}
	if hasFraction {
		return whole + "." + fraction
	}
	return whole
}

// overview sums up the whole study in plain words.
func (r *results) overview() string {
	candidates := 0
	for _, site := range r.Sites {
		if site.Station {
			candidates++
		}
	}
	text := fmt.Sprintf("The study chooses among %s to serve %s.", count(candidates, "candidate station"), count(len(r.Trips), "trip"))
	statuses := map[string]int{}
	var costs []float64
	dropping, best := 0, r.cells[r.opening()]
	for _, cell := range r.cells {
		if statuses[cell.Status]++; cell.Plan != nil && len(cell.Dropped) == len(best.Dropped) {
			costs = append(costs, float64(cell.Cost))
		}
		if len(cell.Dropped) > 0 {
			dropping++
		}
	}
	if len(r.cells) > 1 {
		var parts []string
		for _, s := range [][2]string{{"optimal", "with a plan proven best"}, {"feasible", "with a plan that may not be the best"}, {"infeasible", "proven impossible"}, {"unknown", "without an answer yet"}} {
			if statuses[s[0]] == len(r.cells) {
				parts = append(parts, "all "+s[1])
			} else if statuses[s[0]] > 0 {
				parts = append(parts, fmt.Sprintf("%d %s", statuses[s[0]], s[1]))
			}
		}
		text += fmt.Sprintf(" It has %s: %s.", count(len(r.cells), "case"), strings.Join(parts, ", "))
	}
	subject := "The plans cost"
	if dropping > 0 {
		text += fmt.Sprintf(" Some trips are dropped in %s, since no choice of stations can serve them there.", count(dropping, "case"))
		subject = "The plans that drop the fewest cost"
	}
	if s := store.SpreadOf(costs); s.Min < s.Max {
		text += fmt.Sprintf(" %s from %s to %s.", subject, grouped(s.Min), withUnit(grouped(s.Max), r.Units.Cost))
	}
	if r.Missing > 0 {
		text += fmt.Sprintf(" Not solved yet, and so left out: %s.", count(r.Missing, "case"))
	}
	return text
}

// verdictOf says in plain words what a cell found.
func (r *results) verdictOf(c *store.Cell) (headline, detail string) {
	switch {
	case c.Status == "infeasible":
		headline, detail = "No plan is possible", "This is proven."
	case c.Plan == nil:
		headline, detail = "No plan found yet", "One may still exist; allow more time."
	case c.TripsServed == 0:
		headline, detail = "No trip is served", r.quality(c)
	default:
		b := buildOf(c)
		if headline = "Build " + count(b.fresh, "station"); b.chargers > 0 {
			headline += " with " + count(b.chargers, "charger")
		}
		if headline += " at a cost of " + withUnit(grouped(c.Cost), r.Units.Cost); b.fresh == 0 {
			headline = "No new station is needed"
			if c.Budget.Given() && c.DemandServedPercent < 100 {
				headline = "Build no new station"
			}
		}
		if b.existing > 0 {
			detail = fmt.Sprintf("The plan also has %s. ", count(b.existing, "existing station"))
		}
		detail += fmt.Sprintf("It serves %s of %s", grouped(store.Number(c.TripsServed)), count(len(r.Trips), "trip"))
		if c.DemandServedPercent.Given() && c.VehicleKmServedPercent.Given() {
			detail += fmt.Sprintf(": %s %% of the demand, and %s %% of the vehicle-km", percent(c.DemandServedPercent), percent(c.VehicleKmServedPercent))
		}
		if c.UtilizationPercent.Given() {
			detail += fmt.Sprintf(". The stations are %.0f %% full on average", float64(c.UtilizationPercent))
		}
		detail += ". " + r.quality(c)
	}
	if c.Note != "" {
		detail += " " + strings.ToUpper(c.Note[:1]) + c.Note[1:] + "."
	}
	if len(c.Dropped) > 0 {
		detail += fmt.Sprintf(" It drops %s, which no choice of stations can serve; so its cost is no saving beside a case that serves more.", count(len(c.Dropped), "trip"))
	}
	return headline, detail
}

func (r *results) quality(c *store.Cell) string {
	unit := cmp.Or(r.Units.Demand, "units of demand")
	if r.VehicleKm {
		unit = "vehicle-km"
	}
	switch {
	case c.Budget.Given() && c.Proven():
		return "No plan within the budget serves more: this is proven."
	case c.Budget.Given():
		return fmt.Sprintf("That is %s %s; no plan within the budget can serve more than %s.", grouped(c.Objective), unit, grouped(c.Bound))
	case c.Proven() && c.Method == "evaluate":
		return "These stations can serve no more: this is proven."
	case c.Method == "evaluate":
		return fmt.Sprintf("These stations can serve at most %s %s.", grouped(c.Bound), unit)
	case c.Proven():
		return "No cheaper plan exists: this is proven."
	}
	return fmt.Sprintf("A cheaper plan may exist, but none can cost less than %s, which is %.1f %% below.", withUnit(grouped(c.Bound), r.Units.Cost), float64(c.GapPercent))
}
