package inputs

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"crslp/expand"
	"crslp/internal/suggest"
	"crslp/internal/table"
	"crslp/pipeline/internal/config"
)

var (
	originField      = required("origin", "from", "origin_id", "source", "start", "orig", "from_id", "o_zone_id")
	destinationField = required("destination", "to", "destination_id", "dest", "target", "end", "to_id", "d_zone_id")
	demandField      = table.Field{
		Name: "demand", Quantity: table.Vehicles, Aliases: []string{"flow", "volume", "trips", "count", "vehicles", "trucks", "demands", "flows"},
		Hints: []string{"demand", "flow", "volume", "trips", "vehicles", "trucks", "traffic", "frequency", "quantity", "nachfrage", "anzahl", "fahrten"},
	}
	tripFields = []table.Field{
		field("origin", originField.Aliases...), field("destination", destinationField.Aliases...), demandField,
		{Name: "max_minutes", Quantity: table.Duration, Aliases: []string{"max_time", "time_limit", "max", "max_duration", "maximum_time", "max_travel_time"}, Hints: []string{"max", "maximum", "deadline"}, Vet: vetLimit},
		{Name: "vehicle", Aliases: []string{"vehicle_type"}, Hints: []string{"vehicle", "fahrzeug"}},
		field("start_percent"),
	}
)

// Trips reads the tables of trips, or returns nil if a recipe makes them. It also returns the sites with the terminals that the trips add.
func (r *Reader) Trips(c *config.Config, sites *Sites) (*Trips, *Sites, error) {
	if c.Trips.Table == nil && c.Trips.Matrix == nil {
		return nil, sites, nil
	}
	trips := &Trips{}
	sites = sites.with(sites.List)
	var faults []error
	for _, source := range c.Trips.Sources() {
		reader := &tripReader{config: c, source: source, from: cmp.Or(source.Table, source.Matrix), sites: sites, roads: r.roads}
		trips.Places = append(trips.Places, "")
		if source.GTFS {
			faults = append(faults, r.readFeed(reader, trips))
			continue
		}
		err := r.read(reader.from, reader.schema(), func(t *table.Table) { reader.read(t, trips) })
		if err != nil && strings.HasPrefix(strings.ToLower(reader.from.Source.Sheet), "stop_times") {
			err = errors.Join(err, fmt.Errorf("%s: to read a GTFS feed, write `layout: gtfs`, with no sheet and no columns", reader.from.Name))
		}
		faults = append(faults, err, reader.faults.Err())
	}
	for i := range sites.List {
		if site := &sites.List[i]; site.Kind == expand.Terminal {
			site.Dispensable = slices.ContainsFunc(c.Trips.Sources(), func(source config.Trips) bool { return source.LeaveOut })
		}
	}
	return trips, sites, errors.Join(append(faults, needDeviation(c, trips.List))...)
}

// tripReader reads one table of trips or of tours.
type tripReader struct {
	config *config.Config
	source config.Trips
	from   *config.Table
	sites  *Sites
	roads  *RoadTable

	t        *table.Table
	ids      *lookup
	vehicles []string
	list     []Trip
	// These count the trips that are left out, and those with an empty demand.
	unplaced, idle, local, unsized int
	// These list the rows of tours that may be loops of no stated length, and the first rows that have a length.
	loops, lengthsBeforeStart []int
	// faults has those that lie in the config, or in no table.
	faults table.Faults
}

func (r *tripReader) schema() table.Schema {
	schema := table.Schema{
		Names:    tripSheets,
		Others:   slices.Concat(siteSheets, roadSheets),
		Fields:   slices.Concat(tripFields, endPositionFields),
		Expected: 2,
		MostRows: 2 * config.MaxTrips,
		Grid:     r.source.Matrix != nil,
	}
	if r.config.Types == nil {
		schema.Fields[4].Hints = nil
	}
	switch {
	case r.source.Tours:
		schema.Names = slices.Concat([]string{"tours", "routes", "stops", "touren"}, tripSheets)
		schema.Fields = slices.Concat(tourFields, schema.Fields)
		schema.Expected = 1
		schema.Steps = []string{"steps", "stops", "activities", "visits"}
	case r.source.Return:
		schema.Fields = append(schema.Fields, haltFields...)
	default:
		schema.Fields = append(schema.Fields, field("tour", "tour_id"), field("via"))
	}
	return schema
}

