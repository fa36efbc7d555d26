package report

import (
	"fmt"
	"math"
	"slices"

	"crslp/internal/store"
)

// publishedFor lists the published rows for a cell's question, by any method.
func (r *results) publishedFor(spec store.Spec) (rows []store.PublishedRow) {
	if r.Published == nil {
		return nil
	}
	for _, p := range r.Published.Rows {
		if p.RangeKm.Same(spec.RangeKm) && p.DeviationPercent.Same(spec.DeviationPercent) && p.Capacity.Same(spec.Capacity) && p.Budget.Same(spec.Budget) && !spec.ServePercent.Given() {
			rows = append(rows, p)
		}
	}
	return rows
}

// asCell lets a published row be shown like one of ours.
func asCell(p store.PublishedRow) *store.Cell {
	cell := &store.Cell{Spec: p.Spec, Objective: p.Objective, GapPercent: p.GapPercent, Seconds: float64(p.Seconds), UtilizationPercent: p.UtilizationPercent}
	if p.DijkstraCalls.Finite() {
		cell.DijkstraCalls = int64(p.DijkstraCalls)
	}
	return cell
}

func (r *results) publishedNote() string {
	note := "Published values: " + r.Published.Citation + ". Their times are from another machine."
	if !r.Published.Comparable {
		note += " They are for another instance, so only their shape is comparable with ours."
	}
	return note
}

// beats reports that objective a is clearly better than b. Any plan beats none.
func beats(spec store.Spec, a, b store.Number) bool {
	return a.Given() && (!b.Given() || direction(spec)*(b-a) > store.Number(1e-6*math.Abs(float64(b))))
}

// rival is the published row of the cell's own method or, if there is none, the best one.
func rival(cell *store.Cell, rows []store.PublishedRow) store.PublishedRow {
	best := rows[0]
	for _, p := range rows {
		if p.Method == cell.Method {
			return p
		}
		if beats(cell.Spec, p.Objective, best.Objective) || (p.Objective == best.Objective && (p.GapPercent < best.GapPercent || (p.GapPercent == best.GapPercent && p.Seconds < best.Seconds))) {
			best = p
		}
	}
	return best
}

func verdict(cell *store.Cell, p store.PublishedRow) string {
	switch {
	case beats(cell.Spec, cell.Objective, p.Objective):
		return "better"
	case beats(cell.Spec, p.Objective, cell.Objective), p.Infeasible && !cell.Proven():
		return "worse"
	}
	return "equal"
}

// contradiction says how the cell and the published rows cannot both be right, or "".
func contradiction(cell *store.Cell, rows []store.PublishedRow) string {
	for _, p := range rows {
		switch {
		case p.Infeasible && cell.Plan != nil:
			return "we have a plan where they report infeasible"
		case !p.Objective.Given():
		case cell.Status == "infeasible":
			return "we prove infeasible where they have a plan"
		case p.GapPercent == 0 && beats(cell.Spec, cell.Objective, p.Objective):
			return "our plan beats their proven optimum of " + p.Objective.String()
		case cell.Bound.Given() && beats(cell.Spec, p.Objective, cell.Bound):
			return "our bound rules out their plan of " + p.Objective.String()
		}
	}
	return ""
}

func (r *results) comparisonTable() *table {
	axes := r.axes()
	t := &table{name: "comparison", Title: "Beside the published results", Header: headers(axes,
		"Method", "Objective", "Bound", "Time (s)", "Published method", "Published objective", "Published gap (%)", "Published time (s)", "Ours is", "Contradiction")}
	if r.Published == nil {
		return t
	}
	counts := map[string]int{}
	for _, c := range r.cells {
		// A row of the separation experiment has no objective to compare.
		rows := slices.DeleteFunc(r.publishedFor(c.Spec), func(p store.PublishedRow) bool { return p.DijkstraCalls.Given() && !p.Objective.Given() })
		if len(rows) == 0 {
			continue
		}
		p, mark, conflict := rival(c, rows), "not comparable", ""
		if r.Published.Comparable {
			mark, conflict = verdict(c, p), contradiction(c, rows)
		}
		if counts[mark]++; conflict != "" {
			counts["contradiction"]++
			conflict = "contradiction: " + conflict
		}
		t.add(position(axes, c.Spec, c.Method, outcome(c.Objective, c.Status == "infeasible"), c.Bound.Round(4).String(), fixed(store.Number(c.Seconds), 2),
			p.Method, outcome(p.Objective, p.Infeasible), fixed(p.GapPercent, 2), p.Seconds.String(), mark, conflict)...)
		t.Rows[len(t.Rows)-1][len(t.Header)-1][0].Bold = conflict != ""
	}
	t.Note = r.publishedNote() + " A method that they did not run is set beside their best."
	if r.Published.Comparable {
		t.Note += fmt.Sprintf(" Ours is better in %d, equal in %d and worse in %d; contradictions: %d.", counts["better"], counts["equal"], counts["worse"], counts["contradiction"])
	}
	return t
}

func outcome(objective store.Number, infeasible bool) string {
	switch {
	case infeasible:
		return "infeasible"
	case !objective.Given():
		return "no plan"
	}
	return objective.Round(4).String()
}
