package routing

import (
	"cmp"
	"math"
	"slices"

	"crslp/osm"
)

// Profile says which roads a vehicle may use, and how fast it drives on them.
type Profile struct {
	// SpeedsKmh gives the speed by highway class where no limit is tagged. Other classes are closed.
	SpeedsKmh map[string]float64
	// HeavyGoods applies the tags hgv and maxspeed:hgv.
	HeavyGoods bool
	// TopSpeedKmh caps every road speed. 0 means no cap.
	TopSpeedKmh float64
	// WeightTonnes and HeightMetres close roads with a lower limit. 0 ignores such limits.
	WeightTonnes, HeightMetres float64
	// Ferries opens ways tagged route=ferry or route=shuttle_train.
	Ferries bool
	// WidthMetres and LengthMetres close roads as HeightMetres does.
	WidthMetres, LengthMetres float64
	// ByDistance makes a leg the shortest route, not the fastest.
	ByDistance bool
	// ClosedWays lists, rising, the ids of ways that are closed whatever their tags.
	ClosedWays []int64 `json:",omitempty"`
	// TimesAboard, with Ferries, makes a table give the minutes on board too. Each road's time is then rounded to about a millisecond.
	TimesAboard bool `json:",omitempty"`
}

// Car returns the speeds of OSRM's car profile.
func Car() Profile {
	return Profile{SpeedsKmh: map[string]float64{
		"motorway": 90, "motorway_link": 45, "trunk": 85, "trunk_link": 40,
		"primary": 65, "primary_link": 30, "secondary": 55, "secondary_link": 25,
		"tertiary": 40, "tertiary_link": 20, "unclassified": 25, "residential": 25,
		"living_street": 10, "service": 15,
	}}
}

// Truck returns a 40-tonne lorry, 4 m high, 2.55 m wide and 16.5 m long, that drives at the car's speeds up to 80 km/h.
func Truck() Profile {
	truck := Car()
	truck.HeavyGoods, truck.TopSpeedKmh, truck.WeightTonnes, truck.HeightMetres = true, 80, 40, 4
	truck.WidthMetres, truck.LengthMetres = 2.55, 16.5
	return truck
}

const (
	shareOfLimit = 0.8
	ferryKmh     = 5 // where no duration is tagged
	signalNanos  = 2e9
)

// direction is along a way's or a chain's nodes, or against them.
type direction int

const (
	forward direction = iota
	backward
)

// speeds is km/h by direction, and 0 where closed.
type speeds [2]float64

// kind is what matters of a road beside its speeds.
type kind uint8

const (
	aboard kind = 1 << iota
	tunnel
	motorway // or one of its links: no place to pull in
	// A local road takes a vehicle to a site or from it, and never through.
	local
	// A seasonal road is closed for a part of the year.
	seasonal
)

// passage is what a profile makes of a way's tags.
type passage struct {
	speeds speeds
	kind   kind
	// minutes, when above 0, is the time for the whole way, which then sets the speed.
	minutes float64
	// unread is a limit that applies but could not be read, as key=value.
	unread string
}

var suffixes = [2]string{forward: ":forward", backward: ":backward"}

// passage gives a road that is only for access to places the kind local.
func (p *Profile) passage(tags osm.Tags) passage {
	always, inSeason := p.applyConditions(tags)
	result := p.plainPassage(always)
	if inSeason != always && result.kind&local == 0 {
		if then := p.plainPassage(inSeason); then.speeds == (speeds{}) || then.kind&local != 0 {
			result.kind |= seasonal
		}
	}
	return result
}

func carriesVehicles(tags osm.Tags) bool {
	route := tags.Get("route")
	return route == "ferry" || route == "shuttle_train"
}

// plainPassage ignores conditional tags.
func (p *Profile) plainPassage(tags osm.Tags) (result passage) {
	highway := tags.Get("highway")
	ferry := p.Ferries && carriesVehicles(tags)
	kmh := p.SpeedsKmh[highway]
	if (kmh <= 0 && !ferry) || tags.Get("area") == "yes" || tags.Get("impassable") == "yes" {
		return result
	}
	var restricted [2]bool
	for d, suffix := range suffixes {
		// Most ferries take no vehicles, so one must say that it does.
		access := p.access(tags, suffix, &result.unread)
		if access == denied || (ferry && access == unstated && tags.Get("motorcar") != "yes" && tags.Get("route") == "ferry") || !p.fits(tags, suffix, &result.unread) {
			continue
		}
		if restricted[d], result.speeds[d] = access == toPlaces && !ferry, ferryKmh; !ferry {
			result.speeds[d] = p.speed(tags, suffix, kmh, &result.unread)
		}
	}
	oneway := tags.Get("oneway")
	for _, key := range slices.Backward(p.accessKeys()[:3]) {
		oneway = cmp.Or(tags.Get("oneway:"+key), oneway)
	}
	switch junction := tags.Get("junction"); oneway {
	case "yes", "1", "true":
		result.speeds[backward] = 0
	case "-1":
		result.speeds[forward] = 0
	case "reversible":
		return passage{}
	case "no", "0", "false":
	default:
		if highway == "motorway" || junction == "roundabout" || junction == "circular" {
			result.speeds[backward] = 0
		}
	}
	// A road that is open to through traffic one way is closed the other.
	for d := range restricted {
		if restricted[d] && !restricted[1-d] && result.speeds[1-d] > 0 {
			result.speeds[d] = 0
		} else if restricted[d] && result.speeds[d] > 0 {
			result.kind |= local
		}
	}
	switch below := tags.Get("tunnel"); {
	case ferry:
		if result.kind, result.minutes = aboard, parseDuration(tags.Get("duration")); result.minutes == 0 && tags.Get("duration") != "" {
			result.unread = "duration=" + tags.Get("duration")
		}
	case below != "" && below != "no" && below != "building_passage":
		result.kind |= tunnel
	case highway == "motorway" || highway == "motorway_link" || tags.Get("motorroad") == "yes":
		result.kind |= motorway
	}
	return result
}

func (p *Profile) speed(tags osm.Tags, suffix string, classKmh float64, unread *string) float64 {
	limit := func(keys ...string) float64 {
		for _, key := range keys {
			value := tags.Get(key)
			if kmh := parseSpeed(value); kmh > 0 {
				return kmh
			} else if value != "" && value != "signals" && value != "variable" && value != "implicit" {
				*unread = key + "=" + value
			}
		}
		return 0
	}
	kmh := classKmh
	if general := cmp.Or(limit("maxspeed"+suffix, "maxspeed"), parseSpeed(tags.Get("maxspeed:type")), parseSpeed(tags.Get("source:maxspeed")), parseSpeed(tags.Get("zone:maxspeed"))); general > 0 {
		kmh = shareOfLimit * general
	}
	// A lorry's limit is one that it keeps up, as it does its top speed.
	if p.HeavyGoods {
		kmh = min(kmh, cmp.Or(limit("maxspeed:hgv"+suffix, "maxspeed:hgv"), math.Inf(1)))
	}
	return min(kmh, cmp.Or(p.TopSpeedKmh, math.Inf(1)))
}
