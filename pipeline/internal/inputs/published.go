package inputs

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"crslp/internal/store"
	"crslp/internal/table"
	"crslp/pipeline/internal/config"
)

// published reads a table of results to compare with. They reach only the report.
func (r *Reader) published(c config.Report) (*store.Published, error) {
	schema := table.Schema{Names: []string{"results", "published"}, Fields: []table.Field{
		required("range_km"), required("deviation_percent"), required("capacity"), required("objective", "best_objective"),
		field("network"), field("budget"), field("method"), field("status"), field("gap_percent"), field("bound", "best_bound"),
		field("seconds"), field("nodes"), field("utilization_percent"), field("dijkstra_calls"),
	}}
	published := &store.Published{Citation: cmp.Or(c.Citation, c.Published.Name), Comparable: c.Comparable}
	return published, r.read(c.Published, schema, func(t *table.Table) {
		networks := map[string]bool{}
		for row := range t.Rows() {
			if c.Network == "" || !t.Has("network") || strings.EqualFold(row.Text("network"), c.Network) {
				networks[row.Text("network")] = true
				published.Rows = append(published.Rows, readPublished(row))
			}
		}
		if len(networks) != 1 {
			t.Add(fmt.Errorf("%s: rows of %d networks match; set report.network to one value of the network column", c.Published.Name, len(networks)))
		}
	})
}

func readPublished(row table.Row) store.PublishedRow {
	number := func(field string) store.Number {
		switch strings.ToLower(row.Text(field)) {
		case "unlimited":
			return store.Number(math.Inf(1))
		case "infeasible":
		default:
			if value, ok := row.Amount(field, maxAmount); ok {
				return store.Number(value)
			}
		}
		return store.None()
	}
	spec := store.Nowhere()
	spec.RangeKm, spec.DeviationPercent, spec.Capacity, spec.Budget = number("range_km"), number("deviation_percent"), number("capacity"), number("budget")
	spec.RefuelMinutes = 0
	spec.StopMinutes = 0
	spec.Method = row.Text("method")
	p := store.PublishedRow{
		Spec:       spec,
		Infeasible: strings.EqualFold(row.Text("status"), "infeasible") || strings.EqualFold(row.Text("objective"), "infeasible"),
		Objective:  number("objective"), GapPercent: number("gap_percent"), Seconds: number("seconds"), Nodes: number("nodes"),
		UtilizationPercent: number("utilization_percent"), DijkstraCalls: number("dijkstra_calls"),
	}
	if bound := number("bound"); !p.GapPercent.Given() && max(bound, p.Objective) > 0 {
		p.GapPercent = 100 * max(bound-p.Objective, p.Objective-bound) / max(bound, p.Objective)
	}
	return p
}
