package localsearch

import (
	"context"
	"math"
	"math/rand/v2"
)

// move is a change to the open stations.
type move interface {
	// isValid reports that the move is worth pricing. It changes nothing.
	isValid() bool
	// gain makes the move on trial, and returns by how much that lowers the energy; -Inf if it leaves no plan.
	// It may stop, with any result up to needed, once it is clear that the gain is no more than that.
	gain(ctx context.Context, needed float64) float64
	// apply makes the trial final, and reject takes it back.
	apply(ctx context.Context)
	reject()
}

// attempt keeps a move by the Metropolis rule. It reports whether the move was possible at all.
func attempt(ctx context.Context, m move, temperature float64, random *rand.Rand) bool {
	if !m.isValid() {
		return false
	}
	needed := temperature * math.Log(1-random.Float64())
	gain := m.gain(ctx, needed)
	if gain > needed {
		m.apply(ctx)
	} else {
		m.reject()
	}
	return !math.IsInf(gain, -1)
}
