package inputs

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"crslp/expand"
	"crslp/internal/suggest"
	"crslp/internal/table"
)

// lookup finds the sites that one table's rows name.
type lookup struct {
	sites *Sites
	t     *table.Table
	// loose is by looseID, and -1 where several sites share that.
	loose map[string]int
	hints int
	// closed says that no sites can be added.
	closed bool
	// roads, if set, lets an id that is no site name a node. fromNodes counts the terminals that were added so.
	roads     *RoadTable
	fromNodes int
	// lenient lets a row lack a position.
	lenient bool
	// nearby, if set, takes a position for the site that lies there. snapped counts those.
	nearby  bands
	snapped int
}

func (s *Sites) lookup(t *table.Table) *lookup {
	l := &lookup{sites: s, t: t, loose: map[string]int{}}
	for i := range s.List {
		key := looseID(s.List[i].ID)
		if _, shared := l.loose[key]; shared {
			l.loose[key] = -1
		} else {
			l.loose[key] = i
		}
	}
	return l
}

// looseID drops letter case, and undoes the 1.0 and 1E+05 that programs make of whole numbers. 007 stays apart from 7.
func looseID(id string) string {
	if number, err := strconv.ParseFloat(id, 64); err == nil && (strings.HasSuffix(id, ".0") || strings.HasSuffix(id, ".00") || strings.Contains(strings.ToLower(id), "e+")) {
		// A spreadsheet shows six digits of a long number, which no longer tell it from its neighbours.
		if text := strconv.FormatFloat(number, 'f', -1, 64); len(text) <= 6 || !strings.Contains(id, "+") {
			return text
		}
	}
	return strings.ToLower(id)
}

func (l *lookup) index(id string) int {
	if i, ok := l.sites.index[id]; ok {
		return i
	}
	i, ok := l.loose[looseID(id)]
	if !ok {
		return -1
	}
	if i >= 0 && !strings.EqualFold(id, l.sites.List[i].ID) && len(l.t.Notices) < 20 {
		l.t.Notices.Notef("%s: taking %q for the site %q", strings.TrimSuffix(strings.TrimSuffix(l.t.Place(), " row "), ":"), id, l.sites.List[i].ID)
	}
	return i
}

// isTotal reports that a row is one of sums: where a site belongs it has such a label, or nothing and the label elsewhere.
func (l *lookup) isTotal(row table.Row, fields ...string) bool {
	return slices.ContainsFunc(fields, func(field string) bool {
		id := row.Text(field)
		return l.index(id) < 0 && (table.IsTotal(id) || (id == "" && row.HasTotal()))
	})
}

// find looks up an id for a role. When it cannot, it notes a fault in the field and returns -1.
func (l *lookup) find(row table.Row, field, id string, role expand.Kind) int {
	switch i := l.index(id); {
	case id == "":
	case i < 0:
		row.Fault(field, l.unknown(id))
	case l.sites.List[i].Kind&role == 0:
		row.Fault(field, fmt.Sprintf("the site %q is a %s, not a %s; if it is meant to be either, give it the kind `both`", id, l.sites.List[i].Kind, role))
	default:
		return i
	}
	return -1
}

// maxHints bounds the searches for a near id, which are slow.
const maxHints = 20

func (l *lookup) unknown(id string) string {
	problem := fmt.Sprintf("unknown site %.60q; add it to the sites or correct the id", id)
	if l.hints++; l.hints <= maxHints {
		ids := l.sites.IDs()
		nearest, plausible := suggest.Nearest(id, ids)
		// Spreadsheets drop leading zeros.
		if i := slices.IndexFunc(ids, func(other string) bool { return strings.TrimLeft(other, "0") == strings.TrimLeft(looseID(id), "0") }); i >= 0 {
			nearest, plausible = ids[i], true
		}
		if plausible {
			problem += fmt.Sprintf(" (did you mean %q?)", nearest)
		}
	}
	return problem
}
