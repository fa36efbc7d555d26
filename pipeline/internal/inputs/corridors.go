package inputs

import (
	"fmt"

	"github.com/paulmach/orb"

	"crslp/internal/lines"
	"crslp/internal/table"
	"crslp/pipeline/internal/config"
)

// Corridor is the lines of one table. Those of different groups never join.
type Corridor struct {
	Lines  []orb.LineString
	Groups []string
}

func (r *Reader) corridor(from *config.Corridor) (corridor Corridor, err error) {
	schema := table.Schema{Names: []string{"corridors"}, Fields: []table.Field{shapeField}, Expected: 1}
	if from.By != "" {
		schema.Fields = append(schema.Fields, table.Field{Name: "by", Only: from.By})
	}
	err = r.read(&from.Table, schema, func(t *table.Table) {
		shapes, onGlobe := readLines(t)
		switch {
		case !t.Has("shape"):
			t.Add(fmt.Errorf("%s: a corridor needs lines; give a GIS file, or a column wkt", from.Name))
		case !onGlobe:
			t.Add(notInDegrees(from.Name))
		case from.By != "" && !t.Has("by"):
			t.Add(fmt.Errorf("%s: there is no column %q, which `by` names; correct it", from.Name, from.By))
		}
		bare := 0
		for row := range t.Rows() {
			if len(shapes[row.Line()]) == 0 {
				bare++
			}
			for _, line := range shapes[row.Line()] {
				if lines.Length(line) > 2*lines.SameKm {
					corridor.Lines = append(corridor.Lines, line)
					corridor.Groups = append(corridor.Groups, row.Text("by"))
				}
			}
		}
		noteRows(t, &from.Table, bare, "leaving out what has no line")
		if corridor.Lines == nil && t.Err() == nil {
			t.Add(noRows(&from.Table, "lines"))
		}
	})
	return corridor, err
}
