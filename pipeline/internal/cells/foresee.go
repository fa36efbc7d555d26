package cells

import (
	"context"

	"crslp/internal/notice"
	"crslp/internal/store"
	"crslp/pipeline/internal/prepare"
	"crslp/solve"
)

// Foresee warns of the cells that will drop many trips, or that a trip is too large for. It solves nothing.
func Foresee(ctx context.Context, in *prepare.Instance) (warnings notice.List, err error) {
	// Of the cells that differ only in capacity or goal, the tightest speaks for all.
	var tightest []store.Spec
	position := map[string]int{}
	for _, spec := range in.Config.Questions() {
		name := spec.UpTo(store.Limit).Name()
		if i, seen := position[name]; !seen {
			position[name], tightest = len(tightest), append(tightest, spec)
		} else if spec.Capacity < tightest[i].Capacity {
			tightest[i] = spec
		}
	}
	var e explainer
	for _, spec := range tightest {
		q, err := Pose(in, spec)
		if err != nil {
			return nil, err
		}
		prospect, err := solve.Foresee(ctx, &q.Problem, in.Jobs)
		if err != nil {
			return nil, err
		}
		explaining, stop := context.WithTimeout(ctx, explainingTime(in))
		text := many(q, prospect.Dropped, e.reasons(explaining, q))
		stop()
		if text != "" {
			warnings.Add(warningOf(spec.UpTo(store.Limit), text))
		}
		if text := q.unreachableQuota(); text != "" {
			warnings.Add(warningOf(spec.UpTo(store.Limit), text))
		}
		if text := oversized(q, prospect.Oversized); text != "" {
			warnings.Add(warningOf(spec.UpTo(store.Supply), text))
		}
	}
	return warnings, nil
}
