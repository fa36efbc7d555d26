package auto

import (
	"context"
	"time"

	"crslp/solve/internal/search"
)

const (
	// maxHelpers bounds the cores that join the first; more find little more.
	maxHelpers = 7
	// helperWalk is a helper's turn at local search, in route searches.
	helperWalk = 20_000
	// treeTurns is how many times as long its turn at the tree is, once local search has stalled.
	treeTurns = 3
)

// help is the work of a further core: local search, and mostly the tree once a proof is in reach and the plan has stopped improving.
func (s *shared) help(ctx context.Context, seed uint64) {
	walker := search.NewWalker(s.in, s.record, seed)
	var part *stationSearch
	start, improved, best := time.Now(), time.Now(), 0.0
	for ctx.Err() == nil {
		turn := time.Now()
		if s.uses(useLocalSearch) {
			walker.Run(ctx, helperWalk)
		} else {
			time.Sleep(time.Millisecond)
		}
		if value := s.record.State().Value; value != best {
			improved, best = time.Now(), value
		}
		// With uneven costs or demands the tree's guesses find more than local search does.
		stalled := s.uneven || (time.Since(improved) > time.Since(start)/3 && s.gap() <= treeReach)
		tree := s.stationTree.Load()
		if tree == nil || (s.uses(useLocalSearch) && !stalled) {
			continue
		}
		if part == nil {
			part = &stationSearch{solver: s.newSolver(seed, 1)}
			part.prepareCuts()
			part.tree = tree.Join(part)
			defer part.tree.Close()
		}
		for end := time.Now().Add(treeTurns * time.Since(turn)); time.Now().Before(end) && ctx.Err() == nil; {
			if part.step(ctx); part.tree.Idle() {
				break
			}
		}
		part.tree.Yield()
	}
}
