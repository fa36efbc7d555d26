package inputs

import (
	"math"

	"crslp/internal/notice"
	"crslp/pipeline/internal/config"
)

// Supply warns of what the sites say of chargers and of the grid, and the study cannot keep.
func (s *Sites) Supply(c *config.Config) (warnings notice.List) {
	var unsized, unpowered, overdrawn []string
	for i := range s.List {
		site := &s.List[i]
		if _, known := c.Sizes.With(site.Chargers); site.Existing && !known && math.IsNaN(site.Capacity) {
			if c.Sizes.Menu != nil || (site.Chargers > 0 && !c.OnlyCorridors()) {
				unsized = append(unsized, site.ID)
			}
		}
		if site.GridKW < math.Inf(1) && (!c.Sizes.HasChargers() || site.PowerIn(c) == 0) {
			unpowered = append(unpowered, site.ID)
		}
		if float64(site.Chargers)*site.PowerIn(c)*c.Sizes.Simultaneous > site.GridKW {
			overdrawn = append(overdrawn, site.ID)
		}
	}
	if unsized != nil && c.Timetable {
		warnings.Warnf("nothing says how many chargers the existing stations %s have, so they have any number; give each its `chargers`", someOf(unsized))
	} else if unsized != nil {
		warnings.Warnf("nothing says how much the existing stations %s can take, so only solve.capacity limits them; give each a capacity, or `chargers` that the sizes know", someOf(unsized))
	}
	if unpowered != nil {
		warnings.Warnf("grid_kw has no effect at %s; it needs sizes with chargers, and their power from sizes.chargers.kw, a battery or a column charger_kw", someOf(unpowered))
	}
	if overdrawn != nil {
		warnings.Warnf("the chargers that exist at %s need more than the site's grid_kw, and are kept all the same; check both, and simultaneous_percent", someOf(overdrawn))
	}
	return warnings
}

// PowerIn is the kW of one of the site's chargers, or 0 if nothing says.
func (s *Site) PowerIn(c *config.Config) float64 {
	if s.ChargerKW > 0 {
		return s.ChargerKW
	}
	return c.ChargerKW()
}
