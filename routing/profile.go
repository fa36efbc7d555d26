package routing

import (
	"math"
	"slices"
	"strings"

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
	// Ferries opens ways tagged route=ferry.
	Ferries bool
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

// Truck returns a 40-tonne lorry, 4 m high, that drives at the car's speeds up to 80 km/h.
func Truck() Profile {
	truck := Car()
	truck.HeavyGoods, truck.TopSpeedKmh, truck.WeightTonnes, truck.HeightMetres = true, 80, 40, 4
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

// passage is what a profile makes of a way's tags.
type passage struct {
	speeds speeds
	// minutes, when above 0, is the time for the whole way, which then sets the speed.
	minutes float64
}

func (p *Profile) passage(tags osm.Tags) passage {
	highway := tags.Get("highway")
	ferry := p.Ferries && tags.Get("route") == "ferry"
	kmh := p.SpeedsKmh[highway]
	if (kmh <= 0 && !ferry) || !p.mayEnter(tags, ferry) {
		return passage{}
	}
	var result passage
	if ferry {
		result = passage{speeds{ferryKmh, ferryKmh}, parseDuration(tags.Get("duration"))}
	} else {
		result.speeds = speeds{p.speed(tags, ":forward", kmh), p.speed(tags, ":backward", kmh)}
	}
	switch junction := tags.Get("junction"); tags.Get("oneway") {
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
	return result
}

var (
	carAccess    = []string{"motorcar", "motor_vehicle", "vehicle", "access"}
	truckAccess  = []string{"hgv", "motor_vehicle", "vehicle", "access"}
	deniedAccess = []string{"no", "private", "agricultural", "forestry", "emergency", "psv", "bus", "military"}
)

func (p *Profile) mayEnter(tags osm.Tags, ferry bool) bool {
	if tags.Get("area") == "yes" || tags.Get("impassable") == "yes" ||
		exceeds(p.WeightTonnes, tags.Get("maxweight"), weightUnits) || exceeds(p.HeightMetres, tags.Get("maxheight"), heightUnits) {
		return false
	}
	keys := carAccess
	if p.HeavyGoods {
		keys = truckAccess
	}
	for _, key := range keys {
		if value := tags.Get(key); value != "" {
			return slices.ContainsFunc(strings.Split(value, ";"), func(v string) bool {
				return !slices.Contains(deniedAccess, strings.TrimSpace(v))
			})
		}
	}
	// Most ferries take no vehicles, so one must say that it does.
	return !ferry || (tags.Get("motorcar") == "yes")
}

func (p *Profile) speed(tags osm.Tags, suffix string, classKmh float64) float64 {
	limit := func(key string) float64 {
		if kmh := parseSpeed(tags.Get(key + suffix)); kmh > 0 {
			return kmh
		}
		return parseSpeed(tags.Get(key))
	}
	kmh := classKmh
	if general := limit("maxspeed"); general > 0 {
		kmh = shareOfLimit * general
	}
	if p.HeavyGoods {
		if heavy := limit("maxspeed:hgv"); heavy > 0 {
			kmh = math.Min(kmh, shareOfLimit*heavy)
		}
	}
	if p.TopSpeedKmh > 0 {
		kmh = math.Min(kmh, p.TopSpeedKmh)
	}
	return kmh
}
