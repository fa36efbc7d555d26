package export

import (
	"context"
	"maps"
	"slices"
	"strings"

	"crslp/internal/notice"
	"crslp/internal/store"
	"crslp/osm"
	"crslp/pipeline/internal/prepare"
)

// Seasonal warns of the roads on the plans' routes that close for a part of the year.
func Seasonal(ctx context.Context, in *prepare.Instance, cells []*store.Cell) (warnings notice.List, err error) {
	used := map[string]bool{}
	for vehicle, legs := range in.Legs {
		if !legs.Seasonal {
			continue
		}
		router, places, err := in.OnMap(ctx, legs)
		if err != nil {
			return nil, err
		}
		names, finder := router.Seasonal(), router.NewPathFinder()
		for leg := range legsDriven(in, cells, vehicle) {
			points := finder.Path(places[leg[0]], places[leg[1]])
			for i := 1; i < len(points); i++ {
				if name, ok := names[[2]osm.Point{points[i-1], points[i]}]; ok {
					used[name] = true
				}
			}
		}
	}
	if len(used) > 0 {
		warnings.Warnf("routes use roads that are closed to the vehicle for a part of the year: %.300s; to plan for that season, list their ways under roads.closed", strings.Join(slices.Sorted(maps.Keys(used)), ", "))
	}
	return warnings, nil
}

func legsDriven(in *prepare.Instance, cells []*store.Cell, vehicle int) map[[2]int]bool {
	legs := map[[2]int]bool{}
	for _, cell := range cells {
		if cell.Plan == nil {
			continue
		}
		for part := range cell.Plan.Served(in.Trips.Demand) {
			trip := in.Trips.List[part.Trip]
			sites := in.SitesOf(trip, part.Route)
			for i := 1; i < len(sites) && trip.Vehicle == vehicle; i++ {
				legs[[2]int{sites[i-1], sites[i]}] = true
			}
		}
	}
	return legs
}
