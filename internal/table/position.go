package table

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

var sexagesimal = regexp.MustCompile(`^([NSEW]?)\s*([-+]?)(\d+(?:\.\d+)?)(?:\s*[°º˚:D ]\s*(?:(\d+(?:\.\d+)?)(?:\s*['′: ]\s*(?:(\d+(?:\.\d+)?)\s*(?:"|″|”|'')?)?)?)?)?\s*([NSEW]?)$`)

// Degrees reads decimal degrees, or degrees, minutes and seconds. hemispheres is "NS" or "EW".
func (r Row) Degrees(field, hemispheres string) (float64, bool) {
	text := r.Text(field)
	if text == "" {
		return 0, false
	}
	if value, err := strconv.ParseFloat(at(r.exact, r.table.column(field)), 64); err == nil && finite(value) {
		return value, true
	}
	value, ok := angle(text, hemispheres)
	if !ok {
		r.Fault(field, fmt.Sprintf(`%.40q is not an angle; write 52.5 or 52°30'00"%c, and check that latitude and longitude are not swapped`, text, hemispheres[0]))
	}
	return value, ok
}

func angle(text, hemispheres string) (float64, bool) {
	// No angle has a thousands separator, so a comma is a decimal one.
	digits := strings.ToUpper(strings.ReplaceAll(clean(signs.Replace(text)), ",", "."))
	if value, err := strconv.ParseFloat(digits, 64); err == nil && finite(value) {
		return value, true
	}
	m := sexagesimal.FindStringSubmatch(digits)
	if m == nil {
		return 0, false
	}
	var parts [3]float64
	for i := range parts {
		parts[i], _ = strconv.ParseFloat(m[3+i], 64) // an absent part is 0
	}
	value, side := parts[0]+parts[1]/60+parts[2]/3600, m[1]+m[6]
	if m[2] == "-" || side == hemispheres[1:] {
		value = -value
	}
	return value, parts[1] <= 60 && parts[2] <= 60 && len(side+m[2]) <= 1 && strings.Contains(hemispheres, side)
}

var (
	wktPoint = regexp.MustCompile(`(?i)^(?:SRID=(\d+);\s*)?(?:MULTI)?POINT\s*(?:ZM?|M)?\s*\(+\s*([^\s(),]+)\s+([^\s(),]+)[^(),]*\)+$`)
	lonFirst = regexp.MustCompile(`(lon|lng|long|longitude)lat|xy`)
	// The two angles of a pair are parted by the first of these that leaves two.
	pairSeparators = []*regexp.Regexp{regexp.MustCompile(`\s*[;/|]\s*`), regexp.MustCompile(`,\s+`), regexp.MustCompile(`\s+`), regexp.MustCompile(`,`)}
)

// Position reads a cell that holds a whole position: a point in well-known text, or a pair of angles.
func (r Row) Position(field string) (lat, lon float64, ok bool) {
	text := r.Text(field)
	if text == "" {
		return 0, 0, false
	}
	if m := wktPoint.FindStringSubmatch(text); m != nil && m[1] != "" && r.table.source.CRS == "" && !plainDegrees.MatchString("EPSG:"+m[1]) {
		r.Fault(field, fmt.Sprintf("the point is in EPSG:%s; add `crs: EPSG:%[1]s` to this table in the config", m[1]))
		return 0, 0, false
	}
	if lat, lon, ok = r.MaybePosition(field); !ok {
		r.Fault(field, fmt.Sprintf(`%.40q is not one position; write "52.5, 13.4" or "POINT (13.4 52.5)"`, text))
	}
	return lat, lon, ok
}

// MaybePosition is Position for a cell that may well hold something else.
func (r Row) MaybePosition(field string) (lat, lon float64, ok bool) {
	text, heading := r.Text(field), r.table.Heading(field)
	if m := wktPoint.FindStringSubmatch(text); m != nil {
		return angles(m[3], m[2])
	}
	if strings.Contains(strings.ToUpper(text), "POLYGON") {
		if shape, err := parseShape(text); err == nil {
			centre, err := r.table.centreOf(shape)
			return centre[1], centre[0], err == nil
		}
	}
	// Square brackets are GeoJSON's, which puts the longitude first.
	swapped := lonFirst.MatchString(Fold(heading)) || (strings.HasPrefix(text, "[") && !strings.HasPrefix(Fold(heading), "lat"))
	for _, separator := range pairSeparators {
		parts := separator.Split(strings.Trim(text, "()[] "), 3)
		if len(parts) != 2 {
			continue
		}
		order := "latitude, then longitude"
		if (swapped && !strings.ContainsAny(parts[0], "NS")) || strings.ContainsAny(parts[0], "W") || strings.HasSuffix(parts[0], "E") {
			parts[0], parts[1], order = parts[1], parts[0], "longitude, then latitude"
		}
		if lat, lon, ok = angles(parts[0], parts[1]); ok {
			r.table.Notices.Notef("%s: the column %q is read as %s", r.table.source.Path, heading, order)
			return lat, lon, true
		}
	}
	return 0, 0, false
}

func angles(latText, lonText string) (lat, lon float64, ok bool) {
	lat, okLat := angle(latText, "NS")
	lon, okLon := angle(lonText, "EW")
	return lat, lon, okLat && okLon
}
