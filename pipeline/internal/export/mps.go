package export

import (
	"context"
	"io"
	"strconv"

	"crslp/internal/atomicfile"
	"crslp/internal/store"
	"crslp/internal/table"
	"crslp/pipeline/internal/cells"
	"crslp/pipeline/internal/prepare"
	"crslp/solve"
)

// MPS writes each cell as a compact mixed-integer program, and a table of the station behind each x column.
func MPS(ctx context.Context, in *prepare.Instance) error {
	for _, spec := range in.Config.Questions() {
		q, err := cells.Pose(in, spec)
		if err != nil {
			return err
		}
		path := in.Path("mps", spec.Name()+".mps")
		if err := atomicfile.Write(path, func(w io.Writer) error { return solve.WriteMPS(ctx, w, &q.Problem) }); err != nil {
			return err
		}
		rows := [][]string{{"column", "id"}}
		for v := range q.Stations {
			rows = append(rows, []string{"x" + strconv.Itoa(v), in.Sites.List[q.SiteOf(v)].ID})
		}
		if err := table.WriteCSV(in.Path("mps", "stations.csv"), rows); err != nil {
			return err
		}
		in.Log.Line("export: wrote " + path)
	}
	if in.Config.Solve.Nested {
		return nestedMPS(ctx, in)
	}
	return nil
}

// nestedMPS writes the phases that go together as one model.
func nestedMPS(ctx context.Context, in *prepare.Instance) error {
	for _, task := range in.Config.Tasks() {
		q, err := cells.Pose(in, in.Config.Cells()[task[0]])
		if err != nil {
			return err
		}
		path := in.Path("mps", q.Spec.UpTo(store.Supply).Name()+"_nested.mps")
		if err := atomicfile.Write(path, func(w io.Writer) error { return solve.WritePhasesMPS(ctx, w, &q.Problem, q.Goals(task)) }); err != nil {
			return err
		}
		in.Log.Line("export: wrote " + path)
	}
	return nil
}
