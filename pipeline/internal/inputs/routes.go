package inputs

import (
	"fmt"
	"math"
	"slices"

	"crslp/expand"
	"crslp/internal/table"
)

// routeReader matches the rows of a plan's routes.csv to trips.
type routeReader struct {
	ids   *lookup
	trips *Trips
	split bool
	// between lists the trips by the ends of their first leg. routes and left, the demand that has no row yet, are by trip.
	between map[[2]int][]int
	routes  [][]Route
	left    []float64
	// open is the route of trip q that is being read, of which so many legs have come.
	open    Route
	q, legs int
	served  bool
}

func readRoutes(t *table.Table, ids *lookup, trips *Trips, split bool) [][]Route {
	r := &routeReader{ids: ids, trips: trips, split: split, between: map[[2]int][]int{}, routes: make([][]Route, len(trips.List))}
	for q, trip := range trips.List {
		ends := [2]int(trip.Sites()[:2])
		r.between[ends] = append(r.between[ends], q)
		r.left = append(r.left, trip.Demand)
	}
	for row := range t.Rows() {
		ends := [2]int{
			ids.find(row, "origin", row.Need("origin"), expand.Terminal),
			ids.find(row, "destination", row.Need("destination"), expand.Terminal),
		}
		if r.legs > 0 || r.begin(row, ends) {
			r.addLeg(row, ends)
		}
	}
	if r.legs > 0 {
		t.Add(fmt.Errorf("%s the tour %q ends after leg %d; give each of its legs a row", t.Place(), trips.TourName(r.q), r.legs))
	}
	return r.routes
}

// begin takes, of the trips with these ends, the one that the row numbers, or else the first that its demand fits.
func (r *routeReader) begin(row table.Row, ends [2]int) bool {
	candidates := r.between[ends]
	demand, hasDemand := row.Number("demand")
	fits := func(q int) bool {
		isAll := !hasDemand || math.Abs(demand-r.left[q]) <= 1e-6*r.trips.Demand(q)
		isPart := r.split && demand > 0 && demand < r.left[q]
		return r.left[q] > 0 && row.Text("tour") == r.trips.TourName(q) && (isAll || isPart)
	}
	k := slices.IndexFunc(candidates, fits)
	if number, ok := row.Number("trip"); ok && slices.Contains(candidates, int(number)-1) && fits(int(number)-1) {
		k = slices.Index(candidates, int(number)-1)
	}
	if k < 0 {
		row.Fault("", fmt.Sprintf("the trips hold no further one from %q to %q with this demand and tour", row.Text("origin"), row.Text("destination")))
		return false
	}
	r.q = candidates[k]
	r.open = Route{Demand: r.left[r.q]}
	r.served = false
	if r.split && hasDemand {
		r.open.Demand = min(demand, r.left[r.q])
	}
	r.left[r.q] -= r.open.Demand
	return true
}

func (r *routeReader) addLeg(row table.Row, ends [2]int) {
	sites := r.trips.List[r.q].Sites()
	if ends != [2]int(sites[r.legs:r.legs+2]) || row.Text("tour") != r.trips.TourName(r.q) {
		row.Fault("", fmt.Sprintf("expected leg %d of the tour %q; give its legs a row each, in order", r.legs+1, r.trips.TourName(r.q)))
		r.legs = 0
		return
	}
	for _, id := range splitStops(row.Text("stops")) {
		if id == "" {
			row.Fault("stops", "a stop is empty; write ids as A|B")
		}
		r.open.Stops = append(r.open.Stops, r.ids.find(row, "stops", id, expand.Station))
		if len(sites) > 2 {
			r.open.Legs = append(r.open.Legs, r.legs)
		}
	}
	r.served = r.served || len(r.open.Stops) > 0 || row.Flag("served")
	r.legs = (r.legs + 1) % (len(sites) - 1)
	if r.legs == 0 && r.served {
		r.routes[r.q] = append(r.routes[r.q], r.open)
	}
}
