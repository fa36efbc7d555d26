package reroute

import (
	"context"
	"sync"

	"crslp/solve/internal/model"
)

// Router turns given stations into plans, by rerouting whole trips. Its failure proves nothing. Each goroutine needs its own.
type Router struct {
	record *model.Record
	// state is made when first needed, since many searches end before.
	state func() *State
}

// NewRouter returns a router that offers its plans to a record.
func NewRouter(in *model.Instance, record *model.Record, seed uint64) *Router {
	return &Router{record, sync.OnceValue(func() *State { return New(in, seed) })}
}

// Offer tries to route every trip within capacity on the stations that x builds, and reports whether it could.
func (r *Router) Offer(ctx context.Context, x []float64, start model.Plan, patience int) bool {
	return r.state().FitOn(ctx, x, start, patience) && r.record.OfferWithin(r.state().in.SizesAt(x), r.state().Plan(), nil)
}

// FitOn moves to the stations that x builds, keeps the routes of start that it can, and is then Fit.
func (s *State) FitOn(ctx context.Context, x []float64, start model.Plan, patience int) bool {
	return s.Reset(func(v int32) bool { return x[v] > 0.5 }, start) && s.Fit(ctx, patience)
}
