package routing

import (
	"strconv"
	"strings"
	"time"
)

const kmPerMile = 1.609344

// Factors to km/h, tonnes and metres.
var (
	speedUnits  = map[string]float64{"": 1, "km/h": 1, "kmh": 1, "kph": 1, "mph": kmPerMile, "knots": 1.852}
	weightUnits = map[string]float64{"": 1, "t": 1, "kg": 0.001, "st": 0.907185, "lbs": 0.000453592}
	heightUnits = map[string]float64{"": 1, "m": 1, "ft": 0.3048, "'": 0.3048}
)

// zoneKmh holds the legal limits behind values such as FR:urban: first by full name, then by kind of road.
var zoneKmh = map[string]float64{
	"urban": 50, "rural": 90, "trunk": 110, "motorway": 130, "living_street": 7, "walk": 7, "none": 140,
	"at:rural": 100, "at:trunk": 100, "be:motorway": 120, "be-vlg:rural": 70, "be-bru:rural": 70, "be-bru:urban": 30,
	"ch:rural": 80, "ch:trunk": 100, "ch:motorway": 120, "de:rural": 100, "de:motorway": 140, "dk:rural": 80,
	"es:motorway": 120, "es:trunk": 90, "fr:rural": 80, "nl:rural": 80, "nl:trunk": 100, "no:rural": 80,
	"no:motorway": 110, "pl:motorway": 140, "pt:motorway": 120, "pt:trunk": 100, "ru:urban": 60, "ru:motorway": 110,
	"nsl_single": 60 * kmPerMile, "nsl_dual": 70 * kmPerMile, "gb:motorway": 70 * kmPerMile, "uk:motorway": 70 * kmPerMile,
}

// parseSpeed reads a maxspeed value in km/h, and returns 0 when it cannot.
func parseSpeed(value string) float64 {
	value, _, _ = strings.Cut(strings.ToLower(value), ";")
	value = strings.TrimSpace(value)
	if kmh, ok := zoneKmh[value]; ok {
		return kmh
	}
	if _, zone, ok := strings.Cut(value, ":"); ok {
		if kmh, ok := zoneKmh[zone]; ok {
			return kmh
		}
		value = strings.TrimPrefix(strings.TrimPrefix(zone, "zone"), ":") // DE:zone30, DE:zone:30
	}
	if kmh := parseMeasure(value, speedUnits); kmh >= 1 {
		return kmh
	}
	return 0
}

// parseMeasure reads a number and its unit, and returns 0 when it cannot.
func parseMeasure(value string, units map[string]float64) float64 {
	if feet, inches, ok := strings.Cut(value, "'"); ok && inches != "" {
		return parseMeasure(feet+"'", units) + parseMeasure(strings.TrimSuffix(inches, `"`)+"'", units)/12
	}
	value = strings.ReplaceAll(strings.TrimSpace(value), ",", ".")
	unit := strings.TrimLeft(value, "0123456789.")
	number, err := strconv.ParseFloat(value[:len(value)-len(unit)], 64)
	if err != nil {
		return 0
	}
	return number * units[strings.TrimSpace(unit)]
}

func exceeds(size float64, limit string, units map[string]float64) bool {
	if size == 0 {
		return false
	}
	allowed := parseMeasure(limit, units)
	return allowed > 0 && size > allowed
}

// parseDuration reads MM, HH:MM, HH:MM:SS or ISO 8601 as minutes, and returns 0 when it cannot.
func parseDuration(value string) float64 {
	parts := strings.Split(value, ":")
	switch iso, isISO := strings.CutPrefix(value, "PT"); {
	case isISO:
		value = strings.ToLower(iso)
	case len(parts) == 1:
		value += "m"
	case len(parts) == 2:
		value = parts[0] + "h" + parts[1] + "m"
	case len(parts) == 3:
		value = parts[0] + "h" + parts[1] + "m" + parts[2] + "s"
	}
	duration, err := time.ParseDuration(value)
	if err != nil || duration < 0 {
		return 0
	}
	return duration.Minutes()
}
