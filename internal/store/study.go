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
	Units     Units `json:"units"`
	VehicleKm bool  `json:"vehicle_km"`
	// Count is what goals count, by its word in the config.
	Count       string  `json:"count,omitempty"`
	SeeksProfit bool    `json:"seeks_profit,omitempty"`
	Name        string  `json:"name"`
	Program     string  `json:"program"`
	Inputs      []Input `json:"inputs"`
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

	// Others lists the variants after the first, whose trips are above. Sites has those of all.
	Others []OtherVariant `json:"others,omitempty"`
	// Towns lists those on the map, the largest first. Corridors holds lines as Roads does.
	Towns     []Town      `json:"towns,omitempty"`
	Corridors [][]float64 `json:"corridors,omitempty"`
	// Charges has those of some routes with timed stops, by the name of their cell.
	Charges     map[string][]Charge `json:"charges,omitempty"`
	Comparisons []Comparison        `json:"comparisons,omitempty"`
	// Rivals has, for each cell of a shortlist, the best plan found for the same cost.
	Rivals []*Cell `json:"rivals,omitempty"`
}

// OtherVariant is a scenario or a year. Sites turns the positions in its cells into those in the Study's list.
type OtherVariant struct {
	Variant
	Sites []int  `json:"sites"`
	Trips []Trip `json:"trips"`
	Shown []int  `json:"shown"`
}

// Town is a name to put on the map.
type Town struct {
	Name string  `json:"name"`
	X    float64 `json:"x"`
	Y    float64 `json:"y"`
}

// Charge is a vehicle's along one part of a trip, as minutes, percent, minutes, percent, …
// On a timetable the parts are the trip's vehicles, and the minutes those of the clock.
type Charge struct {
	Trip   int       `json:"trip"`
	Part   int       `json:"part"`
	Points []float32 `json:"points"`
}

// Comparison is what a further search found about a cell.
type Comparison struct {
	Cell string `json:"cell"`
	// Under names the scenario in which the cell's stations were tried. If it is empty, the cell was solved without its corridors' rules.
	Under         string `json:"under,omitempty"`
	Objective     Number `json:"objective"`
	Bound         Number `json:"bound"`
	DemandPercent Number `json:"demand_percent"`
	// StoppingPercent is as in a Cell.
	StoppingPercent Number `json:"stopping_percent,omitzero"`
	Proven          bool   `json:"proven"`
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
	// Road and Near say where it is, if that is known.
	Road string `json:"road,omitempty"`
	Near string `json:"near,omitempty"`
}

// Placed reports that the site can be drawn.
func (s Site) Placed() bool { return s.X.Given() && s.Y.Given() }

// Trip is a row of the trips table.
type Trip struct {
	Origin      int     `json:"origin"`
	Destination int     `json:"destination"`
	Demand      float64 `json:"demand"`
	// Tour is its name, and Halts lists the sites between its ends.
	Tour  string `json:"tour,omitempty"`
	Halts []int  `json:"halts,omitempty"`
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
