package prepare

import (
	"errors"
	"fmt"

	"crslp/expand"
	"crslp/internal/table"
	"crslp/pipeline/internal/config"
	"crslp/pipeline/internal/inputs"
	"crslp/routing"
)

// withTrips adds the trips that had to wait for the legs or for drawn sites.
func (s Study) withTrips(r Routed) (*Routed, error) {
	var err error
	switch {
	case r.Trips != nil:
	case s.Config.Trips.Recipe():
		r.Trips, err = s.makeTrips(r.Sites, r.Legs[0].Matrix)
	default:
		reader := &inputs.Reader{Folder: s.Data}
		r.Trips, err = reader.Trips(s.Config, r.Sites)
		r.Account = r.With(reader.Account)
	}
	return &r, err
}

// makeTrips follows the config's recipe, and writes the result as an ordinary input file.
func (s Study) makeTrips(sites *inputs.Sites, matrix *routing.Matrix) (*inputs.Trips, error) {
	var terminals []int
	for i, site := range sites.List {
		if site.Kind&expand.Terminal != 0 {
			terminals = append(terminals, i)
		}
	}
	var pairs [][2]int
	var err error
	if recipe := s.Config.Trips; recipe.Sample != nil {
		pairs, err = expand.SampleTrips(matrix, terminals, *recipe.Sample)
	} else {
		pairs, err = allPairs(matrix, terminals, recipe.AllPairs)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: trips: %w", s.Config.Path, err)
	}
	trips, rows := &inputs.Trips{Place: "inputs/trips.csv:"}, [][]string{{"origin", "destination", "demand"}}
	for _, pair := range pairs {
		trip := inputs.NewTrip(pair[0], pair[1])
		trip.Line = len(rows) + 1
		trips.List, rows = append(trips.List, trip), append(rows, []string{sites.List[pair[0]].ID, sites.List[pair[1]].ID, "1"})
	}
	s.Log.Line(fmt.Sprintf("trips: made %d, listed in %s", len(pairs), s.Path("inputs", "trips.csv")))
	if s.ReadOnly {
		return trips, nil
	}
	return trips, table.WriteCSV(s.Path("inputs", "trips.csv"), rows)
}

func allPairs(matrix *routing.Matrix, terminals []int, span *config.AllPairs) (pairs [][2]int, err error) {
	for i, from := range terminals {
		for _, to := range terminals[i+1:] {
			if leg, ok := matrix.Leg(from, to); ok && leg.Km >= span.MinKm && leg.Km <= span.MaxKm {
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
