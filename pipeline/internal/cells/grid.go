package cells

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"sync"
	"time"

	"crslp/internal/notice"
	"crslp/internal/parallel"
	"crslp/internal/store"
	"crslp/internal/table"
	"crslp/pipeline/internal/config"
	"crslp/pipeline/internal/prepare"
	"crslp/pipeline/internal/workdir"
	"crslp/solve"
)

// Settings say which cells to solve, and how.
type Settings struct {
	// Shard, when Shards is above 0, takes only every Shards-th cell, starting with number Shard, from 1.
	Shard, Shards int
	// StoredOnly solves none.
	StoredOnly bool
	// Evaluating solves only the cells of a shortlist.
	Evaluating bool
	// Worker is a command that calls ServeWorker. Without one, cells run in this process.
	Worker []string
	// Saved is told of each cell that was stored, or found stored.
	Saved func(in *prepare.Instance, cell *store.Cell, reused bool) error
}

// Grid is a study's cells, and the results that they have so far.
type Grid struct {
	Settings
	// Pending lists the config's Tasks that were left to solve when the grid was opened.
	Pending []int

	workdir.Dir
	Family prepare.Family

	// specs and instances are by cell.
	specs     []store.Spec
	instances []*prepare.Instance
	// tasks lists the cells that are solved together, and taskOf is by cell.
	tasks     [][]int
	taskOf    []int
	explainer explainer

	mu sync.Mutex
	// cells is by spec: the stored or new result for this very problem, or nil.
	cells []*store.Cell
	// left counts the tasks not yet done, of which so many run abreast.
	left, abreast int
}

// Open loads the stored results.
func Open(family prepare.Family, settings Settings) (*Grid, error) {
	g := &Grid{Settings: settings, Dir: family[0].Dir, Family: family, tasks: config.Tasks(family.Configs())}
	for _, in := range family {
		g.specs = append(g.specs, in.Config.Cells()...)
		g.instances = append(g.instances, slices.Repeat([]*prepare.Instance{in}, len(g.specs)-len(g.instances))...)
	}
	g.cells, g.taskOf = make([]*store.Cell, len(g.specs)), make([]int, len(g.specs))
	for k, task := range g.tasks {
		for _, i := range task {
			g.taskOf[i] = k
		}
		isPending, err := g.load(task)
		if err != nil {
			return nil, err
		}
		if isPending {
			g.Pending = append(g.Pending, k)
		}
	}
	return g, nil
}

// load reads a task's cells, and reports whether this run is to solve it.
func (g *Grid) load(task []int) (isPending bool, err error) {
	if g.mine(task[0]) {
		if err := g.finishSaving(task); err != nil {
			return false, err
		}
	}
	whyNot := make([]string, len(task))
	for phase, i := range task {
		g.cells[i], whyNot[phase], err = g.stored(i)
		if err != nil {
			return false, err
		}
	}
	distrustYears(g.cellsOf(task))
	for phase, i := range task {
		why := whyNot[phase]
		if g.cells[i] != nil {
			why = unsettled(g.instances[i], g.cells[i])
		}
		isSettled := g.cells[i] != nil && why == ""
		// A cluster's time is asked for by the study's own cells.
		isWanted := g.Evaluating == g.isShortlist(i) || (g.isShortlist(i) && g.Shards == 0)
		if isSettled || !g.mine(i) || g.StoredOnly || !isWanted {
			continue
		}
		isPending = true
		if why != "" {
			g.Log.Line(fmt.Sprintf("solve %s: redoing it, as %s", g.specs[i], why))
		}
	}
	return isPending, nil
}

// cellsOf returns the results that a task's cells have so far, or nil for each that has none.
func (g *Grid) cellsOf(task []int) (cells []*store.Cell) {
	g.mu.Lock()
	defer g.mu.Unlock()
	for _, i := range task {
		cells = append(cells, g.cells[i])
	}
	return cells
}

// Results lists the cells that have one.
func (g *Grid) Results() []*store.Cell {
	g.mu.Lock()
	defer g.mu.Unlock()
	for _, task := range g.tasks {
		for k := 1; k < len(task); k++ {
			if cell, earlier := g.cells[task[k]], g.cells[task[k-1]]; cell != nil && earlier != nil && earlier.Scenario == cell.Scenario {
				cell.EarlierCost = earlier.Cost
			}
		}
	}
	for i, cell := range g.cells {
		if earlier := g.shortlistBefore(i); cell != nil && earlier != nil {
			cell.EarlierCost = earlier.Cost
		}
	}
	results := slices.DeleteFunc(slices.Clone(g.cells), func(cell *store.Cell) bool { return cell == nil })
	store.AddCash(results)
	return results
}

// shortlistBefore returns the result that a shortlist's cell had in the year before, or nil.
func (g *Grid) shortlistBefore(i int) *store.Cell {
	if in := g.instances[i]; g.isShortlist(i) && !in.Config.IsFirstStep(g.specs[i]) {
		return g.cells[i-len(in.Config.Cells())]
	}
	return nil
}

// ResultsOf lists those of one instance.
func (g *Grid) ResultsOf(in *prepare.Instance) []*store.Cell {
	return slices.DeleteFunc(g.Results(), func(cell *store.Cell) bool { return g.Family.Of(cell.Spec) != in })
}

func (g *Grid) isShortlist(i int) bool { return g.instances[i].Shortlist != nil }

// Missing lists the study's own cells that have no result.
func (g *Grid) Missing() (missing []store.Spec) {
	g.mu.Lock()
	defer g.mu.Unlock()
	for i, cell := range g.cells {
		if cell == nil && !g.isShortlist(i) {
			missing = append(missing, g.specs[i])
		}
	}
	return missing
}

