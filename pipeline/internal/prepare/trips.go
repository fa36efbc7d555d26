package prepare

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"crslp/expand"
	"crslp/internal/table"
	"crslp/pipeline/internal/config"
	"crslp/pipeline/internal/inputs"
	"crslp/pipeline/internal/workdir"
	"crslp/routing"
)

// withTrips adds the trips that had to wait for the legs or for drawn sites.
func (s Study) withTrips(r Routed) (*Routed, error) {
	var err error
	switch {
	case r.Trips != nil:
	case s.Config.Trips.Recipe():
		r.Trips, err = s.makeTrips(r.Sites, r.Legs[0].Matrix)
		if pairs := s.Config.Trips.AllPairs; err == nil && pairs != nil && !pairs.BothWays && !s.Config.Trips.Return {
			r.warnOfWaysBack()
		}
	default:
		reader := &inputs.Reader{Folder: s.Data}
		r.Trips, _, err = reader.Trips(s.Config, r.Sites)
		r.Account = r.With(reader.Account)
	}
	return &r, err
}

// warnOfWaysBack points out one-way trips whose way back is another drive.
func (r *Routed) warnOfWaysBack() {
	matrix, differing := r.Legs[0].Matrix, 0
	for _, trip := range r.Trips.List {
		there, _ := matrix.Leg(trip.Origin, trip.Destination)
		back, ok := matrix.Leg(trip.Destination, trip.Origin)
		if !ok || math.Abs(back.Km-there.Km) > 0.02*there.Km {
			differing++
		}
	}
	if differing > 0 {
		r.Notices = slices.Clone(r.Notices)
		r.Notices.Warnf("trips.all_pairs plans each pair in one direction, but for %d of %d the way back differs; add `both_ways: true` to plan it too", differing, len(r.Trips.List))
	}
}

// makeTrips follows the config's recipe, and writes the result as an ordinary input file.
func (s Study) makeTrips(sites *inputs.Sites, matrix *routing.Matrix) (*inputs.Trips, error) {
	var terminals []int
	for i, site := range sites.List {
		if site.Kind&expand.Terminal != 0 {
			terminals = append(terminals, i)
		}
	}
	trips, recipe := &inputs.Trips{}, s.Config.Trips
	var pairs [][2]int
	var err error
	switch {
	case recipe.Gravity != nil:
		trips.List, err = gravity(matrix, sites, terminals, recipe.Gravity)
	case recipe.Sample != nil:
		pairs, err = expand.SampleTrips(matrix, terminals, *recipe.Sample)
	default:
		pairs, err = allPairs(matrix, terminals, recipe.AllPairs)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: trips: %w", s.Config.Path, err)
	}
	for _, pair := range pairs {
		trips.List = append(trips.List, inputs.NewTrip(pair[0], pair[1]))
	}
	rows := [][]string{{"origin", "destination", "demand"}}
	for q := range trips.List {
		trip := &trips.List[q]
		trip.Line, trip.Demand = q+2, inputs.Scaled(trip.Demand, recipe.Scale)
		rows = append(rows, []string{sites.List[trip.Origin].ID, sites.List[trip.Destination].ID, table.FormatNumber(trip.Demand)})
		if recipe.Return {
			*trip = trip.Returning(inputs.Halt{Site: trip.Destination, DwellMinutes: recipe.Dwell()})
		}
	}
	output := "inputs/trips" + s.Shared.claim("inputs/trips", workdir.Key(rows)) + ".csv"
	trips.Places = []string{output + ":"}
	s.Log.Line(fmt.Sprintf("trips: made %d, listed in %s", len(trips.List), s.Path(output)))
	if s.ReadOnly {
		return trips, nil
	}
	return trips, table.WriteCSV(s.Path(output), rows)
}

func allPairs(matrix *routing.Matrix, terminals []int, span *config.AllPairs) (pairs [][2]int, err error) {
	for i, from := range terminals {
		others := terminals[i+1:]
		if span.BothWays {
			others = terminals
		}
		for _, to := range others {
			if leg, ok := matrix.Leg(from, to); ok && to != from && leg.Km >= span.MinKm && leg.Km <= span.MaxKm {
				pairs = append(pairs, [2]int{from, to})
			}
		}
		if len(pairs) > config.MaxTrips {
			return nil, fmt.Errorf("more than the limit of %d pairs; narrow min_km and max_km", config.MaxTrips)
		}
	}
	if len(pairs) == 0 {
		return nil, errors.New("no two terminals are connected within min_km and max_km; widen them")
	}
	return pairs, nil
}
