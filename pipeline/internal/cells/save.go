package cells

import (
	"errors"
	"os"

	"crslp/internal/store"
	"crslp/pipeline/internal/workdir"
)

// save stores the record first: it is the truth, and the tables can be made from it again.
func (g *Grid) save(i int, cell *store.Cell) error {
	if err := store.Write(cell.CellFile(g.Root), cell); err != nil {
		return err
	}
	g.set(i, cell)
	return g.Saved(g.instances[i], cell, false)
}

// journalOf is the file that has a task's cells while they are being stored.
func (g *Grid) journalOf(task []int) string {
	return g.Path(workdir.State, "journals", g.specs[task[0]].Name()+".json")
}

// saveAll stores a task's cells, all or none, since plans that nest are of use only together.
func (g *Grid) saveAll(task []int, cells []*store.Cell) error {
	if len(task) == 1 {
		return g.save(task[0], cells[0])
	}
	if err := store.Write(g.journalOf(task), &cells); err != nil {
		return err
	}
	for phase, i := range task {
		if err := g.save(i, cells[phase]); err != nil {
			return err
		}
	}
	return removeIfThere(g.journalOf(task))
}

// finishSaving completes a saveAll that an earlier run did not live to see the end of.
func (g *Grid) finishSaving(task []int) error {
	cells, err := store.Read[[]*store.Cell](g.journalOf(task))
	if errors.Is(err, os.ErrNotExist) {
		return nil
	}
	if errors.Is(err, store.ErrNewer) {
		return err
	}
	for i := 0; err == nil && i < len(*cells); i++ { // a damaged journal is dropped
		cell := (*cells)[i]
		if err := store.Write(cell.CellFile(g.Root), cell); err != nil {
			return err
		}
	}
	return removeIfThere(g.journalOf(task))
}

func removeIfThere(path string) error {
	if err := os.Remove(path); !errors.Is(err, os.ErrNotExist) {
		return err
	}
	return nil
}
