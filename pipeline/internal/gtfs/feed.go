// Package gtfs reads one day's bus blocks from a feed in the General Transit Feed Specification, by its reference.
package gtfs

import (
	"archive/zip"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/paulmach/orb"

	"crslp/internal/lines"
	"crslp/internal/notice"
)

// Feed is one day of service.
type Feed struct {
	// Date is the zero time if the feed has no calendar.
	Date   time.Time
	Blocks []Block
	// Stops has all the feed's, by id.
	Stops   map[string]*Stop
	Notices notice.List
}

// Block is one vehicle's trips, in order.
type Block struct {
	Name  string
	Trips []Trip
}

// Trip is a drive from its first stop to its last. Its times are minutes from the start of the day of service.
type Trip struct {
	From, To           *Stop
	Departure, Arrival float64
	// Km is NaN if it has neither a shape nor stops with positions.
	Km float64
	// Line is its row in trips.txt.
	Line int
	// isByHeadway says that it is one of the departures that frequencies.txt stands for.
	isByHeadway bool
}

// Stop is a row of stops.txt. At is NaN if it has no position.
type Stop struct {
	ID, Name, Where string
	At              orb.Point
}

// IsLocated reports that it has a position.
func (s *Stop) IsLocated() bool { return !math.IsNaN(s.At[0] + s.At[1]) }

// listed is a row of trips.txt, with what the other files say of it.
type listed struct {
	id, service, block, shape string
	line                      int
	// departures has those of frequencies.txt, if it names the trip.
	departures []float64
	calls      []call
}

// reader holds what is read from one file for the next.
type reader struct {
	*archive
	Feed
	// trips has those by bus, in the order of the file, and byID the same.
	trips []*listed
	byID  map[string]*listed
}

// Read takes the blocks of a date or, for the zero time, of the day with the most departures.
func Read(path string, date time.Time) (*Feed, error) {
	zipped, err := zip.OpenReader(path)
	if err != nil {
		return nil, fmt.Errorf("%s: a GTFS feed is a zip archive, and this cannot be opened as one (%w)", path, err)
	}
	defer func() { _ = zipped.Close() }() // it was only read
	files, err := newArchive(path, &zipped.Reader)
	if err != nil {
		return nil, err
	}
	r := &reader{archive: files, Feed: Feed{Date: date}, byID: map[string]*listed{}}
	for _, step := range []func(){r.readTrips, r.readFrequencies, r.keepDay, r.keepBlocks, r.readStops, r.readCalls, r.makeBlocks} {
		step()
		if r.Err() != nil {
			return nil, r.Err()
		}
	}
	return &r.Feed, nil
}

// isBus knows the basic types of route, and the extended ones for coaches and buses. A trolleybus has its wires.
func isBus(routeType int) bool { return routeType == 3 || routeType/100 == 2 || routeType/100 == 7 }

func (r *reader) readTrips() {
	byBus := map[string]bool{}
	r.eachIfThere("routes.txt", []string{"route_id", "route_type"}, func(row row) {
		routeType, err := strconv.Atoi(row.text("route_type"))
		if err != nil {
			row.fault("route_type", "it must be a whole number, such as 3 for a bus")
		}
		byBus[row.text("route_id")] = isBus(routeType)
	})
	if !r.has("routes.txt") {
		r.Notices.Warnf("%s: the feed has no routes.txt, so every trip is taken to be by bus", r.path)
	}
	others := 0
	r.each("trips.txt", []string{"route_id", "service_id", "trip_id"}, func(row row) {
		trip := &listed{id: row.text("trip_id"), service: row.text("service_id"), block: row.text("block_id"), shape: row.text("shape_id"), line: row.line}
		switch isByBus, isKnown := byBus[row.text("route_id")]; {
		case !isKnown && r.has("routes.txt"):
			row.fault("route_id", "routes.txt has no such route")
		case r.byID[trip.id] != nil:
			row.fault("trip_id", fmt.Sprintf("row %d has it too", r.byID[trip.id].line))
		case isKnown && !isByBus:
			others++
		default:
			r.trips = append(r.trips, trip)
			r.byID[trip.id] = trip
		}
	})
	if len(r.trips) == 0 && r.Err() == nil {
		r.Add(fmt.Errorf("%s: none of the feed's %d trips is by bus (route_type 3, 200 to 299, or 700 to 799)", r.path, others))
	}
	if others > 0 {
		r.Notices.Notef("%s: leaving out %d trips whose routes are not by bus", r.path, others)
	}
}

