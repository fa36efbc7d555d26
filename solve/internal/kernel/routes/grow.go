package routes

// resumable is a search under a rule that found no route, and can go on from its labels when more stops are allowed.
type resumable interface {
	// exploredStops is how many of the finder's stops it has all labels for, or notExplored.
	exploredStops() *int
	// resume goes on to the others. It reports whether there now is a route, and whether that is certain. Either accept or forget must follow.
	resume() (found, isCertain bool)
	accept()
	forget()
}

func (f *Finder) resumable() resumable {
	if f.trip.tour != nil {
		return &f.tourSearch
	}
	return &f.exact
}

// TryToAllow allows a station unless that gives the trip a route, and reports whether it did.
// Under a rule it goes on from the labels of the search before, so a pass over all stations costs about one search.
// On a long tour it also refuses a station where it would take long to be sure.
func (f *Finder) TryToAllow(station int32) bool { return !f.completes(station, true) }

// Completes reports that a station would give the trip a route, where it has none. It allows nothing, and errs as TryToAllow does.
func (f *Finder) Completes(station int32) bool { return f.completes(station, false) }

func (f *Finder) completes(station int32, keep bool) bool {
	search := f.resumable()
	if f.trip.Rule != nil && *search.exploredStops() != len(f.stops) && f.mayExist() {
		return true
	}
	canResume := f.trip.Rule != nil && *search.exploredStops() == len(f.stops)
	f.Allow(station, 0)
	found, isCertain := false, false
	if canResume {
		found, isCertain = search.resume()
		if keep && isCertain && !found {
			search.accept()
		} else {
			search.forget()
		}
	}
	if !isCertain {
		found = f.mayExist()
	}
	if found || !keep {
		f.Retract()
	}
	return found
}

// Exists is Any without the work of trimming the route.
func (f *Finder) Exists() bool {
	if f.trip.tour != nil {
		return f.anyTour() != nil
	}
	return f.Any() != nil
}

func (f *Finder) mayExist() bool {
	if f.trip.tour != nil {
		return f.mayHaveTour()
	}
	return f.Exists()
}
