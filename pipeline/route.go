package pipeline

import (
	"context"
	"fmt"
	"slices"
	"time"

	"crslp/internal/store"
	"crslp/osm"
	"crslp/pipeline/internal/config"
	"crslp/routing"
)

// routed holds the products of the filter and route stages.
type routed struct {
	filtered *stamp[filterFacts]
	roads    *osm.Roads // just filtered, to spare reading them back
	// legs is by vehicle. Vehicles of one profile share an entry.
	legs []*legs
}

// legs is the table of fastest routes under one profile.
type legs struct {
	roads  *roadSource
	matrix *routing.Matrix
	digest string
	facts  routeFacts
}

type routeFacts struct {
	// Outline holds lines to draw, each as longitude, latitude, longitude, …
	Outline [][]float64
}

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

// route makes the table of legs for each profile in use.
func (s *study) route(ctx context.Context) error {
	vehicles := s.config.Vehicles()
	if len(vehicles) == 0 {
		vehicles = []config.VehicleType{s.config.Default}
	}
	// The default profile's table is always made: it is matrix.parquet.
	byProfile := map[string]*legs{}
	for i, vehicle := range slices.Concat([]config.VehicleType{s.config.Default}, vehicles) {
		profile := key(vehicle.Profile)
		if byProfile[profile] == nil {
			suffix := ""
			if i > 0 {
				suffix = "-" + slug(vehicle.Name)
			}
			var err error
			if byProfile[profile], err = s.routeProfile(ctx, vehicle.Profile, suffix); err != nil {
				return err
			}
		}
		if i > 0 {
			s.routed.legs = append(s.routed.legs, byProfile[profile])
		}
	}
	s.routed.roads = nil
	return nil
}

func (s *study) routeProfile(ctx context.Context, profile routing.Profile, suffix string) (*legs, error) {
	start := time.Now()
	roads, err := s.roadSource(ctx, profile, suffix)
	if err == nil && s.sites == nil {
		err = s.sampleSites(ctx, roads)
	}
	if err != nil {
		return nil, err
	}
	defer func() { roads.loaded = nil }()
	places := []string{roads.key, fmt.Sprint(s.config.Roads.MaxSnapKm)}
	for _, site := range s.sites.List {
		places = append(places, site.ID, site.Node, fmt.Sprint(site.Lat, site.Lon))
	}
	output, result := "matrix"+suffix+".parquet", &legs{roads: roads}
	made, err := step[routeFacts]{
		label: "route" + suffix, key: key(places), outputs: []string{output},
		build: func() (facts routeFacts, err error) {
			if result.matrix, err = s.table(ctx, roads); err != nil {
				return facts, err
			}
			n := len(s.sites.List)
			s.log.Line(fmt.Sprintf("route: a table of %d × %d sites in %s; %d legs with no route took that of the reverse direction", n, n, since(start), result.matrix.FillReverse()))
			if roads.loaded != nil {
				facts.Outline = outline(roads.loaded)
			}
			return facts, result.matrix.WriteFile(s.out(output))
		},
	}.run(s)
	if err != nil {
		return nil, err
	}
	if result.digest, result.facts = made.Outputs[0], made.Facts; result.matrix == nil {
		result.matrix, err = routing.ReadMatrix(s.out(output))
	}
	return result, err
}

func (s *study) table(ctx context.Context, roads *roadSource) (*routing.Matrix, error) {
	if s.config.Roads.Matrix != nil {
		return s.reader.Matrix(&s.config.Roads, s.sites)
	}
	router, err := roads.router(ctx)
	if err != nil {
		return nil, err
	}
	places, err := s.place(ctx, router)
	if err != nil {
		return nil, err
	}
	s.log.Live("route: filling the table")
	return router.Table(ctx, s.sites.IDs(), places, s.Jobs)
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
