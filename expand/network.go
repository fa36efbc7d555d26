// Package expand turns the legs between sites into the expanded network: the
// legs that a vehicle's range allows, timed with its refuelling.
package expand

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"crslp/routing"
)

// Kind says what a site is for.
type Kind uint8

// A site is a candidate station, an end of trips, or both.
const (
	Station Kind = 1 << iota
	Terminal
	Both = Station | Terminal
)

func (k Kind) String() string {
	switch k {
	case Station:
		return "station"
	case Terminal:
		return "terminal"
	case Both:
		return "both"
	}
	return fmt.Sprintf("Kind(%d)", uint8(k))
}

// Vehicle holds what shapes a network.
type Vehicle struct {
	// RangeKm (R) is the reach of a full tank.
	RangeKm float64 `json:"range_km"`
	// StartKm (R_orig) is the reach at a trip's origin, and ReserveKm (R_dest) what must be left at its end.
	StartKm   float64 `json:"start_km"`
	ReserveKm float64 `json:"reserve_km"`
	// RefuelMinutes fills an empty tank. A stop takes the share of it that the leg before used.
	RefuelMinutes float64 `json:"refuel_minutes"`
}

// HalfTank returns a vehicle that starts and ends each trip with half its range.
func HalfTank(rangeKm, refuelMinutes float64) Vehicle {
	return Vehicle{rangeKm, rangeKm / 2, rangeKm / 2, refuelMinutes}
}

func (v Vehicle) check() error {
	valid := v.RangeKm > 0 && v.RefuelMinutes >= 0 && !math.IsInf(v.RangeKm+v.RefuelMinutes, 0) &&
		v.StartKm >= 0 && v.StartKm <= v.RangeKm && v.ReserveKm >= 0 && v.ReserveKm <= v.RangeKm
	if !valid {
		return fmt.Errorf("vehicle %+v: the range must be above 0, start and reserve between 0 and the range, and refuelling not negative", v)
	}
	return nil
}

// rangeSlackKm forgives the rounding in a leg that is exactly as long as the range.
const rangeSlackKm = 1e-9

// ReachKm is the longest leg allowed from one kind of node to another. It is
// negative between terminals unless the vehicle starts with more than its reserve.
func (v Vehicle) ReachKm(from, to Kind) float64 {
	reach := v.RangeKm
	if from == Terminal {
		reach = v.StartKm
	}
	if to == Terminal {
		reach -= v.ReserveKm
	}
	if from == Terminal && to == Terminal && reach <= 0 {
		return -1
	}
	return reach + rangeSlackKm
}

// Node is a site in one role. A site that is Both has two nodes.
type Node struct {
	ID   string
	Kind Kind
	// Site is the site's position in the matrix.
	Site int
}

// Arc is a leg within range, between positions in Network.Nodes.
type Arc struct {
	From, To int32
	// Km is what is driven: the leg without any ferries.
	Km float64
	// Minutes includes any breaks, and RefuelMinutes: the stop at the arc's end or, under Rules.Ahead, at its start.
	Minutes, RefuelMinutes float64
}

// Network is the expanded network of one vehicle. Its arcs are sorted by From, then To.
type Network struct {
	Vehicle Vehicle
	Nodes   []Node
	Arcs    []Arc
	Rules   Rules
	// Aboard has, by two sites, the minutes between them that are on ferries and so no driving. It is nil without a driver, or with no such leg.
	Aboard map[[2]int]float64
}

// AboardMinutes returns those of an arc.
func (n *Network) AboardMinutes(arc *Arc) float64 {
	if n.Aboard == nil {
		return 0
	}
	return n.Aboard[[2]int{n.Nodes[arc.From].Site, n.Nodes[arc.To].Site}]
}

// WithoutArcs returns a network that has all of this one but its arcs.
func (n *Network) WithoutArcs() *Network {
	bare := *n
	bare.Arcs = nil
	return &bare
}

func (n *Network) noteAboard(from, to int, minutes float64) {
	if minutes == 0 {
		return
	}
	if n.Aboard == nil {
		n.Aboard = map[[2]int]float64{}
	}
	n.Aboard[[2]int{from, to}] = minutes
}

// Nodes lists the nodes that every network over these sites has, in order.
func Nodes(ids []string, kinds []Kind) []Node {
	var nodes []Node
	for site, id := range ids {
		for _, role := range []Kind{Station, Terminal} {
			if kinds[site]&role != 0 {
				nodes = append(nodes, Node{id, role, site})
			}
		}
	}
	return nodes
}

// Build makes the network of a vehicle. kinds has an entry for each site of the matrix.
func Build(matrix *routing.Matrix, kinds []Kind, vehicle Vehicle) (*Network, error) {
	return BuildWith(matrix, kinds, vehicle, Rules{})
}

// BuildWith is Build under further rules.
func BuildWith(matrix *routing.Matrix, kinds []Kind, vehicle Vehicle, rules Rules) (*Network, error) {
	if err := errors.Join(vehicle.check(), rules.check()); err != nil {
		return nil, err
	}
	if len(kinds) != len(matrix.IDs()) {
		return nil, errors.New("expand: Build needs one kind for each site of the matrix")
	}
	network := &Network{Vehicle: vehicle, Nodes: Nodes(matrix.IDs(), kinds), Rules: rules}
	first := firstNodes(network.Nodes, len(kinds))
	if rules.Timed() {
		vehicle.StartKm = vehicle.RangeKm
	}
	if rules.Tours {
		vehicle.ReserveKm = 0
	}
	each := func(visit func(Arc)) {
		for i, from := range network.Nodes {
			for site, leg := range matrix.From(from.Site) {
				leg.Km -= matrix.AboardKm(from.Site, site)
				for j := first[site]; j < first[site+1] && leg.Km <= vehicle.RangeKm+rangeSlackKm; j++ {
					if arc, ok := rules.arc(vehicle, leg, from.Kind, network.Nodes[j].Kind); ok && i != j {
						arc.From, arc.To = int32(i), int32(j)
						visit(arc)
					}
				}
			}
		}
	}
	// Counting first spares a large network the copies of a growing list.
	count := 0
	each(func(Arc) { count++ })
	network.Arcs = slices.Grow(network.Arcs, count)
	each(func(arc Arc) { network.Arcs = append(network.Arcs, arc) })
	for i := 0; i < len(network.Arcs) && rules.Driver.Given(); i++ {
		from, to := network.Nodes[network.Arcs[i].From].Site, network.Nodes[network.Arcs[i].To].Site
		network.noteAboard(from, to, matrix.AboardMinutes(from, to))
	}
	return network, nil
}

// firstNodes returns where each site's nodes begin, and the last one's end.
func firstNodes(nodes []Node, sites int) []int {
	first := make([]int, sites+1)
	for site := range first {
		first[site], _ = slices.BinarySearchFunc(nodes, site, func(node Node, site int) int { return node.Site - site })
	}
	return first
}