func (r *reader) readFrequencies() {
	const mostDepartures = 10_000
	r.eachIfThere("frequencies.txt", []string{"trip_id", "start_time", "end_time", "headway_secs"}, func(row row) {
		trip := r.byID[row.text("trip_id")]
		if trip == nil {
			return
		}
		start, end, headway := row.minutes("start_time"), row.minutes("end_time"), row.needNumber("headway_secs")/60
		if isValid := headway > 0 && end >= start && (end-start)/headway < mostDepartures; !isValid {
			row.fault("headway_secs", "it must be above 0 and give at most 10,000 departures, from a start_time to a later end_time")
			return
		}
		for k := 0.0; k == 0 || start+k*headway < end-1e-9; k++ {
			trip.departures = append(trip.departures, start+k*headway)
		}
	})
}

func (t *listed) count() int { return max(1, len(t.departures)) }

func (r *reader) keep(isKept func(*listed) bool) {
	r.trips = slices.DeleteFunc(r.trips, func(trip *listed) bool { return !isKept(trip) })
	clear(r.byID)
	for _, trip := range r.trips {
		r.byID[trip.id] = trip
	}
}

func (r *reader) keepDay() {
	c := r.readCalendar()
	if r.Err() != nil {
		return
	}
	if c.isEmpty() {
		r.Notices.Warnf("%s: the feed has no calendar, so all its trips are taken to run on one day", r.path)
		r.Date = time.Time{}
		return
	}
	departures := map[string]int{}
	for _, trip := range r.trips {
		departures[trip.service] += trip.count()
	}
	best, span := busiest(c.departuresByDay(departures))
	if span == "" {
		r.Add(fmt.Errorf("%s: by calendar.txt and calendar_dates.txt, no bus runs on any day; check their service_id against those of trips.txt", r.path))
		return
	}
	if r.Date.IsZero() {
		r.Date = best
		r.Notices.Notef("%s: taking the feed's busiest day, %s; trips.date picks another %s", r.path, best.Format("Monday 2006-01-02"), span)
	}
	r.keep(func(trip *listed) bool { return c.runs(trip.service, r.Date) })
	if len(r.trips) == 0 {
		r.Add(fmt.Errorf("%s: no bus runs on %s; set trips.date to a day of service %s, such as the busiest, %s", r.path, r.Date.Format(time.DateOnly), span, best.Format(time.DateOnly)))
	}
}

func (r *reader) keepBlocks() {
	all, blockless := 0, 0
	for _, trip := range r.trips {
		all += trip.count()
		if trip.block == "" {
			blockless += trip.count()
		}
	}
	switch {
	case blockless == all:
		r.Add(fmt.Errorf("%s: no bus trip of that day has a block_id in trips.txt, so the feed does not say which trips one vehicle drives, and its charge cannot be followed; ask the operator for a feed with blocks, or give each vehicle's day as a table with `layout: tours`", r.path))
	case blockless > 0:
		r.Notices.Warnf("%s: leaving out %d of the day's %d bus trips, which have no block_id and so no known vehicle; the plan does not serve them", r.path, blockless, all)
	}
	r.keep(func(trip *listed) bool { return trip.block != "" })
}

func (r *reader) readStops() {
	r.Stops = map[string]*Stop{}
	r.each("stops.txt", []string{"stop_id"}, func(row row) {
		stop := &Stop{ID: row.text("stop_id"), Name: row.text("stop_name"), Where: r.where(row.file, row.line)}
		stop.At = orb.Point{row.number("stop_lon"), row.number("stop_lat")}
		if stop.IsLocated() && !lines.OnGlobe(stop.At) {
			row.fault("stop_lat", "with stop_lon it must be a position in degrees")
		}
		r.Stops[stop.ID] = stop
	})
}