// read adds the table's trips to those of the tables before.
func (r *tripReader) read(t *table.Table, trips *Trips) {
	c, given := r.config, len(r.sites.List)
	r.t = t
	r.ids = r.sites.lookup(t)
	r.ids.closed = c.Roads.Matrix != nil || c.Sites.DrawsTerminals()
	r.ids.roads = r.roads
	r.ids.lenient = r.source.LeaveOut
	for _, vehicle := range c.Vehicles() {
		r.vehicles = append(r.vehicles, vehicle.Name)
	}
	if r.source.Tours {
		r.readTours()
	} else {
		r.readRows()
	}
	last := len(trips.Places) - 1
	trips.Places[last] = t.Place()
	for q := range r.list {
		r.list[q].Table = last
	}
	checkStarts(t, r.from, c, r.list)
	r.conclude(len(r.sites.List) - given - r.ids.fromNodes)
	if trips.List == nil {
		trips.List = r.list // which spares a copy of millions
	} else {
		trips.List = append(trips.List, r.list...)
	}
}

func (r *tripReader) readRows() {
	t := r.t
	checkEnds(t, r.from.Name)
	checkCount(t)
	if t.Err() != nil {
		return
	}
	for row := range t.Rows() {
		if len(r.list) >= config.MaxTrips {
			row.Fault("", tooManyTrips)
			break
		}
		if r.ids.isTotal(row, "origin", "destination") {
			noteTotal(t, r.from)
			continue
		}
		trip := r.trip(row, r.ids.end(row, "origin"), r.ids.end(row, "destination"))
		isPlaced := trip.Origin >= 0 && trip.Destination >= 0
		if r.source.Return && isPlaced && trip.Origin != trip.Destination {
			trip = trip.Returning(r.halt(row, trip.Destination))
		}
		r.keep(trip, t.Has("demand") && row.Text("demand") == "")
	}
	for _, name := range []string{"tour", "via"} {
		if t.Has(name) {
			t.Notices.Warnf("%s: the column %q is ignored, so each row is a trip that sets out freshly charged; `layout: tours` carries the charge from leg to leg", r.from.Name, t.Heading(name))
		}
	}
}

func (r *tripReader) keep(trip Trip, unsized bool) {
	switch {
	case slices.Contains(trip.Sites(), lost):
		r.unplaced++
	case trip.Demand == 0:
		r.idle++
	case trip.Origin == trip.Destination && trip.Origin >= 0 && !trip.IsTour():
		r.local++
	default:
		r.list = append(r.list, trip)
		if unsized {
			r.unsized++
		}
	}
}

// conclude says how the rows were taken. added counts the terminals that came by their position.
func (r *tripReader) conclude(added int) {
	t, from := r.t, r.from
	noteRows(t, from, r.unsized, "taking a demand of 1 where the cell is empty")
	noteRows(t, from, r.local, "leaving out trips from a site to itself (for a round trip, see trips.return)")
	if r.idle > 0 && r.source.Matrix == nil {
		t.Notices.Notef("%s: leaving out %d trips whose demand is 0", from.Name, r.idle)
	}
	if len(r.list) == 0 {
		if t.Err() == nil {
			t.Add(noRows(from, "trips"))
		}
		return
	}
	if r.unplaced > 0 {
		t.Notices.Warnf("%s: leaving out %d trips with an end that has no position", from.Name, r.unplaced)
	}
	if r.ids.fromNodes > 0 {
		t.Notices.Notef("%s: %d ends of trips name nodes of the roads, which become terminals", from.Name, r.ids.fromNodes)
	}
	if added > 0 {
		t.Notices.Notef("%s: %d ends of trips are given by their positions, and become terminals", from.Name, added)
	}
	checkDemand(t, from, r.sites, r.source.Scale != 1)
}

var tooManyTrips = fmt.Sprintf("more than the limit of %d trips; merge trips between the same sites by adding their demand", config.MaxTrips)

// checkCount refuses too many trips before any takes up memory.
func checkCount(t *table.Table) {
	if t.Bytes() < 2*config.MaxTrips {
		return
	}
	count := 0
	for row := range t.Rows() {
		isIdle := t.Has("demand") && row.Text("demand") != "" && strings.Trim(row.Text("demand"), "0.,") == ""
		isLocal := t.Has("origin") && row.Text("origin") == row.Text("destination")
		if !isIdle && !isLocal {
			count++
		}
		if count > config.MaxTrips {
			row.Fault("", tooManyTrips)
			return
		}
	}
}

