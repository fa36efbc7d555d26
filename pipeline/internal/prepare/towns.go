package prepare

import (
	"strings"
	"unicode"

	"github.com/paulmach/orb"

	"crslp/expand"
	"crslp/internal/towns"
)

// Towns lists the cities around the study, and after them its own terminals that have a name.
func (in *Instance) Towns() towns.List {
	var points orb.MultiPoint
	var named towns.List
	for _, site := range in.Sites.List {
		if !site.Located() {
			continue
		}
		points = append(points, site.Point())
		if site.Kind&expand.Terminal != 0 && strings.ContainsFunc(site.Name, unicode.IsLetter) {
			named = append(named, towns.Town{Name: site.Name, At: site.Point()})
		}
	}
	for _, corridor := range in.Corridors {
		box := orb.MultiLineString(corridor.Lines).Bound()
		points = append(points, box.Min, box.Max)
	}
	if points == nil {
		return nil
	}
	return append(towns.Within(points.Bound()), named...)
}

// RoadOf is the name of the map's road that a site joins, or "".
func (in *Instance) RoadOf(site int) string {
	placed := in.Legs[0].Placed
	if placed == nil {
		return ""
	}
	if _, isOnlyClass := in.Config.Default.Profile.SpeedsKmh[placed[site].Road]; isOnlyClass {
		return ""
	}
	return placed[site].Road
}
