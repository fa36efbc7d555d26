package table

import (
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/encoding/ewkb"
	"github.com/paulmach/orb/encoding/wkt"
	"github.com/paulmach/orb/planar"
)

var (
	wktExtras       = regexp.MustCompile(`(?i)^SRID=\d+;\s*|\s+(ZM?|M)\b`)
	wktThirdNumbers = regexp.MustCompile(`([^\s(),]+)\s+([^\s(),]+)(?:\s+[^\s(),]+)*`)
	errNoShape      = errors.New("its geometry cannot be read")
)

// parseShape reads GeoJSON, well-known text, or well-known binary in hexadecimal. It drops any heights.
func parseShape(text string) (shape orb.Geometry, err error) {
	if strings.HasPrefix(text, "{") {
		return parseGeometry([]byte(text))
	}
	if binary, errHex := hex.DecodeString(text); errHex == nil {
		shape, _, err = ewkb.Unmarshal(binary)
	} else {
		shape, err = wkt.Unmarshal(wktThirdNumbers.ReplaceAllString(wktExtras.ReplaceAllString(text, ""), "$1 $2"))
	}
	if err != nil || shape == nil {
		return nil, errNoShape
	}
	return shape, nil
}

func parseGeometry(text []byte) (orb.Geometry, error) {
	var geometry struct {
		Type        string
		Coordinates json.RawMessage
	}
	if json.Unmarshal(text, &geometry) != nil {
		return nil, errNoShape
	}
	switch geometry.Type {
	case "Point":
		if position, err := decodeAs[[]float64](geometry.Coordinates); err == nil && len(position) >= 2 {
			return orb.Point{position[0], position[1]}, nil
		}
	case "MultiPoint":
		return decodeAs[orb.MultiPoint](geometry.Coordinates)
	case "LineString":
		return decodeAs[orb.LineString](geometry.Coordinates)
	case "MultiLineString":
		return decodeAs[orb.MultiLineString](geometry.Coordinates)
	case "Polygon":
		return decodeAs[orb.Polygon](geometry.Coordinates)
	case "MultiPolygon":
		return decodeAs[orb.MultiPolygon](geometry.Coordinates)
	}
	return nil, errNoShape
}

func decodeAs[Coordinates any](text []byte) (coordinates Coordinates, err error) {
	if json.Unmarshal(text, &coordinates) != nil {
		return coordinates, errNoShape
	}
	return coordinates, nil
}

// centreOf returns a point, or the centre of an area.
func (t *Table) centreOf(shape orb.Geometry) (orb.Point, error) {
	switch shape := shape.(type) {
	case orb.Point:
		return shape, nil
	case orb.MultiPoint:
		if len(shape) == 1 {
			return shape[0], nil
		}
	case orb.Polygon, orb.MultiPolygon:
		if centre, area := planar.CentroidArea(shape); area != 0 {
			t.Notices.Notef("%s: each area stands at its centre", t.source.Path)
			return centre, nil
		}
	}
	return orb.Point{}, fmt.Errorf("it is a %s; give each site one point, or an outline", shape.GeoJSONType())
}

// Lines returns the lines in a cell, or nil if it holds none.
func (r Row) Lines(field string) (lines []orb.LineString) {
	shape, _ := parseShape(r.Text(field)) // nil if it is none
	switch shape := shape.(type) {
	case orb.LineString:
		lines = append(lines, shape)
	case orb.MultiLineString:
		lines = shape
	}
	return slices.DeleteFunc(lines, func(line orb.LineString) bool { return len(line) < 2 })
}

// Areas returns the polygons in a cell, or nil if it holds none.
func (r Row) Areas(field string) (areas orb.MultiPolygon) {
	shape, _ := parseShape(r.Text(field)) // nil if it is none
	switch shape := shape.(type) {
	case orb.Polygon:
		areas = append(areas, shape)
	case orb.MultiPolygon:
		areas = shape
	}
	return slices.DeleteFunc(areas, func(area orb.Polygon) bool {
		return len(area) == 0 || slices.ContainsFunc(area, func(ring orb.Ring) bool { return len(ring) < 3 })
	})
}
