package inputs

import (
	"fmt"
	"math"

	"crslp/expand"
	"crslp/internal/table"
	"crslp/pipeline/internal/config"
)

// register merges the rows of one station, as registers have one for each charge point.
type register struct {
	sites *Sites
	from  *config.SiteTable
	table *table.Table
	// byID and byPlace have positions in the sites. A place is a square of about 10 m.
	byID    map[string]int
	byPlace map[[2]float64]int
	// merged counts the rows that were merged, and twins names those that look as if they should be.
	merged int
	twins  []string
}

func newRegister(sites *Sites, from *config.SiteTable, t *table.Table) *register {
	return &register{sites: sites, from: from, table: t, byID: map[string]int{}, byPlace: map[[2]float64]int{}}
}

// neighbour returns an earlier station at the site's place, and notes the site if there is none.
func (r *register) neighbour(site *Site) (position int, found bool) {
	place := [2]float64{math.Round(site.Lon * 1e4), math.Round(site.Lat * 1e4)}
	if r.table.Projected() {
		place = [2]float64{math.Round(site.X / 10), math.Round(site.Y / 10)}
	}
	if math.IsNaN(place[0] + place[1]) {
		return 0, false
	}
	for k := range 9 {
		if position, found = r.byPlace[[2]float64{place[0] + float64(k/3-1), place[1] + float64(k%3-1)}]; found {
			return position, position < len(r.sites.List)
		}
	}
	r.byPlace[place] = len(r.sites.List)
	return 0, false
}

// merge adds a site to an earlier one, and reports whether it did. Otherwise the site must be the next that is added.
func (r *register) merge(site *Site, row table.Row) bool {
	if site.Kind != expand.Station {
		return false
	}
	position, found := r.neighbour(site)
	if r.from.Merge == "" {
		if found && site.Existing && !r.from.Made {
			r.twins = append(r.twins, fmt.Sprintf("%q", site.ID))
		}
		return false
	}
	if site.Existing {
		site.Chargers = max(site.Chargers, 1)
	}
	if r.from.Merge == "id" {
		position, found = r.byID[row.Need("id")]
		if !found {
			r.byID[row.Text("id")] = len(r.sites.List)
		}
	}
	if !found || position >= len(r.sites.List) {
		return false
	}
	first := &r.sites.List[position]
	first.Chargers += site.Chargers
	first.Capacity += site.Capacity
	first.ChargerKW = min(first.ChargerKW, site.ChargerKW)
	r.merged++
	return true
}

func (r *register) conclude() {
	noteRows(r.table, &r.from.Table, r.merged, "further rows of a station are merged into its first, and count as its chargers")
	if r.twins != nil {
		r.table.Notices.Warnf("%s: %d existing stations lie at the place of another, and count as stations of their own: %s; if they are its charge points, add `merge: position`", r.from.Name, len(r.twins), someOf(r.twins))
	}
}
