package covering

import (
	"math"
	"math/rand/v2"
	"slices"

	"crslp/solve/internal/model"
)

// met is the shortfall up to which a row holds.
const met = 1e-6

// noColumn stands for none.
const noColumn int32 = -1

type weightedRow struct {
	model.Cut
	// short is how far the point falls short, and weight grows while it does.
	short, weight float64
}

type entry struct {
	row   int32
	value float64
}

// Weighting is row-weighting local search, for cheap 0-1 points that keep a growing list of rows. It chooses the column that best
// mends a broken row, drops those least missed, and weighs up the rows that stay broken. It proves nothing, and is not safe for concurrent use.
type Weighting struct {
	costs   []float64
	random  *rand.Rand
	rows    []weightedRow
	columns [][]entry
	x       []float64
	// chosen lists the columns at 1 that have a cost, which adds up to spent.
	chosen []int32
	spent  float64
	// broken lists at least the rows that fall short.
	broken []int32
	// flippedAt is, by column, the step of its last change.
	flippedAt []int
	step      int
	gains     []float64
	// Work counts entries visited: a clock that runs the same every time.
	Work int64
}

// NewWeighting returns a search with no rows, at the point 0.
func NewWeighting(costs []float64, seed uint64) *Weighting {
	return &Weighting{
		costs:     costs,
		random:    rand.New(rand.NewPCG(seed, 0x5a9)),
		columns:   make([][]entry, len(costs)),
		x:         make([]float64, len(costs)),
		flippedAt: make([]int, len(costs)),
		step:      1 + tuning.Tenure,
		gains:     make([]float64, len(costs)),
	}
}

// Add takes in rows. It leaves out those that choosing a column can break.
func (s *Weighting) Add(cuts []model.Cut) {
	for _, cut := range cuts {
		if len(cut.Index) == 0 || slices.Min(cut.Value) < 0 {
			continue
		}
		r := int32(len(s.rows))
		s.rows = append(s.rows, weightedRow{cut, cut.Violation(s.x), 1})
		for k, j := range cut.Index {
			s.columns[j] = append(s.columns[j], entry{r, cut.Value[k]})
		}
		if s.rows[r].short > met {
			s.broken = append(s.broken, r)
		}
	}
}

// MoveTo chooses the free columns and those that isWanted says, and forgets the weights.
func (s *Weighting) MoveTo(isWanted func(j int) bool) {
	for j := range s.x {
		if isChosen := isWanted(j) || s.costs[j] == 0; isChosen != (s.x[j] == 1) {
			s.flip(int32(j))
		}
	}
	for r := range s.rows {
		s.rows[r].weight = 1
	}
}

// Find takes up to so many steps. It returns a point that keeps all rows and costs at most mostCost, valid until the next call, or nil.
func (s *Weighting) Find(mostCost float64, steps int) []float64 {
	for range steps {
		s.step++
		for s.spent > mostCost {
			j := s.leastMissed()
			if j == noColumn {
				return nil
			}
			s.flip(j)
		}
		slices.Sort(s.broken)
		s.broken = slices.DeleteFunc(slices.Compact(s.broken), func(r int32) bool { return s.rows[r].short <= met })
		if len(s.broken) == 0 {
			return s.x
		}
		if j := s.mostWanted(&s.rows[s.broken[s.random.IntN(len(s.broken))]]); j != noColumn {
			s.flip(j)
		}
		for _, r := range s.broken {
			if s.rows[r].short > met {
				s.rows[r].weight++
			}
		}
	}
	return nil
}

// penalty makes a row that falls short at all count, and one that falls far short count more.
func penalty(short float64) float64 {
	if short <= met {
		return 0
	}
	return 0.5 + short
}

func (s *Weighting) flip(j int32) {
	sign := 1 - 2*s.x[j]
	s.x[j] += sign
	s.spent += sign * s.costs[j]
	s.flippedAt[j] = s.step
	if sign < 0 {
		s.chosen = slices.DeleteFunc(s.chosen, func(k int32) bool { return k == j })
	} else if s.costs[j] > 0 {
		s.chosen = append(s.chosen, j)
	}
	for _, e := range s.columns[j] {
		row := &s.rows[e.row]
		wasKept := row.short <= met
		row.short -= sign * e.value
		if wasKept && row.short > met {
			s.broken = append(s.broken, e.row)
		}
	}
}

// isOlder breaks ties.
func (s *Weighting) isOlder(j, other int32) bool { return s.flippedAt[j] < s.flippedAt[other] }

// leastMissed returns the one of a sample of the chosen columns whose loss hurts least for its cost, but not the newest.
func (s *Weighting) leastMissed() int32 {
	best, least := noColumn, math.Inf(1)
	for i := range min(tuning.Sampled, len(s.chosen)) {
		k := i + s.random.IntN(len(s.chosen)-i)
		s.chosen[i], s.chosen[k] = s.chosen[k], s.chosen[i]
		j := s.chosen[i]
		if isNewest := s.step-s.flippedAt[j] <= 1; isNewest && len(s.chosen) > 1 {
			continue
		}
		loss := s.lossOf(j, least)
		if best == noColumn || loss < least || (loss == least && s.isOlder(j, best)) {
			best, least = j, loss
		}
	}
	return best
}

// lossOf is that of dropping a column, for its cost. It stops counting above limit.
func (s *Weighting) lossOf(j int32, limit float64) (loss float64) {
	for k, e := range s.columns[j] {
		row := &s.rows[e.row]
		if row.short+e.value <= met {
			continue
		}
		loss += row.weight * (penalty(row.short+e.value) - penalty(row.short)) / s.costs[j]
		if loss > limit {
			s.Work += int64(k)
			return loss
		}
	}
	s.Work += int64(len(s.columns[j]))
	return loss
}

// mostWanted returns the column of a broken row that mends most for its cost, but not one just dropped.
func (s *Weighting) mostWanted(target *weightedRow) int32 {
	clear(s.gains)
	s.Work += 100
	for _, r := range s.broken {
		row := &s.rows[r]
		for k, j := range row.Index {
			s.gains[j] += row.weight * (penalty(row.short) - penalty(row.short-row.Value[k]))
		}
		s.Work += 2 * int64(len(row.Index))
	}
	best, most := noColumn, 0.0
	tenure := 1 + s.random.IntN(tuning.Tenure)
	for _, j := range target.Index {
		if s.x[j] == 1 || s.step-s.flippedAt[j] < tenure {
			continue
		}
		gain := s.gains[j] / s.costs[j]
		if best == noColumn || gain > most || (gain == most && s.isOlder(j, best)) {
			best, most = j, gain
		}
	}
	return best
}
