package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"crslp/internal/store"
)

const absent = "–"

func (r *results) tables() []*table {
	tables := []*table{r.resultsTable()}
	tables = append(tables, r.methodTables()...)
	tables = append(tables, r.comparisonTable(), r.separationTable(), r.networkTable(), r.subgraphTable())
	return slices.DeleteFunc(tables, func(t *table) bool { return len(t.Rows) == 0 })
}

func fixed(n store.Number, decimals int) string {
	if !n.Finite() {
		return n.String()
	}
	return strconv.FormatFloat(float64(n), 'f', decimals, 64)
}

func spread(s store.Spread, ends, mean int) []string {
	return []string{fixed(s.Min, ends), fixed(s.Mean, mean), fixed(s.Max, ends)}
}

// axes returns those that the study uses. A quiet one counts only if it varies.
func (r *results) axes() []store.Axis {
	return slices.DeleteFunc(slices.Clone(store.Axes), func(a store.Axis) bool {
		return !slices.ContainsFunc(r.Cells, func(s store.Spec) bool {
			s = s.Stated()
			return a.Of(&s).Given() && (!a.Quiet || *a.Of(&s) != *a.Of(&r.Cells[0]))
		})
	})
}

func headers(axes []store.Axis, rest ...string) (names []string) {
	for _, a := range axes {
		names = append(names, a.Heading)
	}
	return append(names, rest...)
}

func position(axes []store.Axis, spec store.Spec, rest ...string) (texts []string) {
	for _, a := range axes {
		texts = append(texts, a.Of(&spec).String())
	}
	return append(texts, rest...)
}

func (r *results) resultsTable() *table {
	axes := r.axes()
	t := &table{
		name: "results", Title: "Results",
		Header: headers(axes, "Method", "Status", "Objective", "Bound", "Gap (%)", "Time (s)", "Nodes", "Utilisation (%)", "Trips served", "Trips dropped"),
		Note:   "The objective is the cost of the stations or, under a budget, the demand served. No plan can beat the bound. Optimal and infeasible are proven.",
	}
	for _, c := range r.cells {
		t.add(position(axes, c.Spec, c.Method, c.Status, c.Objective.Round(4).String(), c.Bound.Round(4).String(), fixed(c.GapPercent, 2), fixed(store.Number(c.Seconds), 2),
			fmt.Sprint(c.Nodes), fixed(c.UtilizationPercent, 2), fmt.Sprint(c.TripsServed), fmt.Sprint(len(c.Dropped)))...)
	}
	return t
}

// sideBySide shows a measure for each method. sign is 1 where the least is bold, -1 where the most is, and 0 for neither.
func sideBySide(cells []*store.Cell, methods []string, decimals int, sign store.Number, measure func(*store.Cell) store.Number) entry {
	values := make([]store.Number, len(methods))
	for i, method := range methods {
		if values[i] = store.None(); byMethod(cells, method) != nil {
			values[i] = measure(byMethod(cells, method)).Round(max(decimals, -decimals))
		}
	}
	e := make(entry, len(methods))
	for i, v := range values {
		e[i] = value{fixed(v, decimals), sign != 0 && v.Given() && len(methods) > 1 && !slices.ContainsFunc(values, func(w store.Number) bool { return sign*w < sign*v })}
		if decimals < 0 { // at most that many
			e[i].Text = v.String()
		}
		if !v.Given() {
			e[i].Text = absent
		}
	}
	return e
}

// seconds counts every run that reached its time limit as that limit, so that such runs tie.
func seconds(c *store.Cell) store.Number {
	if !c.Proven() && c.Finished {
		return store.Number(min(c.Seconds, c.TimeLimitSeconds))
	}
	return store.Number(c.Seconds)
}

func objective(c *store.Cell) store.Number   { return c.Objective }
func gap(c *store.Cell) store.Number         { return c.GapPercent }
func utilization(c *store.Cell) store.Number { return c.UtilizationPercent }

