package routing

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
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
	ids  []string
	legs []Leg
}

// NewMatrix returns a matrix in which each site reaches only itself.
func NewMatrix(ids []string) *Matrix {
	m := &Matrix{ids, slices.Repeat([]Leg{noLeg}, len(ids)*len(ids))}
	for i := range ids {
		m.Set(i, i, Leg{})
	}
	return m
}

// IDs returns the sites' ids. The caller must not change them.
func (m *Matrix) IDs() []string { return m.ids }

// Set stores a leg. Goroutines may set different legs at the same time.
func (m *Matrix) Set(from, to int, leg Leg) { m.legs[from*len(m.ids)+to] = leg }

// Leg returns a leg, and false where there is no route.
func (m *Matrix) Leg(from, to int) (Leg, bool) {
	leg := m.legs[from*len(m.ids)+to]
	return leg, leg != noLeg
}

// FillReverse copies each leg that has no way back to its reverse, and returns how many it copied.
func (m *Matrix) FillReverse() int {
	filled := 0
	for from := range m.ids {
		for to := range m.ids {
			if _, ok := m.Leg(from, to); ok {
				continue
			}
			if back, ok := m.Leg(to, from); ok {
				m.Set(from, to, back)
				filled++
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

var matrixFormat = parquetfile.Format[matrixRow]{Name: "matrix", Version: 1}

// WriteFile stores the matrix as Parquet, with a row for each pair of different sites that has a route.
func (m *Matrix) WriteFile(path string) error {
	ids, err := json.Marshal(m.ids)
	if err != nil {
		return err
	}
	return matrixFormat.Write(path, map[string]string{"sites": string(ids)}, func(yield func(matrixRow) bool) {
		for from, fromID := range m.ids {
			for to, toID := range m.ids {
				if leg, ok := m.Leg(from, to); ok && from != to && !yield(matrixRow{fromID, toID, leg.Km, leg.Minutes}) {
					return
				}
			}
		}
	})
}

// ReadMatrix opens a matrix that WriteFile stored.
func ReadMatrix(path string) (*Matrix, error) {
	var m *Matrix
	index := map[string]int{}
	err := matrixFormat.Read(path, func(metadata map[string]string) error {
		var ids []string
		if err := json.Unmarshal([]byte(metadata["sites"]), &ids); err != nil {
			return err
		}
		for i, id := range ids {
			index[id] = i
		}
		m = NewMatrix(ids)
		return nil
	}, func(row matrixRow) error {
		from, okFrom := index[row.From]
		to, okTo := index[row.To]
		if valid := okFrom && okTo && row.Km >= 0 && row.Minutes >= 0; !valid {
			return fmt.Errorf("the leg from %q to %q is not valid", row.From, row.To)
		}
		m.Set(from, to, Leg{row.Km, row.Minutes})
		return nil
	})
	if err != nil {
		return nil, err
	}
	return m, nil
}
