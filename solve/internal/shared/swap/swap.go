// Package swap looks for cheap 0-1 points that keep a growing list of cuts, by local search
// with weights on the cuts. It knows nothing of routes, so a step is very quick. It proves nothing.
package swap

import (
	"math"
	"math/rand/v2"
	"slices"

	"crslp/solve/internal/model"
)

// met is the shortfall up to which a cut holds.
const met = 1e-6

// Params are the tuning numbers of the search.
type Params struct {
	// Sampled is how many columns, at most, are weighed against each other for dropping.
	Sampled int
	// Tenure is the most steps for which a dropped column may not come back.
	Tenure int
	// StepsPerTry is how long a Planner searches before it looks at the record again.
	StepsPerTry int
	// Where trips are unlisted, what a point may cost grows by Rise for each check, and for each TriesPerRise that fail.
	// Until there is a plan it grows by FirstRise. It starts again from the bound at Overshoot times the best plan's cost.
	Rise, FirstRise, Overshoot float64
	TriesPerRise               int
	// EntriesPerSearch is how many entries of the cuts can be visited in the time of a route search.
	EntriesPerSearch int64
}

var tuning = Params{
	Sampled: 50, Tenure: 3, StepsPerTry: 200, EntriesPerSearch: 1000,
	Rise: 0.005, FirstRise: 0.06, Overshoot: 1.1, TriesPerRise: 10,
}

type row struct {
	model.Cut
	// short is how far the point falls short, and weight grows while it does.
	short, weight float64
}

type entry struct {
	row   int32
	value float64
}

// Search is a point and the cuts. It is not safe for concurrent use.
type Search struct {
	costs   []float64
	random  *rand.Rand
	rows    []row
	columns [][]entry
	x       []float64
	chosen  []int32
	spent   float64
	// broken lists at least the rows that fall short.
	broken []int32
	// flipped is, by column, the step of its last change.
	flipped []int
	step    int
	gains   []float64
	// Work counts entries visited: a clock that runs the same every time.
	Work int64
}

// New returns a search with no cuts, at the point 0.
func New(costs []float64, seed uint64) *Search {
	n := len(costs)
	return &Search{
		costs: costs, random: rand.New(rand.NewPCG(seed, 0x5a9)), columns: make([][]entry, n),
		x: make([]float64, n), flipped: make([]int, n), gains: make([]float64, n), step: 10,
	}
}

// Add takes in cuts.
func (s *Search) Add(cuts []model.Cut) {
	for _, cut := range cuts {
		if len(cut.Index) == 0 || slices.Min(cut.Value) < 0 {
			continue // choosing a column must never hurt
		}
		r := int32(len(s.rows))
		s.rows = append(s.rows, row{cut, cut.Violation(s.x), 1})
		for k, j := range cut.Index {
			s.columns[j] = append(s.columns[j], entry{r, cut.Value[k]})
		}
		if s.rows[r].short > met {
			s.broken = append(s.broken, r)
		}
	}
}

// MoveTo makes the chosen columns those that want says, and forgets the weights.
func (s *Search) MoveTo(want func(j int) bool) {
	for j := range s.x {
		if chosen := want(j) || s.costs[j] == 0; chosen != (s.x[j] == 1) {
			s.flip(int32(j))
		}
	}
	for r := range s.rows {
		s.rows[r].weight = 1
	}
}

// Find takes up to so many steps. It returns a point that keeps all cuts and costs at most allowance, valid until the next call, or nil.
func (s *Search) Find(allowance float64, steps int) []float64 {
	for range steps {
		s.step++
		for s.spent > allowance {
			j := s.leastMissed()
			if j < 0 {
				return nil
			}
			s.flip(j)
		}
		slices.Sort(s.broken)
		s.broken = slices.DeleteFunc(slices.Compact(s.broken), func(r int32) bool { return s.rows[r].short <= met })
		if len(s.broken) == 0 {
			return s.x
		}
		if j := s.mostWanted(&s.rows[s.broken[s.random.IntN(len(s.broken))]]); j >= 0 {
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

func (s *Search) flip(j int32) {
	sign := 1 - 2*s.x[j]
	s.x[j], s.spent, s.flipped[j] = s.x[j]+sign, s.spent+sign*s.costs[j], s.step
	if sign < 0 {
		s.chosen = slices.DeleteFunc(s.chosen, func(k int32) bool { return k == j })
	} else if s.costs[j] > 0 {
		s.chosen = append(s.chosen, j)
	}
	for _, e := range s.columns[j] {
		r := &s.rows[e.row]
		kept := r.short <= met
		if r.short -= sign * e.value; kept && r.short > met {
			s.broken = append(s.broken, e.row)
		}
	}
}

// leastMissed returns the chosen column whose loss hurts least for its cost, but not the newest, or -1.
func (s *Search) leastMissed() int32 {
	best, least := int32(-1), math.Inf(1)
	for i := range min(tuning.Sampled, len(s.chosen)) {
		k := i + s.random.IntN(len(s.chosen)-i)
		s.chosen[i], s.chosen[k] = s.chosen[k], s.chosen[i]
		j, loss := s.chosen[i], 0.0
		if s.step-s.flipped[j] <= 1 && len(s.chosen) > 1 {
			continue
		}
		for k, e := range s.columns[j] {
			if r := &s.rows[e.row]; r.short+e.value > met {
				if loss += r.weight * (penalty(r.short+e.value) - penalty(r.short)) / s.costs[j]; loss > least {
					s.Work -= int64(len(s.columns[j]) - k)
					break
				}
			}
		}
		if s.Work += int64(len(s.columns[j])); best < 0 || loss < least || (loss == least && s.flipped[j] < s.flipped[best]) {
			best, least = j, loss
		}
	}
	return best
}

// mostWanted returns the column of a broken row that mends most for its cost, but not one just dropped, or -1.
func (s *Search) mostWanted(target *row) int32 {
	clear(s.gains)
	for _, i := range s.broken {
		r := &s.rows[i]
		for k, j := range r.Index {
			s.gains[j] += r.weight * (penalty(r.short) - penalty(r.short-r.Value[k]))
		}
		s.Work += 2 * int64(len(r.Index))
	}
	best, most, rest := int32(-1), 0.0, 1+s.random.IntN(tuning.Tenure)
	for _, j := range target.Index {
		if s.x[j] == 1 || s.step-s.flipped[j] < rest {
			continue
		}
		if gain := s.gains[j] / s.costs[j]; best < 0 || gain > most || (gain == most && s.flipped[j] < s.flipped[best]) {
			best, most = j, gain
		}
	}
	s.Work += 100
	return best
}
