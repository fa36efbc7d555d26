package routing

import (
	"regexp"
	"strings"

	"crslp/osm"
)

var (
	conditionalRule = regexp.MustCompile(`([^;@]+)@\s*(?:\(([^)]*)\)|([^;]*))`)
	sizeCondition   = regexp.MustCompile(`^(?:max)?(weight|weightrating|length|width|height)\s*([<>]=?)\s*(.+)$`)
	season          = regexp.MustCompile(`\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|winter|summer|snow|ice)\b`)
	conjunction     = regexp.MustCompile(`\s+and\s+`)
)

// when is how often a condition holds for a vehicle.
type when int

const (
	// unclear stands for never, and for what would need a clock.
	unclear when = iota
	inSomeSeason
	atAllTimes
)

// applyConditions returns the tags with the conditional values that always hold for the vehicle, and with those of some season too.
func (p *Profile) applyConditions(tags osm.Tags) (always, inSeason osm.Tags) {
	always, inSeason = tags, tags
	if !strings.Contains(string(tags), ":conditional") {
		return always, inSeason
	}
	for key, rules := range tags.All() {
		key, isConditional := strings.CutSuffix(key, ":conditional")
		if !isConditional {
			continue
		}
		for _, rule := range conditionalRule.FindAllStringSubmatch(strings.ToLower(rules), -1) {
			value, holds := strings.TrimSpace(rule[1]), p.holds(rule[2]+rule[3])
			if holds == atAllTimes {
				always = always.With(key, value)
			}
			if holds != unclear {
				inSeason = inSeason.With(key, value)
			}
		}
	}
	return always, inSeason
}

func (p *Profile) holds(condition string) when {
	result := atAllTimes
	for _, part := range conjunction.Split(strings.TrimSpace(condition), -1) {
		switch size := sizeCondition.FindStringSubmatch(part); {
		case part == "24/7" || part == "00:00-24:00" || (size != nil && p.hasSize(size[1], size[2], size[3])):
		case season.MatchString(part):
			result = inSomeSeason
		default:
			return unclear
		}
	}
	return result
}

func (p *Profile) hasSize(property, operator, value string) bool {
	own, units := p.WeightTonnes, weightUnits
	if length, ok := map[string]float64{"length": p.LengthMetres, "width": p.WidthMetres, "height": p.HeightMetres}[property]; ok {
		own, units = length, lengthUnits
	}
	limit := parseMeasure(value, units)
	switch {
	case limit == 0:
		return false
	case own == limit:
		return strings.HasSuffix(operator, "=")
	}
	return (own > limit) == strings.HasPrefix(operator, ">")
}

// Seasonal returns the names of the roads that close for a part of the year, by the two ends of each of their steps.
func (r *Router) Seasonal() map[[2]osm.Point]string {
	s, names := &r.shapes, map[[2]osm.Point]string{}
	for chain := 1; chain < len(s.firstPoint); chain++ {
		for at := s.firstPoint[chain-1]; at < s.firstPoint[chain]-1; at++ {
			if s.kindAt(at)&seasonal != 0 {
				name := s.names[s.segments[at]&^signalled]
				names[[2]osm.Point{s.points[at], s.points[at+1]}] = name
				names[[2]osm.Point{s.points[at+1], s.points[at]}] = name
			}
		}
	}
	return names
}
