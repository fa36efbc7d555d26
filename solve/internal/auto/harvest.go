package auto

import (
	"slices"
	"sync"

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
type harvest struct {
	mu      sync.Mutex
	known   map[uint64]bool
	cuts    []model.Cut
	entries int
}

// add returns its argument.
func (h *harvest) add(cuts []model.Cut) []model.Cut {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.known == nil {
		h.known = map[uint64]bool{}
	}
	for _, cut := range cuts {
		if hash := cut.Hash(); !h.known[hash] && h.entries < maxEntries {
			h.known[hash], h.cuts, h.entries = true, append(h.cuts, cut), h.entries+len(cut.Index)
		}
	}
	return cuts
}

func (h *harvest) list() []model.Cut {
	h.mu.Lock()
	defer h.mu.Unlock()
	return slices.Clone(h.cuts)
}
