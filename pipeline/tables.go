package pipeline

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"crslp/expand"
	"crslp/internal/store"
	"crslp/internal/table"
	"crslp/pipeline/internal/config"
	"crslp/pipeline/internal/inputs"
)

// readTables reads the sites and, if asked, the trips, unless a recipe makes them later.
func (s *study) readTables(trips bool) error {
	var err error
	if c := s.config; trips && c.Trips.Table == nil {
		if err = c.NeedDeviation(); c.RangesKm == nil {
			return fmt.Errorf("%s: these trips name no vehicle, so the key vehicle.range_km is needed", c.Path)
		}
	}
	if s.config.Sites.Tables == nil {
		return err
	}
	sites, errSites := s.reader.Sites(s.config.Sites.Tables)
	if s.sites = sites; !trips || len(sites.List) == 0 {
		return errors.Join(err, errSites)
	}
	return errors.Join(err, errSites, s.readTrips())
}

func (s *study) readTrips() (err error) {
	switch c := s.config; {
	case c.Trips.Matrix != nil:
		s.trips, err = s.reader.TripMatrix(c.Trips.Matrix, s.sites)
	case c.Trips.Table != nil:
		s.trips, err = s.reader.Trips(c, s.sites)
		if slices.ContainsFunc(s.trips, func(t inputs.Trip) bool { return math.IsNaN(t.MaxMinutes) }) {
			err = errors.Join(err, c.NeedDeviation())
		}
	}
	return err
}

// generateTrips makes the trips that a recipe describes, and writes them as an ordinary input file.
func (s *study) generateTrips() error {
	recipe := s.config.Trips
	if s.config.Sites.Sample != nil {
		if err := s.readTrips(); err != nil {
			return err
		}
	}
	if recipe.AllPairs == nil && recipe.Sample == nil {
		return nil
	}
	var terminals []int
	for i, site := range s.sites.List {
		if site.Kind&expand.Terminal != 0 {
			terminals = append(terminals, i)
		}
	}
	var pairs [][2]int
	var err error
	if recipe.Sample != nil {
		pairs, err = expand.SampleTrips(s.routed.legs[0].matrix, terminals, *recipe.Sample)
	} else {
		pairs, err = s.allPairs(terminals, recipe.AllPairs)
	}
	if err != nil {
		return fmt.Errorf("%s: trips: %w", s.Config, err)
	}
	rows := [][]string{{"origin", "destination", "demand"}}
	for _, pair := range pairs {
		s.trips = append(s.trips, inputs.NewTrip(pair[0], pair[1]))
		rows = append(rows, []string{s.sites.List[pair[0]].ID, s.sites.List[pair[1]].ID, "1"})
	}
	s.log.Line(fmt.Sprintf("trips: made %d, listed in %s", len(pairs), s.out("inputs", "trips.csv")))
	if s.readOnly {
		return nil
	}
	return table.WriteCSV(s.out("inputs", "trips.csv"), rows)
}

func (s *study) allPairs(terminals []int, span *config.AllPairs) (pairs [][2]int, err error) {
	for i, from := range terminals {
		for _, to := range terminals[i+1:] {
			if leg, ok := s.routed.legs[0].matrix.Leg(from, to); ok && leg.Km >= span.MinKm && leg.Km <= span.MaxKm {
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

func (s *study) published() (*store.Published, error) {
	if s.config.Report.Published == nil {
		return nil, nil
	}
	return s.reader.Published(s.config.Report)
}