// Scaled multiplies a demand, and rounds away the noise of that.
func Scaled(demand, scale float64) float64 {
	if demand == 0 {
		return 0
	}
	unit := math.Pow10(11 - int(math.Floor(math.Log10(demand*scale))))
	if scale == 1 || unit < 1 || unit > 1e22 {
		return demand * scale
	}
	return math.Round(demand*scale*unit) / unit
}

func noRows(from *config.Table, what string) error {
	if where := from.Source.Where; where != nil {
		return fmt.Errorf("%s: there are no %s, as `where: %s` keeps no row; correct it", from.Name, what, where.Text)
	}
	return fmt.Errorf("%s: there are no %s; add a row for each below the header", from.Name, what)
}

// trip reads what a row says of a trip beside its sites.
func (r *tripReader) trip(row table.Row, origin, destination int) Trip {
	trip := NewTrip(origin, destination)
	if demand, ok := row.Amount("demand", maxAmount); ok {
		trip.Demand = demand
	}
	trip.Demand = Scaled(trip.Demand, r.source.Scale)
	if limit, ok := row.Measure("max_minutes", table.Duration, maxMeasure); ok {
		trip.MaxMinutes = limit
		if r.config.Solve.ByDistance {
			row.Fault("max_minutes", "this needs `measure: time` in the config")
		}
	}
	if !r.source.Tours || r.besideTour(row, "vehicle") != "" { // only a tour's first row needs one
		trip.Vehicle = vehicleOf(row, r.vehicles)
	}
	trip.Line = row.Line()
	if r.config.CarriesCharge() {
		trip.StartPercent = readPercent(row, "start_percent")
	}
	return trip
}

// readPercent returns NaN for an empty cell.
func readPercent(row table.Row, field string) float64 {
	if percent, ok := row.Percent(field); ok {
		return percent
	}
	return math.NaN()
}

// checkStarts points out the trips' own starts that have no effect, or that look like fractions.
func checkStarts(t *table.Table, from *config.Table, c *config.Config, trips []Trip) {
	if !t.Has("start_percent") {
		return
	}
	vehicles := c.Vehicles()
	fullest, ignored := 0.0, !c.CarriesCharge()
	for q := range trips {
		switch trip := &trips[q]; {
		case math.IsNaN(trip.StartPercent):
		case vehicles[trip.Vehicle].Timed || c.Timetable:
			fullest = max(fullest, trip.StartPercent)
		default:
			trip.StartPercent = math.NaN()
			ignored = true
		}
	}
	if ignored {
		t.Notices.Warnf("%s: the column %q has no effect on a vehicle without stop_minutes", from.Name, t.Heading("start_percent"))
	}
	if fullest > 0 && fullest <= 1 {
		t.Notices.Warnf("%s: no trip starts more than %g %% full; if the column %q holds fractions, multiply them by 100", from.Name, fullest, t.Heading("start_percent"))
	}
}

// checkDemand looks for a column of demands that was missed, and for one that counts another period than the capacities do.
func checkDemand(t *table.Table, from *config.Table, sites *Sites, scaled bool) {
	if !t.Has("demand") {
		if numbers := t.UnusedNumbers(); numbers != nil {
			t.Notices.Warnf("%s: every trip has a demand of 1, though the columns %.40q hold numbers; if one is the demand, name it with `columns: {demand: NAME}`, or else list them under `ignore`", from.Name, numbers)
		}
	}
	if own, theirs := t.Unit("demand").Name, sites.period; own != "" && theirs.unit != "" && own != theirs.unit && !scaled {
		t.Add(fmt.Errorf("%s: the column %q counts by the %s, but %s by the %s; give both for the same period, or convert the demands with trips.scale", from.Name, t.Heading("demand"), own, theirs.column, theirs.unit))
	}
}

func vehicleOf(row table.Row, names []string) int {
	name := row.Text("vehicle")
	i := slices.Index(names, name)
	if i < 0 {
		i = slices.IndexFunc(names, func(known string) bool { return strings.EqualFold(known, name) })
	}
	if i >= 0 {
		return i
	}
	switch named := slices.DeleteFunc(slices.Clone(names), func(known string) bool { return known == "" }); {
	case name == "":
		row.Fault("vehicle", "the trip names no vehicle; name one, or set vehicle.range_km as the default")
	case len(named) == 0:
		row.Fault("vehicle", fmt.Sprintf("unknown vehicle %.40q; describe it under `vehicles` in the config", name))
	default:
		row.Fault("vehicle", fmt.Sprintf("unknown vehicle %.40q; %s", name, suggest.Among(name, named)))
	}
	return 0
}
