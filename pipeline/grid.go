package pipeline

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"sync"

	"crslp/internal/parallel"
	"crslp/internal/store"
	"crslp/internal/table"
	"crslp/solve"
)

// grid is the solve stage in progress.
type grid struct {
	*study
	explainer explainer
	specs     []store.Spec
	cores     int // for each cell

	mu sync.Mutex
	// cells is by spec: the stored or new result for this very problem, or nil.
	cells   []*store.Cell
	lessons []lesson // the newest first
}

func (g *grid) results() []*store.Cell {
	g.mu.Lock()
	defer g.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(g.cells), func(cell *store.Cell) bool { return cell == nil })
}

// settings is a digest of what changes a search but not its problem, apart from the time limit.
func (s *study) settings(spec store.Spec) string {
	if c := s.config.Solve; spec.Method == string(solve.Auto) {
		return key(fmt.Sprint(c.Seed, c.Share, c.Without))
	}
	return ""
}

// stored returns a cell's stored result if it answers the cell's present problem, or else why not.
func (s *study) stored(spec store.Spec) (cell *store.Cell, whyNot string, err error) {
	cell, err = store.Read[store.Cell](spec.CellFile(s.Out))
	switch {
	case errors.Is(err, store.ErrNewer):
		return nil, "", err
	case errors.Is(err, os.ErrNotExist):
		return nil, "", nil
	case err != nil:
		return nil, "its stored result is damaged", nil //nolint:nilerr // solving again repairs it
	case cell.Key != s.outline(spec).key || cell.Settings != s.settings(spec):
		return nil, "its inputs or settings have changed", nil
	}
	return cell, "", nil
}

// pending says why a stored result is not yet the answer, or "" when it is.
func (s *study) pending(cell *store.Cell) string {
	switch {
	case !cell.Finished:
		return "its last run did not finish"
	case !cell.Proven() && cell.TimeLimitSeconds != s.config.Solve.TimeLimit.Seconds():
		return "the time limit has changed"
	}
	return ""
}

func (s *study) mine(i int) bool { return s.Shards == 0 || i%s.Shards == s.Shard-1 }

// survey loads the stored results, and lists the cells that are left to solve.
func (s *study) survey() (g *grid, todo []int, err error) {
	g = &grid{study: s, specs: s.config.Cells()}
	g.cells = make([]*store.Cell, len(g.specs))
	for i, spec := range g.specs {
		cell, why, err := s.stored(spec)
		if err != nil {
			return nil, nil, err
		}
		if g.cells[i] = cell; cell != nil {
			why = s.pending(cell)
		}
		if (cell != nil && why == "") || !s.mine(i) || s.StoredOnly {
			continue
		}
		if todo = append(todo, i); why != "" {
			s.log.Line(fmt.Sprintf("solve %s: redoing it, as %s", spec, why))
		}
	}
	return g, todo, nil
}

// solveGrid solves the cells that have no result yet. A cell that fails does not stop the others.
func (s *study) solveGrid(ctx context.Context) (*grid, error) {
	g, todo, err := s.survey()
	if err != nil {
		return nil, err
	}
	reused := 0
	for i, cell := range g.cells {
		if cell != nil && s.mine(i) && !slices.Contains(todo, i) {
			reused++
			err = errors.Join(err, s.writePlanTables(cell, true))
		}
	}
	if reused > 0 {
		s.log.Line(fmt.Sprintf("solve: reused %d of %d cells, as their inputs and settings are unchanged", reused, len(g.specs)))
	}
	if err := errors.Join(err, g.writeResults(ctx)); err != nil {
		return nil, err
	}
	abreast := max(1, min(s.Jobs, len(todo)))
	if g.cores = max(1, parallel.Workers(s.Jobs)/abreast); abreast > 1 {
		s.log.Line(fmt.Sprintf("solve: %d cells run side by side, with %d of the cores each; `seconds` is each cell's wall clock under that load", abreast, g.cores))
	}
	crashes := make([]error, len(todo))
	err = parallel.For(ctx, abreast, len(todo), func(_, k int) (err error) {
		if crashes[k], err = g.solveCell(ctx, todo[k]); err != nil {
			return err
		}
		return g.writeResults(ctx)
	})
	if err != nil && ctx.Err() == nil {
		return nil, err
	}
	return g, errors.Join(append(crashes, err)...)
}

// writeResults rewrites results.csv, also after an interruption. A shard first collects what the others have stored.
func (g *grid) writeResults(ctx context.Context) error {
	return g.exclusively(context.WithoutCancel(ctx), func() error {
		for i, spec := range g.specs {
			if g.mine(i) || g.settled(i) {
				continue
			}
			cell, _, err := g.stored(spec)
			if err != nil {
				return err
			}
			g.set(i, cell)
		}
		return table.WriteCSV(g.out("results.csv"), store.ResultRows(g.results()))
	})
}

func (g *grid) settled(i int) bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.cells[i] != nil && g.pending(g.cells[i]) == ""
}

func (g *grid) set(i int, cell *store.Cell) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.cells[i] = cell
}
