package prepare

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/paulmach/orb/planar"

	"crslp/expand"
	"crslp/internal/store"
	"crslp/internal/table"
	"crslp/pipeline/internal/config"
	"crslp/pipeline/internal/inputs"
)

// Quota is one of the config's, for one value of its column. Sites lists the candidates that it counts.
type Quota struct {
	*config.Quota
	Name  string
	Sites []int
}

// IsOpen reports that a site's first year has come.
func (in *Instance) IsOpen(site int) bool {
	return in.Config.Year == "" || in.Sites.List[site].FromYear <= in.Config.YearNumber()
}

func isCandidate(site *inputs.Site) bool { return site.Kind&expand.Station != 0 && !site.Excluded }

// placeInRegions gives each site its region: its own, or else the first area that it lies in.
func (in *Instance) placeInRegions() {
	in.RegionOf = make([]string, len(in.Sites.List))
	outside := 0
	for i := range in.Sites.List {
		in.RegionOf[i] = in.Sites.List[i].Region
	}
	for _, region := range in.Regions {
		bound := region.Areas.Bound()
		for i := range in.Sites.List {
			at := in.Sites.List[i].Point()
			if in.RegionOf[i] == "" && in.Sites.List[i].Located() && bound.Contains(at) && planar.MultiPolygonContains(region.Areas, at) {
				in.RegionOf[i] = region.Name
			}
		}
	}
	for i := range in.Sites.List {
		if in.Regions != nil && in.RegionOf[i] == "" && isCandidate(&in.Sites.List[i]) {
			outside++
		}
	}
	if outside > 0 {
		in.Notices.Warnf("%s: %d candidates lie in none of its areas, or have no lat and lon; a column `region` can give them one", in.Config.Regions.Name, outside)
	}
}

// attribute is a site's cell in a column or, if that is empty, what the study knows by that name.
func (in *Instance) attribute(site int, column string) table.Attribute {
	s := &in.Sites.List[site]
	if own, isGiven := s.Attributes[column]; isGiven {
		return own
	}
	switch table.Fold(column) {
	case "id":
		return table.Attribute{Text: s.ID}
	case "region":
		return table.Attribute{Text: in.RegionOf[site]}
	case "road":
		return table.Attribute{Text: in.RoadOf(site)}
	case "cost":
		return table.NumberAttribute(s.Cost)
	case "build":
		return table.Attribute{Text: buildOf(s)}
	}
	return table.Attribute{}
}

func buildOf(site *inputs.Site) string {
	switch {
	case site.Existing:
		return "existing"
	case site.Required:
		return "required"
	}
	return "optional"
}

// layQuotas makes one for each value that the config's are by.
func (in *Instance) layQuotas() error {
	var candidates []int
	for i := range in.Sites.List {
		if isCandidate(&in.Sites.List[i]) {
			candidates = append(candidates, i)
		}
	}
	for i := range in.Config.Quotas {
		quota := &in.Config.Quotas[i]
		for _, column := range quota.Columns() {
			if !slices.ContainsFunc(candidates, func(site int) bool { return in.attribute(site, column).Text != "" }) {
				return fmt.Errorf("%s: quotas: no candidate has a value in a column %q; add it to the sites, or correct the name", quota.Place, column)
			}
		}
		in.Quotas = append(in.Quotas, in.partedByValue(quota, in.meeting(quota, candidates))...)
	}
	return nil
}

func (in *Instance) meeting(quota *config.Quota, candidates []int) (sites []int) {
	for _, site := range candidates {
		if quota.Where == nil || quota.Where.Holds(func(column string) table.Attribute { return in.attribute(site, column) }) {
			sites = append(sites, site)
		}
	}
	if sites == nil {
		in.Notices.Warnf("%s: quotas: no candidate meets `where: %s`; check the spelling", quota.Place, quota.Where.Text)
	}
	return sites
}

// partedByValue takes values that differ only in their letter case as one. Without `where`, an area with no candidate is a region too.
func (in *Instance) partedByValue(quota *config.Quota, sites []int) (parts []Quota) {
	if quota.By == "" {
		return []Quota{{quota, quota.Words(""), sites}}
	}
	position := map[string]int{}
	partOf := func(value string) *Quota {
		key := strings.ToLower(value)
		if _, isSeen := position[key]; !isSeen {
			position[key] = len(parts)
			parts = append(parts, Quota{Quota: quota, Name: quota.Words(value)})
		}
		return &parts[position[key]]
	}
	blank := 0
	for _, site := range sites {
		value := in.attribute(site, quota.By).Text
		if value == "" {
			blank++
			continue
		}
		part := partOf(value)
		part.Sites = append(part.Sites, site)
	}
	for i := 0; i < len(in.Regions) && table.Fold(quota.By) == "region" && quota.Where == nil; i++ {
		partOf(in.Regions[i].Name)
	}
	if blank > 0 {
		in.Notices.Warnf("%s: quotas: %d candidates have no %s, so this quota does not count them", quota.Place, blank, quota.By)
	}
	return parts
}

// Counts is what a station adds to the quota, as it is or in one of its sizes.
func (q *Quota) Counts(site *inputs.Site, offer Offer) float64 {
	switch q.Count {
	case config.Chargers:
		return float64(cmp.Or(offer.Chargers, site.Chargers))
	case config.Cost:
		return site.Cost + offer.Cost
	}
	return 1
}

func (in *Instance) digestQuotas() string {
	var d store.Digester
	d.Texts(in.Digest, "quotas")
	for _, quota := range in.Quotas {
		d.Texts(quota.Count)
		d.Numbers(quota.Least, quota.Most)
		for _, site := range quota.Sites {
			d.Numbers(float64(site), float64(in.Sites.List[site].Chargers))
		}
	}
	return d.Sum()
}
