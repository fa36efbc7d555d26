package solve_test

import (
	"context"
	"fmt"
	"log"

	"crslp/expand"
	"crslp/routing"
	"crslp/solve"
)

// Three vans drive 80 km, and each station on the way takes two.
func ExampleSolve() {
	matrix := routing.NewMatrix([]string{"depot", "shop", "dear", "cheap"})
	for station := 2; station < 4; station++ {
		matrix.Set(0, station, routing.Leg{Km: 40, Minutes: 30})
		matrix.Set(station, 1, routing.Leg{Km: 40, Minutes: 30})
	}
	network, err := expand.Build(matrix, []expand.Kind{expand.Terminal, expand.Terminal, expand.Station, expand.Station}, expand.HalfTank(100, 20))
	if err != nil {
		log.Fatal(err)
	}
	van := solve.Trip{Origin: 0, Destination: 1, Demand: 1, Limit: 75}
	result, err := solve.Solve(context.Background(), &solve.Problem{
		Networks: []*expand.Network{network},
		Stations: []solve.Station{{Node: 2, Cost: 5, Capacity: 2}, {Node: 3, Cost: 3, Capacity: 2}},
		Trips:    []solve.Trip{van, van, van},
	}, solve.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Status, result.Objective, result.Plan.Built, result.Audit.Minutes)
	// Output: optimal 8 [0 1] [68 68 68]
}
