package solve

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"crslp/expand"
	"crslp/internal/testenv"
)

// withTwoLimits gives a problem's arcs stops of their own, so that the least driving is seldom the least time.
func withTwoLimits(p *Problem, seed uint64) *Problem {
	random := rand.New(rand.NewPCG(seed, 37))
	p.ByDistance, p.ByDriving = false, true
	mean := 0.0
	for _, network := range p.Networks {
		slices.SortStableFunc(network.Arcs, func(a, b expand.Arc) int { return int(a.From-b.From)*1000 + int(a.To-b.To) })
		network.Arcs = slices.CompactFunc(network.Arcs, func(a, b expand.Arc) bool { return a.From == b.From && a.To == b.To })
		for _, arc := range network.Arcs {
			mean += math.Ceil(arc.Minutes) / float64(len(network.Arcs)*len(p.Networks))
		}
	}
	mean = math.Ceil(mean)
	for _, network := range p.Networks {
		for i := range network.Arcs {
			arc := &network.Arcs[i]
			arc.RefuelMinutes = math.Round(max(0, 3*mean-2*arc.Minutes+mean*float64(random.IntN(5)-2)))
			arc.Minutes = math.Round(arc.Minutes) + arc.RefuelMinutes
		}
	}
	for _, trip := range p.Trips {
		p.TotalLimits = append(p.TotalLimits, min(trip.Limit, 4*mean)+mean*float64(random.IntN(5)))
	}
	return p
}

// setsKeeping lists the sets of stations on which trip q has a route within two limits, by trying every order of stops.
func setsKeeping(p *Problem, q int, driving, total float64) (sets []int) {
	trip := p.Trips[q]
	var extend func(node, set int, drive, all float64)
	extend = func(node, set int, drive, all float64) {
		for _, arc := range p.Networks[trip.Network].Arcs {
			drive, all := drive+arc.Minutes-arc.RefuelMinutes, all+arc.Minutes
			if int(arc.From) != node || drive > driving || all > total {
				continue
			}
			if v := slices.IndexFunc(p.Stations, func(s Station) bool { return s.Node == int(arc.To) }); int(arc.To) == trip.Destination {
				sets = append(sets, set)
			} else if v >= 0 && set>>v&1 == 0 {
				extend(int(arc.To), set|1<<v, drive, all)
			}
		}
	}
	extend(trip.Origin, 0, 0, 0)
	slices.Sort(sets)
	sets = slices.Compact(sets)
	return slices.DeleteFunc(slices.Clone(sets), func(set int) bool {
		return slices.ContainsFunc(sets, func(other int) bool { return other != set && other&set == other })
	})
}

func TestTwoLimitsEqualEnumerationOrCBC(t *testing.T) {
	eachButNotBoth := 0
	for seed := range *seeds {
		p := withTwoLimits(extendedProblem(t, seed), seed)
		if p.Split = p.Split && seed%8 == 1; len(p.Stations) > 7 {
			continue
		}
		var options [][]int
		for q, trip := range p.Trips {
			options = append(options, setsKeeping(p, q, trip.Limit, p.TotalLimits[q]))
			for _, a := range setsKeeping(p, q, trip.Limit, math.Inf(1)) {
				for _, b := range setsKeeping(p, q, math.Inf(1), p.TotalLimits[q]) {
					if !slices.ContainsFunc(options[q], func(set int) bool { return set&(a|b) == set }) {
						eachButNotBoth++
					}
				}
			}
		}
		want := enumerateOver(p, options)
		if p.Split || seed%25 == 0 {
			exported := byCBC(t, func(w io.Writer) error { return WriteMPS(t.Context(), w, p) })
			if p.Split {
				want = exported
			} else if math.IsNaN(exported) != math.IsNaN(want) || math.Abs(exported-want) > 1e-6*want+1e-7 {
				t.Fatalf("seed %d: CBC finds %g for the exported model, want %g", seed, exported, want)
			}
		}
		for _, options := range []Options{{Jobs: 1 + int(seed%2)}, {Jobs: 1, Without: []string{"local-search"}}} {
			wantOptimum(t, fmt.Sprint("seed ", seed), p, options, want)
		}
	}
	if enoughSeeds() && eachButNotBoth < 100 {
		t.Error("too few sets of stations keep each limit but not both")
	}
}

func TestOneRouteMustKeepBothLimits(t *testing.T) {
	// By station 0 the trip drives 10 and charges 10, by 1 it drives 14 and charges 1, and by the dear 2 it drives 12 and charges 4.
	network := &expand.Network{Nodes: []expand.Node{{Kind: expand.Station}, {Kind: expand.Station}, {Kind: expand.Station}, {Kind: expand.Terminal}, {Kind: expand.Terminal}}}
	p := &Problem{Networks: []*expand.Network{network}, ByDriving: true, Trips: []Trip{{Origin: 3, Destination: 4, Demand: 1, Limit: 12}}, TotalLimits: []float64{16}}
	for v, times := range [][3]float64{{10, 10, 1}, {14, 1, 1}, {12, 4, 9}} {
		network.Arcs = append(network.Arcs, expand.Arc{From: int32(v), To: 4, Minutes: times[0] + times[1], RefuelMinutes: times[1]})
		p.Stations = append(p.Stations, Station{Node: v, Cost: times[2], Capacity: math.Inf(1)})
	}
	network.Arcs = append(network.Arcs, expand.Arc{From: 3, To: 0}, expand.Arc{From: 3, To: 1}, expand.Arc{From: 3, To: 2})
	wantOptimum(t, "with the dear one", p, Options{Jobs: 1}, 9)
	_, err := Verify(p, &Plan{Built: []int{0}, Routes: []Route{{true, []int{0}}}})
	testenv.WantError(t, err, "20 minutes with its stops")
	_, err = Verify(p, &Plan{Routes: []Route{{}}})
	testenv.WantError(t, err, "although it has a route")
	if p.Stations = p.Stations[:2]; len(wantOptimum(t, "without", p, Options{Jobs: 1}, 0).Dropped) != 1 {
		t.Error("the trip is not dropped")
	}
}
