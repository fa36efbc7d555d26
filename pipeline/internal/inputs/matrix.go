package inputs

import (
	"fmt"

	"crslp/expand"
	"crslp/internal/table"
	"crslp/pipeline/internal/config"
	"crslp/routing"
)

// Matrix is the user's own legs between sites.
type Matrix struct{ Legs []MatrixLeg }

// MatrixLeg joins two sites, by their positions.
type MatrixLeg struct {
	From, To int32
	routing.Leg
}

// listing is what a matrix says of one direction of a pair.
type listing struct {
	routing.Leg
	noRoute bool
}

func (r *Reader) matrix(roads *config.Roads, sites *Sites) (*Matrix, error) {
	minutes := minutesField
	minutes.Required = true
	schema := roadSchema(minutes)
	schema.Names = append([]string{"matrix"}, schema.Names...)
	matrix := &Matrix{}
	err := r.read(roads.Matrix, schema, func(t *table.Table) {
		listed := map[[2]int32]listing{}
		m, ids := measurer{t: t, roads: roads, from: roads.Matrix}, sites.lookup(t)
		for row := range t.Rows() {
			if ids.isTotal(row, "from", "to") {
				noteTotal(t, roads.Matrix)
				continue
			}
			from, to := ids.find(row, "from", row.Need("from"), expand.Both), ids.find(row, "to", row.Need("to"), expand.Both)
			entry := listing{noRoute: row.Missing("km") && row.Missing("minutes")}
			if !entry.noRoute && (row.Missing("km") || row.Missing("minutes")) {
				row.Fault("", "the leg has only one of a length and a time; give both, or neither where there is no route")
			} else if !entry.noRoute {
				entry.Leg = m.leg(row)
			}
			pair := [2]int32{int32(from), int32(to)}
			switch earlier, seen := listed[pair]; {
			case from < 0 || to < 0 || from == to:
			case seen && earlier != entry:
				row.Fault("", fmt.Sprintf("the leg from %q to %q is given twice, with different values; keep one", row.Text("from"), row.Text("to")))
			case !seen:
				if listed[pair] = entry; !entry.noRoute {
					matrix.Legs = append(matrix.Legs, MatrixLeg{pair[0], pair[1], entry.Leg})
				}
			}
		}
		var detours []float64
		for _, leg := range matrix.Legs {
			detours = appendDetour(detours, leg.Km, &sites.List[leg.From], &sites.List[leg.To])
		}
		t.Add(m.conclude().judge(detours, &t.Notices))
		noteRows(t, roads.Matrix, len(listed)-len(matrix.Legs), "a leg with no values has no route")
		matrix.mirror(t, roads, listed)
	})
	return matrix, err
}

// mirror completes a matrix that lists most pairs only once, as a triangle does. A leg that is listed stays as it is.
func (m *Matrix) mirror(t *table.Table, roads *config.Roads, listed map[[2]int32]listing) {
	var back []MatrixLeg
	for _, leg := range m.Legs {
		if _, ok := listed[[2]int32{leg.To, leg.From}]; !ok {
			back = append(back, MatrixLeg{leg.To, leg.From, leg.Leg})
		}
	}
	switch triangle := 2*len(back) > len(listed)-len(back); {
	case len(back) == 0 || (roads.Directed != nil && *roads.Directed):
	case roads.Directed != nil || triangle:
		m.Legs = append(m.Legs, back...)
		t.Notices.Notef("%s: %d legs are listed in one direction only, and hold for the other too; `directed: true` turns that off", roads.Matrix.Name, len(back))
	default:
		t.Notices.Notef("%s: %d legs are listed in one direction only, and have no way back; `directed: false` gives them one", roads.Matrix.Name, len(back))
	}
}
