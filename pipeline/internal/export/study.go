package export

import (
	"context"
	"slices"

	"maps"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/simplify"

	"crslp/expand"
	"crslp/internal/store"
	"crslp/pipeline/internal/cells"
	"crslp/pipeline/internal/prepare"
	"crslp/pipeline/internal/workdir"
	"crslp/solve"
)

// Study stores what the report needs beside the cells. program names the release.
func Study(ctx context.Context, in *prepare.Instance, grid *cells.Grid, program string) (err error) {
	c := in.Config
	study := &store.Study{
		Revision: store.Revision, Units: c.Units, VehicleKm: c.Solve.VehicleKm, Name: c.Name, Program: program, Note: c.Report.Note, FromOSM: c.Roads.OSM != nil, Geographic: in.Geographic(),
		Missing: len(grid.Missing()), Published: in.Published, Inputs: in.Files, Notices: slices.Concat(in.Notices, grid.Notices()),
	}
	for _, cell := range grid.Results() {
		study.Cells = append(study.Cells, cell.Spec)
	}
	for _, trip := range in.Trips.List {
		study.Trips = append(study.Trips, store.Trip{Origin: trip.Origin, Destination: trip.Destination, Demand: trip.Demand})
	}
	study.Assumptions, study.Nested, study.Shown = assumptions(in), c.Solve.Nested, shownTrips(in, grid.Results())
	study.Sites = drawnSites(in)
	if err := traceLegs(ctx, in, grid.Results(), study); err != nil {
		return err
	}
	study.Roads = drawnRoads(in, study.Sites)
	if study.Networks, err = networkStats(in); err != nil {
		return err
	}
	if study.Subgraphs, err = subgraphStats(ctx, in, study.Cells); err != nil {
		return err
	}
	return store.Write(store.StudyFile(in.Root), study)
}

func drawnSites(in *prepare.Instance) (sites []store.Site) {
	geographic := in.Geographic()
	for _, site := range in.Sites.List {
		if geographic {
			site.X, site.Y = site.Lon, site.Lat
		}
		sites = append(sites, store.Site{
			ID: site.ID, Name: site.Name, Station: site.Kind&expand.Station != 0, Terminal: site.Kind&expand.Terminal != 0,
			X: store.Number(site.X), Y: store.Number(site.Y),
		})
	}
	return sites
}

// drawnRoads returns a map's outline. A road table's roads with no line are drawn where both ends have a position.
func drawnRoads(in *prepare.Instance, sites []store.Site) (lines [][]float64) {
	if in.Roads == nil {
		return in.Legs[0].Outline
	}
	at := maps.Clone(nodePositions(in))
	for i, site := range in.Sites.List {
		if _, known := at[site.RoadNode()]; sites[i].Placed() && !known {
			at[site.RoadNode()] = orb.Point{float64(sites[i].X), float64(sites[i].Y)}
		}
	}
	for i, link := range in.Roads.Links {
		from, okFrom := at[link.From]
		to, okTo := at[link.To]
		if shape := in.Roads.Shapes[i]; shape != nil {
			lines = append(lines, flattened(shape))
		} else if okFrom && okTo {
			lines = append(lines, []float64{from[0], from[1], to[0], to[1]})
		}
	}
	return lines
}

// nodePositions returns those that a road table has, in the coordinates that the study is drawn in.
func nodePositions(in *prepare.Instance) map[string]orb.Point {
	if !in.Geographic() && in.Roads.Drawn != nil {
		return in.Roads.Drawn
	}
	return in.Roads.At
}

// flattened simplifies a line on the globe, and lists it as x, y, x, y, …
func flattened(line orb.LineString) (numbers []float64) {
	for _, p := range simplify.DouglasPeucker(3 * tenMetres).LineString(slices.Clone(line)) {
		numbers = append(numbers, p[0], p[1])
	}
	return numbers
}

func networkStats(in *prepare.Instance) (stats []store.NetworkStats, err error) {
	err = in.Networks.Each(func(vehicle int, cell store.Spec) error {
		network, err := in.Networks.Facts(vehicle, cell)
		if err != nil {
			return err
		}
		kind := in.Config.Vehicles()[vehicle]
		var lengths []float64
		for _, trip := range in.Trips.List {
			if leg, ok := in.Direct(trip); ok && trip.Vehicle == vehicle {
				lengths = append(lengths, leg.Km)
			}
		}
		stats = append(stats, store.NetworkStats{
			Vehicle: kind.Name, RangeKm: kind.Own(cell).RangeKm, RefuelMinutes: store.Number(kind.In(cell).RefuelMinutes),
			Nodes: network.Nodes, Arcs: network.Arcs, Trips: len(lengths), Degree: network.Degree, TripKm: store.SpreadOf(lengths),
		})
		return nil
	})
	return stats, err
}

// subgraphStats measures the trips' subgraphs for each vehicle and limit among the specs.
func subgraphStats(ctx context.Context, in *prepare.Instance, specs []store.Spec) (stats []store.SubgraphStats, err error) {
	// These figures are for comparing with the paper, and would take minutes for a large study or a carried charge.
	const mostPairs = 1.5e8
	pairs := float64(len(in.Nodes)) * float64(len(in.Trips.List))
	if pairs > mostPairs || len(in.Nodes) > 10_000 || in.Config.HasTimedStops() {
		return nil, nil
	}
	seen := map[string]bool{}
	for _, spec := range specs {
		name := spec.UpTo(store.Limit).Name()
		if seen[name] {
			continue
		}
		seen[name] = true
		stamp, err := workdir.Step[store.SubgraphStats]{
			Label: "subgraphs " + name, Key: workdir.Key([]string{in.Digest, in.Networks.Digest(spec)}),
			Build: func() (store.SubgraphStats, error) { return measureSubgraphs(ctx, in, spec) },
		}.Run(in.Dir)
		if err != nil {
			return nil, err
		}
		stats = append(stats, stamp.Facts)
	}
	return stats, nil
}

func measureSubgraphs(ctx context.Context, in *prepare.Instance, spec store.Spec) (store.SubgraphStats, error) {
	q, err := cells.Pose(in, spec)
	if err != nil {
		return store.SubgraphStats{}, err
	}
	sizes, err := solve.SubgraphSizes(ctx, &q.Problem, in.Jobs)
	var stations, arcs, induced []float64
	for _, size := range sizes {
		stations, arcs, induced = append(stations, float64(size.Stations)), append(arcs, float64(size.Arcs)), append(induced, float64(size.InducedArcs))
	}
	return store.SubgraphStats{
		Spec: spec.UpTo(store.Limit), Trips: len(sizes),
		Stations: store.SpreadOf(stations), Arcs: store.SpreadOf(arcs), InducedArcs: store.SpreadOf(induced),
	}, err
}
