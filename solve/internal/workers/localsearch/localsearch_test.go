package localsearch

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/worker"
	"crslp/solve/internal/toy"
)

func taskOn(t *testing.T, in *model.Instance) (context.Context, *worker.Task) {
	ctx, record := toy.Record(t.Context(), in)
	return ctx, &worker.Task{Scheduler: worker.Alone{}, In: in, Record: record, Seed: 1, Cores: 1}
}

func runFor(ctx context.Context, s schedule, work worker.Work) {
	for s.work() < work && ctx.Err() == nil {
		s.step(ctx)
	}
}

// fourTrips each have a station of their own, but e and f take two each.
func fourTrips() *model.Instance {
	return toy.New(6, 2, "", toy.Through(1, "ae"), toy.Through(1, "be"), toy.Through(1, "cf"), toy.Through(1, "df"))
}

func TestEpisodesFindTheTwoStationsThatAllShare(t *testing.T) {
	ctx, task := taskOn(t, fourTrips())
	task.Record.Offer(model.Plan{{0}, {1}, {2}, {3}})
	runFor(ctx, newEpisodes(ctx, task), 20_000)
	if plan := task.Record.State().Plan; fmt.Sprint(plan) != "[[4] [4] [5] [5]]" {
		t.Errorf("plan %v", plan)
	}
}

func TestEpisodesKeepSideRowsFromBothSides(t *testing.T) {
	in := fourTrips()
	in.AddSideRow([]model.Term{{Station: 4, BySize: []float64{0, -1}}, {Station: 5, BySize: []float64{0, -1}}}, -1)
	in.AddSideRow([]model.Term{{Station: 0, BySize: []float64{0, 1}}}, 1)
	ctx, task := taskOn(t, in)
	task.Record.Offer(model.Plan{{0}, {1}, {2}, {3}})
	runFor(ctx, newEpisodes(ctx, task), 20_000)
	if sizes := task.Record.State().Sizes; fmt.Sprint(sizes) != "[1 1 0 0 0 1]" {
		t.Errorf("sizes %v", sizes)
	}
}

func TestAnnealingClosesTheStationsThatARowFromAboveHasNoRoomFor(t *testing.T) {
	in := fourTrips()
	in.AddSideRow([]model.Term{{Station: 4, BySize: []float64{0, -1}}, {Station: 5, BySize: []float64{0, -1}}}, -1)
	ctx, task := taskOn(t, in)
	a := newAnnealing(task, newPatternFinisher(task))
	defer a.close()
	a.ResetTo(model.Plan{{0}, {4}, {2}, {5}})
	a.open = []int32{0, 1, 2, 3, 4, 5}
	for _, v := range a.open {
		a.SetOpen(v, true)
		a.cuts.set(v, true)
	}
	a.screen = nil
	a.closeForSideRows(ctx)
	if a.Stations[4].Open == a.Stations[5].Open {
		t.Errorf("open: %v", a.sizes())
	}
}

func TestEpisodesDrawWhatTheLPsLikeAndKnowANearMiss(t *testing.T) {
	// Five trips need three stations of two, so any two stations are one trip over.
	trip := toy.Through(1, "abcdef")
	in := toy.New(6, 2, "", trip, trip, trip, trip, trip)
	ctx, task := taskOn(t, in)
	task.Record.Points.Note([]float64{0, 0, 0, 0, 0, 0.5})
	e := newEpisodes(ctx, task)
	if e.isNear() {
		t.Error("near before a step")
	}
	runFor(ctx, e, 20_000)
	if value := task.Record.State().Value; value != 3 || !e.isNear() || e.miss.leastOverload != 1 {
		t.Errorf("value %g, nearest miss %g", value, e.miss.leastOverload)
	}
	e.ResetTo(model.Plan{{0}, {0}, {1}, {1}, {2}})
	for range 20 {
		if v := e.drawBySupport(in.Trips[0].Stations); v != 5 {
			t.Fatalf("drew %d", v)
		}
	}
}

