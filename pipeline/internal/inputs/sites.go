// Package inputs gives meaning to the rows of users' tables.
package inputs

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"crslp/expand"
	"crslp/internal/suggest"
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
	Required, Excluded bool
	// Where names its row, for messages.
	Where string
}

// NewSite returns a site of cost 1 with nothing else known.
func NewSite(id string, kind expand.Kind) Site {
	none := math.NaN()
	return Site{ID: id, Kind: kind, Lat: none, Lon: none, X: none, Y: none, Cost: 1, Capacity: none}
}

// Located reports that the site has a latitude and a longitude.
func (s *Site) Located() bool { return !math.IsNaN(s.Lat) && !math.IsNaN(s.Lon) }

// Sites is a list of sites with distinct ids.
type Sites struct {
	List  []Site
	index map[string]int
	// folded is by id in lower case, and -1 where several sites share that.
	folded map[string]int
	hints  int
}

// Add appends a site, unless its id is taken; then it returns the holder.
func (s *Sites) Add(site Site) (holder *Site) {
	if i, taken := s.index[site.ID]; taken {
		return &s.List[i]
	}
	if s.index == nil {
		s.index, s.folded = map[string]int{}, map[string]int{}
	}
	lower := strings.ToLower(site.ID)
	if _, shared := s.folded[lower]; shared {
		s.folded[lower] = -1
	} else {
		s.folded[lower] = len(s.List)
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

// find looks up an id for a role, in any letter case where that is not ambiguous.
// When it cannot, it notes a fault in the field and returns -1.
func (s *Sites) find(row table.Row, field, id string, role expand.Kind) int {
	i, ok := s.index[id]
	if !ok {
		i, ok = s.folded[strings.ToLower(id)]
	}
	switch {
	case id == "":
	case !ok || i < 0:
		row.Fault(field, s.unknown(id))
	case s.List[i].Kind&role == 0:
		row.Fault(field, fmt.Sprintf("the site %q is a %s, not a %s; if it is meant to be either, give it the kind `both`", id, s.List[i].Kind, role))
	default:
		return i
	}
	return -1
}

// maxHints bounds the searches for a near id, which are slow.
const maxHints = 20

func (s *Sites) unknown(id string) string {
	problem := fmt.Sprintf("unknown site %.60q; add it to the sites or correct the id", id)
	if s.hints++; s.hints <= maxHints {
		nearest, plausible := suggest.Nearest(id, s.IDs())
		// Spreadsheets drop leading zeros.
		if i := slices.IndexFunc(s.List, func(site Site) bool { return strings.TrimLeft(site.ID, "0") == strings.TrimLeft(id, "0") }); i >= 0 {
			nearest, plausible = s.List[i].ID, true
		}
		if plausible {
			problem += fmt.Sprintf(" (did you mean %q?)", nearest)
		}
	}
	return problem
}
