package store

import (
	"cmp"
	"path/filepath"

	"crslp/internal/notice"
)

// Study is all that the report needs beside the cells.
type Study struct {
	Revision int `json:"revision"`
	// Units label the costs, the demands and the energy. VehicleKm says that goals count those, not demand.
	Units     Units   `json:"units"`
	VehicleKm bool    `json:"vehicle_km"`
	Name      string  `json:"name"`
	Program   string  `json:"program"`
	Inputs    []Input `json:"inputs"`
	// Geographic says that X and Y are longitude and latitude, not drawing coordinates.
	Geographic bool `json:"geographic"`
	FromOSM    bool `json:"from_osm"`
	// Roads holds lines to draw under the sites, each as x, y, x, y, …
	Roads     [][]float64     `json:"roads"`
	Sites     []Site          `json:"sites"`
	Trips     []Trip          `json:"trips"`
	Networks  []NetworkStats  `json:"networks"`
	Subgraphs []SubgraphStats `json:"subgraphs"`
	Cells     []Spec          `json:"cells"`
	// Missing counts the cells of the grid that have no result yet.
	Missing   int        `json:"missing"`
	Published *Published `json:"published"`
	Note      string     `json:"note"`
	// Notices say how the input was taken.
	Notices notice.List `json:"notices"`
	// Assumptions say in plain words what the answers rest on. Nested says that the cells are phases.
	Assumptions []string `json:"assumptions"`
	Nested      bool     `json:"nested"`
	// Shown lists the trips whose routes the page has, rising, or is nil for all.
	Shown []int `json:"shown"`
	// Ways holds the stretches of road that those routes use, as Roads does.
	Ways [][]float64 `json:"ways"`
	Legs []Leg       `json:"legs"`
}

// Leg is a drive between two sites, as positions in a Study's Ways.
type Leg struct {
	From int   `json:"from"`
	To   int   `json:"to"`
	Ways []int `json:"ways"`
}

// Units are the user's words for them, or empty.
type Units struct {
	Cost   string `json:"cost"`
	Demand string `json:"demand"`
	Energy string `json:"energy"`
	// Load is that of loads and capacities, where they do not count the demand.
	Load string `json:"load,omitempty"`
}

// OfLoad returns the unit of loads and capacities.
func (u Units) OfLoad() string { return cmp.Or(u.Load, u.Demand) }

// StudyFile is where a Study lies.
func StudyFile(out string) string { return filepath.Join(out, "study.json") }

// Input says exactly which data was used.
type Input struct {
	Name   string `json:"name"`
	Bytes  int64  `json:"bytes"`
	SHA256 string `json:"sha256"`
	// Timestamp is how recent an OpenStreetMap file is, if it tells.
	Timestamp string `json:"timestamp"`
}

// Site is a row of the sites table.
type Site struct {
	ID       string `json:"id"`
	Name     string `json:"name"`
	Station  bool   `json:"station"`
	Terminal bool   `json:"terminal"`
	X        Number `json:"x"`
	Y        Number `json:"y"`
}

// Placed reports that the site can be drawn.
func (s Site) Placed() bool { return s.X.Given() && s.Y.Given() }

// Trip is a row of the trips table.
type Trip struct {
	Origin      int     `json:"origin"`
	Destination int     `json:"destination"`
	Demand      float64 `json:"demand"`
}

// Spread summarises some values. It is all absent when there are none.
type Spread struct {
	Min  Number `json:"min"`
	Mean Number `json:"mean"`
	Max  Number `json:"max"`
}

// SpreadOf summarises values.
func SpreadOf(values []float64) Spread {
	if len(values) == 0 {
		return Spread{None(), None(), None()}
	}
	low, sum, high := values[0], 0.0, values[0]
	for _, value := range values {
		low, sum, high = min(low, value), sum+value, max(high, value)
	}
	return Spread{Number(low), Number(sum / float64(len(values))), Number(high)}
}

// NetworkStats describes one expanded network.
type NetworkStats struct {
	Vehicle       string `json:"vehicle"`
	RangeKm       Number `json:"range_km"`
	RefuelMinutes Number `json:"refuel_minutes"`
	Nodes         int    `json:"nodes"`
	Arcs          int    `json:"arcs"`
	Trips         int    `json:"trips"`
	Degree        Spread `json:"degree"`
	TripKm        Spread `json:"trip_km"`
}

// SubgraphStats describes the trips' subgraphs at one range and deviation.
type SubgraphStats struct {
	Spec
	Trips       int    `json:"trips"`
	Stations    Spread `json:"stations"`
	Arcs        Spread `json:"arcs"`
	InducedArcs Spread `json:"induced_arcs"`
}

// Published is other people's results, to lay beside ours.
type Published struct {
	Citation string `json:"citation"`
	// Comparable says that they are for this very instance.
	Comparable bool           `json:"comparable"`
	Rows       []PublishedRow `json:"rows"`
}

// PublishedRow is one method's result in one cell. Objective is absent where it found no plan.
type PublishedRow struct {
	Spec
	Infeasible         bool   `json:"infeasible"`
	Objective          Number `json:"objective"`
	GapPercent         Number `json:"gap_percent"`
	Seconds            Number `json:"seconds"`
	Nodes              Number `json:"nodes"`
	UtilizationPercent Number `json:"utilization_percent"`
	DijkstraCalls      Number `json:"dijkstra_calls"`
}