// methodTables has the paper's layout: a table for each range, with the methods side by side in each column.
func (r *results) methodTables() (tables []*table) {
	methods := slices.DeleteFunc(methodsOf(r.cells), func(m string) bool { return strings.HasPrefix(m, "cut-inf") })
	if len(methods) == 0 || (len(methods) == 1 && methods[0] == "auto") {
		return nil
	}
	for _, cells := range groups(r.cells, vehicleOnly) {
		vehicle := vehicleOnly(cells[0].Spec)
		axes := slices.DeleteFunc(r.axes(), func(a store.Axis) bool { return a.Of(&vehicle).Given() })
		t := &table{
			name: fileName("methods", vehicle), Title: titled(strings.Join(methods, " / "), vehicle),
			Header: headers(axes, "Time (s)", "Objective", "Nodes", "Gap (%)", "Utilisation (%)"),
			Note:   "Each entry reads " + strings.Join(methods, " / ") + ", with the better value in bold. A dash means no plan.",
		}
		for _, same := range groups(cells, store.Spec.Question) {
			t.Rows = append(t.Rows, append(plain(position(axes, same[0].Spec)...),
				sideBySide(same, methods, 1, 1, seconds), sideBySide(same, methods, -4, direction(same[0].Spec), objective),
				sideBySide(same, methods, 0, 0, func(c *store.Cell) store.Number { return store.Number(c.Nodes) }),
				sideBySide(same, methods, 2, 1, gap), sideBySide(same, methods, 2, 0, utilization)))
		}
		tables = append(tables, t)
	}
	return tables
}

// direction is 1 where a smaller objective is better, and -1 under a budget.
func direction(spec store.Spec) store.Number {
	if spec.Budget.Given() {
		return -1
	}
	return 1
}

func (r *results) separationTable() *table {
	methods, axes := []string{"cut-inf-bc1", "cut-inf"}, slices.DeleteFunc(r.axes(), func(a store.Axis) bool { return a.Heading == "Capacity" })
	t := &table{
		name: "separation", Title: "Integer separation without capacities: B&C-1 / the paper's routine",
		Header: headers(axes, "Objective", "Time (s)", "Dijkstra calls"),
		Note:   "Each entry reads B&C-1 / the paper's routine, with the better value in bold. Only the separation of 0-1 points differs between the two.",
	}
	if r.Published != nil {
		t.Header = append(t.Header, "Published time (s)", "Published Dijkstra calls")
		t.Note += " " + r.publishedNote()
	}
	calls := func(c *store.Cell) store.Number { return store.Number(c.DijkstraCalls) }
	for _, same := range groups(r.cells, store.Spec.Question) {
		if byMethod(same, methods[0]) == nil && byMethod(same, methods[1]) == nil {
			continue
		}
		row := append(plain(position(axes, same[0].Spec)...),
			sideBySide(same, methods, -4, 0, objective), sideBySide(same, methods, 2, 1, seconds), sideBySide(same, methods, 0, 1, calls))
		if r.Published != nil {
			var theirs []*store.Cell
			for _, p := range r.publishedFor(same[0].Spec) {
				if p.DijkstraCalls.Finite() {
					theirs = append(theirs, asCell(p))
				}
			}
			row = append(row, sideBySide(theirs, methods, 2, 1, seconds), sideBySide(theirs, methods, 0, 1, calls))
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

func (r *results) networkTable() *table {
	t := &table{
		name: "networks", Title: "Expanded networks",
		Header: []string{"Vehicle", "Range (km)", "Refuelling (min)", "Nodes", "Arcs", "Trips", "Degree min", "Degree mean", "Degree max", "Trip km min", "Trip km mean", "Trip km max"},
		Note:   "A node's degree counts the arcs that leave it. A trip's km are those of its direct drive.",
	}
	for _, n := range r.Networks {
		if n.Vehicle == "" {
			n.Vehicle = "default"
		}
		t.add(slices.Concat([]string{n.Vehicle, n.RangeKm.String(), n.RefuelMinutes.String(), fmt.Sprint(n.Nodes), fmt.Sprint(n.Arcs), fmt.Sprint(n.Trips)},
			spread(n.Degree, 0, 2), spread(n.TripKm, 1, 1))...)
	}
	return t
}

func (r *results) subgraphTable() *table {
	axes := slices.DeleteFunc(r.axes(), func(a store.Axis) bool { return a.Role > store.Limit })
	t := &table{
		name: "subgraphs", Title: "The trips' subgraphs",
		Header: headers(axes, "Trips with a route", "Stations min", "Stations mean", "Stations max", "Arcs min", "Arcs mean", "Arcs max", "Induced arcs min", "Induced arcs mean", "Induced arcs max"),
		Note: "Stations and arcs are those on some route in time, which is how Nordlund, Tassiulas and Lange define a subgraph. " +
			"Induced arcs are all arcs among those stations, plus the origin's and the destination's, which is how their California rows were counted.",
	}
	for _, s := range r.Subgraphs {
		t.add(slices.Concat(position(axes, s.Spec, fmt.Sprint(s.Trips)), spread(s.Stations, 0, 1), spread(s.Arcs, 0, 1), spread(s.InducedArcs, 0, 1))...)
	}
	return t
}
