package patterns

import (
	"context"
	"slices"

	"crslp/solve/internal/kernel/lp"
	"crslp/solve/internal/kernel/tree"
	"crslp/solve/internal/model"
)

// CutKind says what a cut has beside its entries on x.
type CutKind int

const (
	// OnStations has nothing else.
	OnStations CutKind = iota
	// OnLoss adds the share of a group's worth that is lost.
	OnLoss
	// OnStops subtracts, for each stop of a group's trip i within Sets[i], the trip's share of the group's load.
	OnStops
)

// Cut is a further row of the LP.
type Cut struct {
	model.Cut
	Kind  CutKind
	Group int32
	Sets  [][]int32
	// branch is set for a row that holds only in part of the tree.
	branch *model.Cut
}

// Cuts lists those in the LP.
func (m *Master) Cuts() []*Cut { return m.cuts.Items }

// entry is a pattern's in one of its group's cuts.
func (m *Master) entry(c *Cut, p *Pattern) float64 {
	if c.Kind == OnLoss {
		return p.lost
	}
	group, used := &m.Groups[p.group], 0.0
	for i, set := range c.Sets {
		for _, stop := range p.Route(i) {
			if slices.Contains(set, stop) {
				used += m.in.Trips[group.Trips[i]].Load
			}
		}
	}
	return -used / group.Load
}

// cutsByGroup lists positions in m.cuts.
func (m *Master) cutsByGroup() [][]int32 {
	lists := make([][]int32, len(m.Groups))
	for i, c := range m.cuts.Items {
		if c.Kind != OnStations {
			lists[c.Group] = append(lists[c.Group], int32(i))
		}
	}
	return lists
}

// AddCuts puts rows into the LP.
func (m *Master) AddCuts(cuts []*Cut) {
	patternsOf := make([][]int, len(m.Groups))
	for k, p := range m.patterns.Items {
		patternsOf[p.group] = append(patternsOf[p.group], k)
	}
	rows := make([]lp.Row, len(cuts))
	for i, c := range cuts {
		m.isTightened = true
		if c.Kind == OnStations {
			rows[i] = c.Row(m.artificial())
			continue
		}
		// Rejecting the group keeps such a row, so it needs no artificial.
		rows[i] = lp.Row{Vector: lp.Vector{Index: slices.Clip(c.Index), Value: slices.Clip(c.Value)}, Lower: c.Least, Upper: lp.Infinity}
		if c.Kind == OnLoss {
			rows[i].Add(m.rejection(c.Group), 1)
		}
		for _, k := range patternsOf[c.Group] {
			addNonzero(&rows[i].Vector, int32(m.firstPattern+k), m.entry(c, m.patterns.Items[k]))
		}
	}
	m.cuts.AddRows(cuts, rows)
}

// ageCuts follows a round of pricing. Within one, a cut can be idle only because its patterns have yet to come.
func (m *Master) ageCuts() {
	m.cuts.Age()
	for i, c := range m.cuts.Items {
		if isImposed := c.branch != nil && c.Least == c.branch.Least; isImposed {
			m.cuts.Refresh(i)
		}
	}
}

// Impose makes these the branching rows that hold. Others are loosened until they say nothing, and leave the LP like any idle row.
// A branching row's entries are all 1, or all -1.
func (m *Master) Impose(rows []*model.Cut) {
	missing := slices.Clone(rows)
	for i, c := range m.cuts.Items {
		if c.branch == nil {
			continue
		}
		least := min(0, c.Value[0]*float64(len(c.Value))) - 1
		if at := slices.Index(missing, c.branch); at >= 0 {
			least = c.branch.Least
			missing = slices.Delete(missing, at, at+1)
			m.cuts.Refresh(i)
		}
		if c.Least != least {
			c.Least = least
			m.isTightened = true
			m.lp.SetRowLower(m.firstCut+i, least)
		}
	}
	var added []*Cut
	for _, row := range missing {
		added = append(added, &Cut{Cut: *row, branch: row})
	}
	m.AddCuts(added)
}

// Strongest is strong branching: it returns the pair of rows whose sides raise the LP most, beside the rows that hold.
func (m *Master) Strongest(ctx context.Context, rows []*model.Cut, candidates [][2]*model.Cut, cutoff float64) (best [2]*model.Cut) {
	m.lp.Dual(ctx)
	base := m.lp.Objective()
	for _, sides := range candidates { // all enter first, so that one basis fits every trial
		m.Impose(slices.Concat(rows, sides[:]))
	}
	basis := slices.Clone(m.lp.Basis())
	bestScore := 0.0
	for i, sides := range candidates {
		var gains [2]float64
		for k := range sides {
			m.Impose(slices.Concat(rows, sides[k:k+1]))
			m.lp.Probe(ctx, tuning.ProbePivots, cutoff/m.unit)
			gains[k] = 100 * (min(m.lp.Objective(), cutoff/m.unit) - base)
			copy(m.lp.Basis(), basis)
		}
		if score := tree.Score(gains[0], gains[1]); score > bestScore || i == 0 {
			best, bestScore = sides, score
		}
	}
	return best
}
