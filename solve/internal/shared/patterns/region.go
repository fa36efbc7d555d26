package patterns

import (
	"cmp"
	"context"
	"math"
	"slices"

	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/kernel/tree"
	"crslp/solve/internal/model"
)

// regions finds sets of neighbours to branch on. Forbidding one station only moves the LP to the next, where stations are near-copies.
type regions struct {
	in *model.Instance
	// around has, by station and once asked for, the others from the nearest on.
	around [][]neighbour
}

type neighbour struct {
	station  int32
	distance float32
}

// near measures by how the times from and to the ends of v's trips differ, since the network may have no arc between close stations.
func (r *regions) near(v int32) []neighbour {
	if r.around[v] != nil {
		return r.around[v]
	}
	list, users := make([]neighbour, len(r.in.Stations)), r.in.Stations[v].Users
	count := min(len(users), tuning.RegionTrips)
	for i := range count {
		trip := &r.in.Trips[users[i*len(users)/count]]
		for _, times := range [][]routes.Ticks{trip.Origin.Fastest, trip.Destination.Fastest} {
			for u, time := range times {
				list[u].distance += float32(min(max(time-times[v], times[v]-time), trip.Limit)) / 1e9 / float32(count)
			}
		}
	}
	for u := range list {
		list[u].station = int32(u)
	}
	slices.SortStableFunc(list, func(a, b neighbour) int { return cmp.Compare(a.distance, b.distance) })
	r.around[v] = slices.Clone(list[:min(len(list), tuning.RegionStations)])
	return r.around[v]
}

// region is a set of stations, of which a point builds so many.
type region struct {
	stations     []int32
	built, score float64
}

// best returns the regions that x builds a fractional number in, and around whose edge it builds nothing, the most so first.
func (r *regions) best(x []float64, count int) (found []region) {
	for v, value := range x {
		if value < tuning.RegionSeed || !tolerance.Fractional(value) {
			continue
		}
		list, built, last := r.near(int32(v)), 0.0, float32(0)
		best, radius := region{}, float32(0)
		for _, n := range list {
			if x[n.station] < tuning.RegionFaint {
				built += x[n.station]
				continue
			}
			if score := math.Abs(built-math.Round(built)) * float64(n.distance-last); score > best.score {
				best.score, radius = score, (n.distance+last)/2
			}
			if built, last = built+x[n.station], n.distance; built > tuning.RegionMost {
				break
			}
		}
		for _, n := range list {
			if n.distance <= radius {
				best.stations, best.built = append(best.stations, n.station), best.built+x[n.station]
			}
		}
		if math.Abs(best.built-math.Round(best.built)) > 0.1 && !slices.ContainsFunc(found, func(other region) bool { return math.Abs(other.built-best.built) < 1e-9 }) {
			found = append(found, best)
		}
	}
	slices.SortStableFunc(found, func(a, b region) int { return cmp.Compare(b.score, a.score) })
	return found[:min(len(found), count)]
}

// sides returns the rows that a region has at most the whole part of what is built there, and that it has more.
func (r region) sides() [2]*model.Cut {
	fewer, more := model.AtLeastOne(r.stations), model.AtLeastOne(r.stations)
	fewer.Value, fewer.Least, more.Least = slices.Repeat([]float64{-1}, len(r.stations)), -math.Floor(r.built), math.Floor(r.built)+1
	return [2]*model.Cut{&fewer, &more}
}

// impose makes these the branching rows that hold. Others are loosened until they say nothing, and leave the LP like any idle row.
func (m *master) impose(rows []*model.Cut) {
	rows = slices.Clone(rows)
	for i, c := range m.cuts.Items {
		if c.branch == nil {
			continue
		}
		least, at := min(0, c.Value[0]*float64(len(c.Value)))-1, slices.Index(rows, c.branch)
		if at >= 0 {
			least = c.branch.Least
			rows = slices.Delete(rows, at, at+1)
			m.cuts.Refresh(i)
		}
		if c.Least != least {
			c.Least, m.tightened = least, true
			m.lp.SetRowLower(m.firstCut+i, least)
		}
	}
	var added []*cut
	for _, row := range rows {
		added = append(added, &cut{Cut: *row, group: -1, branch: row})
	}
	m.addCuts(added)
}

// rowsOf lists a node's branching rows.
func rowsOf(n *node) (rows []*model.Cut) {
	n.Each(func(d decision) {
		if d.row != nil {
			rows = append(rows, d.row)
		}
	})
	return slices.Clip(rows)
}

// splitRegion parts a node by the number of stations in a region, or returns nil if none lends itself.
func (t *prover) splitRegion(ctx context.Context, n *node, s *solution) []*node {
	if s.broken || n.Depth > tuning.RegionDepth {
		return nil
	}
	var candidates [][2]*model.Cut
	for _, r := range t.regions.best(s.x, tuning.RegionProbes) {
		candidates = append(candidates, r.sides())
	}
	if candidates == nil {
		return nil
	}
	t.Count(model.RegionBranch, 1)
	sides := t.master.strongest(ctx, rowsOf(n), candidates, t.Cutoff())
	fewer, more := n.Child(decision{row: sides[0]}), n.Child(decision{row: sides[1]})
	for i := 0; i < len(sides[0].Index) && sides[0].Least == 0; i++ { // so that pricing leaves them out
		fewer.Decisions = append(fewer.Decisions, decision{station: sides[0].Index[i]})
	}
	return []*node{more, fewer}
}

// strongest returns the pair of rows whose sides raise the LP most beside those that hold, by trial solves.
func (m *master) strongest(ctx context.Context, rows []*model.Cut, candidates [][2]*model.Cut, cutoff float64) (best [2]*model.Cut) {
	m.lp.Dual(ctx)
	base, most := m.lp.Objective(), 0.0
	for _, sides := range candidates { // all enter first, so that one basis fits every trial
		m.impose(append(rows, sides[:]...))
	}
	basis := slices.Clone(m.lp.Basis())
	for i, sides := range candidates {
		var gains [2]float64
		for k, side := range sides {
			m.impose(append(rows, side))
			m.lp.Probe(ctx, tuning.ProbePivots, cutoff/m.unit)
			gains[k] = 100 * (min(m.lp.Objective(), cutoff/m.unit) - base)
			copy(m.lp.Basis(), basis)
		}
		if score := tree.Score(gains[0], gains[1]); score > most || i == 0 {
			best, most = sides, score
		}
	}
	return best
}
