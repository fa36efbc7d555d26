package solve

import (
	"bytes"
	"encoding/gob"
	"math"
	"slices"

	"crslp/solve/internal/auto"
	"crslp/solve/internal/model"
)

// Cuts is what Auto learned about which stations any plan needs. Given in Options.Cuts it can speed
// up a problem with other costs, or with lower limits or capacities. Solve uses only what holds there.
type Cuts struct{ learned learned }

// learned is the cuts, and enough about their problem to tell where else they hold.
type learned struct {
	auto.Cuts
	// Shape is a digest of the networks, the stations' nodes, and the trips apart from their limits.
	Shape      uint64
	Limits     []float64 // by trip
	Dropped    []int
	Capacities []float64 // by station
}

// MarshalBinary lets Cuts pass to another process of the same program. It is no format for storing.
func (c *Cuts) MarshalBinary() ([]byte, error) {
	var buffer bytes.Buffer
	err := gob.NewEncoder(&buffer).Encode(&c.learned)
	return buffer.Bytes(), err
}

// UnmarshalBinary reads what MarshalBinary wrote.
func (c *Cuts) UnmarshalBinary(data []byte) error {
	return gob.NewDecoder(bytes.NewReader(data)).Decode(&c.learned)
}

func (p *Problem) shape() uint64 {
	hash := uint64(len(p.Stations))
	mix := func(words ...uint64) { hash = model.Mix(hash, words...) }
	for _, network := range p.Networks {
		mix(uint64(len(network.Arcs)))
		for i := range network.Arcs {
			arc := &network.Arcs[i]
			mix(uint64(arc.From), uint64(arc.To), math.Float64bits(p.measure(arc)))
		}
	}
	for _, station := range p.Stations {
		mix(uint64(station.Node))
	}
	for _, trip := range p.Trips {
		mix(uint64(trip.Origin), uint64(trip.Destination), uint64(trip.Network), math.Float64bits(trip.Demand))
	}
	return hash
}

// describe returns all of learned but the cuts.
func (t *translation) describe() learned {
	l := learned{Shape: t.problem.shape(), Dropped: t.droppedTrips()}
	for _, trip := range t.problem.Trips {
		l.Limits = append(l.Limits, trip.Limit)
	}
	for _, station := range t.problem.Stations {
		l.Capacities = append(l.Capacities, station.Capacity)
	}
	return l
}

// inherit returns those of the others' cuts that hold here, because every plan here is one there.
func (t *translation) inherit(here *learned, others []*Cuts) (cuts auto.Cuts) {
	heaviest := 0.0
	for _, trip := range t.problem.Trips {
		heaviest = max(heaviest, trip.Demand)
	}
	for _, other := range others {
		if other == nil {
			continue
		}
		there := &other.learned
		if there.Shape != here.Shape || !atMost(here.Limits, there.Limits) || !slices.Equal(here.Dropped, there.Dropped) {
			continue
		}
		smaller := atMost(here.Capacities, there.Capacities)
		if smaller {
			cuts.Capacity = append(cuts.Capacity, there.Capacity...)
		}
		// A separator leaves out the stations that were too small for its trip.
		if smaller || !slices.ContainsFunc(there.Capacities, func(capacity float64) bool { return capacity < heaviest }) {
			cuts.Separators = append(cuts.Separators, there.Separators...)
		}
	}
	return cuts
}

func atMost(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(a, b float64) bool { return a <= b })
}
