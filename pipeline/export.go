package pipeline

import (
	"context"
	"fmt"
	"io"
	"strconv"

	"crslp/internal/atomicfile"
	"crslp/internal/store"
	"crslp/internal/table"
	"crslp/solve"
)

// prepared opens a study, runs the stages before solving, and hands it to use.
func prepared(ctx context.Context, options Options, use func(*study) error) error {
	return within(ctx, Solve, options, func(s *study) error {
		if err := s.prepare(ctx); err != nil {
			return err
		}
		return use(s)
	})
}

// questions lists the grid's cells, those that differ only in method once.
func (s *study) questions() (specs []store.Spec) {
	for _, spec := range s.config.Cells() {
		if spec.Method == string(s.config.Solve.Methods[0]) {
			specs = append(specs, spec.Question())
		}
	}
	return specs
}

// ExportMPS writes each cell of the grid under Out/mps as a compact
// mixed-integer program, with a table of the station behind each x column.
func ExportMPS(ctx context.Context, options Options) error {
	return prepared(ctx, options, func(s *study) error {
		for _, spec := range s.questions() {
			q, err := s.pose(spec)
			if err != nil {
				return err
			}
			path := s.out("mps", spec.Name()+".mps")
			if err := atomicfile.Write(path, func(w io.Writer) error { return solve.WriteMPS(ctx, w, &q.Problem) }); err != nil {
				return err
			}
			rows := [][]string{{"column", "id"}}
			for v, station := range q.Stations {
				rows = append(rows, []string{"x" + strconv.Itoa(v), q.nodes[station.Node].ID})
			}
			if err := table.WriteCSV(s.out("mps", "stations.csv"), rows); err != nil {
				return err
			}
			s.log.Line("export: wrote " + path)
		}
		return nil
	})
}

// ExportGeoJSON writes stations.geojson and routes.geojson beside each stored plan of the grid.
func ExportGeoJSON(ctx context.Context, options Options) error {
	return prepared(ctx, options, func(s *study) error {
		if !s.geographic() {
			return fmt.Errorf("%s: GeoJSON needs sites with lat and lon", s.Config)
		}
		g, todo, err := s.survey()
		if err != nil {
			return err
		}
		for _, i := range todo {
			if g.cells[i] == nil {
				return fmt.Errorf("the cell %s has no result in %s yet; run the solve stage first", g.specs[i], s.Out)
			}
		}
		if err := s.writeGeoJSON(ctx, g.results()); err != nil {
			return err
		}
		s.log.Line("export: wrote stations.geojson and routes.geojson beside each plan in " + s.out("plans"))
		return nil
	})
}
