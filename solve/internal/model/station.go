package model

import (
	"math"
	"slices"

	"crslp/solve/internal/kernel/tolerance"
)

// Size is one way to build a station.
type Size struct{ Cost, Capacity float64 }

// Station is a candidate site.
type Station struct {
	Node int32
	// A Required station is built in any case. Its smallest size is paid for, and so costs nothing.
	Required bool
	// Cost is that of its smallest size.
	Cost float64
	// Capacity (κ) is that of its largest, and never above Reach, the load of all its Users.
	Capacity, Reach float64
	Users           []int32 // the trips that can stop here, rising
	// Sizes is nil unless there is a choice. Each is dearer than the one before, and larger unless only a side row needs it.
	Sizes []Size
	// Terms lists its parts in the side rows.
	Terms []Term
}

func (s *Station) setSizes(sizes []Size) {
	s.Cost = sizes[0].Cost
	s.Capacity = sizes[len(sizes)-1].Capacity
	s.Sizes = nil
	if len(sizes) > 1 {
		s.Sizes = sizes
	}
}

// Options counts the station's sizes.
func (s *Station) Options() int { return max(1, len(s.Sizes)) }

// Size returns size k, from 1. Size 0 is not to build.
func (s *Station) Size(k int) Size {
	switch {
	case k == 0:
		return Size{}
	case s.Sizes == nil:
		return Size{s.Cost, s.Capacity}
	}
	return s.Sizes[k-1]
}

// Largest returns the largest size.
func (s *Station) Largest() Size { return s.Size(s.Options()) }

// SizeFor returns the smallest size that takes a load, or else the largest.
func (s *Station) SizeFor(load float64) (k int) {
	for k < s.Options() && s.Size(k).Capacity < load {
		k++
	}
	return k
}

// IsOfUse reports that some trip or side row could use the station.
func (s *Station) IsOfUse() bool { return s.Reach > 0 || len(s.Terms) > 0 }

// IsFree reports that building the smallest size does no harm: it costs nothing, and counts against no side row.
func (s *Station) IsFree() bool {
	return s.Cost == 0 && !slices.ContainsFunc(s.Terms, func(term Term) bool { return term.BySize[1] < 0 })
}

// Tight reports whether the station can be overloaded at all.
func (s *Station) Tight() bool { return s.Capacity < s.Reach }

// dropSpareCapacity lowers the capacities to the Reach, and drops the sizes that are then of no use.
func (s *Station) dropSpareCapacity(split bool) {
	if s.Tight() {
		return
	}
	enough := s.SizeFor(s.Reach)
	kept := max(enough, s.largestOfUseToRows())
	s.Capacity = s.Reach
	// The margin keeps a sum taken in another order from passing for an overload.
	isExact := !split && s.Reach < 1<<53 && s.Reach == math.Floor(s.Reach)
	if !isExact {
		s.Capacity *= 1 + tolerance.SolverAmount
	}
	if kept <= 1 {
		s.Sizes = nil
		return
	}
	s.Sizes = slices.Clone(s.Sizes[:kept])
	for k := max(0, enough-1); k < kept; k++ {
		s.Sizes[k].Capacity = s.Capacity
	}
}
