package pipeline

import (
	"context"
	"fmt"
	"path"
	"regexp"
	"slices"
	"sync"

	"crslp/expand"
	"crslp/internal/store"
)

// networks hands out expanded networks, and keeps only the latest few in memory. It is safe for concurrent use.
type networks struct {
	mu     sync.Mutex
	digest map[string]string // by folder
	recent []namedNetwork
}

type namedNetwork struct {
	dir     string
	network *expand.Network
}

var unsafeInName = regexp.MustCompile(`[^a-z0-9_-]`)

// slug makes a folder name from a user's name, and keeps different names apart.
func slug(name string) string {
	if safe := unsafeInName.ReplaceAllString(name, "_"); safe != name || len(name) > 40 {
		return safe[:min(len(safe), 40)] + "-" + store.Digest([]byte(name))[:6]
	}
	return name
}

// networkDir is where the network of a vehicle in a cell lies, relative to the output folder.
func (s *study) networkDir(vehicle int, cell store.Spec) string {
	t := s.config.Vehicles()[vehicle]
	v := t.In(cell)
	none := store.None()
	name := store.Spec{RangeKm: store.Number(v.RangeKm), RefuelMinutes: store.Number(v.RefuelMinutes), DeviationPercent: none, Capacity: none, Budget: none}.Name()
	if t.Name != "" {
		name = slug(t.Name) + "_" + name
	}
	return path.Join("network", name)
}

// eachNetwork visits every distinct network once, with the first cell that uses it.
func (s *study) eachNetwork(visit func(vehicle int, cell store.Spec) error) error {
	seen := map[string]bool{}
	for _, cell := range s.config.Cells() {
		for vehicle := range s.config.Vehicles() {
			if dir := s.networkDir(vehicle, cell); !seen[dir] {
				seen[dir] = true
				if err := visit(vehicle, cell); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// expand writes the network of each vehicle.
func (s *study) expand(ctx context.Context) error {
	if err := s.route(ctx); err != nil {
		return err
	}
	s.networks.digest = map[string]string{}
	return s.eachNetwork(func(vehicle int, cell store.Spec) error {
		dir, legs, v := s.networkDir(vehicle, cell), s.routed.legs[vehicle], s.config.Vehicles()[vehicle].In(cell)
		made, err := step[nothing]{
			label: "expand " + path.Base(dir), key: key([]string{legs.digest, key(s.sites.Kinds()), key(v)}),
			outputs: []string{path.Join(dir, "arcs.parquet"), path.Join(dir, "nodes.parquet")},
			build: func() (nothing, error) {
				network, err := expand.Build(legs.matrix, s.sites.Kinds(), v)
				if err != nil {
					return nothing{}, err
				}
				s.log.Line(fmt.Sprintf("expand %s: %d nodes and %d arcs", path.Base(dir), len(network.Nodes), len(network.Arcs)))
				s.keep(dir, network)
				return nothing{}, network.WriteDir(s.out(dir))
			},
		}.run(s)
		if err != nil {
			return err
		}
		s.networks.digest[dir] = made.Key
		return ctx.Err()
	})
}

func (s *study) keep(dir string, network *expand.Network) {
	recent := append(s.networks.recent, namedNetwork{dir, network})
	s.networks.recent = slices.Clone(recent[max(0, len(recent)-2*len(s.config.Vehicles())):])
}

// network returns the stored network of a vehicle in a cell.
func (s *study) network(vehicle int, cell store.Spec) (*expand.Network, error) {
	s.networks.mu.Lock()
	defer s.networks.mu.Unlock()
	dir := s.networkDir(vehicle, cell)
	if i := slices.IndexFunc(s.networks.recent, func(n namedNetwork) bool { return n.dir == dir }); i >= 0 {
		return s.networks.recent[i].network, nil
	}
	network, err := expand.ReadDir(s.out(dir))
	if err == nil {
		s.keep(dir, network)
	}
	return network, err
}
