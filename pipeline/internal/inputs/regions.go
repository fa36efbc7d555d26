package inputs

import (
	"fmt"

	"github.com/paulmach/orb"

	"crslp/internal/lines"
	"crslp/internal/table"
	"crslp/pipeline/internal/config"
)

// Region is a named area, in degrees.
type Region struct {
	Name  string
	Areas orb.MultiPolygon
}

func (r *Reader) regions(from *config.Table) (regions []Region, err error) {
	schema := table.Schema{Names: []string{"regions"}, Fields: []table.Field{required("name", "region", "state", "province"), shapeField}}
	err = r.read(from, schema, func(t *table.Table) {
		var points []*orb.Point
		for row := range t.Rows() {
			region := Region{row.Need("name"), row.Areas("shape")}
			if len(region.Areas) == 0 {
				row.Fault("", fmt.Sprintf("the region %q has no polygon; give a GIS file of areas, or a column wkt", region.Name))
			}
			regions = append(regions, region)
			points = append(points, cornersOf(region.Areas)...)
		}
		t.Add(t.ToDegrees(points))
		for _, point := range points {
			if !lines.OnGlobe(*point) {
				t.Add(notInDegrees(from.Name))
				break
			}
		}
		if regions == nil && t.Err() == nil {
			t.Add(noRows(from, "regions"))
		}
	})
	return regions, err
}

func cornersOf(areas orb.MultiPolygon) (points []*orb.Point) {
	for _, area := range areas {
		for _, ring := range area {
			for i := range ring {
				points = append(points, &ring[i])
			}
		}
	}
	return points
}
