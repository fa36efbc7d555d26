package prepare

import (
	"errors"
	"fmt"
	"math"

	"crslp/pipeline/internal/config"
	"crslp/pipeline/internal/inputs"
	"crslp/routing"
)

// gravity sends a flow each way between every two terminals: the product of their weights, over a power of the km between them.
func gravity(matrix *routing.Matrix, sites *inputs.Sites, terminals []int, recipe *config.Gravity) (trips []inputs.Trip, err error) {
	total := 0.0
	for _, from := range terminals {
		for _, to := range terminals {
			mass := 1.0
			if recipe.Weight != "" {
				mass = sites.List[from].Weight * sites.List[to].Weight
			}
			if leg, ok := matrix.Leg(from, to); ok && mass > 0 && leg.Km > 0 && leg.Km >= recipe.MinKm && leg.Km <= recipe.MaxKm {
				trip := inputs.NewTrip(from, to)
				trip.Demand = mass / math.Pow(leg.Km, recipe.Exponent)
				trips, total = append(trips, trip), total+trip.Demand
			}
		}
		if len(trips) > config.MaxTrips {
			return nil, fmt.Errorf("more than the limit of %d pairs; narrow min_km and max_km", config.MaxTrips)
		}
	}
	if len(trips) == 0 {
		return nil, errors.New("no two terminals with a weight above 0 are connected within min_km and max_km; check the weights")
	}
	for q := range trips {
		trips[q].Demand *= recipe.Total / total
	}
	return trips, nil
}
