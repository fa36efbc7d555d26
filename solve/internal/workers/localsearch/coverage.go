package localsearch

import (
	"slices"

	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/worker"
)

// coverage is a set of open stations, the trips that they serve if loads do not matter, and what each further station would add.
type coverage struct {
	in     *model.Instance
	isOpen []bool
	// paid lists the open stations that are not free, which cost spent. lost is the worth of the trips not served.
	paid        []int32
	spent, lost float64
	plan        model.Plan
	// completers lists, for a trip that is not served, the stations that would each give it a route.
	completers [][]int32
	// By station: the worth of the trips that it would complete, and of those that stop there.
	completes, carries []float64
	prober             routes.Prober
	journal            journal
	searches           worker.Work
}

// journal has the stations flipped and the trips changed since the last commit.
type journal struct {
	flipped []int32
	changes []tripChange
	// lists holds the changed trips' earlier routes and completers.
	lists []int32
}

// tripChange says where in the journal's lists a trip's earlier route begins, and then its completers.
type tripChange struct{ trip, route, completers int32 }

func newCoverage(in *model.Instance) *coverage {
	c := &coverage{
		in:         in,
		isOpen:     make([]bool, len(in.Stations)),
		plan:       make(model.Plan, len(in.Trips)),
		completers: make([][]int32, len(in.Trips)),
		completes:  make([]float64, len(in.Stations)),
		carries:    make([]float64, len(in.Stations)),
	}
	for v := range c.isOpen {
		c.isOpen[v] = c.cost(int32(v)) == 0
	}
	for q := range in.Trips {
		c.lost += in.Trips[q].Worth
		c.update(int32(q))
	}
	c.commit()
	return c
}

func (c *coverage) cost(v int32) float64 { return c.in.Stations[v].Cost }

func (c *coverage) commit() {
	j := &c.journal
	j.flipped = j.flipped[:0]
	j.changes = j.changes[:0]
	j.lists = j.lists[:0]
}

// undo goes back to the last commit.
func (c *coverage) undo() {
	j := &c.journal
	for _, v := range j.flipped {
		c.toggle(v)
	}
	for _, change := range slices.Backward(j.changes) {
		q := change.trip
		c.count(q, -1)
		c.plan[q] = append(c.plan[q][:0], j.lists[change.route:change.completers]...)
		c.completers[q] = append(c.completers[q][:0], j.lists[change.completers:]...)
		c.count(q, 1)
		j.lists = j.lists[:change.route]
	}
	c.commit()
}

func (c *coverage) toggle(v int32) {
	c.isOpen[v] = !c.isOpen[v]
	if c.isOpen[v] {
		c.paid = append(c.paid, v)
		c.spent += c.cost(v)
	} else {
		c.paid = slices.DeleteFunc(c.paid, func(u int32) bool { return u == v })
		c.spent -= c.cost(v)
	}
}

// flip opens a closed station, or closes an open one.
func (c *coverage) flip(v int32) {
	c.toggle(v)
	c.journal.flipped = append(c.journal.flipped, v)
	for _, q := range c.in.Stations[v].Users {
		if len(c.plan[q]) == 0 || (!c.isOpen[v] && c.plan[q].Uses(v)) {
			c.update(q)
		}
	}
}

// count adds trip q to the sums, or with a sign of -1 takes it out.
func (c *coverage) count(q int32, sign float64) {
	worth := sign * c.in.Trips[q].Worth
	for _, v := range c.completers[q] {
		c.completes[v] += worth
	}
	for _, stop := range c.plan[q] {
		c.carries[routes.StationOf(stop)] += worth
	}
	if len(c.plan[q]) > 0 {
		c.lost -= worth
	}
}

// update finds trip q a route, or else its completers.
func (c *coverage) update(q int32) {
	c.searches++
	j := &c.journal
	j.changes = append(j.changes, tripChange{q, int32(len(j.lists)), int32(len(j.lists) + len(c.plan[q]))})
	j.lists = append(j.lists, c.plan[q]...)
	j.lists = append(j.lists, c.completers[q]...)
	c.count(q, -1)
	trip := &c.in.Trips[q].Trip
	c.plan[q] = c.prober.Route(trip, c.isOpen, c.plan[q][:0])
	c.completers[q] = c.completers[q][:0]
	if len(c.plan[q]) == 0 {
		before := c.prober.Trials
		c.completers[q] = c.prober.Completers(trip, c.isOpen, c.completers[q])
		c.searches += c.prober.Trials - before
	}
	c.count(q, 1)
}
