package routing

import (
	"encoding/json"
	"errors"
	"iter"
	"math"
	"math/big"
	"slices"

	"crslp/internal/parquetfile"
)

// Leg is the fastest road route between two sites.
type Leg struct{ Km, Minutes float64 }

var (
	noLeg  = Leg{math.Inf(1), math.Inf(1)}
	errIDs = errors.New("routing: Table needs one id for each place")
)

// Matrix holds the legs between sites, which are numbered by their position in IDs.
type Matrix struct {
	ids []string
	// A full matrix has legs, by pair, and a partial one rows.
	legs []Leg
	rows []row
	// aboard, if set, has the part of each leg that is on ferries.
	aboard *Matrix
}

// row is the legs from one site, by rising destination.
type row struct {
	to   []int32
	legs []Leg
	// cutOff has a bit for each site that was found to have no route, or is nil if none was.
	cutOff *big.Int
}

// NewPartialMatrix is NewMatrix for a matrix that takes room only for the legs that are set.
func NewPartialMatrix(ids []string) *Matrix { return &Matrix{ids: ids, rows: make([]row, len(ids))} }

// Partial reports that a leg which the matrix lacks may only have been left out.
func (m *Matrix) Partial() bool { return m.rows != nil }

// NewMatrix returns a matrix in which each site reaches only itself.
func NewMatrix(ids []string) *Matrix {
	m := &Matrix{ids: ids, legs: slices.Repeat([]Leg{noLeg}, len(ids)*len(ids))}
	for i := range ids {
		m.Set(i, i, Leg{})
	}
	return m
}

// IDs returns the sites' ids. The caller must not change them.
func (m *Matrix) IDs() []string { return m.ids }

// Set stores a leg. Goroutines may set different legs at the same time; in a partial matrix, from different sites.
func (m *Matrix) Set(from, to int, leg Leg) {
	if !m.Partial() {
		m.legs[from*len(m.ids)+to] = leg
		return
	}
	r := &m.rows[from]
	if len(r.to) == 0 || int(r.to[len(r.to)-1]) < to {
		r.to, r.legs = append(r.to, int32(to)), append(r.legs, leg)
	} else if at, found := slices.BinarySearch(r.to, int32(to)); found {
		r.legs[at] = leg
	} else {
		r.to, r.legs = slices.Insert(r.to, at, int32(to)), slices.Insert(r.legs, at, leg)
	}
}

// Leg returns a leg, and false where there is no route.
func (m *Matrix) Leg(from, to int) (Leg, bool) {
	leg := noLeg
	if !m.Partial() {
		leg = m.legs[from*len(m.ids)+to]
	} else if at, found := slices.BinarySearch(m.rows[from].to, int32(to)); found {
		leg = m.rows[from].legs[at]
	} else if from == to {
		leg = Leg{}
	}
	return leg, leg != noLeg
}

// AboardKm returns the part of a leg that is on ferries, and so uses no fuel.
func (m *Matrix) AboardKm(from, to int) float64 { return m.onFerries(from, to).Km }

// AboardMinutes returns the time of that part, which is no driving. It is 0 unless the profile had TimesAboard.
func (m *Matrix) AboardMinutes(from, to int) float64 { return m.onFerries(from, to).Minutes }

func (m *Matrix) onFerries(from, to int) Leg {
	if m.aboard != nil {
		if leg, ok := m.aboard.Leg(from, to); ok {
			return leg
		}
	}
	return Leg{}
}

// From yields the sites to which one has a leg, itself too, rising.
func (m *Matrix) From(from int) iter.Seq2[int, Leg] {
	return func(yield func(int, Leg) bool) {
		if !m.Partial() {
			for to, leg := range m.legs[from*len(m.ids):][:len(m.ids)] {
				if leg != noLeg && !yield(to, leg) {
					return
				}
			}
			return
		}
		r := &m.rows[from]
		own, listed := slices.BinarySearch(r.to, int32(from))
		for at := range len(r.to) + 1 {
			if (at == own && !listed && !yield(from, Leg{})) || (at < len(r.to) && r.legs[at] != noLeg && !yield(int(r.to[at]), r.legs[at])) {
				return
			}
		}
	}
}

// FillReverse copies each leg that has no way back to its reverse, and returns how many it copied.
func (m *Matrix) FillReverse() int {
	filled := 0
	for from := range m.ids {
		for to, leg := range m.From(from) {
			if m.Partial() && (m.rows[to].cutOff == nil || m.rows[to].cutOff.Bit(from) == 0) {
				continue
			}
			if _, ok := m.Leg(to, from); !ok {
				m.Set(to, from, leg)
				filled++
				if m.AboardKm(from, to) > 0 {
					m.aboard.Set(to, from, m.onFerries(from, to))
				}
			}
		}
	}
	return filled
}

type matrixRow struct {
	From    string  `parquet:"from,dict"`
	To      string  `parquet:"to,dict"`
	Km      float64 `parquet:"km"`
	Minutes float64 `parquet:"minutes"`
}