// Notices returns the warnings of the cells that have a result.
func (g *Grid) Notices() (notices notice.List) {
	for _, cell := range g.Results() {
		for _, warning := range cell.Warnings() {
			notices.Add(warningOf(cell.Spec, warning))
		}
		if cell.Doubtful {
			notices.Add(warningOf(cell.Spec, distrust+"; `solve` checks it"))
		}
	}
	return notices
}

func warningOf(spec store.Spec, text string) notice.Notice {
	return notice.Notice{Text: fmt.Sprintf("%s: %s", spec.Question(), text), Warning: true}
}

// settingsOf is a digest of what changes a search but not its problem, apart from the time limit.
func settingsOf(in *prepare.Instance, spec store.Spec) string {
	if c := in.Config.Solve; spec.Method == string(solve.Auto) || in.Shortlist != nil {
		return workdir.Key(fmt.Sprint(c.Seed, c.Share, c.Without))
	}
	return ""
}

// stored returns a cell's stored result if it answers the cell's present problem, or else why not.
func (g *Grid) stored(i int) (cell *store.Cell, whyNot string, err error) {
	in, spec := g.instances[i], g.specs[i]
	cell, err = store.Read[store.Cell](spec.CellFile(g.Root))
	switch {
	case errors.Is(err, store.ErrNewer):
		return nil, "", err
	case errors.Is(err, os.ErrNotExist):
		return nil, "", nil
	case err != nil:
		return nil, "its stored result is damaged", nil //nolint:nilerr // solving again repairs it
	case cell.Name() != spec.Name() || !answers(in, cell) || cell.Settings != settingsOf(in, spec):
		return nil, "its inputs or settings have changed", nil
	}
	annotate(in, cell)
	examine(in, cell)
	cell.Doubtful = isDoubtful(in, cell)
	return cell, "", nil
}

// unsettled says why a stored result is not yet the answer, or "" when it is.
func unsettled(in *prepare.Instance, cell *store.Cell) string {
	switch {
	case !cell.Finished:
		return "its last run did not finish"
	case cell.Doubtful:
		return distrust
	case wantsOutages(in) && cell.Plan != nil && len(cell.Outages) < len(cell.Plan.Stations):
		return "it has no outages yet"
	case wantsAlternatives(in, cell.Spec) && cell.Plan != nil && cell.Alternatives == nil:
		return "it has no alternatives yet"
	case !cell.Proven() && cell.TimeLimitSeconds != in.Config.Solve.TimeLimit.Seconds():
		return "the time limit has changed"
	}
	return ""
}

func (g *Grid) mine(i int) bool { return g.Shards == 0 || g.taskOf[i]%g.Shards == g.Shard-1 }

// Solve solves the pending cells. One that crashes does not stop the others, and is no err; nor is the end of ctx.
func (g *Grid) Solve(ctx context.Context) (crashes, err error) {
	reused, log := 0, g.Log
	for i, cell := range g.cells {
		if cell != nil && g.mine(i) && !slices.Contains(g.Pending, g.taskOf[i]) {
			reused++
			g.warn(cell)
			err = errors.Join(err, store.Refresh(cell.CellFile(g.Root), cell), g.Saved(g.instances[i], cell, true))
		}
	}
	if reused > 0 {
		log.Line(fmt.Sprintf("solve: reused %d of %d cells, as their inputs and settings are unchanged", reused, len(g.specs)))
	}
	if err := errors.Join(err, g.writeResults(ctx)); err != nil {
		return nil, err
	}
	abreast := max(1, min(g.Family[0].Jobs, len(g.Pending)))
	cores := max(1, parallel.Workers(g.Family[0].Jobs)/abreast)
	if abreast > 1 {
		log.Line(fmt.Sprintf("solve: %d cells run side by side, with %d of the cores each; `seconds` is each cell's wall clock under that load", abreast, cores))
	}
	g.left = len(g.Pending)
	g.abreast = abreast
	if g.left > 1 {
		log.Line(fmt.Sprintf("solve: this takes at most %s, if every cell runs to its limit", g.timeLeft()))
	}
	crashed := make([]error, len(g.Pending))
	err = parallel.For(ctx, abreast, len(g.Pending), func(_, k int) (err error) {
		crashed[k], err = g.solveTask(ctx, g.tasks[g.Pending[k]], cores)
		if err != nil {
			return err
		}
		g.mu.Lock()
		g.left--
		g.mu.Unlock()
		return g.writeResults(ctx)
	})
	if err == nil {
		err = g.addBaselines(ctx)
	}
	if ctx.Err() != nil && errors.Is(err, ctx.Err()) {
		err = nil
	}
	return errors.Join(crashed...), err
}

// timeLeft is how long the tasks that are left can take.
func (g *Grid) timeLeft() time.Duration {
	g.mu.Lock()
	defer g.mu.Unlock()
	j := g.limitsOf(g.tasks[g.Pending[0]])
	return (j.allowed() * time.Duration((g.left+g.abreast-1)/g.abreast)).Round(time.Second)
}

// writeResults rewrites results.csv, also after an interruption. A shard first collects what the others have stored.
func (g *Grid) writeResults(ctx context.Context) error {
	return g.Exclusively(context.WithoutCancel(ctx), func() error {
		for i := range g.specs {
			if g.mine(i) || g.settled(i) {
				continue
			}
			cell, _, err := g.stored(i)
			if err != nil {
				return err
			}
			g.set(i, cell)
		}
		return table.WriteCSV(g.Path("results.csv"), store.ResultRows(g.Results()))
	})
}

func (g *Grid) settled(i int) bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.cells[i] != nil && unsettled(g.instances[i], g.cells[i]) == ""
}

func (g *Grid) set(i int, cell *store.Cell) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.cells[i] = cell
}