func TestTheCutPenaltyFollowsItsSwaps(t *testing.T) {
	const stations = 8
	random, penalty, x, energy := rand.New(rand.NewPCG(3, 4)), newCutPenalty(stations), make([]float64, stations), 0.0
	var cuts []model.Cut
	for range 6 {
		cut := model.Cut{Least: 2}
		for _, v := range random.Perm(stations)[:5] {
			cut.Add(int32(v), 0.5*float64(1+random.IntN(3)))
		}
		cuts = append(cuts, cut)
		energy += 1.5 * exchangeTuning.CutWeight
	}
	penalty.add(cuts)
	for range 200 {
		order := random.Perm(stations)
		energy += penalty.swap(int32(order[0]), int32(order[1]))
		x[order[0]], x[order[1]] = 0, 1
		want := 0.0
		for _, cut := range model.Violated(cuts, x, 0) {
			want += exchangeTuning.CutWeight * (1 + cut.Violation(x)) / 2
		}
		if math.Abs(energy-want) > 1e-6 {
			t.Fatalf("at %v the energy is %g, want %g", x, energy, want)
		}
	}
}

func TestAnEstimateTellsAStandInFromAStrandingSwapAndMovesNothing(t *testing.T) {
	n := newNetwork(toy.New(3, 2, "", toy.Through(1, "abc"), toy.Through(1, "ab")), 1)
	n.ResetTo(model.Plan{{0}, {0}})
	if got := fmt.Sprint(n.estimate(0, 1, 1), n.estimate(0, 2, 1), n.Plan(), n.sizes(), n.Stations[1].Load); got != "0 +Inf [[0] [0]] [1 0 0] 0" {
		t.Errorf("got %s", got)
	}
}

// counter is a finisher that counts the proposals by their number of stations.
type counter map[float64]int

func (c counter) finish(_ context.Context, x []float64, _ model.Plan, _ worker.Work) (worker.Work, bool) {
	count := 0.0
	for _, value := range x {
		count += math.Round(value)
	}
	c[count]++
	return 0, count >= 3
}

func (counter) close() {}

func TestAnnealingOpensAsManyAsTheLoadNeeds(t *testing.T) {
	// A flow of 25 splits over stations of 10.
	in := toy.New(6, 10, "", toy.Through(25, "abcdef"))
	in.Split = true
	ctx, task := taskOn(t, in)
	proposed := counter{}
	runFor(ctx, newAnnealing(task, proposed), 100_000)
	if proposed[3] < proposed[2] || proposed[3] <= 3*proposed[4] {
		t.Errorf("proposed so many stations so often: %v", proposed)
	}
}

// onlyTogether has a and b, which serve 3 and 2 on their own, and c and d, which serve nothing alone and 9 together.
func onlyTogether() *model.Instance {
	return toy.New(4, toy.Unlimited, "cd1", toy.Through(3, "a"), toy.Through(2, "b"), toy.Trip{Load: 9, Limit: 3, Arcs: ">c1 d>1"})
}

func TestRebuildingFindsWhatGreedMisses(t *testing.T) {
	ctx, task := taskOn(t, toy.Budget(onlyTogether(), 2))
	r := newRebuilding(task.In, task.Record, 1)
	r.fillAndOffer(ctx)
	if value := task.Record.State().Value; value != 9 {
		t.Errorf("greed loses %g", value)
	}
	runFor(ctx, r, 5000)
	if value := task.Record.State().Value; value != 5 {
		t.Errorf("the search loses %g", value)
	}
}

func TestRebuildingOpensOnlyWhatPays(t *testing.T) {
	in := toy.Budget(onlyTogether(), 0)
	in.Objective = model.Objective{CostWeight: 1, LossWeight: 0.4, Budget: math.Inf(1), Allowance: math.Inf(1)}
	in.Step = 0
	ctx, task := taskOn(t, in)
	runFor(ctx, newRebuilding(in, task.Record, 1), 5000)
	if sizes := task.Record.State().Sizes; fmt.Sprint(sizes) != "[1 0 1 1]" {
		t.Errorf("sizes %v", sizes)
	}
}
