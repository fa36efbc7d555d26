package pipeline

import (
	"context"
	"encoding/json"
	"io"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/simplify"

	"crslp/internal/atomicfile"
	"crslp/internal/store"
	"crslp/pipeline/internal/inputs"
	"crslp/routing"
)

type feature[Shape, Properties any] struct {
	Type     string `json:"type"`
	Geometry struct {
		Type        string `json:"type"`
		Coordinates Shape  `json:"coordinates"`
	} `json:"geometry"`
	Properties Properties `json:"properties"`
}

type stationProperties struct {
	ID                 string       `json:"id"`
	Name               string       `json:"name"`
	Load               store.Number `json:"load"`
	Capacity           store.Number `json:"capacity"` // null when unlimited, to keep the column numeric
	UtilizationPercent store.Number `json:"utilization_percent"`
	Cost               store.Number `json:"cost"`
}

type routeProperties struct {
	Trip        int          `json:"trip"`
	Origin      string       `json:"origin"`
	Destination string       `json:"destination"`
	Demand      float64      `json:"demand"`
	Stops       string       `json:"stops"`
	Km          store.Number `json:"km"`
	Minutes     store.Number `json:"minutes"`
}

// writeFeatures streams the features that describe gives a shape for.
func writeFeatures[Shape, Properties any](path, kind string, n int, describe func(i int) (Shape, Properties, bool)) error {
	return atomicfile.Write(path, func(w io.Writer) error {
		encoder, separator := json.NewEncoder(w), ""
		encoder.SetEscapeHTML(false)
		// The writer is buffered, and keeps its first error for the last write.
		_, _ = io.WriteString(w, `{"type":"FeatureCollection","format_version":`+formatVersion+`,"features":[`+"\n")
		for i := range n {
			f := feature[Shape, Properties]{Type: "Feature"}
			var ok bool
			f.Geometry.Type = kind
			if f.Geometry.Coordinates, f.Properties, ok = describe(i); ok {
				_, _ = io.WriteString(w, separator)
				if err := encoder.Encode(f); err != nil {
					return err
				}
				separator = ","
			}
		}
		_, err := io.WriteString(w, "]}\n")
		return err
	})
}

// tracer draws legs: along the roads where they came from a map, and else as straight lines.
type tracer struct {
	sites  []inputs.Site
	places []routing.Place
	finder *routing.PathFinder
	drawn  map[[2]int]orb.LineString
}

func (s *study) newTracer(ctx context.Context, l *legs) (*tracer, error) {
	t := &tracer{sites: s.sites.List, drawn: map[[2]int]orb.LineString{}}
	if s.config.Roads.OSM == nil {
		return t, nil
	}
	router, err := l.roads.router(ctx)
	if err != nil {
		return nil, err
	}
	t.finder = router.NewPathFinder()
	t.places, err = s.place(ctx, router)
	return t, err
}

func (t *tracer) point(site int) (orb.Point, bool) {
	if s := &t.sites[site]; s.Located() || t.places == nil {
		return orb.Point{s.Lon, s.Lat}, s.Located()
	}
	return orb.Point{t.places[site].Lon, t.places[site].Lat}, true
}

func (t *tracer) leg(from, to int) orb.LineString {
	if t.finder == nil {
		a, okA := t.point(from)
		if b, okB := t.point(to); okA && okB {
			return orb.LineString{a, b}
		}
		return nil
	}
	line, ok := t.drawn[[2]int{from, to}]
	if !ok {
		points := t.finder.Path(t.places[from], t.places[to])
		if points == nil { // the table took the reverse direction too
			points = t.finder.Path(t.places[to], t.places[from])
			slices.Reverse(points)
		}
		for _, point := range points {
			lat, lon := point.Degrees()
			line = append(line, orb.Point{lon, lat})
		}
		const tenMetres = 1e-4
		line = simplify.DouglasPeucker(tenMetres).LineString(line)
		t.drawn[[2]int{from, to}] = line
	}
	return line
}

func (t *tracer) route(sites []int) (line orb.LineString) {
	for i := 1; i < len(sites); i++ {
		leg := t.leg(sites[i-1], sites[i])
		if leg == nil {
			return nil
		}
		line = append(line, leg...)
	}
	if line = slices.Compact(line); len(line) == 1 {
		line = append(line, line[0])
	}
	return line
}

// writeGeoJSON writes each plan's stations and routes, if the sites have positions on the globe.
func (s *study) writeGeoJSON(ctx context.Context, cells []*store.Cell) error {
	if !s.geographic() {
		return nil
	}
	tracers := map[*legs]*tracer{}
	for _, l := range s.routed.legs {
		if tracers[l] == nil {
			var err error
			if tracers[l], err = s.newTracer(ctx, l); err != nil {
				return err
			}
		}
	}
	for _, cell := range cells {
		if cell.Plan == nil || ctx.Err() != nil {
			continue
		}
		if err := s.writeStationFeatures(cell, tracers[s.routed.legs[0]]); err != nil {
			return err
		}
		err := writeFeatures(s.out(cell.Dir(), "routes.geojson"), "LineString", len(s.trips), func(q int) (orb.LineString, routeProperties, bool) {
			trip, route := s.trips[q], cell.Plan.Routes[q]
			if !route.Served() {
				return nil, routeProperties{}, false
			}
			line := tracers[s.routed.legs[trip.Vehicle]].route(slices.Concat([]int{trip.Origin}, route.Stops, []int{trip.Destination}))
			ends := s.tripCells(q)
			return line, routeProperties{q + 1, ends[0], ends[1], trip.Demand, inputs.JoinStops(s.stopIDs(route)), route.Km, route.Minutes}, line != nil
		})
		if err != nil {
			return err
		}
	}
	return ctx.Err()
}

func (s *study) geographic() bool {
	return s.config.Roads.OSM != nil || slices.ContainsFunc(s.sites.List, func(site inputs.Site) bool { return site.Located() })
}

func (s *study) writeStationFeatures(cell *store.Cell, t *tracer) error {
	return writeFeatures(s.out(cell.Dir(), "stations.geojson"), "Point", len(cell.Plan.Stations), func(i int) (orb.Point, stationProperties, bool) {
		station := cell.Plan.Stations[i]
		if !station.Capacity.Finite() {
			station.Capacity = store.None()
		}
		point, ok := t.point(station.Site)
		site := &s.sites.List[station.Site]
		return point, stationProperties{site.ID, site.Name, station.Load, station.Capacity, station.UtilizationPercent(), station.Cost}, ok
	})
}
