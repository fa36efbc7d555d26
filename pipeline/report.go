package pipeline

import (
	"context"
	"fmt"
	"math"
	"time"

	"crslp/expand"
	"crslp/internal/store"
	"crslp/pipeline/internal/inputs"
	"crslp/report"
	"crslp/solve"
)

// maxAutomaticRoutes is how many routes, over all plans, the report stage draws along the roads unasked.
const maxAutomaticRoutes = 10_000

// report stores what the report needs beside the cells, and has it written.
func (s *study) report(ctx context.Context, g *grid) error {
	start, cells := time.Now(), g.results()
	s.log.Live("report: measuring the networks")
	described := &store.Study{
		Name: s.config.Name, Program: s.Program, Note: s.config.Report.Note, FromOSM: s.config.Roads.OSM != nil, Missing: len(g.specs) - len(cells),
	}
	for _, cell := range cells {
		described.Cells = append(described.Cells, cell.Spec)
	}
	for _, trip := range s.trips {
		described.Trips = append(described.Trips, store.Trip{Origin: trip.Origin, Destination: trip.Destination, Demand: trip.Demand})
	}
	var err error
	if described.Published, err = s.published(); err != nil {
		return err
	}
	described.Inputs = s.inputs()
	if err := s.describeMap(described); err != nil {
		return err
	}
	if err := s.describeNetworks(ctx, described); err != nil {
		return err
	}
	if err := store.Write(store.StudyFile(s.Out), described); err != nil {
		return err
	}
	if len(cells)*len(s.trips) <= maxAutomaticRoutes {
		err = s.writeGeoJSON(ctx, cells)
	} else if s.geographic() {
		s.log.Line("report: too many routes to write as GeoJSON unasked; `crslp-pipeline export geojson` writes those of the cells you choose")
	}
	if err != nil {
		return err
	}
	s.log.Live("report: drawing")
	if err := report.Write(ctx, s.Out); err != nil {
		return err
	}
	s.log.Line(fmt.Sprintf("report: wrote %s in %s", s.out("report", "index.html"), since(start)))
	return nil
}

func (s *study) describeMap(study *store.Study) error {
	located, drawn := 0, 0
	for _, site := range s.sites.List {
		if site.Located() {
			located++
		}
		if !math.IsNaN(site.X + site.Y) {
			drawn++
		}
	}
	study.Geographic = study.FromOSM || (located > 0 && located >= drawn)
	for _, site := range s.sites.List {
		if study.Geographic {
			site.X, site.Y = site.Lon, site.Lat
		}
		study.Sites = append(study.Sites, store.Site{
			ID: site.ID, Name: site.Name, Station: site.Kind&expand.Station != 0, Terminal: site.Kind&expand.Terminal != 0,
			X: store.Number(site.X), Y: store.Number(site.Y),
		})
	}
	if study.Roads = s.routed.legs[0].facts.Outline; s.config.Roads.Table == nil {
		return nil
	}
	// A road table has no shapes, so its roads are drawn where both ends carry a site.
	links, err := inputs.Reader{Locate: s.locate, Note: func(string) {}}.Links(&s.config.Roads)
	at := map[string]store.Site{}
	for i, site := range s.sites.List {
		if study.Sites[i].Placed() {
			at[nodeOf(&site)] = study.Sites[i]
		}
	}
	for _, link := range links {
		from, okFrom := at[link.From]
		if to, okTo := at[link.To]; okFrom && okTo {
			study.Roads = append(study.Roads, []float64{float64(from.X), float64(from.Y), float64(to.X), float64(to.Y)})
		}
	}
	return err
}

func (s *study) describeNetworks(ctx context.Context, study *store.Study) error {
	err := s.eachNetwork(func(vehicle int, cell store.Spec) error {
		network, err := s.network(vehicle, cell)
		if err != nil {
			return err
		}
		degrees := make([]float64, len(network.Nodes))
		for _, arc := range network.Arcs {
			degrees[arc.From]++
		}
		var lengths []float64
		for _, trip := range s.trips {
			if leg, ok := s.direct(trip); ok && trip.Vehicle == vehicle {
				lengths = append(lengths, leg.Km)
			}
		}
		study.Networks = append(study.Networks, store.NetworkStats{
			Vehicle: s.config.Vehicles()[vehicle].Name, RangeKm: store.Number(network.Vehicle.RangeKm), RefuelMinutes: store.Number(network.Vehicle.RefuelMinutes),
			Nodes: len(network.Nodes), Arcs: len(network.Arcs), Trips: len(lengths), Degree: store.SpreadOf(degrees), TripKm: store.SpreadOf(lengths),
		})
		return nil
	})
	seen := map[string]bool{}
	for _, cell := range study.Cells {
		if at := fmt.Sprint(cell.RangeKm, cell.RefuelMinutes, cell.DeviationPercent); err == nil && !seen[at] {
			seen[at] = true
			var stats store.SubgraphStats
			stats, err = s.describeSubgraphs(ctx, cell)
			study.Subgraphs = append(study.Subgraphs, stats)
		}
	}
	return err
}

func (s *study) describeSubgraphs(ctx context.Context, cell store.Spec) (store.SubgraphStats, error) {
	q, err := s.pose(cell)
	if err != nil {
		return store.SubgraphStats{}, err
	}
	sizes, err := solve.SubgraphSizes(ctx, &q.Problem, s.Jobs)
	var stations, arcs, induced []float64
	for _, size := range sizes {
		stations, arcs, induced = append(stations, float64(size.Stations)), append(arcs, float64(size.Arcs)), append(induced, float64(size.InducedArcs))
	}
	return store.SubgraphStats{
		RangeKm: cell.RangeKm, RefuelMinutes: cell.RefuelMinutes, DeviationPercent: cell.DeviationPercent, Trips: len(sizes),
		Stations: store.SpreadOf(stations), Arcs: store.SpreadOf(arcs), InducedArcs: store.SpreadOf(induced),
	}, err
}
