package separate

import (
	"cmp"
	"math"
	"slices"

	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/model"
)

// sum is a sum of rows modulo 2.
type sum struct {
	// odd holds positions among the fractional columns, and parts positions among the rows.
	odd, parts routes.Set
	oddSide    bool
	// slack is that of its one part that does not bind.
	slack float64
}

// Parity returns up to limit {0, ½}-cuts that x violates: half a sum of rows, rounded up. On rows of two
// columns these are the odd-cycle cuts. It uses the rows that are whole, and adds them by Gaussian elimination.
func Parity(rows []model.Cut, x []float64, limit int) []model.Cut {
	var columns []int32
	for j, value := range x {
		if tolerance.Fractional(value) {
			columns = append(columns, int32(j))
		}
	}
	// An odd column costs its distance from the nearer bound, so the dearest are eliminated first.
	price := func(j int32) float64 { return min(x[j], 1-x[j]) }
	slices.SortStableFunc(columns, func(a, b int32) int { return cmp.Compare(price(b), price(a)) })
	rows = tightest(rows, x)
	sums := sumsOf(rows, x, columns)
	var cuts []model.Cut
	seen, used := map[uint64]bool{}, make([]bool, len(sums))
	harvest := func(s *sum) {
		loss := s.slack
		for k := range s.odd.All {
			loss += price(columns[k])
			if loss > 1 {
				break
			}
		}
		if key := model.Mix(0, s.parts...); s.oddSide && loss < 1-2*tuning.LeastParityViolation && !seen[key] && len(cuts) < 5*limit {
			seen[key], cuts = true, append(cuts, halve(rows, s.parts, x))
		}
	}
	for k := range int32(len(columns)) {
		pivot := -1
		for i := range sums {
			if s := &sums[i]; !used[i] && s.slack < 1e-6 && s.odd.Has(k) && (pivot < 0 || s.parts.Count() < sums[pivot].parts.Count()) {
				pivot = i
			}
		}
		if pivot < 0 {
			continue
		}
		used[pivot] = true
		for i := range sums {
			if s, p := &sums[i], &sums[pivot]; i != pivot && s.odd.Has(k) {
				s.odd.Toggle(p.odd)
				s.parts.Toggle(p.parts)
				s.oddSide = s.oddSide != p.oddSide
				harvest(s)
			}
		}
	}
	slices.SortStableFunc(cuts, func(a, b model.Cut) int { return cmp.Compare(b.Depth(x), a.Depth(x)) })
	return cuts[:min(limit, len(cuts))]
}

// tightest returns the whole rows that have a fractional column and little slack, the tightest and shortest first.
func tightest(rows []model.Cut, x []float64) (tight []model.Cut) {
	type ranked struct {
		*model.Cut
		rank float64
	}
	var candidates []ranked
	for i := range rows {
		row := &rows[i]
		slack := -row.Violation(x)
		if slack < 0.5 && slack > -1e-6 && row.Least == math.Round(row.Least) && slices.ContainsFunc(row.Index, func(j int32) bool { return tolerance.Fractional(x[j]) }) &&
			!slices.ContainsFunc(row.Value, func(value float64) bool { return value != math.Round(value) }) {
			candidates = append(candidates, ranked{row, math.Round(1e3*slack) + 1e-6*float64(len(row.Index))})
		}
	}
	slices.SortStableFunc(candidates, func(a, b ranked) int { return cmp.Compare(a.rank, b.rank) })
	for _, c := range candidates[:min(len(candidates), tuning.ParityRows)] {
		tight = append(tight, *c.Cut)
	}
	return tight
}

func isOdd(value float64) bool { return int64(value)%2 != 0 }

func sumsOf(rows []model.Cut, x []float64, columns []int32) []sum {
	position := slices.Repeat([]int32{-1}, len(x))
	for k, j := range columns {
		position[j] = int32(k)
	}
	sums, odd, parts := make([]sum, len(rows)), routes.NewSets(len(rows), len(columns)), routes.NewSets(len(rows), len(rows))
	for i, row := range rows {
		s := sum{odd[i], parts[i], isOdd(row.Least), -row.Violation(x)}
		for k, j := range row.Index {
			if isOdd(row.Value[k]) && position[j] >= 0 {
				s.odd.Add(position[j])
			}
			// A column above a half is evened out by x ≤ 1, which changes the right side.
			s.oddSide = s.oddSide != (isOdd(row.Value[k]) && x[j] > 0.5)
		}
		s.parts.Add(int32(i))
		sums[i] = s
	}
	return sums
}

// halve adds rows, makes each column even by one of its bounds, and rounds half of that up.
func halve(rows []model.Cut, parts routes.Set, x []float64) (cut model.Cut) {
	total := make([]float64, len(x))
	for i := range parts.All {
		cut.Least += rows[i].Least
		for k, j := range rows[i].Index {
			total[j] += rows[i].Value[k]
		}
	}
	for j, value := range total {
		if isOdd(value) && x[j] > 0.5 {
			value, cut.Least = value-1, cut.Least-1
		}
		if value != 0 {
			cut.Add(int32(j), math.Ceil(value/2))
		}
	}
	cut.Least = math.Ceil(cut.Least / 2)
	if len(cut.Value) > 0 && slices.Min(cut.Value) >= 0 {
		for k := range cut.Value {
			cut.Value[k] = min(cut.Value[k], max(0, cut.Least))
		}
	}
	return cut
}
