package pipeline

import (
	"context"
	"fmt"
	"slices"
	"time"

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
