package covering

import (
	"slices"

	"crslp/solve/internal/model"
)

// Columns are those of the choice of stations if loads are ignored. Column v builds station v in its smallest size. Each
// larger size that differs from the one before it in some side row has a further column.
type Columns struct {
	in *model.Instance
	// Stations and Sizes are by column.
	Stations []int32
	Sizes    []int
	// further lists, by station, its other columns, rising in size.
	further [][]int32
}

// NewColumns returns an instance's.
func NewColumns(in *model.Instance) *Columns {
	c := &Columns{in: in, further: make([][]int32, len(in.Stations))}
	for v := range int32(len(in.Stations)) {
		c.add(v, 1)
	}
	for v := range int32(len(in.Stations)) {
		station := &in.Stations[v]
		for k := 2; k <= station.Options(); k++ {
			if slices.ContainsFunc(station.Terms, func(term model.Term) bool { return term.BySize[k] != term.BySize[k-1] }) {
				c.further[v] = append(c.further[v], c.add(v, k))
			}
		}
	}
	return c
}

func (c *Columns) add(v int32, size int) (column int32) {
	c.Stations = append(c.Stations, v)
	c.Sizes = append(c.Sizes, size)
	return int32(len(c.Sizes) - 1)
}

// Costs is by column.
func (c *Columns) Costs() (costs []float64) {
	for j, v := range c.Stations {
		costs = append(costs, c.in.Stations[v].Size(c.Sizes[j]).Cost)
	}
	return costs
}

// Rows returns the side rows over the columns: those that ask for one of some columns, and the others.
// Nothing keeps a point to one column for each station, so with further columns the others are only relaxed.
func (c *Columns) Rows() (covers, others []model.Cut) {
	for _, row := range c.in.SideRows {
		cut := model.Cut{Least: row.Least}
		for _, term := range row.Terms {
			for _, j := range slices.Concat([]int32{term.Station}, c.further[term.Station]) {
				if value := term.BySize[c.Sizes[j]]; value != 0 {
					cut.Add(j, value)
				}
			}
		}
		if row.IsCover() {
			covers = append(covers, model.AtLeastOne(cut.Index))
		} else {
			others = append(others, cut)
		}
	}
	return covers, others
}

// OverColumns turns separators, which ask for one of some stations, into rows over the columns.
func (c *Columns) OverColumns(separators []model.Cut) []model.Cut {
	if len(c.Sizes) == len(c.further) {
		return separators
	}
	var rows []model.Cut
	for _, separator := range separators {
		columns := slices.Clone(separator.Index)
		for _, v := range separator.Index {
			columns = append(columns, c.further[v]...)
		}
		rows = append(rows, model.AtLeastOne(columns))
	}
	return rows
}

// Built returns how far a point builds each station.
func (c *Columns) Built(point []float64) []float64 {
	x := make([]float64, len(c.further))
	for j, v := range c.Stations {
		x[v] = min(1, x[v]+point[j])
	}
	return x
}

// SizesAt returns, by station, the largest size that a whole point chooses.
func (c *Columns) SizesAt(point []float64) []int {
	sizes := make([]int, len(c.further))
	for j, v := range c.Stations {
		if point[j] > 0.5 {
			sizes[v] = max(sizes[v], c.Sizes[j])
		}
	}
	return sizes
}

// PointOf chooses for each station of a solution the largest column that is no larger.
func (c *Columns) PointOf(solution model.Solution) []float64 {
	point := make([]float64, len(c.Sizes))
	for v, size := range solution.Sizes {
		column := int32(v)
		for _, j := range c.further[v] {
			if c.Sizes[j] <= size {
				column = j
			}
		}
		if size > 0 {
			point[column] = 1
		}
	}
	return point
}
