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

// Published reads a table of results to compare with. They reach only the report.
func (r Reader) Published(c config.Report) (*store.Published, error) {
	t, err := r.open(c.Published, []table.Field{
		required("range_km"), required("deviation_percent"), required("capacity"), required("objective", "best_objective"),
		field("network"), field("budget"), field("method"), field("status"), field("gap_percent"), field("bound", "best_bound"),
		field("seconds"), field("nodes"), field("utilization_percent"), field("dijkstra_calls"),
	})
	if err != nil {
		return nil, err
	}
	published := &store.Published{Citation: cmp.Or(c.Citation, c.Published.Name), Comparable: c.Comparable}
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
	return published, t.Err()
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
	p := store.PublishedRow{
		Spec: store.Spec{
			RangeKm: number("range_km"), DeviationPercent: number("deviation_percent"), Capacity: number("capacity"),
			Budget: number("budget"), Method: row.Text("method"),
		},
		Infeasible: strings.EqualFold(row.Text("status"), "infeasible") || strings.EqualFold(row.Text("objective"), "infeasible"),
		Objective:  number("objective"), GapPercent: number("gap_percent"), Seconds: number("seconds"), Nodes: number("nodes"),
		UtilizationPercent: number("utilization_percent"), DijkstraCalls: number("dijkstra_calls"),
	}
	if bound := number("bound"); !p.GapPercent.Given() && max(bound, p.Objective) > 0 {
		p.GapPercent = 100 * max(bound-p.Objective, p.Objective-bound) / max(bound, p.Objective)
	}
	return p
}
