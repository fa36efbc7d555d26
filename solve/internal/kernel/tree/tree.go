// Package tree is the branch-and-bound search that every method runs.
package tree

import (
	"context"
	"math"
	"sync"

	"crslp/internal/minheap"
)

// Goal is what a tree works towards.
type Goal interface {
	// Cutoff is the bound from which a node is dropped.
	Cutoff() float64
	// RoundUp lifts a bound to the next value that a solution can have.
	RoundUp(bound float64) float64
	// Raise is told the least bound of the open nodes, and at most the cutoff, which is all that dropped nodes have shown.
	Raise(bound float64)
	CountNode()
}

// Node is a part of the search space: that of its parent, under its own decisions.
type Node[D any] struct {
	Parent    *Node[D]
	Decisions []D
	// Bound holds for all solutions in the node. Whoever processes it may raise it.
	Bound float64
	Depth int
}

// Child returns a node below n.
func (n *Node[D]) Child(decisions ...D) *Node[D] {
	return &Node[D]{n, decisions, n.Bound, n.Depth + 1}
}

// Each visits every decision from n up to the root.
func (n *Node[D]) Each(visit func(D)) {
	for ; n != nil; n = n.Parent {
		for _, d := range n.Decisions {
			visit(d)
		}
	}
}

// Process works on a node and returns its children, the most promising first.
// None means that nothing in it can beat the best solution. Once ctx has ended,
// what it returns is ignored and the node stays open.
type Process[D any] func(ctx context.Context, node *Node[D]) []*Node[D]

// Tree holds the open nodes. It hands out those of the least rounded bound, the
// newest first. Several goroutines may search it, each with its own Cursor.
type Tree[D any] struct {
	goal Goal
	mu   sync.Mutex
	// Nodes of one rounded bound share a stack, so the LP changes little between them.
	stacks  map[float64][]*Node[D]
	levels  minheap.Heap[float64]
	cursors []*Cursor[D]
	witness *Witness[D]
}

// Cursor takes nodes from a tree, and plunges from each while the bound stays promising.
type Cursor[D any] struct {
	tree    *Tree[D]
	process Process[D]
	// next is the node in hand, and bound what the tree knows of it: +Inf with none.
	next  *Node[D]
	bound float64
}

// New returns the first cursor of a new tree. It holds the root.
func New[D any](goal Goal, process Process[D]) *Cursor[D] {
	c := &Cursor[D]{tree: &Tree[D]{goal: goal, stacks: map[float64][]*Node[D]{}}, process: process, next: &Node[D]{}}
	c.tree.cursors = append(c.tree.cursors, c)
	return c
}

// Join returns another cursor on the same tree. It may be called from any goroutine.
func (c *Cursor[D]) Join(process Process[D]) *Cursor[D] {
	t, other := c.tree, &Cursor[D]{tree: c.tree, process: process, bound: math.Inf(1)}
	t.mu.Lock()
	defer t.mu.Unlock()
	t.cursors = append(t.cursors, other)
	return other
}

// plungeShare is how much of the gap a plunge may use up.
const plungeShare = 0.3

// Run processes up to limit nodes, and reports whether the search is complete. It may be called
// again. It returns early, and Idle then holds, when all open nodes are in other cursors' hands.
func (c *Cursor[D]) Run(ctx context.Context, limit int) bool {
	for ; ctx.Err() == nil; limit-- {
		if complete := c.take(); complete || c.Idle() || limit <= 0 {
			return complete
		}
		c.tree.goal.CountNode()
		held := c.tree.witness.isIn(c.next)
		children := c.process(ctx, c.next)
		if held {
			c.tree.witness.check(c.tree.goal, c.next, children, ctx.Err() != nil)
		}
		if ctx.Err() == nil {
			c.replace(children)
		}
		c.Report()
	}
	return false
}

// Idle reports that the cursor has no node in hand.
func (c *Cursor[D]) Idle() bool { return c.next == nil }

// Yield returns the node in hand to the tree.
func (c *Cursor[D]) Yield() {
	c.tree.mu.Lock()
	defer c.tree.mu.Unlock()
	if c.next != nil {
		c.tree.push(c.next)
		c.hold(nil)
	}
}

// Report tells the goal the tree's bound, after that of the node in hand has risen.
func (c *Cursor[D]) Report() {
	c.tree.mu.Lock()
	defer c.tree.mu.Unlock()
	c.hold(c.next)
	c.tree.report()
}

func (c *Cursor[D]) hold(node *Node[D]) {
	c.next = node
	c.bound = math.Inf(1)
	if node != nil {
		c.bound = node.Bound
	}
}

// take gets a node worth processing, if there is one, and reports whether the search is complete.
func (c *Cursor[D]) take() bool {
	t := c.tree
	t.mu.Lock()
	defer t.mu.Unlock()
	for c.next == nil || c.next.Bound >= t.goal.Cutoff() {
		c.hold(t.pop())
		if c.next == nil {
			t.report()
			return math.IsInf(t.bound(), 1)
		}
	}
	return false
}

// replace swaps the node in hand for its children.
func (c *Cursor[D]) replace(children []*Node[D]) {
	t, parent := c.tree, c.next
	t.mu.Lock()
	defer t.mu.Unlock()
	c.hold(nil)
	for i := len(children) - 1; i >= 0; i-- {
		least := min(t.least(), parent.Bound)
		if i == 0 && children[0].Bound <= least+plungeShare*(t.goal.Cutoff()-least) {
			c.hold(children[0])
		} else {
			t.push(children[i])
		}
	}
}

func (t *Tree[D]) report() { t.goal.Raise(min(t.bound(), t.goal.Cutoff())) }

func (t *Tree[D]) bound() float64 {
	least := t.least()
	for _, c := range t.cursors {
		least = min(least, c.bound)
	}
	return least
}

func (t *Tree[D]) push(node *Node[D]) {
	level := t.goal.RoundUp(node.Bound)
	if len(t.stacks[level]) == 0 {
		t.levels.Push(level, 0)
	}
	t.stacks[level] = append(t.stacks[level], node)
}

func (t *Tree[D]) least() float64 {
	if t.levels.Len() == 0 {
		return math.Inf(1)
	}
	return t.levels.Least()
}

func (t *Tree[D]) pop() *Node[D] {
	if t.levels.Len() == 0 {
		return nil
	}
	level := t.levels.Least()
	stack := t.stacks[level]
	node := stack[len(stack)-1]
	t.stacks[level] = stack[:len(stack)-1]
	if len(stack) == 1 {
		delete(t.stacks, level)
		t.levels.Pop()
	}
	return node
}
