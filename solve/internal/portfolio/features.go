package portfolio

import (
	"slices"

	"crslp/solve/internal/model"
)

// Features is what the choice of workers, and their memory, depend on.
type Features struct {
	// Stations, Trips and Ends count the candidates, the trips that need a stop, and their origins and destinations.
	Stations, Trips, Ends float64
	Networks              float64
	// Unlisted says that the trips do not list their stations.
	Unlisted bool
	// Budget and Target are the goals under which trips may go unserved.
	Budget, Target bool
	// Capacitated says that loads matter, as they do wherever trips are Split or stations are Sized.
	Capacitated, Split, Sized bool
	// Oversized says that some trip is larger than a station that it can use, and must split to use it.
	Oversized bool
	// Ruled says that routes must keep a rule beyond their limit.
	Ruled bool
	// Tours says that trips may have halts, and Covers that some stations must be built whatever the trips.
	Tours, Covers bool
	// Measures counts those by which each network is held.
	Measures float64
}

// Limits are the sizes at which the portfolio changes.
type Limits struct {
	// Trips list their stations up to so many ListedStations, and so many ListedPairs of a station and a trip.
	ListedStations, ListedPairs float64
	// From ManyPairs on, workers that sample or sum the trips are of use.
	ManyPairs float64
	// From ManyTrips on, tolls bound sooner than the LP over patterns does.
	ManyTrips float64
}

// Sizes is a variable so that tests can make a small problem count as large.
var Sizes = Limits{ListedStations: 10_000, ListedPairs: 1e9, ManyPairs: 5e7, ManyTrips: 60_000}

// LayoutFor says how to hold so many stations and trips. Some questions need the lists at any size.
func LayoutFor(stations, trips float64, needsLists bool) model.Layout {
	pairs := stations * trips
	tooLarge := stations > Sizes.ListedStations || pairs > Sizes.ListedPairs
	return model.Layout{Unlisted: tooLarge && !needsLists, Ordered: pairs >= Sizes.ManyPairs}
}

func featuresOf(in *model.Instance) Features {
	return Features{
		Stations:    float64(len(in.Stations)),
		Trips:       float64(len(in.Trips)),
		Unlisted:    in.Unlisted,
		Budget:      in.Budgeted,
		Target:      in.Partial() && !in.Budgeted,
		Capacitated: !in.Uncapacitated(),
		Split:       in.Split,
		Sized:       in.Sized(),
		Oversized:   in.Split && hasOversizedTrip(in),
		Ruled:       in.Ruled(),
		Tours:       in.Roads.HasTours(),
		Covers:      len(in.Covers) > 0,
	}
}

func hasOversizedTrip(in *model.Instance) bool {
	return slices.ContainsFunc(in.Stations, func(station model.Station) bool {
		return slices.ContainsFunc(station.Users, func(q int32) bool { return in.Trips[q].Load > station.Capacity })
	})
}

func (f Features) listed() bool    { return !f.Unlisted }
func (f Features) servesAll() bool { return !f.Budget && !f.Target }
func (f Features) pairs() float64  { return f.Stations * f.Trips }

// plain reports the paper's problem: every trip is served whole under one limit, by stations of one size.
func (f Features) plain() bool {
	return f.listed() && f.servesAll() && !f.Split && !f.Sized && !f.Ruled && !f.Covers
}

// nearlyPlain is plain, but for trips that may split though each fits its stations.
func (f Features) nearlyPlain() bool {
	whole := f
	whole.Split = false
	return whole.plain() && !f.Oversized
}

// covering reports that it is set covering on separators. With a rule, those need the lists.
func (f Features) covering() bool {
	return f.servesAll() && !f.Capacitated && (f.listed() || !f.Ruled)
}

// slowToBound reports that the LPs on lists are absent, or take long to give a bound. They keep up with covering at any size that can be listed.
func (f Features) slowToBound() bool {
	return f.Unlisted || (f.pairs() >= Sizes.ManyPairs && !f.covering() && !f.Tours)
}

// many reports that the workers on plans are too slow as well. On a plain problem, the walk is not.
func (f Features) many() bool { return f.slowToBound() && !f.plain() }
