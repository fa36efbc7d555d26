package export

import (
	"context"
	"encoding/json"
	"io"
	"math"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/simplify"

	"crslp/internal/atomicfile"
	"crslp/internal/store"
	"crslp/pipeline/internal/inputs"
	"crslp/pipeline/internal/prepare"
	"crslp/routing"
)

type feature[Properties any] struct {
	Type     string `json:"type"`
	Geometry struct {
		Type        string       `json:"type"`
		Coordinates orb.Geometry `json:"coordinates"`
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
	Size               string       `json:"size,omitempty"`
	Chargers           int          `json:"chargers,omitempty"`
	Energy             store.Number `json:"energy"`
	New                bool         `json:"new"`
	NeededFor          string       `json:"needed_for,omitempty"`
	PeakKW             store.Number `json:"peak_kw,omitzero"`
	BreakEven          store.Number `json:"break_even,omitzero"`
}

type routeProperties struct {
	Trip        int          `json:"trip"`
	Origin      string       `json:"origin"`
	Destination string       `json:"destination"`
	Demand      float64      `json:"demand"`
	Stops       string       `json:"stops"`
	Km          store.Number `json:"km"`
	Minutes     store.Number `json:"minutes"`
	Tour        string       `json:"tour,omitempty"`
}

// writeFeatures streams the features that describe gives a shape for.
func writeFeatures[Properties any](path string, n int, describe func(i int) (orb.Geometry, Properties, bool)) error {
	return atomicfile.Write(path, func(w io.Writer) error { return encodeFeatures(w, n, describe) })
}

func encodeFeatures[Properties any](w io.Writer, n int, describe func(i int) (orb.Geometry, Properties, bool)) error {
	encoder, separator := json.NewEncoder(w), ""
	encoder.SetEscapeHTML(false)
	// The writer is buffered, and keeps its first error for the last write.
	_, _ = io.WriteString(w, `{"type":"FeatureCollection","format_version":`+formatVersion+`,"features":[`+"\n")
	for i := range n {
		f := feature[Properties]{Type: "Feature"}
		var ok bool
		if f.Geometry.Coordinates, f.Properties, ok = describe(i); ok {
			f.Geometry.Type = f.Geometry.Coordinates.GeoJSONType()
			_, _ = io.WriteString(w, separator)
			if err := encoder.Encode(f); err != nil {
				return err
			}
			separator = ","
		}
	}
	_, err := io.WriteString(w, "]}\n")
	return err
}

// tracer draws legs: along the roads where they came from a map, and else as straight lines.
type tracer struct {
	sites  []inputs.Site
	places []routing.Place
	finder *routing.PathFinder
	// links is set for a road table that has lines.
	links *linkTracer
	drawn map[[2]int]orb.LineString
}

func newTracer(ctx context.Context, in *prepare.Instance, legs *prepare.Legs) (*tracer, error) {
	t := &tracer{sites: in.Sites.List, drawn: map[[2]int]orb.LineString{}}
	if in.Roads != nil && in.Roads.HasShapes() {
		t.links = newLinkTracer(in, nil)
	}
	if in.Config.Roads.OSM == nil || in.Config.OnlyCorridors() {
		return t, nil
	}
	router, places, err := in.OnMap(ctx, legs)
	if err == nil {
		t.finder, t.places = router.NewPathFinder(), places
	}
	return t, err
}

func (t *tracer) point(site int) (orb.Point, bool) {
	if s := &t.sites[site]; s.Located() || t.places == nil {
		return orb.Point{s.Lon, s.Lat}, s.Located()
	}
	return orb.Point{t.places[site].Lon, t.places[site].Lat}, true
}

func (t *tracer) leg(from, to int) orb.LineString {
	if t.links != nil && t.drawn[[2]int{from, to}] == nil {
		t.drawn[[2]int{from, to}] = t.links.path(t.sites[from].RoadNode(), t.sites[to].RoadNode())
	}
	if line := t.drawn[[2]int{from, to}]; line != nil {
		return line
	}
	if t.finder == nil {
		a, okA := t.point(from)
		if b, okB := t.point(to); okA && okB {
			return orb.LineString{a, b}
		}
		return nil
	}
	line, ok := t.drawn[[2]int{from, to}]
	if !ok {
		line = simplify.DouglasPeucker(tenMetres).LineString(t.path(from, to))
		t.drawn[[2]int{from, to}] = line
	}
	return line
}

const tenMetres = 1e-4

// path is a leg with every point of the map's roads.
func (t *tracer) path(from, to int) (line orb.LineString) {
	points := t.finder.Path(t.places[from], t.places[to])
	if points == nil { // the table took the reverse direction too
		points = t.finder.Path(t.places[to], t.places[from])
		slices.Reverse(points)
	}
	for _, point := range points {
		lat, lon := point.Degrees()
		line = append(line, orb.Point{lon, lat})
	}
	return line
}

func tracersOf(ctx context.Context, in *prepare.Instance) (tracers map[*prepare.Legs]*tracer, err error) {
	tracers = map[*prepare.Legs]*tracer{}
	for _, l := range in.Legs {
		if tracers[l] == nil && err == nil {
			tracers[l], err = newTracer(ctx, in, l)
		}
	}
	return tracers, err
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

// cutAtAntimeridian cuts a line where it crosses, as RFC 7946 asks. Otherwise it would be drawn round the globe.
func cutAtAntimeridian(line orb.LineString) orb.Geometry {
	var parts orb.MultiLineString
	var part orb.LineString
	for i, p := range line {
		if i > 0 && math.Abs(p[0]-line[i-1][0]) > 180 {
			last := line[i-1]
			edge := math.Copysign(180, last[0])
			lat := last[1] + (p[1]-last[1])*math.Abs(edge-last[0])/max(math.Abs(p[0]+2*edge-last[0]), 1e-12)
			parts, part = append(parts, append(part, orb.Point{edge, lat})), orb.LineString{{-edge, lat}}
		}
		part = append(part, p)
	}
	if parts == nil {
		return line
	}
	return append(parts, part)
}

// GeoJSON writes each plan's stations and routes. The instance must be geographic.
func GeoJSON(ctx context.Context, in *prepare.Instance, cells []*store.Cell) error {
	tracers, err := tracersOf(ctx, in)
	if err != nil {
		return err
	}
	for _, cell := range cells {
		if cell.Plan == nil || ctx.Err() != nil {
			continue
		}
		if err := writeStationFeatures(in, cell, tracers[in.Legs[0]]); err != nil {
			return err
		}
		var parts []store.Part
		for q, trip := range in.Trips.List {
			parts = append(parts, cell.Plan.PartsOf(q, trip.Demand)...)
		}
		err := writeFeatures(in.Path(cell.Dir(), "routes.geojson"), len(parts), func(i int) (orb.Geometry, routeProperties, bool) {
			part := parts[i]
			trip, sites := in.Trips.List[part.Trip], in.Sites.List
			line := tracers[in.Legs[trip.Vehicle]].route(in.SitesOf(trip, part.Route))
			return cutAtAntimeridian(line), routeProperties{part.Trip + 1, sites[trip.Origin].ID, sites[trip.Destination].ID, part.Demand, stopIDs(in, part.Stops), part.Km, part.Minutes, in.Trips.TourName(part.Trip)}, line != nil
		})
		if err != nil {
			return err
		}
	}
	return ctx.Err()
}

func writeStationFeatures(in *prepare.Instance, cell *store.Cell, t *tracer) error {
	return writeFeatures(in.Path(cell.Dir(), "stations.geojson"), len(cell.Plan.Stations), func(i int) (orb.Geometry, stationProperties, bool) {
		station := cell.Plan.Stations[i]
		if !station.Capacity.Finite() {
			station.Capacity = store.None()
		}
		point, ok := t.point(station.Site)
		site := &in.Sites.List[station.Site]
		return point, stationProperties{
			site.ID, site.Name, station.Load, station.Capacity, station.UtilizationPercent(), station.Cost, station.Size,
			station.Chargers, station.Energy, !station.Existing, station.NeededFor, station.PeakKW, station.BreakEven,
		}, ok
	})
}
