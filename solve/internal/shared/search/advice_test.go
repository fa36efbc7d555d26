package search

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"crslp/solve/internal/model"
	"crslp/solve/internal/toy"
)

func TestTheGuideKeepsTheEnergyOfItsCuts(t *testing.T) {
	const stations = 8
	random, g, x, energy := rand.New(rand.NewPCG(3, 4)), newGuide(stations), make([]float64, stations), 0.0
	var cuts []model.Cut
	for range 6 {
		cut := model.Cut{Least: 2}
		for _, v := range random.Perm(stations)[:5] {
			cut.Add(int32(v), 0.5*float64(1+random.IntN(3)))
		}
		cuts, energy = append(cuts, cut), energy+1.5*tuning.CutWeight
	}
	g.add(cuts)
	for range 200 {
		order := random.Perm(stations)
		energy += g.swap(int32(order[0]), int32(order[1]))
		x[order[0]], x[order[1]] = 0, 1
		want := 0.0
		for _, cut := range model.Violated(cuts, x, 0) {
			want += tuning.CutWeight * (1 + cut.Violation(x)) / 2
		}
		if math.Abs(energy-want) > 1e-6 {
			t.Fatalf("at %v the energy is %g, want %g", x, energy, want)
		}
	}
}

func TestAnEstimateTellsAStandInFromAStrandingSwapAndMovesNothing(t *testing.T) {
	in := toy.New(3, 2, "", toy.Through(1, "abc"), toy.Through(1, "ab"))
	_, record := toy.Record(t.Context(), in)
	w := NewWalker(in, record, 1).TakeAdvice()
	w.ResetTo(model.Plan{{0}, {0}})
	if got := fmt.Sprint(w.estimate(0, 1, 1), w.estimate(0, 2, 1), w.Plan(), w.openSet, w.stations[1].load); got != "0 +Inf [[0] [0]] [1] 0" {
		t.Errorf("got %s", got)
	}
}

func TestAnAdvisedWalkerDrawsWhatTheLPsLikeAndKnowsANearMiss(t *testing.T) {
	// Five trips need three stations of two, so any two stations are one trip over.
	trip := toy.Through(1, "abcdef")
	in := toy.New(6, 2, "", trip, trip, trip, trip, trip)
	ctx, record := toy.Record(t.Context(), in)
	record.Points.Note([]float64{0, 0, 0, 0, 0, 0.5})
	w := NewWalker(in, record, 1).TakeAdvice()
	if w.Near() {
		t.Error("near before a step")
	}
	if w.Run(ctx, 20_000); record.State().Value != 3 || !w.Near() || w.nearest != 1 {
		t.Errorf("value %g, nearest miss %g", record.State().Value, w.nearest)
	}
	w.ResetTo(model.Plan{{0}, {0}, {1}, {1}, {2}})
	for range 20 {
		if v := w.drawBySupport(in.Trips[0].Stations); v != 5 {
			t.Fatalf("drew %d", v)
		}
	}
}
