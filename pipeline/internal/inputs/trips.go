package inputs

import (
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

// Trip is a demand between two sites, by their positions.
type Trip struct {
	Origin, Destination int
	Demand              float64
	// MaxMinutes and StartPercent are NaN unless the trip has its own.
	MaxMinutes, StartPercent float64
	// Vehicle is a position in the fleet's Vehicles.
	Vehicle int
	Line    int
}

// NewTrip returns a trip of demand 1 with the first vehicle.
func NewTrip(origin, destination int) Trip {
	return Trip{Origin: origin, Destination: destination, Demand: 1, MaxMinutes: math.NaN(), StartPercent: math.NaN()}
}

// Trips is a study's trips. Repeated ones stay separate.
type Trips struct {
	List []Trip
	// Place goes before a trip's line, to name its row.
	Place string
}

// Where names the row of trip q, for messages.
func (t *Trips) Where(q int) string { return fmt.Sprint(t.Place, t.List[q].Line) }

// Demand returns that of trip q.
func (t *Trips) Demand(q int) float64 { return t.List[q].Demand }

// HasOwnStarts reports that some trip sets out with a charge of its own.
func (t *Trips) HasOwnStarts() bool {
	return slices.ContainsFunc(t.List, func(trip Trip) bool { return !math.IsNaN(trip.StartPercent) })
}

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

// Trips reads the table of trips, or returns nil if a recipe makes them. It also returns the sites with the terminals that the trips add.
func (r *Reader) Trips(c *config.Config, sites *Sites) (*Trips, *Sites, error) {
	from, schema := c.Trips.Table, table.Schema{Names: tripSheets, Others: slices.Concat(siteSheets, roadSheets), Fields: slices.Concat(tripFields, endPositionFields)}
	schema.Expected = 2
	schema.MostRows = 2 * config.MaxTrips
	if c.Types == nil {
		schema.Fields[4].Hints = nil
	}
	if c.Trips.Matrix != nil {
		from, schema.Grid = c.Trips.Matrix, true
	} else if from == nil {
		return nil, sites, nil
	}
	var names []string
	for _, vehicle := range c.Vehicles() {
		names = append(names, vehicle.Name)
	}
	trips, given := &Trips{}, len(sites.List)
	sites = sites.with(sites.List)
	err := r.read(from, schema, func(t *table.Table) {
		ids, idle, unsized, local := sites.lookup(t), 0, 0, 0
		ids.closed = c.Roads.Matrix != nil || c.Sites.DrawsTerminals()
		ids.roads = r.roads
		ids.lenient = c.Trips.LeaveOut
		checkEnds(t, from.Name)
		checkCount(t)
		if t.Err() != nil {
			return
		}
		unplaced := 0
		for row := range t.Rows() {
			if len(trips.List) >= config.MaxTrips {
				row.Fault("", tooManyTrips)
				break
			}
			if ids.isTotal(row, "origin", "destination") {
				noteTotal(t, from)
				continue
			}
			switch trip := readTrip(row, ids, c, names); {
			case trip.Origin == lost || trip.Destination == lost:
				unplaced++
			case trip.Demand == 0:
				idle++
			case trip.Origin == trip.Destination && trip.Origin >= 0:
				local++
			default:
				if trips.List = append(trips.List, trip); t.Has("demand") && row.Text("demand") == "" {
					unsized++
				}
			}
		}
		checkStarts(t, from, c, trips.List)
		noteRows(t, from, unsized, "taking a demand of 1 where the cell is empty")
		noteRows(t, from, local, "leaving out trips from a site to itself (for a round trip, see trips.return)")
		if idle > 0 && !schema.Grid {
			t.Notices.Notef("%s: leaving out %d trips whose demand is 0", from.Name, idle)
		}
		if trips.Place = t.Place(); len(trips.List) == 0 && t.Err() == nil {
			t.Add(noRows(from, "trips"))
		}
		if unplaced > 0 {
			t.Notices.Warnf("%s: leaving out %d trips with an end that has no position", from.Name, unplaced)
		}
		if ids.fromNodes > 0 {
			t.Notices.Notef("%s: %d ends of trips name nodes of the roads, which become terminals", from.Name, ids.fromNodes)
		}
		if added := len(sites.List) - given - ids.fromNodes; added > 0 {
			t.Notices.Notef("%s: %d ends of trips are given by their positions, and become terminals", from.Name, added)
		}
		checkDemand(t, from, sites, c.Trips.Scale != 1)
	})
	for i := range sites.List {
		if site := &sites.List[i]; site.Kind == expand.Terminal {
			site.Dispensable = c.Trips.LeaveOut
		}
	}
	return trips, sites, errors.Join(err, needDeviation(c, trips.List))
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

func readTrip(row table.Row, ids *lookup, c *config.Config, vehicles []string) Trip {
	trip := NewTrip(ids.end(row, "origin"), ids.end(row, "destination"))
	if demand, ok := row.Amount("demand", maxAmount); ok {
		trip.Demand = demand
	}
	trip.Demand = Scaled(trip.Demand, c.Trips.Scale)
	if limit, ok := row.Measure("max_minutes", table.Duration, maxMeasure); ok {
		if trip.MaxMinutes = limit; c.Solve.ByDistance {
			row.Fault("max_minutes", "this needs `measure: time` in the config")
		}
	}
	trip.Vehicle, trip.Line = vehicleOf(row, vehicles), row.Line()
	if c.HasTimedStops() {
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
	fullest, ignored := 0.0, !c.HasTimedStops()
	for q := range trips {
		switch trip := &trips[q]; {
		case math.IsNaN(trip.StartPercent):
		case vehicles[trip.Vehicle].Timed:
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
