package search

import (
	"context"
	"fmt"
	"testing"

	"crslp/solve/internal/model"
	"crslp/solve/internal/toy"
)

func TestAnOverloadIsPassedAlongAChain(t *testing.T) {
	// Each station takes one trip. The first can only have a, which pushes the second to b and the third to c.
	s := New(toy.New(3, 1, "", toy.Through(1, "a"), toy.Through(1, "ab"), toy.Through(1, "bc")), 1)
	s.Reset(func(int32) bool { return true }, model.Plan{{0}, {0}, {1}})
	if !s.Fit(t.Context(), 5) || fmt.Sprint(s.Plan()) != "[[0] [1] [2]]" {
		t.Errorf("plan %v", s.Plan())
	}
}

func TestTheWalkerFindsTheTwoStationsThatAllShare(t *testing.T) {
	// Each trip has a station of its own, but e and f take two each.
	in := toy.New(6, 2, "", toy.Through(1, "ae"), toy.Through(1, "be"), toy.Through(1, "cf"), toy.Through(1, "df"))
	ctx, record := toy.Record(t.Context(), in)
	record.Offer(model.Plan{{0}, {1}, {2}, {3}})
	if NewWalker(in, record, 1).Run(ctx, 20_000); fmt.Sprint(record.State().Plan) != "[[4] [4] [5] [5]]" {
		t.Errorf("plan %v", record.State().Plan)
	}
}

func TestTheAnnealerOpensAsManyAsTheLoadNeeds(t *testing.T) {
	// A flow of 25 splits over stations of 10.
	in := toy.New(6, 10, "", toy.Through(25, "abcdef"))
	in.Split = true
	ctx, record := toy.Record(t.Context(), in)
	proposed := map[float64]int{}
	annealer := NewAnnealer(in, record, 1, 0, func(_ context.Context, x []float64, _ model.Plan, _ int64) (int64, bool) {
		count := x[0] + x[1] + x[2] + x[3] + x[4] + x[5]
		proposed[count]++
		return 0, count >= 3
	})
	for annealer.Work() < 100_000 {
		annealer.Step(ctx)
	}
	if proposed[3] < proposed[2] || proposed[3] <= 3*proposed[4] {
		t.Errorf("proposed so many stations so often: %v", proposed)
	}
}
