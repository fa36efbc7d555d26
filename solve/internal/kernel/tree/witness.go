package tree

import (
	"errors"
	"fmt"
	"slices"

	"crslp/solve/internal/kernel/tolerance"
)

// Witness is a known solution, for tests. While its value is below the cutoff, some open node must hold it, with no bound above that value.
type Witness[D any] struct {
	Value float64
	// Keeps reports that the solution keeps a decision.
	Keeps func(D) bool
	Fail  func(error)
}

// Watch has each node checked against a witness, which may be nil. It must come before the search.
func (c *Cursor[D]) Watch(witness *Witness[D]) { c.tree.witness = witness }

func (w *Witness[D]) isIn(node *Node[D]) bool {
	if w == nil {
		return false
	}
	keepsAll := true
	node.Each(func(d D) { keepsAll = keepsAll && w.Keeps(d) })
	return keepsAll
}

// check follows the work on a node that held the witness. If that was interrupted, the node stays open and its children count for nothing.
func (w *Witness[D]) check(goal Goal, node *Node[D], children []*Node[D], wasInterrupted bool) {
	if w.Value*(1+tolerance.SolverAmount) >= goal.Cutoff() {
		return
	}
	margin := tolerance.SolverAmount * (1 + w.Value)
	heirs := children
	if wasInterrupted {
		heirs = []*Node[D]{node}
	}
	at := slices.IndexFunc(heirs, w.isIn)
	switch {
	case !w.isIn(node):
		w.Fail(errors.New("a fixing excludes it"))
	case len(heirs) == 0:
		w.Fail(fmt.Errorf("its node is pruned with the bound %g, though its value is %g", node.Bound, w.Value))
	case at < 0:
		w.Fail(errors.New("no child of its node has it"))
	case heirs[at].Bound > w.Value+margin:
		w.Fail(fmt.Errorf("its node has the bound %g, above its value of %g", heirs[at].Bound, w.Value))
	}
}
