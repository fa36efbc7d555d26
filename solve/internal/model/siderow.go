package model

import (
	"math"
	"slices"
)

// SideRow is a limit on what is built, whatever the trips: its terms add up to at least Least. A limit from above has negative terms.
type SideRow struct {
	Terms []Term
	Least float64
}

// Term is one station's part in one side row.
type Term struct {
	Row, Station int32
	// BySize is what the station adds in each of its sizes. Size 0, not to build, adds 0.
	BySize []float64
}

// Activity is what stations of these sizes add up to.
func (r *SideRow) Activity(sizes []int) (sum float64) {
	for _, term := range r.Terms {
		sum += term.BySize[sizes[term.Station]]
	}
	return sum
}

// AsksForStations reports that building nothing breaks the row.
func (r *SideRow) AsksForStations() bool { return r.Least > 0 }

// IsCover reports that the row asks for one of some stations, each in at least some size.
func (r *SideRow) IsCover() bool {
	isOther := func(term Term) bool {
		isZeroOrOne := !slices.ContainsFunc(term.BySize, func(value float64) bool { return value != 0 && value != 1 })
		return !isZeroOrOne || !slices.IsSorted(term.BySize)
	}
	return r.Least == 1 && !slices.ContainsFunc(r.Terms, isOther)
}

// Cut returns the row over x, in which a station that is built adds the most that any of its sizes does. With one size it is the row itself.
func (r *SideRow) Cut() Cut {
	cut := Cut{Least: r.Least}
	for _, term := range r.Terms {
		if most := slices.Max(term.BySize[1:]); most != 0 {
			cut.Add(term.Station, most)
		}
	}
	return cut
}

// SideCuts returns the Cut of each side row.
func (in *Instance) SideCuts() (cuts []Cut) {
	for r := range in.SideRows {
		cuts = append(cuts, in.SideRows[r].Cut())
	}
	return cuts
}

// KeepsSideRows reports that stations of these sizes keep all.
func (in *Instance) KeepsSideRows(sizes []int) bool {
	return !slices.ContainsFunc(in.SideRows, func(row SideRow) bool { return row.Activity(sizes) < row.Least })
}

// AddSideRow adds the row that some terms, of rising stations, come to at least least. It leaves out one that every choice
// of sizes keeps, and reports whether any choice does. It must come before Link.
func (in *Instance) AddSideRow(terms []Term, least float64) (isPossible bool) {
	var lowest, highest, largest float64
	for _, term := range terms {
		low, high := slices.Min(term.BySize), slices.Max(term.BySize)
		lowest += low
		highest += high
		largest = max(largest, high, -low)
	}
	if lowest >= least || highest < least {
		return highest >= least
	}
	// A power of two scales the row for the LPs without rounding it.
	scale := math.Ldexp(1, -math.Ilogb(largest))
	row := SideRow{Least: scale * least}
	for _, term := range terms {
		scaled := Term{Row: int32(len(in.SideRows)), Station: term.Station}
		for _, value := range term.BySize {
			scaled.BySize = append(scaled.BySize, scale*value)
		}
		if slices.Min(scaled.BySize) < slices.Max(scaled.BySize) {
			row.Terms = append(row.Terms, scaled)
			in.Stations[term.Station].Terms = append(in.Stations[term.Station].Terms, scaled)
		}
	}
	in.SideRows = append(in.SideRows, row)
	return true
}

// largestOfUseToRows is the largest size that does more for some row than the one before it, or 0.
func (s *Station) largestOfUseToRows() (largest int) {
	for _, term := range s.Terms {
		for k := largest + 1; k < len(term.BySize); k++ {
			if term.BySize[k] > term.BySize[k-1] {
				largest = k
			}
		}
	}
	return largest
}
