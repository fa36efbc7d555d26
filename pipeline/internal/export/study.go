package export

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/paulmach/orb"

	"crslp/expand"
	"crslp/internal/lines"
	"crslp/internal/store"
	"crslp/internal/towns"
	"crslp/pipeline/internal/cells"
	"crslp/pipeline/internal/config"
	"crslp/pipeline/internal/prepare"
	"crslp/pipeline/internal/workdir"
	"crslp/solve"
)

// Study stores what the report needs beside the cells. program names the release.
func Study(ctx context.Context, grid *cells.Grid, program string) (err error) {
	in, account := grid.Family[0], grid.Family.Account()
	c := in.Config
	study := &store.Study{
		Revision:    store.Revision,
		Units:       c.Units,
		VehicleKm:   c.Solve.Count == config.CountVehicleKm,
		Count:       c.Solve.Count,
		SeeksProfit: c.Solve.SeeksProfit,
		Name:        c.Name,
		Program:     program,
		Note:        c.Report.Note,
		FromOSM:     c.Roads.OSM != nil,
		Geographic:  in.Geographic(),
		Missing:     len(grid.Missing()),
		Published:   in.Published,
		Inputs:      account.Files,
		Notices:     slices.Concat(account.Notices, grid.Notices()),
		Assumptions: allAssumptions(grid.Family),
		Nested:      c.Solve.Nested,
		Roads:       drawnRoads(in, drawnSites(in)),
		Charges:     map[string][]store.Charge{},
	}
	if c.CountsKWh() && len(c.Vehicles()) > 0 {
		study.Units.Energy = "kWh"
	}
	for _, cell := range grid.Results() {
		study.Cells = append(study.Cells, cell.Spec)
	}
	if study.Comparisons, err = grid.Compare(ctx); err != nil {
		return err
	}
	if study.Rivals, err = grid.Rivals(ctx); err != nil {
		return err
	}
	if err := addVariants(ctx, study, grid); err != nil {
		return err
	}
	addPlaces(study, grid.Family)
	if study.Networks, err = networkStats(in); err != nil {
		return err
	}
	if study.Subgraphs, err = subgraphStats(ctx, in, study.Cells); err != nil {
		return err
	}
	return store.Write(store.StudyFile(in.Root), study)
}

// addVariants lists the sites of all, and each one's trips and routes.
func addVariants(ctx context.Context, study *store.Study, grid *cells.Grid) error {
	d, known := drawing{seen: map[[2]int]bool{}}, map[string]int{}
	all := slices.Concat(grid.Results(), study.Rivals)
	for i, in := range grid.Family {
		if in.Shortlist != nil {
			continue
		}
		own := slices.DeleteFunc(slices.Clone(all), func(cell *store.Cell) bool { return cell.Variant != in.Config.Variant })
		v := store.OtherVariant{Variant: in.Config.Variant, Shown: shownTrips(in, own)}
		for _, site := range drawnSites(in) {
			key := fmt.Sprint(site.ID, "\x00", site.X, site.Y)
			if _, seen := known[key]; !seen {
				known[key] = len(study.Sites)
				study.Sites = append(study.Sites, site)
			}
			v.Sites = append(v.Sites, known[key])
		}
		v.Trips = tripsAmong(in, v.Sites)
		if i == 0 {
			study.Trips, study.Shown = v.Trips, v.Shown
		} else {
			study.Others = append(study.Others, v)
		}
		for _, cell := range own {
			study.Charges[cell.Name()] = charges(in, cell, v.Shown, mostCharges/len(all))
		}
		if err := d.trace(ctx, in, legsShown(in, own, v.Shown), v.Sites); err != nil {
			return err
		}
	}
	study.Legs = d.legs
	shareWays(d.lines, study)
	return nil
}

func tripsAmong(in *prepare.Instance, positions []int) (trips []store.Trip) {
	for q, trip := range in.Trips.List {
		stored := store.Trip{Origin: positions[trip.Origin], Destination: positions[trip.Destination], Demand: trip.Demand, Tour: in.Trips.TourName(q)}
		for _, halt := range trip.Halts() {
			stored.Halts = append(stored.Halts, positions[halt.Site])
		}
		trips = append(trips, stored)
	}
	return trips
}

// addPlaces gives a study on the globe its towns and its corridors, and says where each station lies.
func addPlaces(study *store.Study, family prepare.Family) {
	if !study.Geographic {
		return
	}
	var sites orb.MultiPoint
	places := family[0].Towns()
	for i, site := range study.Sites {
		if at := (orb.Point{float64(site.X), float64(site.Y)}); site.Placed() {
			sites = append(sites, at)
			study.Sites[i].Near = places.Describe(at)
		}
	}
	for _, town := range towns.Within(sites.Bound()) {
		const nearKm = 25
		if slices.ContainsFunc(sites, func(site orb.Point) bool { return lines.Km(site, town.At) < nearKm }) {
			study.Towns = append(study.Towns, store.Town{Name: town.Name, X: town.At[0], Y: town.At[1]})
		}
	}
	drawn := map[string]bool{}
	for _, in := range family {
		for _, corridor := range in.Corridors {
			key := workdir.Key(corridor)
			for i := 0; i < len(corridor.Lines) && !drawn[key]; i++ {
				study.Corridors = append(study.Corridors, lines.Flattened(corridor.Lines[i]))
			}
			drawn[key] = true
		}
	}
}

func drawnSites(in *prepare.Instance) (sites []store.Site) {
	geographic := in.Geographic()
	for i, site := range in.Sites.List {
		if geographic {
			site.X, site.Y = site.Lon, site.Lat
		}
		sites = append(sites, store.Site{
			ID: site.ID, Name: site.Name, Station: site.Kind&expand.Station != 0, Terminal: site.Kind&expand.Terminal != 0,
			X: store.Number(site.X), Y: store.Number(site.Y), Road: in.RoadOf(i),
		})
	}
	return sites
}

// drawnRoads returns a map's outline. A road table's roads with no line are drawn where both ends have a position.
func drawnRoads(in *prepare.Instance, sites []store.Site) (drawn [][]float64) {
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
			drawn = append(drawn, lines.Flattened(shape))
		} else if okFrom && okTo {
			drawn = append(drawn, []float64{from[0], from[1], to[0], to[1]})
		}
	}
	return drawn
}

// nodePositions returns those that a road table has, in the coordinates that the study is drawn in.
func nodePositions(in *prepare.Instance) map[string]orb.Point {
	if !in.Geographic() && in.Roads.Drawn != nil {
		return in.Roads.Drawn
	}
	return in.Roads.At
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
	if pairs > mostPairs || len(in.Nodes) > 10_000 || in.Config.CarriesCharge() || in.Config.OnlyCorridors() || in.Config.Label() != "" {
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
