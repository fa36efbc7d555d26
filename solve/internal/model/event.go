package model

// Event is a step of a method that is worth counting.
type Event string

// The events.
const (
	IntegerSeparator    Event = "integer_separators"
	FractionalSeparator Event = "fractional_separators"
	Linking             Event = "linking_rows"
	LiftedCover         Event = "lifted_covers"
	ArcBranch           Event = "arc_branchings"
	RegionBranch        Event = "region_branchings"
	CapacityCut         Event = "capacity_cuts"
	ExactRouting        Event = "exact_routings"
)

// Count notes that an event happened n times.
func (r *Record) Count(event Event, n int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if n > 0 {
		r.counts[event] += n
	}
}

// Counts returns how often each event happened.
func (r *Record) Counts() map[string]int {
	r.mu.Lock()
	defer r.mu.Unlock()
	counts := map[string]int{}
	for event, n := range r.counts {
		counts[string(event)] = n
	}
	return counts
}
