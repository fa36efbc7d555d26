package corridor

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/paulmach/orb"
)

const (
	kmPerDegree = 6371.0088 * math.Pi / 180
	// The brute force walks in steps of 100 m.
	steps = 10
)

type point [2]int

// lattice is some streets of a grid with whole km between them, so that many drives tie.
type lattice struct {
	lines    []orb.LineString
	stations []Station
	next     map[point][]point
	// passed lists the stations that a step from one point to the next arrives at.
	passed map[[2]point][]int
}

func degrees(x, y float64) orb.Point {
	return orb.Point{x / steps / kmPerDegree, y / steps / kmPerDegree}
}

func newLattice(random *rand.Rand, side Side) *lattice {
	l := &lattice{next: map[point][]point{}, passed: map[[2]point][]int{}}
	at := [2][]int{{0}, {0}}
	for range 2 {
		for axis := range at {
			at[axis] = append(at[axis], slices.Max(at[axis])+steps*(2+random.IntN(3)))
		}
	}
	for i := range 3 {
		for j := range 2 {
			for _, street := range [][2]point{{{at[0][i], at[1][j]}, {at[0][i], at[1][j+1]}}, {{at[0][j+1], at[1][i]}, {at[0][j], at[1][i]}}} {
				if random.IntN(4) > 0 || l.lines == nil {
					l.addStreet(random, street[0], street[1], side)
				}
			}
		}
	}
	return l
}

func (l *lattice) addStreet(random *rand.Rand, from, to point, side Side) {
	l.lines = append(l.lines, orb.LineString{degrees(float64(from[0]), float64(from[1])), degrees(float64(to[0]), float64(to[1]))})
	dx, dy := cmp.Compare(to[0], from[0]), cmp.Compare(to[1], from[1])
	for at := from; at != to; {
		before := at
		at = point{at[0] + dx, at[1] + dy}
		l.next[before] = append(l.next[before], at)
		l.next[at] = append(l.next[at], before)
		if (at[0]+at[1])%steps != 0 || at == to || random.IntN(2) == 0 {
			continue
		}
		hand, both := 1-2*random.IntN(2), random.IntN(4) == 0
		isRight, after := hand == 1, point{at[0] + dx, at[1] + dy}
		if side == Either || both || isRight == (side == Right) {
			l.passed[[2]point{before, at}] = []int{len(l.stations)}
		}
		if side == Either || both || isRight != (side == Right) {
			l.passed[[2]point{after, at}] = []int{len(l.stations)}
		}
		l.stations = append(l.stations, Station{degrees(float64(at[0]+hand*dy), float64(at[1]-hand*dx)), both})
	}
}

// survey tries every drive. It reports that a long one passes a candidate but nothing built, and the km in long ones that pass nothing built.
func (l *lattice) survey(everyKm float64, isBuilt, isCandidate []bool) (breaks bool, km float64) {
	broken := map[[2]point]bool{}
	for origin := range l.next {
		distance, order := map[point]int{origin: 0}, []point{origin}
		// free says that a shortest drive gets there past nothing built, and mendable that one does so past a candidate.
		free, mendable := map[point]bool{origin: true}, map[point]bool{}
		var taken [][2]point
		for i := 0; i < len(order); i++ {
			at := order[i]
			for _, next := range l.next[at] {
				if _, seen := distance[next]; !seen {
					distance[next] = distance[at] + 1
					order = append(order, next)
				}
				step := [2]point{at, next}
				if distance[next] == distance[at]+1 && free[at] && !anyOf(l.passed[step], isBuilt) {
					free[next] = true
					mendable[next] = mendable[next] || mendable[at] || anyOf(l.passed[step], isCandidate)
					taken = append(taken, step)
				}
			}
		}
		leadsFar := map[point]bool{}
		for _, step := range slices.Backward(taken) {
			isLong := float64(distance[step[1]]) > everyKm*steps
			breaks = breaks || (isLong && mendable[step[1]])
			if isLong || leadsFar[step[1]] {
				leadsFar[step[0]] = true
				broken[[2]point{{min(step[0][0], step[1][0]), min(step[0][1], step[1][1])}, {max(step[0][0], step[1][0]), max(step[0][1], step[1][1])}}] = true
			}
		}
	}
	return breaks, float64(len(broken)) / steps
}

