package export

import (
	"context"
	"io"
	"strconv"

	"crslp/internal/atomicfile"
	"crslp/internal/store"
	"crslp/internal/table"
	"crslp/pipeline/internal/cells"
	"crslp/pipeline/internal/config"
	"crslp/pipeline/internal/prepare"
	"crslp/solve"
)

// MPS writes each cell as a compact mixed-integer program, and a table of the station behind each x column.
func MPS(ctx context.Context, family prepare.Family) error {
	for _, in := range family {
		if err := variantMPS(ctx, in); err != nil {
			return err
		}
	}
	return nestedMPS(ctx, family)
}

func variantMPS(ctx context.Context, in *prepare.Instance) error {
	columns := "stations.csv"
	if scenario := in.Config.Scenario; scenario != "" {
		columns = store.Slug(scenario) + "_" + columns
	}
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
		if err := table.WriteCSV(in.Path("mps", columns), rows); err != nil {
			return err
		}
		in.Log.Line("export: wrote " + path)
	}
	return nil
}

// nestedMPS writes the phases or the years that go together as one model.
func nestedMPS(ctx context.Context, family prepare.Family) error {
	var all []store.Spec
	for _, in := range family {
		all = append(all, in.Config.Cells()...)
	}
	c := family[0].Config
	if !c.Solve.Nested && !c.IsJoint() {
		return nil
	}
	for _, task := range config.Tasks(family.Configs()) {
		var specs []store.Spec
		var questions []*cells.Question
		for _, i := range task {
			q, err := cells.Pose(family.Of(all[i]), all[i])
			if err != nil {
				return err
			}
			specs = append(specs, all[i])
			questions = append(questions, q)
		}
		q := questions[0]
		name := q.Spec.UpTo(store.Supply).Name() + "_nested.mps"
		write := func(w io.Writer) error { return solve.WritePhasesMPS(ctx, w, &q.Problem, q.Goals(specs)) }
		if c.IsJoint() {
			name = q.Spec.Question().Name() + "_years.mps"
			scenarios, sharedYears := cells.ScenariosOf(questions)
			write = func(w io.Writer) error { return solve.WriteTogetherMPS(ctx, w, scenarios, sharedYears) }
		}
		if c.Together != nil {
			name = q.Spec.Question().Name() + "_together.mps"
		}
		path := family[0].Path("mps", name)
		if err := atomicfile.Write(path, write); err != nil {
			return err
		}
		family[0].Log.Line("export: wrote " + path)
	}
	return nil
}
