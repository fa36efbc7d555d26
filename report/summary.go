package report

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"crslp/internal/notice"
	"crslp/internal/store"
)

// count writes a number with its noun, in the plural where due.
func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return grouped(store.Number(n)) + " " + noun
}

// grouped writes a number for reading: with fewer decimals the larger it is, and thousands set off.
func grouped(n store.Number) string {
	if n < 0 {
		return "−" + grouped(-n)
	}
	decimals := 2
	switch {
	case n >= 10_000:
		decimals = 0
	case n >= 100:
		decimals = 1
	case n > 0 && n < 0.1:
		decimals = 1 - int(math.Floor(math.Log10(float64(n))))
	}
	whole, fraction, hasFraction := strings.Cut(n.Round(decimals).String(), ".")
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
	task := "serve " + countTrips(r.Trips)
	if len(r.Trips) == 0 {
		task = "space stations along its corridors"
	}
	text := fmt.Sprintf("The study chooses among %s to %s.", count(candidates, "candidate station"), task) + r.baselines()
	cells := r.solved()
	statuses := map[string]int{}
	var costs []float64
	dropping, best := 0, r.cells[r.opening()]
	for _, cell := range cells {
		if statuses[cell.Status]++; cell.Plan != nil && len(cell.Dropped) == len(best.Dropped) {
			costs = append(costs, float64(cell.Cost))
		}
		if len(cell.Dropped) > 0 {
			dropping++
		}
	}
	if len(cells) > 1 && len(r.yearlyChains()) > 0 {
		text += fmt.Sprintf(" It has %s.", count(len(cells), "case"))
	} else if len(cells) > 1 {
		var parts []string
		for _, s := range [][2]string{{"optimal", "with a plan proven best"}, {"feasible", "with a plan that may not be the best"}, {"infeasible", "proven impossible"}, {"unknown", "without an answer yet"}} {
			if statuses[s[0]] == len(cells) {
				parts = append(parts, "all "+s[1])
			} else if statuses[s[0]] > 0 {
				parts = append(parts, fmt.Sprintf("%d %s", statuses[s[0]], s[1]))
			}
		}
		text += fmt.Sprintf(" It has %s: %s.", count(len(cells), "case"), strings.Join(parts, ", "))
	}
	subject := "The plans cost"
	if dropping > 0 {
		text += fmt.Sprintf(" Some trips are dropped in %s, since no choice of stations can serve them there.", count(dropping, "case"))
	}
	if slices.ContainsFunc(cells, func(c *store.Cell) bool { return len(c.Dropped) != len(best.Dropped) }) {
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

func countTrips(trips []store.Trip) string { return count(len(trips), tripNoun(trips)) }

func tripNoun(trips []store.Trip) string {
	if slices.ContainsFunc(trips, func(trip store.Trip) bool { return trip.Tour == "" }) {
		return "trip"
	}
	return "tour"
}

// baselines says what is served with nothing new.
func (r *results) baselines() string {
	var shares []float64
	for _, cell := range r.cells {
		if cell.Baseline != nil {
			shares = append(shares, float64(cell.Baseline.DemandPercent))
		}
	}
	s := store.SpreadOf(shares)
	switch {
	case shares == nil:
		return ""
	case percent(s.Min) == percent(s.Max):
		first := r.cells[slices.IndexFunc(r.cells, hasBaseline)]
		return fmt.Sprintf(" With nothing new, %s is served.", shareOfDemand(first, s.Min))
	}
	return fmt.Sprintf(" With nothing new, from %s to %s %% of the demand is served, by case.", percent(s.Min), percent(s.Max))
}

var particulars = regexp.MustCompile(`"[^"]*"|[0-9][0-9.,]*`)

// folded keeps the first of the notices that differ only in numbers and quoted names, with a count of the others.
func folded(notices notice.List) (kept notice.List) {
	var kinds []string
	others := map[string]int{}
	for _, n := range notices {
		kind := particulars.ReplaceAllString(n.Text, "")
		if slices.Contains(kinds, kind) {
			others[kind]++
			continue
		}
		kinds = append(kinds, kind)
		kept = append(kept, n)
	}
	for i, kind := range kinds {
		if others[kind] > 0 {
			kept[i].Text += fmt.Sprintf(" (and %d more like it)", others[kind])
		}
	}
	return kept
}
