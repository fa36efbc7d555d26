package pipeline

import (
	"context"
	"fmt"
	"time"

	"crslp/internal/store"
	"crslp/routing"
)

// roadSource is the road network under one profile, built only if something needs it.
type roadSource struct {
	key    string
	build  func(context.Context) (*routing.Router, error)
	loaded *routing.Router
}

func (r *roadSource) router(ctx context.Context) (router *routing.Router, err error) {
	if r.loaded == nil {
		r.loaded, err = r.build(ctx)
	}
	return r.loaded, err
}

func (s *study) roadSource(ctx context.Context, profile routing.Profile, suffix string) (*roadSource, error) {
	roads := &s.config.Roads
	if roads.OSM != nil {
		filtered, err := s.filter(ctx)
		if err != nil {
			return nil, err
		}
		source := &roadSource{key: key([]string{filtered.Outputs[0], key(profile)})}
		source.build = func(ctx context.Context) (*routing.Router, error) {
			return s.hierarchy(ctx, source.key, profile, suffix)
		}
		return source, nil
	}
	from := roads.Table
	if from == nil {
		from = roads.Matrix
	}
	path, err := s.locate(from.File)
	return &roadSource{
		key: key([]string{s.files[path].SHA256, key(from.Source), fmt.Sprint(roads.SpeedKmh, roads.Table == nil)}),
		build: func(ctx context.Context) (*routing.Router, error) {
			links, err := s.reader.Links(roads)
			if err != nil {
				return nil, err
			}
			router, err := routing.FromLinks(ctx, links, s.Jobs)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", path, err)
			}
			return router, nil
		},
	}, err
}

// hierarchy contracts the filtered roads, or opens the stored contraction.
func (s *study) hierarchy(ctx context.Context, roadsKey string, profile routing.Profile, suffix string) (*routing.Router, error) {
	// This is no step, since the router has a checksum of its own and is too large to hash twice.
	path := s.out(stateDir, "router"+suffix+".bin")
	keyPath := path + ".json"
	if stored, err := store.Read[string](keyPath); err == nil && *stored == roadsKey {
		router, err := routing.ReadRouter(path)
		if err == nil {
			s.log.Line("route: reused the hierarchy, as the roads and the profile are unchanged")
			return router, nil
		}
		s.log.Line("route: building the hierarchy again, as the stored one is missing or damaged")
	}
	start := time.Now()
	s.log.Live("route: building the hierarchy")
	for _, class := range s.config.Roads.Highways {
		if _, known := profile.SpeedsKmh[class]; !known {
			s.log.Line(fmt.Sprintf("route: the profile has no speed for the class %q, so those roads are closed; give one under profile.speeds_kmh", class))
		}
	}
	defer collectEagerly()()
	roads, err := s.mainRoads(ctx)
	if err != nil {
		return nil, err
	}
	s.routed.roads = nil
	router, err := routing.FromOSM(ctx, roads, profile, s.Jobs)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s.path(s.config.Roads.OSM[0]), err)
	}
	stats := router.Stats()
	s.log.Line(fmt.Sprintf("route: contracted %d junctions and %d roads in %s; %d ways were split at missing nodes", stats.Junctions, stats.Roads, since(start), stats.SplitWays))
	if err := store.Write(keyPath, new("")); err != nil {
		return nil, err
	}
	if err := router.WriteFile(path); err != nil {
		return nil, err
	}
	return router, store.Write(keyPath, &roadsKey)
}

func outline(router *routing.Router) (lines [][]float64) {
	for _, points := range router.Outline(80_000) {
		var line []float64
		for _, point := range points {
			lat, lon := point.Degrees()
			line = append(line, float64(store.Number(lon).Round(5)), float64(store.Number(lat).Round(5)))
		}
		lines = append(lines, line)
	}
	return lines
}
