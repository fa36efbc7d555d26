package table

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
)

// FeatureID names the column that holds the ids of GeoJSON's features themselves, which are often mere row numbers.
const FeatureID = "feature id"

var (
	errNotGeoJSON = errors.New(`this is JSON, but not GeoJSON, which has a list of "features"; ` + formats)
	errProjected  = errors.New("the file names a projection")
	// These systems differ from WGS 84 by a metre or two.
	plainDegrees = regexp.MustCompile(`^$|CRS:?84$|EPSG:(.*:)?(4326|4258|4269)$`)
)

type geoFeature struct {
	Type     string
	ID       json.RawMessage
	Geometry *struct {
		Type        string
		Coordinates json.RawMessage
	}
	Properties map[string]json.RawMessage
}

// point returns the longitude and latitude of a point, or of a MultiPoint that has one.
func (f *geoFeature) point() (position []json.RawMessage, ok bool) {
	var points [][]json.RawMessage
	switch f.Geometry.Type {
	case "Point":
		ok = json.Unmarshal(f.Geometry.Coordinates, &position) == nil
	case "MultiPoint":
		if ok = json.Unmarshal(f.Geometry.Coordinates, &points) == nil && len(points) == 1; ok {
			position = points[0]
		}
	}
	return position, ok && len(position) >= 2
}

func parseGeoJSON(text []byte) ([]geoFeature, error) {
	var file struct {
		geoFeature
		Features []geoFeature
		CRS      struct{ Properties struct{ Name string } }
	}
	err := json.Unmarshal(text, &file)
	if syntax, broken := errors.AsType[*json.SyntaxError](err); broken {
		return nil, fmt.Errorf("not valid JSON at byte %d (%w); %s", syntax.Offset, err, formats)
	}
	switch {
	case file.Features == nil && file.Type != "Feature":
		return nil, errNotGeoJSON
	case err != nil:
		return nil, fmt.Errorf("not valid GeoJSON: %w", err)
	case !plainDegrees.MatchString(file.CRS.Properties.Name):
		return nil, errProjected
	case file.Features == nil:
		return []geoFeature{file.geoFeature}, nil
	}
	return file.Features, nil
}

// readGeoJSON makes a row of each feature, with its properties and, if the schema has them, lat and lon.
func (t *Table) readGeoJSON(text []byte, schema Schema) ([]sheet, error) {
	features, err := parseGeoJSON(text)
	if err != nil {
		return nil, err
	}
	located := slices.ContainsFunc(schema.Fields, func(f Field) bool { return f.Name == "lat" })
	names := map[string]bool{}
	for i, feature := range features {
		properties := map[string]json.RawMessage{}
		for name, value := range feature.Properties {
			if folded := Fold(name); folded == "id" || folded == "lat" || folded == "lon" {
				name = folded
			}
			properties[name] = value
		}
		if feature.ID != nil {
			properties[FeatureID] = feature.ID
		}
		if located && (feature.Geometry != nil || feature.Properties == nil) {
			if feature.Geometry == nil {
				return nil, fmt.Errorf("feature %d is not a point: it has neither a geometry nor properties", i+1)
			}
			position, ok := feature.point()
			if !ok {
				return nil, fmt.Errorf("feature %d is not a point but a %s; give each site one point, such as its centroid", i+1, feature.Geometry.Type)
			}
			properties["lon"], properties["lat"] = position[0], position[1]
		}
		for name := range properties {
			names[name] = true
		}
		features[i].Properties = properties
	}
	if len(names) > maxColumns || len(names)*len(features) > maxCells {
		return nil, errTooManyCells
	}
	return []sheet{sheetOf("feature table", t.featureRecords(features, slices.Sorted(maps.Keys(names))))}, nil
}

func (t *Table) featureRecords(features []geoFeature, names []string) []record {
	records := []record{{line: 1, cells: slices.Clone(names)}}
	if i := slices.Index(names, FeatureID); i >= 0 && Fold(t.source.Columns["id"]) == "id" && !slices.Contains(names, "id") {
		records[0].cells[i] = "id"
	}
	for i, feature := range features {
		r := record{line: i + 2, cells: make([]string, len(names)), exact: make([]string, len(names))}
		for k, name := range names {
			raw := feature.Properties[name]
			if raw == nil && name == "id" {
				raw = feature.Properties[FeatureID]
			}
			if raw != nil && json.Unmarshal(raw, &r.cells[k]) != nil {
				r.cells[k], r.exact[k] = string(raw), string(raw)
			}
		}
		records = append(records, r)
	}
	return records
}
