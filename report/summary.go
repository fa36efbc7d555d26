package report

import (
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
	var objectives []float64
	for _, cell := range r.cells {
		if statuses[cell.Status]++; cell.Plan != nil {
			objectives = append(objectives, float64(cell.Objective))
		}
	}
	if len(r.cells) > 1 {
		var parts []string
		for _, s := range [][2]string{{"optimal", "solved to a proven optimum"}, {"feasible", "with a plan that may not be the best"}, {"infeasible", "proven impossible"}, {"unknown", "without an answer yet"}} {
			if statuses[s[0]] == len(r.cells) {
				parts = append(parts, "all "+s[1])
			} else if statuses[s[0]] > 0 {
				parts = append(parts, fmt.Sprintf("%d %s", statuses[s[0]], s[1]))
			}
		}
		text += fmt.Sprintf(" It has %s: %s.", count(len(r.cells), "case"), strings.Join(parts, ", "))
	}
	if s := store.SpreadOf(objectives); s.Min < s.Max {
		text += fmt.Sprintf(" %s ranges from %s to %s.", strings.Replace("The "+strings.ToLower(objectiveLabel(r.Cells[0])), "the stations", "the best plan", 1), grouped(s.Min), grouped(s.Max))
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
	default:
		headline = fmt.Sprintf("Build %s at a cost of %s", count(len(c.Plan.Stations), "station"), grouped(c.Cost))
		detail = fmt.Sprintf("They serve %s of %s", grouped(store.Number(c.TripsServed)), count(len(r.Trips), "trip"))
		if c.UtilizationPercent.Given() {
			detail += fmt.Sprintf(", and are %.0f %% full on average", float64(c.UtilizationPercent))
		}
		detail += ". " + quality(c)
	}
	if c.Note != "" {
		detail += " " + strings.ToUpper(c.Note[:1]) + c.Note[1:] + "."
	}
	if len(c.Dropped) > 0 {
		detail += fmt.Sprintf(" No choice of stations can serve %s.", count(len(c.Dropped), "trip"))
	}
	return headline, detail
}

func quality(c *store.Cell) string {
	switch {
	case c.Budget.Given() && c.Proven():
		return fmt.Sprintf("That is a demand of %s, and no plan within the budget serves more: this is proven.", grouped(c.Objective))
	case c.Budget.Given():
		return fmt.Sprintf("That is a demand of %s; no plan within the budget can serve more than %s.", grouped(c.Objective), grouped(c.Bound))
	case c.Proven():
		return "No cheaper plan exists: this is proven."
	}
	return fmt.Sprintf("A cheaper plan may exist, but none can cost less than %s, which is %.1f %% below.", grouped(c.Bound), float64(c.GapPercent))
}
