package routing

import (
	"regexp"
	"strconv"
	"strings"
	"time"
)

// Signs that say tons are American, and mean short ones.
const kmPerMile, foot, pound, shortTon = 1.609344, 0.3048, 0.000453592, 0.907185

// Factors to km/h, tonnes and metres.
var (
	speedUnits  = map[string]float64{"": 1, "km/h": 1, "kmh": 1, "kph": 1, "mph": kmPerMile, "knots": 1.852}
	weightUnits = map[string]float64{"": 1, "t": 1, "kg": 0.001, "st": shortTon, "ton": shortTon, "tons": shortTon, "tonne": 1, "tonnes": 1, "lt": 1.016047, "lb": pound, "lbs": pound}
	lengthUnits = map[string]float64{"": 1, "m": 1, "cm": 0.01, "meters": 1, "metres": 1, "ft": foot, "feet": foot}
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

var (
	feetAndInches = regexp.MustCompile(`^(\d+(?:\.\d+)?) *(?:['’′]|ft|feet) *-? *(?:(\d+(?:\.\d+)?) *(?:["”″]|''|in|inches)?)?$`)
	thousands     = regexp.MustCompile(`^\d+,\d{3} *(lbs?|kg)$`)
)

// parseMeasure reads a number and its unit, and returns 0 when it cannot.
func parseMeasure(value string, units map[string]float64) float64 {
	value = strings.ToLower(strings.TrimSpace(value))
	if thousands.MatchString(value) {
		value = strings.ReplaceAll(value, ",", "")
	}
	value = strings.ReplaceAll(value, ",", ".")
	if strings.ContainsAny(value, "'’′f") {
		if parts := feetAndInches.FindStringSubmatch(value); parts != nil {
			feet, _ := strconv.ParseFloat(parts[1], 64)
			inches, _ := strconv.ParseFloat(parts[2], 64) // 0 if there are none
			return finite((feet + inches/12) * units["ft"])
		}
	}
	unit := strings.TrimLeft(value, "0123456789.")
	number, err := strconv.ParseFloat(value[:len(value)-len(unit)], 64)
	if err != nil {
		return 0
	}
	return finite(number * units[strings.TrimSpace(unit)])
}

// finite turns a number that no sign could show into 0.
func finite(value float64) float64 {
	if value < 1e6 {
		return value
	}
	return 0
}

// parseLimit reads the least of the limits in a value, which is 0 if there is none, and reports whether it could.
func parseLimit(value string, units map[string]float64) (limit float64, ok bool) {
	for part := range strings.SplitSeq(value, ";") {
		switch part = strings.ToLower(strings.TrimSpace(part)); part {
		case "none", "default", "no", "unsigned", "no_sign", "no_indications", "unlimited":
			continue
		}
		measure := parseMeasure(part, units)
		if measure <= 0 {
			return limit, false
		} else if limit == 0 || measure < limit {
			limit = measure
		}
	}
	return limit, true
}

var isoDuration = regexp.MustCompile(`^p(?:0+y)?(?:0+m)?(?:(\d{1,3})d)?(?:t(.*))?$`)

// parseDuration reads MM, HH:MM, HH:MM:SS or ISO 8601 as minutes, and returns 0 when it cannot.
func parseDuration(value string) float64 {
	value = strings.ToLower(strings.TrimSpace(value))
	parts, days := strings.Split(value, ":"), 0
	switch iso := isoDuration.FindStringSubmatch(value); {
	case iso != nil:
		days, _ = strconv.Atoi(iso[1]) // 0 if there are none
		value = "0s" + iso[2]
	case len(parts) == 1 && strings.Trim(value, "0123456789.") == "":
		value += "m"
	case len(parts) == 1: // as in 1 h 30 min
		value = strings.NewReplacer(" ", "", "minutes", "m", "mins", "m", "min", "m", "hours", "h", "hour", "h").Replace(value)
	case len(parts) == 2:
		value = parts[0] + "h" + parts[1] + "m"
	case len(parts) == 3:
		value = parts[0] + "h" + parts[1] + "m" + parts[2] + "s"
	}
	duration, err := time.ParseDuration(value)
	if err != nil || duration < 0 {
		return 0
	}
	return finite(duration.Minutes() + float64(days*24*60))
}
