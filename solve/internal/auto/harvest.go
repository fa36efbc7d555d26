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

// maxEntries bounds the size of each list of Cuts. The first cuts, found near the root, are worth most.
const maxEntries = 500_000

// harvest gathers the cuts of one kind. It is safe for concurrent use.
type harvest struct{ cuts model.CutList }

// add returns its argument.
func (h *harvest) add(cuts []model.Cut) []model.Cut {
	h.cuts.Add(cuts, maxEntries)
	return cuts
}

func (h *harvest) list() []model.Cut { return slices.Clone(h.cuts.Since(0)) }