func TestCoversAndGapsEqualTryingEveryDrive(t *testing.T) {
	verdicts := map[bool]int{}
	for seed := range uint64(150) {
		random := rand.New(rand.NewPCG(seed, 27))
		rule := Rule{EveryKm: float64(3+random.IntN(6)) + 0.25, WithinKm: 0.15, Side: Side(random.IntN(3))}
		l := newLattice(random, rule.Side)
		n := New(l.lines, make([]string, len(l.lines)), l.stations, rule)
		isBuilt, isCandidate := make([]bool, len(l.stations)), make([]bool, len(l.stations))
		for s := range l.stations {
			isCandidate[s] = random.IntN(8) > 0
			isBuilt[s] = isCandidate[s] && random.IntN(5) > 0
		}
		breaks, km := l.survey(rule.EveryKm, isBuilt, isCandidate)
		verdicts[breaks]++
		if missed := slices.ContainsFunc(n.Covers(isCandidate), func(cover []int) bool { return !anyOf(cover, isBuilt) }); missed != breaks {
			t.Errorf("seed %d: a cover is missed: %v; a drive breaks the rule: %v", seed, missed, breaks)
		}
		gaps, gapKm := n.Gaps(isBuilt, isCandidate)
		if mendable := slices.ContainsFunc(gaps, func(gap Gap) bool { return gap.Mendable }); mendable != breaks {
			t.Errorf("seed %d: a gap is mendable: %v; a drive breaks the rule: %v", seed, mendable, breaks)
		}
		// The brute force loses up to a step on each side of a built station.
		if slack := 2 * float64(len(l.stations)) / steps; gapKm < km-1e-3 || gapKm > km+slack {
			t.Errorf("seed %d: the gaps are %g km long, want %g", seed, gapKm, km)
		}
	}
	if min(verdicts[true], verdicts[false]) < 30 {
		t.Errorf("too few of one verdict: %v", verdicts)
	}
}

func TestStationsExactlyTheLimitApartKeepTheRule(t *testing.T) {
	for apart, want := range map[float64]float64{600: 0, 600.1: 60.01} {
		stations := []Station{{At: degrees(100, 1)}, {At: degrees(100+apart, 1)}}
		n := New([]orb.LineString{{degrees(0, 0), degrees(800, 0)}}, []string{""}, stations, Rule{EveryKm: 60, WithinKm: 1})
		if _, km := n.Gaps([]bool{true, true}, []bool{true, true}); math.Abs(km-want) > 1e-3 {
			t.Errorf("%g km apart: gaps of %g km, want %g", apart/steps, km, want)
		}
	}
}

// BenchmarkCorridors has a synthetic grid of lines 70 km apart, with a candidate every 3 km.
func BenchmarkCorridors(b *testing.B) {
	for _, streets := range []int{7, 12, 22} {
		var drawn []orb.LineString
		var stations []Station
		for i := range streets {
			for j := range streets - 1 {
				x, y := 700*float64(i), 700*float64(j)
				drawn = append(drawn, orb.LineString{degrees(x, y), degrees(x, y+700)}, orb.LineString{degrees(y, x), degrees(y+700, x)})
				for along := 15.0; along < 700; along += 30 {
					stations = append(stations, Station{At: degrees(x+1, y+along)}, Station{At: degrees(y+along, x+1)})
				}
			}
		}
		all := slices.Repeat([]bool{true}, len(stations))
		b.Run(fmt.Sprintf("%dkm", 70*len(drawn)), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				n := New(drawn, make([]string, len(drawn)), stations, Rule{EveryKm: 60, WithinKm: 1})
				n.Covers(all)
				n.Gaps(all, all)
			}
		})
	}
}
