package model

import (
	"cmp"
	"slices"

	"crslp/solve/internal/kernel/subgraph"
)

// Question is a problem in the asker's own amounts, before it is normalised.
type Question struct {
	Roads      subgraph.Roads
	Candidates []Candidate
	Trips      []Demand
	Goal       Goal
	Split      bool
	Limits     []Limit
}

// Goal seeks the least CostWeight × cost − WorthWeight × worth served.
type Goal struct {
	CostWeight, WorthWeight float64
	// Budget, if set, is the most cost, and Target the least worth to serve. With no Target and no WorthWeight, all must be served.
	Budget, Target *float64
}

// Maximises reports that the asker sees the objective as a gain, with the other sign.
func (g Goal) Maximises() bool { return g.WorthWeight > 0 }

// Of is the objective of a plan, as the asker sees it.
func (g Goal) Of(cost, served float64) float64 {
	if g.Maximises() {
		return g.WorthWeight*served - g.CostWeight*cost
	}
	return g.CostWeight * cost
}

func (g Goal) mayLose() bool { return g.Maximises() || g.Target != nil }

// Limit keeps a sum over what is built between Least and Most, either of which may be infinite.
type Limit struct {
	// Shares name each candidate at most once.
	Shares      []Share
	Least, Most float64
}

// Share is what a candidate adds to a limit, by the option that it is built in.
type Share struct {
	Candidate int
	Of        func(Option) float64
}

// Candidate is a site for a station.
type Candidate struct {
	Node int32
	// Options is as Efficient returns them. A candidate with none cannot be built.
	Options  []Option
	Required bool
	// countsEmpty says that some limit counts its option with no capacity.
	countsEmpty bool
}

// Option is one way to build a candidate, with its full cost.
type Option struct {
	Capacity, Cost float64
	// Position is the asker's number for it.
	Position int
}

// Demand is a trip as it was asked for.
type Demand struct {
	Journey     subgraph.Journey
	Load, Worth float64
}

// Efficient keeps, in place, the options that no other beats. The smallest comes first.
func Efficient(options []Option) []Option {
	slices.SortStableFunc(options, func(a, b Option) int {
		return cmp.Or(cmp.Compare(a.Cost, b.Cost), cmp.Compare(b.Capacity, a.Capacity))
	})
	kept := options[:0]
	for _, option := range options {
		if len(kept) == 0 || option.Capacity > kept[len(kept)-1].Capacity {
			kept = append(kept, option)
		}
	}
	return kept
}

// usefulOptions leaves out a size with no capacity, which is of use only to a station that must be built, or that a limit counts.
func (c *Candidate) usefulOptions() []Option {
	if len(c.Options) > 0 && c.Options[0].Capacity == 0 && !c.Required && !c.countsEmpty {
		return c.Options[1:]
	}
	return c.Options
}

// Nodes lists the candidates'.
func (q *Question) Nodes() []int32 {
	nodes := make([]int32, len(q.Candidates))
	for v := range nodes {
		nodes[v] = q.Candidates[v].Node
	}
	return nodes
}

// Journeys lists the trips'.
func (q *Question) Journeys() []subgraph.Journey {
	journeys := make([]subgraph.Journey, len(q.Trips))
	for i := range journeys {
		journeys[i] = q.Trips[i].Journey
	}
	return journeys
}

// loadsMatter reports that some candidate's smallest useful size could not take all trips.
func (q *Question) loadsMatter() bool {
	total := 0.0
	for i := range q.Trips {
		total += q.Trips[i].Load
		if tour := q.Trips[i].Journey.Tour; tour != nil {
			total += q.Trips[i].Load * float64(len(tour.Halts))
		}
	}
	for v := range q.Candidates {
		if options := q.Candidates[v].usefulOptions(); len(options) > 0 && options[0].Capacity < total {
			return true
		}
	}
	return false
}
