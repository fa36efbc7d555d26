package auto

import (
	"context"

	"crslp/solve/internal/swap"
)

// guesser searches the cuts found so far for stations that would beat the best plan.
// Each guess becomes a plan, or yields cuts that the tree would have needed too.
type guesser struct {
	*swap.Search
	// known is the value of the plan that it set out from, and cuts how many of the tree's it has.
	known float64
	cuts  int
	spent int64
}

func (o *stationSearch) guess(ctx context.Context) {
	g := &o.guesser
	if g.Search == nil {
		g.Search = swap.New(o.in.Costs(), o.seed)
	}
	for ctx.Err() == nil && float64(g.spent) < tuning.GuessShare*float64(o.clock()) {
		best, before := o.record.State(), o.clock()+g.Work/tuning.EntriesPerSearch
		if best.Plan == nil {
			return
		}
		if best.Value != g.known {
			loads := o.in.Loads(best.Plan)
			g.MoveTo(func(v int) bool { return loads[v] > 0 })
			g.known = best.Value
		}
		cuts := o.tree.Cuts(g.cuts)
		g.Add(cuts)
		g.cuts += len(cuts)
		if x := g.Find(o.record.CutoffBelow(best.Value), tuning.GuessSteps); x != nil {
			cuts, fitted := o.examine(ctx, x)
			if len(cuts) == 0 && !fitted {
				g.Add(o.anotherStation(x)) // unproven, so the tree does not get it
			}
			o.tree.Pool(cuts)
		}
		g.spent += 100 + o.clock() + g.Work/tuning.EntriesPerSearch - before
	}
}
