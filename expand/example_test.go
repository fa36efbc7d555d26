package expand_test

import (
	"fmt"
	"log"

	"crslp/expand"
	"crslp/routing"
)

// A vehicle that starts half full reaches the near station but not the far one.
func ExampleBuild() {
	matrix := routing.NewMatrix([]string{"depot", "near", "far"})
	matrix.Set(0, 1, routing.Leg{Km: 40, Minutes: 30})
	matrix.Set(0, 2, routing.Leg{Km: 120, Minutes: 90})
	matrix.Set(1, 2, routing.Leg{Km: 80, Minutes: 60})
	network, err := expand.Build(matrix, []expand.Kind{expand.Terminal, expand.Station, expand.Station}, expand.HalfTank(100, 20))
	if err != nil {
		log.Fatal(err)
	}
	for _, arc := range network.Arcs {
		fmt.Println(network.Nodes[arc.From].ID, "to", network.Nodes[arc.To].ID, arc.Minutes, "minutes")
	}
	// Output:
	// depot to near 38 minutes
	// near to far 76 minutes
}
