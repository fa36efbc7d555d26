package table

import (
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
)

// These name the column of the features' own ids: in GeoJSON, in a GeoPackage, and where GDAL numbers the records.
const FeatureID, RowID, RecordNumber = "feature id", "feature row id", "feature number"

// Shape names the column of the features' geometries.
const Shape = "feature shape"

var madeUp = []string{FeatureID, RowID, RecordNumber, Shape}

var (
	errNotGeoJSON = errors.New("this is not GeoJSON")
	errProjected  = errors.New("the file names a projection")
	// These systems differ from WGS 84 by a metre or two.
	plainDegrees = regexp.MustCompile(`^$|CRS:?84$|EPSG:(.*:)?(4326|4258|4269)$`)
)

type geoFeature struct {
	Type       string
	ID         json.RawMessage
	Geometry   json.RawMessage
	Properties map[string]json.RawMessage
}

func parseGeoJSON(text []byte) ([]geoFeature, error) {
	var file struct {
		geoFeature
		Features []geoFeature
		CRS      struct{ Properties struct{ Name string } }
	}
	err := json.Unmarshal(text, &file)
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

// readGeoJSON makes a row of each feature, with its properties, its own id under the name given and, if the schema has
// them, its lat and lon or its shape.
func (t *Table) readGeoJSON(text []byte, idName string, schema Schema) ([]sheet, error) {
	features, err := parseGeoJSON(text)
	if err != nil {
		return nil, err
	}
	rows := make([]object, len(features))
	hasID := Fold(t.source.Columns["id"]) == "id"
	for i, feature := range features {
		rows[i] = object{}
		for name, value := range feature.Properties {
			if folded := Fold(name); folded == "id" || folded == "lat" || folded == "lon" {
				name = folded
			}
			rows[i][name] = value
		}
		hasID = hasID || rows[i]["id"] != nil
		if err := t.addGeometry(rows[i], &feature, schema); err != nil {
			return nil, fmt.Errorf("feature %d is not a point or an area: %w", i+1, err)
		}
	}
	for i, feature := range features {
		if feature.ID == nil {
			continue
		}
		rows[i][idName] = feature.ID
		if hasID && rows[i]["id"] == nil {
			rows[i]["id"] = feature.ID
		}
	}
	records, err := recordsOf(rows)
	s := sheetOf("feature table", records)
	s.onGlobe = true
	return []sheet{s}, err
}

func (s Schema) has(field string) bool {
	return slices.ContainsFunc(s.Fields, func(f Field) bool { return f.Name == field })
}

func (t *Table) addGeometry(row object, feature *geoFeature, schema Schema) error {
	isAbsent := feature.Geometry == nil || string(feature.Geometry) == "null"
	switch {
	case isAbsent && feature.Properties == nil && schema.has("lat"):
		return errors.New("it has neither a geometry nor properties")
	case isAbsent:
	case schema.has("shape"):
		row[Shape] = feature.Geometry
	case schema.has("lat"):
		shape, err := parseShape(string(feature.Geometry))
		if err != nil {
			return err
		}
		centre, err := t.centreOf(shape)
		row["lon"] = strconv.AppendFloat(nil, centre[0], 'f', -1, 64)
		row["lat"] = strconv.AppendFloat(nil, centre[1], 'f', -1, 64)
		return err
	}
	return nil
}
