// Package report turns a study's stored results into tables, figures and one HTML page.
package report

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"crslp/internal/atomicfile"
	"crslp/internal/store"
)

// results is all that a report shows.
type results struct {
	*store.Study
	// cells has the grid's, and after them the shortlist's rivals. Their sites are positions in the Study's.
	cells    []*store.Cell
	backdrop backdrop
}

// ofGrid leaves out the rivals.
func (r *results) ofGrid() *results {
	return &results{r.Study, r.cells[:len(r.Cells)], r.backdrop}
}

func (r *results) isRival(c *store.Cell) bool { return slices.Contains(r.Rivals, c) }

func isShortlist(c *store.Cell) bool { return c.Method == "evaluate" }

// solved returns the cells whose stations the study chose.
func (r *results) solved() []*store.Cell {
	return slices.DeleteFunc(slices.Clone(r.ofGrid().cells), isShortlist)
}

// part is what the report has for one kind of reader.
type part struct {
	tables  []*table
	figures []*figure
}

// Write makes out/report from study.json and the cells' records under out, and from nothing else.
func Write(ctx context.Context, out string) error {
	r, err := load(out)
	if err != nil {
		return err
	}
	dir := filepath.Join(out, "report")
	if r.backdrop, err = r.drawBackdrop(); err != nil {
		return err
	}
	cases, maps := r.decisionTable(), r.planMaps()
	planner := part{r.plannersTables(), slices.Concat(r.spendingCharts(), r.curves(), r.orderCharts())}
	grid := r.ofGrid()
	solver := part{grid.tables(), slices.Concat(r.siteMap(), grid.coverageCurves(), grid.panels())}
	tables := slices.Concat(solver.tables, []*table{cases}, planner.tables)
	figures, err := renderAll(ctx, &planner.figures, &solver.figures, &maps)
	if err != nil {
		return err
	}
	files := map[string][]byte{filepath.Join("tables", "all-tables.tex"): latexDocument(r.Name, tables)}
	for _, t := range tables {
		name := filepath.Join("tables", t.name)
		files[name+".csv"], files[name+".md"], files[name+".tex"] = t.csv(), t.markdown(), t.latex()
	}
	for _, f := range figures {
		for format, content := range f.files {
			files[filepath.Join("figures", f.name+"."+format)] = content
		}
	}
	book, errBook := r.workbook()
	if errBook == nil {
		files["plans.xlsx"] = book
	} else {
		errBook = fmt.Errorf("the report is written, but without plans.xlsx: %w", errBook)
	}
	if files["index.html"], err = r.page(cases, planner, solver); err != nil {
		return err
	}
	for name, content := range files {
		if err := atomicfile.WriteBytes(filepath.Join(dir, name), content); err != nil {
			return err
		}
	}
	return errors.Join(replaceListing(dir, files), errBook)
}

// replaceListing removes the files that the last report wrote and this one did not, and none of the user's.
func replaceListing(dir string, files map[string][]byte) error {
	path := filepath.Join(dir, ".files")
	old, _ := os.ReadFile(path) // none before the first report
	for _, name := range strings.Fields(string(old)) {
		if files[name] == nil && filepath.IsLocal(name) {
			if err := os.Remove(filepath.Join(dir, name)); err != nil && !errors.Is(err, os.ErrNotExist) {
				return err
			}
		}
	}
	var names []string
	for name := range files {
		names = append(names, name+"\n")
	}
	slices.Sort(names)
	return atomicfile.WriteBytes(path, []byte(strings.Join(names, "")))
}

// groups splits cells by the part of their Spec that keep leaves, in order of first appearance.
func groups(cells []*store.Cell, keep func(store.Spec) store.Spec) (grouped [][]*store.Cell) {
	position := map[string]int{}
	for _, cell := range cells {
		name := keep(cell.Spec).Name()
		if _, ok := position[name]; !ok {
			position[name], grouped = len(grouped), append(grouped, nil)
		}
		grouped[position[name]] = append(grouped[position[name]], cell)
	}
	return grouped
}

func vehicleOnly(s store.Spec) store.Spec { return s.UpTo(store.Vehicle) }

func withoutCapacity(s store.Spec) store.Spec {
	s.Capacity, s.Method = store.None(), ""
	return s
}

func withoutBudget(s store.Spec) store.Spec {
	s.Budget, s.Method = store.None(), ""
	return s
}

// methodsOf lists the methods that occur, in order of first appearance.
func methodsOf(cells []*store.Cell) (methods []string) {
	for _, cell := range cells {
		if !slices.Contains(methods, cell.Method) {
			methods = append(methods, cell.Method)
		}
	}
	return methods
}

func byMethod(cells []*store.Cell, method string) *store.Cell {
	if i := slices.IndexFunc(cells, func(c *store.Cell) bool { return c.Method == method }); i >= 0 {
		return cells[i]
	}
	return nil
}

// fileName joins a kind of table or figure with the part of the grid that it shows.
func fileName(kind string, part store.Spec) string {
	return strings.TrimSuffix(kind+"_"+part.Name(), "_")
}

func titled(kind string, part store.Spec) string {
	return strings.TrimSuffix(kind+": "+part.String(), ": ")
}
