// Package tree is the branch-and-bound search that every method runs.
package tree

import (
	"context"
	"math"

	"crslp/internal/minheap"
)

// Goal is what a tree works towards.
type Goal interface {
	// Cutoff is the bound from which a node is dropped.
	Cutoff() float64
	// RoundUp lifts a bound to the next value that a solution can have.
	RoundUp(bound float64) float64
	// Raise is told the least bound of the open nodes, and +Inf when none is left.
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

// Tree holds the open nodes. It takes those of the least rounded bound, the
// newest first, and plunges from each while the bound stays promising.
type Tree[D any] struct {
	goal    Goal
	process Process[D]
	next    *Node[D]
	// Nodes of one rounded bound share a stack, so the LP changes little between them.
	stacks map[float64][]*Node[D]
	levels minheap.Heap[float64]
}

// New returns a tree that holds only the root.
func New[D any](goal Goal, process Process[D]) *Tree[D] {
	return &Tree[D]{goal: goal, process: process, next: &Node[D]{}, stacks: map[float64][]*Node[D]{}}
}

// plungeShare is how much of the gap a plunge may use up.
const plungeShare = 0.3

// Run processes up to limit nodes, and reports whether the search is complete. It may be called again.
func (t *Tree[D]) Run(ctx context.Context, limit int) bool {
	for ; ctx.Err() == nil; limit-- {
		for t.next == nil || t.next.Bound >= t.goal.Cutoff() {
			if t.next = t.pop(); t.next == nil {
				t.goal.Raise(math.Inf(1))
				return true
			}
		}
		if limit <= 0 {
			break
		}
		node := t.next
		t.goal.CountNode()
		children := t.process(ctx, node)
		if ctx.Err() == nil {
			t.next = nil
			for i := len(children) - 1; i >= 0; i-- {
				least := min(t.least(), node.Bound)
				if i == 0 && children[0].Bound <= least+plungeShare*(t.goal.Cutoff()-least) {
					t.next = children[0]
				} else {
					t.push(children[i])
				}
			}
		}
		t.Report(t.next)
	}
	return false
}

// Report tells the goal the tree's bound, given the node being processed.
func (t *Tree[D]) Report(current *Node[D]) {
	least := t.least()
	if current != nil {
		least = min(least, current.Bound)
	}
	t.goal.Raise(least)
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
	if t.stacks[level] = stack[:len(stack)-1]; len(stack) == 1 {
		delete(t.stacks, level)
		t.levels.Pop()
	}
	return node
}
