package routes

import (
	"math"
	"slices"
)

// TryToAllow allows a station unless that gives the trip a route, and reports whether it did.
// Under a rule it goes on from the labels of the search before, so a pass over all stations costs about one search.
func (f *Finder) TryToAllow(station int32) bool { return !f.completes(station, true) }

// Completes reports that a station would give the trip a route, where it has none. It allows nothing.
func (f *Finder) Completes(station int32) bool { return f.completes(station, false) }

func (f *Finder) completes(station int32, keep bool) (found bool) {
	e := &f.exact
	if f.trip.Rule != nil && e.explored != len(f.stops) && f.Any() != nil {
		return true
	}
	goesOn := f.trip.Rule != nil && e.explored == len(f.stops)
	f.Allow(station, 0)
	if goesOn {
		f.resume()
		found = e.last >= 0
		isRoute := found && !f.watchRepeats()
		if found || !keep {
			f.forgetSince()
		}
		goesOn = !found || isRoute
	}
	if !goesOn {
		found = f.Any() != nil
	}
	if found || !keep {
		f.Retract()
	}
	return found
}

// resume extends the labels of a search that found nothing to the stops that were allowed since.
func (f *Finder) resume() {
	e := &f.exact
	first := int32(e.explored)
	e.settled = int32(len(e.labels))
	e.kept = slices.Grow(e.kept[:first], len(f.stops)-e.explored)[:len(f.stops)]
	for i := e.explored; i < len(f.stops); i++ {
		e.kept[i] = e.kept[i][:0]
	}
	e.explored = len(f.stops)
	for id := int32(-1); id < e.settled && !e.isAnswered(); id++ {
		if id < 0 || !e.labels[id].beaten {
			f.extend(id, first)
		}
	}
	f.emptyQueue()
}

// forgetSince undoes resume.
func (f *Finder) forgetSince() {
	e := &f.exact
	for _, l := range e.labels[e.settled:] {
		e.kept[l.stop] = slices.DeleteFunc(e.kept[l.stop], func(id int32) bool { return id >= e.settled })
	}
	e.labels = e.labels[:e.settled]
	e.explored = f.before
	e.watched = nil
	e.best = math.Inf(1)
	e.last = -1
	f.queue.Reset()
}
