package path

import (
	"context"

	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/master"
	"crslp/solve/internal/shared/separate"
)

// cutter is the state of separation.
type cutter struct {
	// pool holds rows over the choices alone. They leave pricing as it is, where thousands of single linking rows make it tail off.
	pool   model.CutList
	greedy separate.Greedy
	scans  int
	// values has the root's LP after each round, and unlinked that before the first single linking rows, or 0.
	values   []float64
	unlinked float64
	// linking says that those raised it.
	linking bool
}

// findSums pools the violated rows that sum a trip's strong linking rows over one of its separators.
func (p *method) findSums(ctx context.Context, x []float64) {
	var cuts []model.Cut
	p.scans++
	for q := 0; q < len(p.in.Trips) && ctx.Err() == nil; q++ {
		if set := p.greedy.Find(&p.in.Trips[q].Trip, x, p.in.ServedAt(q, x)-tuning.Margin, p.scans%2 == 0); set != nil {
			cuts = append(cuts, p.in.Separator(q, set))
		}
	}
	p.record.Count(model.FractionalSeparator, len(p.pool.Add(separate.Undominated(cuts, len(x)))))
}

// addSums gives the LP the pool's violated rows or, failing those and if asked, new ones. It reports whether there were any.
func (p *method) addSums(ctx context.Context, x []float64, fresh bool) bool {
	cuts := model.Violated(p.pool.Since(0), x, tuning.Margin)
	if len(cuts) == 0 && fresh {
		p.findSums(ctx, x)
		return p.addSums(ctx, x, false)
	}
	p.master.AddCuts(cuts)
	return len(cuts) > 0
}

// addSingles adds the paper's rows: strong linking where that pays, and lifted covers.
func (p *method) addSingles(solution *master.Solution, linking bool) bool {
	links, covers := 0, p.master.AddCovers(solution)
	if linking {
		links = p.master.AddLinks(solution, tuning.LinkMargin)
	}
	p.record.Count(model.Linking, links)
	p.record.Count(model.LiftedCover, covers)
	return links+covers > 0
}

func (p *method) separate(ctx context.Context, solution *master.Solution, depth, round int) bool {
	switch {
	case solution.Artificial:
		return false
	case depth == 0:
		return p.separateAtRoot(ctx, solution)
	case round >= tuning.NodeRounds:
		return false
	}
	return p.addSums(ctx, solution.X, round == 0) || (round == 0 && p.addSingles(solution, p.linking))
}

// separateAtRoot adds sums and {0, ½}-cuts while they pay, and then the paper's rows while those do.
func (p *method) separateAtRoot(ctx context.Context, solution *master.Solution) bool {
	if p.polisher.Due(p.master.Work()) { // the root can outlast a short time limit
		p.polisher.Round(ctx, solution.X, p.record.State().Plan)
	}
	p.values = append(p.values, solution.Value)
	back := len(p.values) - 1 - tuning.RootPatience
	if back < 0 || solution.Value > p.values[back]+tuning.RootGain {
		p.master.Purge()
		p.pool.Add(separate.Parity(p.master.Cuts(), solution.X, tuning.ParityCuts))
		if p.findSums(ctx, solution.X); p.addSums(ctx, solution.X, false) {
			return true
		}
	}
	p.linking = p.unlinked > 0 && solution.Bound > p.unlinked+tuning.RootGain
	if p.unlinked > 0 && !p.linking {
		return false
	}
	if p.master.Congestion(solution) < tuning.Congestion*solution.Value { // the sums then say all that those would
		return p.addSingles(solution, false)
	}
	p.unlinked = solution.Value
	return p.addSingles(solution, true)
}
