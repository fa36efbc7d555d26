package auto

import (
	"context"
	"time"
)

// help is the work of a further core: local search, and mostly the tree once a proof is in reach and a better plan is not.
func (s *shared) help(ctx context.Context, seed uint64) {
	walker := s.newPlanner(seed)
	var part *stationSearch
	start, improved, best := time.Now(), time.Now(), 0.0
	for ctx.Err() == nil {
		turn := time.Now()
		if s.uses(useLocalSearch) {
			walker.Run(ctx, tuning.HelperWalk)
		} else {
			time.Sleep(time.Millisecond)
		}
		if value := s.record.State().Value; value != best {
			improved, best = time.Now(), value
		}
		tree := s.stationTree.Load()
		if tree == nil || !s.treeBeatsWalking(time.Since(improved) > time.Since(start)/3 && !walker.Near()) {
			continue
		}
		if part == nil {
			part = &stationSearch{solver: s.newSolver(seed, 1)}
			part.prepareCuts()
			part.tree = tree.Join(part)
			defer part.tree.Close()
		}
		for end := time.Now().Add(time.Duration(tuning.TreeTurns) * time.Since(turn)); time.Now().Before(end) && ctx.Err() == nil; {
			if part.tree.Run(ctx, 1); part.tree.Idle() {
				break
			}
		}
		part.tree.Yield()
	}
}
