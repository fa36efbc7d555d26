// Package inputs gives meaning to the rows of users' tables.
package inputs

import (
	"cmp"
	"fmt"
	"math"

	"github.com/paulmach/orb"

	"crslp/expand"
	"crslp/internal/table"
)

// Bounds that keep a slip of the unit, or of the pen, from passing as data.
const (
	maxAmount  = 1e15
	maxMeasure = 1e6
)

// Site is a place where trips begin or end, where a station can be built, or both. Absent numbers are NaN.
type Site struct {
	ID, Name string
	Kind     expand.Kind
	// Node is the site's node in a road table, or in OpenStreetMap.
	Node           string
	Lat, Lon, X, Y float64
	Cost, Capacity float64
	// Required stations are in every plan, and Excluded ones in none.
	Required, Excluded, Existing bool
	// A Rival's station is Excluded too. No station stands before its FromYear.
	Rival    bool
	FromYear int
	Region   string
	// Attributes has the cells that some quota reads, by their columns.
	Attributes map[string]table.Attribute
	// MaxChargers limits its size, and Weight is its mass in the gravity recipe.
	MaxChargers, Weight float64
	// Chargers is how many an existing station has, or 0 if that is not known. GridKW is its connection.
	Chargers int
	GridKW   float64
	// ChargerKW is the power of its chargers, or 0 if it sets no limit.
	ChargerKW float64
	// Dispensable sites are left out if they are off the map.
	Dispensable bool
	// BothSides lets both directions of a dual carriageway stop there.
	BothSides bool
	// Where names its row, for messages.
	Where string
}

// NewSite returns a site of cost 1 with nothing else known.
func NewSite(id string, kind expand.Kind) Site {
	none := math.NaN()
	return Site{ID: id, Kind: kind, Lat: none, Lon: none, X: none, Y: none, Cost: 1, Capacity: none, MaxChargers: none, GridKW: none}
}

// Located reports that the site has a latitude and a longitude.
func (s *Site) Located() bool { return !math.IsNaN(s.Lat) && !math.IsNaN(s.Lon) }

// Point returns the longitude and the latitude.
func (s *Site) Point() orb.Point { return orb.Point{s.Lon, s.Lat} }

// Label names the site in a sentence: by its name with its id, or by its id.
func (s *Site) Label() string {
	if s.Name == "" || s.Name == s.ID {
		return s.ID
	}
	return fmt.Sprintf("%s (%s)", s.Name, s.ID)
}

// RoadNode is the site's node in a road table: by default the one with its id.
func (s *Site) RoadNode() string { return cmp.Or(s.Node, s.ID) }

// Fault names the site and its row before a problem.
func (s *Site) Fault(problem string) error {
	return fmt.Errorf("%s: the site %q %s", s.Where, s.ID, problem)
}

// OffMapAdvice says what can be done about a site that is far from every road.
func (s *Site) OffMapAdvice() string {
	if s.Kind == expand.Station {
		return "correct its position, raise the limit, or leave out such stations with `off_map: leave_out` for its table"
	}
	return "correct its position, use a map that covers it, or raise the limit; or leave out such trips with `trips.off_map: leave_out`"
}

// Sites is a list of sites with distinct ids. It does not change once read.
type Sites struct {
	List  []Site
	index map[string]int
	// The units that the costs and the capacities state, if any.
	money, period statedUnit
}

type statedUnit struct{ unit, column string }

// add appends a site, unless its id is taken; then it returns the holder.
func (s *Sites) add(site Site) (holder *Site) {
	if i, taken := s.index[site.ID]; taken {
		return &s.List[i]
	}
	if s.index == nil {
		s.index = map[string]int{}
	}
	s.index[site.ID], s.List = len(s.List), append(s.List, site)
	return nil
}

// IDs returns the ids in order.
func (s *Sites) IDs() []string {
	ids := make([]string, len(s.List))
	for i := range s.List {
		ids[i] = s.List[i].ID
	}
	return ids
}

// Kinds returns the kinds in order.
func (s *Sites) Kinds() []expand.Kind {
	kinds := make([]expand.Kind, len(s.List))
	for i := range s.List {
		kinds[i] = s.List[i].Kind
	}
	return kinds
}

// with returns the same study's sites, from another list.
func (s *Sites) with(list []Site) *Sites {
	other := &Sites{money: s.money, period: s.period}
	for _, site := range list {
		other.add(site)
	}
	return other
}

// Plus returns these sites, which may be nil, and after them others that a recipe made.
func (s *Sites) Plus(made *Sites) (*Sites, error) {
	if s == nil {
		return made, nil
	}
	all := s.with(s.List)
	for _, site := range made.List {
		if holder := all.add(site); holder != nil {
			return nil, holder.Fault(fmt.Sprintf("has the id of the one made at %s; give the recipe an `id_prefix`", site.Where))
		}
	}
	return all, nil
}
