package inputs

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"crslp/expand"
	"crslp/internal/lines"
	"crslp/internal/notice"
	"crslp/internal/store"
	"crslp/pipeline/internal/gtfs"
	"crslp/solve"
)

// readFeed adds a tour for each block of a GTFS feed to the trips of the tables before.
func (r *Reader) readFeed(reader *tripReader, trips *Trips) error {
	input, err := r.Folder.Describe(reader.from.File)
	if err != nil {
		return err
	}
	path := r.Folder.Path(reader.from.File)
	feed, err := gtfs.Read(path, reader.source.Date)
	if err != nil {
		return err
	}
	if reader.config.RangesKm == nil {
		return fmt.Errorf("%s: a feed names no vehicle, so the key vehicle needs a range, or a battery with kwh_per_km", reader.config.Path)
	}
	notices := feed.Notices
	siteOf := reader.placeEnds(feed, &notices)
	depot := reader.placeDepot(feed.Stops)
	trips.Places[len(trips.Places)-1] = path + ", trips.txt row "
	for _, block := range feed.Blocks {
		trip := NewTrip(0, 0)
		trip.Demand = Scaled(1, reader.source.Scale)
		trip.Table, trip.Line = len(trips.Places)-1, block.Trips[0].Line
		trip = reader.tourOver(trip, block.Name, viaDepot(callsOfBlock(block, siteOf), depot))
		if len(trip.Halts()) > solve.MostHalts && !reader.config.Timetable {
			return fmt.Errorf("%s: the block %.40q has more than the limit of %d halts; keep its times with `timetable: true`", path, block.Name, solve.MostHalts)
		}
		trips.List = append(trips.List, trip)
	}
	reader.warnOfUnkeptTimes(&notices)
	r.Account = r.With(Account{[]store.Input{input}, notices})
	return reader.faults.Err()
}

// callsOfBlock has one at each end of its trips. After an empty run to the next trip's first stop, it waits there.
func callsOfBlock(block gtfs.Block, siteOf map[*gtfs.Stop]int) (calls []call) {
	for _, trip := range block.Trips {
		if last := len(calls) - 1; last >= 0 && calls[last].Site == siteOf[trip.From] {
			calls[last].Departure = trip.Departure
		} else {
			calls = append(calls, call{Halt: Halt{Site: siteOf[trip.From]}, Stay: Stay{math.NaN(), trip.Departure}, leg: emptyRun()})
		}
		leg := Leg{Km: trip.Km, KWh: math.NaN(), Minutes: trip.Arrival - trip.Departure}
		calls = append(calls, call{Halt: Halt{Site: siteOf[trip.To]}, Stay: Stay{trip.Arrival, trip.Arrival}, leg: leg})
	}
	return calls
}

// endsOf lists the stops at which trips begin or end, the busiest first.
func endsOf(feed *gtfs.Feed) (ends []*gtfs.Stop) {
	uses := map[*gtfs.Stop]int{}
	for _, block := range feed.Blocks {
		for _, trip := range block.Trips {
			uses[trip.From]++
			uses[trip.To]++
		}
	}
	for stop := range uses {
		ends = append(ends, stop)
	}
	slices.SortFunc(ends, func(a, b *gtfs.Stop) int { return cmp.Or(uses[b]-uses[a], cmp.Compare(a.ID, b.ID)) })
	return ends
}

// placeEnds gives each end its site: the one with its id, or one that is near, or else a new one, which it shares with the ends near it.
func (r *tripReader) placeEnds(feed *gtfs.Feed, notices *notice.List) map[*gtfs.Stop]int {
	siteOf, given := map[*gtfs.Stop]int{}, r.sites.byPosition()
	var others []*gtfs.Stop
	ends := endsOf(feed)
	for _, stop := range ends {
		i, isKnown := r.sites.index[stop.ID]
		if site := r.siteOfStop(stop, expand.Both); !isKnown && site.Located() {
			i, isKnown = given.find(r.sites, &site)
		}
		if !isKnown {
			others = append(others, stop)
			continue
		}
		siteOf[stop] = i
		own := &r.sites.List[i]
		own.Kind |= expand.Terminal
		own.Name = cmp.Or(own.Name, stop.Name)
		if !own.Located() && math.IsNaN(own.X) {
			own.Lon, own.Lat = stop.At[0], stop.At[1]
		}
	}
	kind, before := expand.Both, len(r.sites.List)
	if r.config.Sites.Given() && math.IsNaN(r.source.SiteCost) {
		kind = expand.Terminal
	}
	for _, place := range placesAmong(others) {
		r.sites.add(r.siteOfStop(place[0], kind))
		for _, stop := range place {
			siteOf[stop] = len(r.sites.List) - 1
		}
	}
	switch added := len(r.sites.List) - before; {
	case added == 0:
	case kind == expand.Terminal:
		notices.Notef("%s: %d places at which trips end are not among the sites, and get no charger; trips.site_cost makes them candidates", r.from.Name, added)
	case math.IsNaN(r.source.SiteCost):
		notices.Warnf("%s: the ends of its trips are the candidates, and each costs 1; say what a site costs with trips.site_cost", r.from.Name)
	default:
		notices.Notef("%s: %d blocks; the %d ends of their trips make %d candidates, as ends within %g m are one", r.from.Name, len(feed.Blocks), len(others), added, 1000*gtfs.SameKm)
	}
	return siteOf
}

// placesAmong joins the stops that are near each other, also by way of a third. Each place keeps their order.
func placesAmong(stops []*gtfs.Stop) (places [][]*gtfs.Stop) {
	isPlaced := make([]bool, len(stops))
	for first := range stops {
		if isPlaced[first] {
			continue
		}
		place := []*gtfs.Stop{stops[first]}
		for k := 0; k < len(place); k++ {
			for i := first + 1; i < len(stops); i++ {
				const nearDegrees = 0.001
				isNear := math.Abs(place[k].At[1]-stops[i].At[1]) < nearDegrees && lines.Km(place[k].At, stops[i].At) <= gtfs.SameKm
				if isNear && !isPlaced[i] {
					isPlaced[i] = true
					place = append(place, stops[i])
				}
			}
		}
		places = append(places, place)
	}
	return places
}

func (r *tripReader) siteOfStop(stop *gtfs.Stop, kind expand.Kind) Site {
	site := r.candidate(stop.ID, stop.Where)
	site.Kind, site.Name = kind, stop.Name
	site.Lon, site.Lat = stop.At[0], stop.At[1]
	return site
}
