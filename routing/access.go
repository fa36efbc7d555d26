package routing

import (
	"cmp"
	"slices"
	"strings"

	"crslp/osm"
)

// permission says for what a vehicle may use a road.
type permission int

const (
	denied permission = iota
	toPlaces
	anyUse
	unstated
)

var (
	carAccess     = []string{"motorcar", "motor_vehicle", "vehicle", "access"}
	truckAccess   = []string{"hgv", "motor_vehicle", "vehicle", "access"}
	deniedAccess  = []string{"no", "private", "agricultural", "forestry", "emergency", "psv", "bus", "military", "taxi", "share_taxi", "minibus", "official", "restricted", "foot"}
	limitedAccess = []string{"destination", "delivery", "customers", "permit", "residents", "local"}
	openAccess    = []string{"yes", "permissive", "designated", "discouraged", "public", "unknown", "motorcar", "motor_vehicle", "vehicle", "hov"}
)

func (p *Profile) accessKeys() []string {
	if p.HeavyGoods {
		return truckAccess
	}
	return carAccess
}

// access goes by the most specific key, and of several values by the most generous. It notes a value that it does not know.
func (p *Profile) access(tags osm.Tags, suffix string, unread *string) permission {
	for _, key := range p.accessKeys() {
		value := tags.Get(key)
		if strings.Contains(string(tags), suffix) {
			value = cmp.Or(tags.Get(key+suffix), value)
		}
		if value == "" {
			continue
		}
		best := denied
		for part := range strings.SplitSeq(strings.ToLower(value), ";") {
			if part = strings.TrimSpace(part); slices.Contains(limitedAccess, part) {
				best = max(best, toPlaces)
			} else if !slices.Contains(deniedAccess, part) {
				best = anyUse
				if !slices.Contains(openAccess, part) {
					*unread = key + "=" + value
				}
			}
		}
		return best
	}
	return unstated
}

// Admits reports whether the vehicle may enter a place with these tags, such as a fuel station.
func (p *Profile) Admits(tags osm.Tags) bool {
	return p.access(tags, "", new(string)) != denied && p.fits(tags, "", new(string))
}

// fits reports that the vehicle keeps every limit on its size in one direction. It notes one that it cannot read.
func (p *Profile) fits(tags osm.Tags, suffix string, unread *string) bool {
	for key, value := range tags.All() {
		name, rest, _ := strings.Cut(strings.TrimSuffix(key, suffix), ":")
		size, units := 0.0, lengthUnits
		switch name {
		case "maxweight", "maxweightrating", "maxgcweight":
			size, units = p.WeightTonnes, weightUnits
		case "maxheight":
			size = p.HeightMetres
		case "maxwidth":
			size = p.WidthMetres
		case "maxlength":
			size = p.LengthMetres
		}
		if size == 0 || (rest != "" && rest != "physical" && (rest != "hgv" || !p.HeavyGoods)) {
			continue
		}
		// The legal limit for lorries replaces that for all, and one for a direction that for both.
		if (rest == "" && p.HeavyGoods && tags.Get(name+":hgv") != "") || (!strings.HasSuffix(key, suffix) && tags.Get(key+suffix) != "") {
			continue
		}
		limit, ok := parseLimit(value, units)
		if !ok {
			*unread = key + "=" + value
		}
		if limit > 0 && size > limit {
			return false
		}
	}
	return true
}

// openBarriers let a vehicle pass, unless their own tags say otherwise.
var openBarriers = strings.Fields("cattle_grid border_control checkpoint toll_booth sally_port gate lift_gate swing_gate sliding_gate no entrance height_restrictor arch kerb")

// stoppedBy reports that the vehicle cannot pass a node. On a local road it may pass a private gate, which is its site's own.
func (p *Profile) stoppedBy(tags osm.Tags, isLocal bool) bool {
	tags, _ = p.applyConditions(tags)
	barrier := tags.Get("barrier")
	if !p.fits(tags, "", new(string)) {
		return true
	}
	if barrier == "" {
		return false
	}
	switch p.access(tags, "", new(string)) {
	case unstated:
		return !slices.Contains(openBarriers, barrier) && tags.Get("bollard") != "rising"
	case anyUse:
		return false
	}
	return !isLocal || !slices.Contains(openBarriers, barrier)
}
