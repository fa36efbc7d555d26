package inputs

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"crslp/expand"
	"crslp/internal/lines"
	"crslp/internal/table"
)

// A trip's ends may be given by their positions, which then become terminals.

func positionFields(end string, others ...string) []table.Field {
	lat, lon := field(end+"_lat"), field(end+"_lon")
	for _, name := range append(others, end) {
		for _, angle := range []string{"lat", "latitude", "y"} {
			lat.Aliases = append(lat.Aliases, name+angle, angle+name)
		}
		for _, angle := range []string{"lon", "lng", "long", "longitude", "x"} {
			lon.Aliases = append(lon.Aliases, name+angle, angle+name)
		}
	}
	return []table.Field{lat, lon}
}

var endPositionFields = slices.Concat(positionFields("origin", "from", "orig", "o", "start", "source", "1"), positionFields("destination", "to", "dest", "d", "end", "target", "2"))

// checkEnds notes a fault unless the table gives each end by an id or a position.
func checkEnds(t *table.Table, name string) {
	for _, end := range []string{"origin", "destination"} {
		if !t.Has(end) && (!t.Has(end+"_lat") || !t.Has(end+"_lon")) {
			t.Add(fmt.Errorf("%s: there is no column %q, nor %[2]s_lat and %[2]s_lon; add it, or name yours in the config with `columns: {%[2]s: NAME}`", name, end))
		}
	}
}

// end returns the terminal at one end of a trip. One that is no site yet is added, if the row says where it lies.
func (l *lookup) end(row table.Row, end string) int { return l.place(row, end, end+"_lat", end+"_lon") }

// place is end for any three fields.
func (l *lookup) place(row table.Row, end, latField, lonField string) int {
	id := row.Text(end)
	if site, isZone := l.terminalOfZone(row, end); isZone {
		return site
	}
	if l.index(id) >= 0 || l.closed {
		return l.find(row, end, row.Need(end), expand.Terminal)
	}
	lat, okLat := row.Degrees(latField, "NS")
	lon, okLon := row.Degrees(lonField, "EW")
	if !okLat || !okLon {
		var ok bool
		if lat, lon, ok = row.MaybePosition(end); !ok || lat == math.Round(lat) && lon == math.Round(lon) {
			if site, isNode := l.terminalAtNode(row, end); isNode {
				return site
			}
			if l.lenient && id == "" {
				return lost
			}
			if !l.t.Has(end) {
				row.Fault("", fmt.Sprintf("the trip's %s has no position; give its latitude and longitude", end))
				return -1
			}
			return l.find(row, end, row.Need(end), expand.Terminal)
		}
		id = ""
	}
	site := NewSite(cmp.Or(id, table.FormatNumber(lat)+" "+table.FormatNumber(lon)), expand.Terminal)
	if i, known := l.sites.index[site.ID]; known {
		return i
	}
	site.Lat, site.Lon, site.Where = lat, lon, row.Where()
	checkOnGlobe(row, latField, &site)
	if l.nearby != nil {
		if i, found := l.nearby.find(l.sites, &site); found {
			l.snapped++
			l.sites.List[i].Kind |= expand.Terminal
			return i
		}
		l.nearby.add(&site, len(l.sites.List))
	}
	l.sites.add(site)
	return len(l.sites.List) - 1
}

// sameSiteKm is how far a vehicle's logged position may be from the site at which it halts.
const sameSiteKm = 0.1

// bands lists sites by their latitude, in bands of about a km.
type bands map[int][]int

func bandOf(site *Site) int { return int(math.Floor(100 * site.Lat)) }

func (b bands) add(site *Site, i int) { b[bandOf(site)] = append(b[bandOf(site)], i) }

func (s *Sites) byPosition() bands {
	b := bands{}
	for i := range s.List {
		if s.List[i].Located() {
			b.add(&s.List[i], i)
		}
	}
	return b
}

// find returns the nearest site within sameSiteKm.
func (b bands) find(sites *Sites, at *Site) (nearest int, found bool) {
	least := sameSiteKm
	for band := bandOf(at) - 1; band <= bandOf(at)+1; band++ {
		for _, i := range b[band] {
			if km := lines.Km(at.Point(), sites.List[i].Point()); km < least {
				nearest, least, found = i, km, true
			}
		}
	}
	return nearest, found
}

// lost stands for an end that has no position.
const lost = -2

// terminalAtNode adds the terminal that a row names by its node in the road table, and reports whether there is such a node.
func (l *lookup) terminalAtNode(row table.Row, end string) (site int, ok bool) {
	node := row.Text(end)
	if l.roads == nil || !l.roads.hasNode(node) {
		return 0, false
	}
	return l.addAtNode(row, node, node), true
}

// terminalOfZone does so for a GMNS trip, which names a zone that the table of nodes gives a node.
func (l *lookup) terminalOfZone(row table.Row, end string) (site int, ok bool) {
	if l.roads == nil || l.roads.nodeOfZone == nil || !strings.Contains(table.Fold(l.t.Heading(end)), "zone") {
		return 0, false
	}
	zone := looseID(row.Text(end))
	node, ok := l.roads.nodeOfZone[zone]
	if !ok {
		return 0, false
	}
	for _, id := range []string{node, "zone-" + zone} {
		if i, known := l.sites.index[id]; known && l.sites.List[i].Kind&expand.Terminal != 0 && l.sites.List[i].RoadNode() == node {
			return i, true
		}
	}
	if i, known := l.sites.index[zone]; known && l.sites.List[i].Node != "" && l.sites.List[i].Node != zone {
		return 0, false // the user has placed the zone
	}
	return l.addAtNode(row, "zone-"+zone, node), true
}

func (l *lookup) addAtNode(row table.Row, id, node string) int {
	site := NewSite(id, expand.Terminal)
	site.Node = node
	site.Where = row.Where()
	l.sites.add(site)
	l.fromNodes++
	return l.sites.index[id]
}