// ferryRow is a row of a matrix for a profile with ferries.
type ferryRow struct {
	matrixRow
	AboardKm float64 `parquet:"aboard_km"`
}

// timedFerryRow is one that also has the time on board.
type timedFerryRow struct {
	ferryRow
	AboardMinutes float64 `parquet:"aboard_minutes"`
}

var (
	timedFerryFormat = parquetfile.Format[timedFerryRow]{Name: "matrix", Version: 1}

	matrixFormat = parquetfile.Format[matrixRow]{Name: "matrix", Version: 1}
	ferryFormat  = parquetfile.Format[ferryRow]{Name: "matrix", Version: 1}
)

// WriteFile stores the matrix as Parquet, with a row for each pair of different sites that has a route.
func (m *Matrix) WriteFile(path string) error {
	ids, err := json.Marshal(m.ids)
	if err != nil {
		return err
	}
	metadata := map[string]string{"sites": string(ids)}
	if m.Partial() {
		metadata["legs"] = "in_range"
	}
	if m.aboard == nil {
		return matrixFormat.Write(path, metadata, rowsOf(m, func(row matrixRow, _, _ int) matrixRow { return row }))
	}
	metadata["ferries"] = "yes"
	withKm := func(row matrixRow, from, to int) ferryRow { return ferryRow{row, m.AboardKm(from, to)} }
	if !m.hasTimesAboard() {
		return ferryFormat.Write(path, metadata, rowsOf(m, withKm))
	}
	metadata["ferries"] = timedFerries
	withMinutes := func(row matrixRow, from, to int) timedFerryRow {
		return timedFerryRow{withKm(row, from, to), m.AboardMinutes(from, to)}
	}
	return timedFerryFormat.Write(path, metadata, rowsOf(m, withMinutes))
}

const timedFerries = "timed"

func (m *Matrix) hasTimesAboard() bool {
	isTimed := func(leg Leg) bool { return leg.Minutes > 0 }
	return slices.ContainsFunc(m.aboard.rows, func(r row) bool { return slices.ContainsFunc(r.legs, isTimed) })
}

// readAboard adds the parts on ferries to a matrix that was read.
func (m *Matrix) readAboard(path, ferries string, index map[string]int) error {
	anyMetadata := func(map[string]string) error { return nil }
	add := func(row ferryRow, minutes float64) {
		if row.AboardKm > 0 {
			m.aboard.Set(index[row.From], index[row.To], Leg{row.AboardKm, minutes})
		}
	}
	if ferries == timedFerries {
		return timedFerryFormat.Read(path, anyMetadata, func(row timedFerryRow) error {
			add(row.ferryRow, row.AboardMinutes)
			return nil
		})
	}
	return ferryFormat.Read(path, anyMetadata, func(row ferryRow) error {
		add(row, 0)
		return nil
	})
}

func rowsOf[Row matrixRow | ferryRow | timedFerryRow](m *Matrix, complete func(row matrixRow, from, to int) Row) iter.Seq[Row] {
	return func(yield func(Row) bool) {
		for from, fromID := range m.ids {
			for to, leg := range m.From(from) {
				if from != to && !yield(complete(matrixRow{fromID, m.ids[to], leg.Km, leg.Minutes}, from, to)) {
					return
				}
			}
		}
	}
}

// ReadMatrix opens a matrix that WriteFile stored.
func ReadMatrix(path string) (*Matrix, error) {
	var m *Matrix
	var ferries string
	index := map[string]int{}
	var from, to []int
	var km, minutes []float64
	err := matrixFormat.ReadGroups(path, func(metadata map[string]string) error {
		var ids []string
		if err := json.Unmarshal([]byte(metadata["sites"]), &ids); err != nil {
			return err
		}
		for i, id := range ids {
			index[id] = i
		}
		if m = NewPartialMatrix(ids); metadata["legs"] == "" {
			m = NewMatrix(ids)
		}
		ferries = metadata["ferries"]
		if ferries != "" {
			m.aboard = NewPartialMatrix(ids)
		}
		return nil
	}, func(group parquetfile.Group) error {
		var faults [4]error
		from, faults[0] = group.Codes(from[:0], "from", index)
		to, faults[1] = group.Codes(to[:0], "to", index)
		km, faults[2] = group.Numbers(km[:0], "km")
		minutes, faults[3] = group.Numbers(minutes[:0], "minutes")
		if err := errors.Join(faults[:]...); err != nil {
			return err
		}
		for i := range from {
			if isValid := from[i] >= 0 && to[i] >= 0 && km[i] >= 0 && minutes[i] >= 0; !isValid {
				return errors.New("a leg is not valid")
			}
			m.Set(from[i], to[i], Leg{km[i], minutes[i]})
		}
		return nil
	})
	if err == nil && m.aboard != nil {
		err = m.readAboard(path, ferries, index)
	}
	if err != nil {
		return nil, err
	}
	return m, nil
}
