package auto

import (
	"slices"

	"crslp/solve/internal/model"
)

// Cuts are rows that hold for every plan of an instance, and so for every tighter one.
type Cuts struct {
	// Separators hold at any capacities that leave the trips their stations, and Capacity at these or lower ones.
	Separators, Capacity []model.Cut
}

// harvest gathers the cuts of one kind from all cores. It is safe for concurrent use.
type harvest struct{ model.CutList }

// add returns its argument.
func (h *harvest) add(cuts []model.Cut) []model.Cut {
	h.Add(cuts)
	return cuts
}

func (h *harvest) list() []model.Cut { return slices.Clone(h.Since(0)) }

// first returns as many as are worth passing on.
func (h *harvest) first() []model.Cut {
	entries := 0
	return slices.DeleteFunc(h.list(), func(cut model.Cut) bool {
		entries += len(cut.Index)
		return entries > tuning.KeptEntries
	})
}
