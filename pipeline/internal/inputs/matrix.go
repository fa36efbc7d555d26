package inputs

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"crslp/expand"
	"crslp/internal/lines"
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

// matrixReader gathers a matrix's legs.
type matrixReader struct {
	*Matrix
	config *config.Config
	sites  *Sites
	listed map[[2]int32]listing
	// minutes has the times of a square matrix, if it has any.
	minutes map[[2]int32]float64
}

func squareSchema(values table.Field) table.Schema {
	return table.Schema{Names: append([]string{"matrix"}, roadSheets...), Grid: true, Fields: []table.Field{fromField, toField, values}}
}

func (r *Reader) matrix(c *config.Config, sites *Sites) (*Matrix, error) {
	roads := &c.Roads
	m := &matrixReader{Matrix: &Matrix{}, config: c, sites: sites, listed: map[[2]int32]listing{}}
	if roads.Minutes != nil {
		if err := r.read(roads.Minutes, squareSchema(minutesField), m.readMinutes); err != nil {
			return m.Matrix, err
		}
	}
	if roads.Square {
		return m.Matrix, r.read(roads.Matrix, squareSchema(kmField), m.readSquare)
	}
	schema := roadSchema(minutesField)
	schema.Names = append([]string{"matrix"}, schema.Names...)
	err := r.read(roads.Matrix, schema, m.read)
	if _, lacksColumns := errors.AsType[unopened](err); !lacksColumns {
		return m.Matrix, err
	}
	// A table whose columns are named for sites is square.
	isSquare := false
	errSquare := r.read(roads.Matrix, squareSchema(kmField), func(t *table.Table) {
		ids := sites.lookup(t)
		for row := range t.Rows() {
			isSquare = ids.index(row.Text("from")) >= 0 && ids.index(row.Text("to")) >= 0
			break
		}
		if isSquare {
			m.readSquare(t)
		}
	})
	if isSquare {
		return m.Matrix, errSquare
	}
	return m.Matrix, err
}

func (m *matrixReader) readSquare(t *table.Table) {
	if from := m.config.Roads.Matrix; from.Source.Units["km"] == "" {
		t.Notices.Warnf("%s: the cells of a square matrix are taken as km; confirm it, or state another unit, as in `units: {km: km}`", from.Name)
	}
	m.read(t)
}

// pairOf returns a row's sites, and whether they are two.
func pairOf(row table.Row, ids *lookup) (pair [2]int32, ok bool) {
	from, to := ids.find(row, "from", row.Need("from"), expand.Both), ids.find(row, "to", row.Need("to"), expand.Both)
	return [2]int32{int32(from), int32(to)}, from >= 0 && to >= 0 && from != to
}

func (m *matrixReader) readMinutes(t *table.Table) {
	ids := m.sites.lookup(t)
	m.minutes = map[[2]int32]float64{}
	for row := range t.Rows() {
		if pair, ok := pairOf(row, ids); ok && !row.Missing("minutes") {
			m.minutes[pair], _ = row.Measure("minutes", table.Duration, maxMeasure)
		}
	}
}

func (m *matrixReader) read(t *table.Table) {
	roads := &m.config.Roads
	measure, ids := measurer{t: t, roads: roads, from: roads.Matrix}, m.sites.lookup(t)
	for row := range t.Rows() {
		if ids.isTotal(row, "from", "to") {
			noteTotal(t, roads.Matrix)
			continue
		}
		pair, isPair := pairOf(row, ids)
		entry := listing{noRoute: row.Missing("km") && row.Missing("minutes")}
		if !entry.noRoute && (row.Missing("km") || (t.Has("minutes") && row.Missing("minutes"))) {
			row.Fault("", "the leg has only one of a length and a time; give both, or neither where there is no route")
		} else if !entry.noRoute {
			entry.Leg = measure.leg(row)
		}
		if minutes, timed := m.minutes[pair]; timed {
			entry.Minutes = minutes
			measure.untimed--
		}
		switch earlier, seen := m.listed[pair]; {
		case !isPair:
			measure.untimed -= count(!t.Has("minutes") && !entry.noRoute)
		case seen && earlier != entry:
			row.Fault("", fmt.Sprintf("the leg from %q to %q is given twice, with different values; keep one", row.Text("from"), row.Text("to")))
		case !seen:
			m.listed[pair] = entry
			if !entry.noRoute {
				m.Legs = append(m.Legs, MatrixLeg{pair[0], pair[1], entry.Leg})
			}
		}
	}
	if measure.untimed > 0 && !m.config.Solve.ByDistance {
		t.Notices.Warnf("%s: legs have no time, so the trips' limits rest on roads.speed_kmh; add times, or set `solve.measure: distance`", roads.Matrix.Name)
	}
	var detours []float64
	for _, leg := range m.Legs {
		detours = appendDetour(detours, leg.Km, m.sites.List[leg.From].Point(), m.sites.List[leg.To].Point())
	}
	t.Add(measure.conclude().judge(detours, &t.Notices))
	noteRows(t, roads.Matrix, len(m.listed)-len(m.Legs), "a leg with no values has no route")
	m.dropImpossible(t, quantile(detours, 0.5))
	m.mirror(t, roads, m.listed)
}

// dropImpossible takes out the legs that are far too short, since some routers write 0 for no route.
func (m *matrixReader) dropImpossible(t *table.Table, typicalDetour float64) {
	const clearlyApartKm = 5
	kmBetween := func(a, b int32) (float64, bool) {
		entry, ok := m.listed[[2]int32{a, b}]
		if !ok {
			entry, ok = m.listed[[2]int32{b, a}]
		}
		return entry.Km, ok && !entry.noRoute
	}
	// Two sites that are 0 km apart lie equally far from every other.
	lieApart := func(leg MatrixLeg) bool {
		for other := range int32(len(m.sites.List)) {
			fromOne, okOne := kmBetween(leg.From, other)
			fromTwo, okTwo := kmBetween(leg.To, other)
			if okOne && okTwo && math.Abs(fromOne-fromTwo) > clearlyApartKm+0.1*max(fromOne, fromTwo) {
				return true
			}
		}
		return false
	}
	var dropped []string
	m.Legs = slices.DeleteFunc(m.Legs, func(leg MatrixLeg) bool {
		from, to := &m.sites.List[leg.From], &m.sites.List[leg.To]
		straight := lines.Km(from.Point(), to.Point())
		isImpossible := leg.Km < min(typicalDetour, 1)*straight/2-clearlyApartKm || (leg.Km == 0 && straight > clearlyApartKm)
		if math.IsNaN(straight) {
			isImpossible = leg.Km == 0 && lieApart(leg)
		}
		if isImpossible {
			dropped = append(dropped, fmt.Sprintf("%q to %q", from.ID, to.ID))
		}
		return isImpossible
	})
	if dropped != nil {
		t.Notices.Warnf("%s: %d legs are far shorter than their ends lie apart, and are taken as having no route: %s", m.config.Roads.Matrix.Name, len(dropped), someOf(dropped))
	}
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
