package routes

import (
	"context"
	"sync/atomic"
)

// Deadline lets the exact searches, whose time has no useful bound, give up. It is safe for concurrent use, and a nil one never passes.
//
// A search that gives up finds no route, which is no proof that there is none. So once CutShort holds, nothing that was concluded since may be believed.
type Deadline struct {
	ctx      atomic.Pointer[context.Context]
	cutShort atomic.Bool
}

// Follow makes the deadline the end of ctx.
func (d *Deadline) Follow(ctx context.Context) { d.ctx.Store(&ctx) }

// CutShort reports that some search has given up.
func (d *Deadline) CutShort() bool { return d != nil && d.cutShort.Load() }

// stepsPerLook is how many steps a search takes between two looks at the deadline. A shorter search always runs to its end.
const stepsPerLook = 256

// patience counts a search's steps.
type patience struct {
	deadline *Deadline
	steps    int
	isOver   bool
}

// step reports whether the search may take another.
func (p *patience) step() bool {
	p.steps++
	if p.steps%stepsPerLook != 0 || p.deadline == nil {
		return !p.isOver
	}
	if ctx := p.deadline.ctx.Load(); ctx != nil && (*ctx).Err() != nil {
		p.deadline.cutShort.Store(true)
		p.isOver = true
	}
	return !p.isOver
}
