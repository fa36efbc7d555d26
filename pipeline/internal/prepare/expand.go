package prepare

import (
	"context"
	"fmt"
	"path"
	"slices"

	"crslp/expand"
	"crslp/internal/store"
	"crslp/pipeline/internal/config"
	"crslp/pipeline/internal/workdir"
)

// Networks hands out the networks, and keeps only the latest few in memory. It is safe for concurrent use.
type Networks struct {
	config *config.Config
	routed *Routed
	*Shared
	// suffixes is by networkDir, and the others by folder.
	suffixes map[string]string
	digests  map[string]string
	facts    map[string]NetworkFacts
}

func networkDir(c *config.Config, vehicle int, cell store.Spec) string {
	t := c.Vehicles()[vehicle]
	name := t.Own(cell).Name()
	if t.Name != "" {
		name = store.Slug(t.Name) + "_" + name
	}
	return path.Join("network", name)
}

// eachNetwork visits every distinct network once, with the first cell that uses it.
func eachNetwork(c *config.Config, visit func(vehicle int, cell store.Spec) error) error {
	seen := map[string]bool{}
	for _, cell := range c.Questions() {
		for vehicle := range c.Vehicles() {
			if dir := networkDir(c, vehicle, cell); !seen[dir] {
				seen[dir] = true
				if err := visit(vehicle, cell); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// Expand writes the network of each vehicle.
func (s Study) Expand(ctx context.Context, routed *Routed) (*Networks, error) {
	n := &Networks{config: s.Config, routed: routed, Shared: s.Shared, suffixes: map[string]string{}, digests: map[string]string{}, facts: map[string]NetworkFacts{}}
	kinds := routed.Sites.Kinds()
	return n, n.Each(func(vehicle int, cell store.Spec) error {
		dir, legs, v := n.Dir(vehicle, cell), routed.Legs[vehicle], s.Config.Vehicles()[vehicle].In(cell)
		rules, key := s.Config.RulesOf(vehicle, cell), []string{legs.digest, workdir.Key(kinds), workdir.Key(v)}
		if rules != (expand.Rules{}) {
			key = append(key, workdir.Key(rules))
		}
		n.suffixes[dir] = s.Shared.claim(dir, workdir.Key(key))
		dir += n.suffixes[dir]
		stamp, err := workdir.Step[NetworkFacts]{
			Label: "expand " + path.Base(dir), Key: workdir.Key(key),
			Outputs: []string{path.Join(dir, "arcs.parquet"), path.Join(dir, "nodes.parquet")},
			Build: func() (NetworkFacts, error) {
				network, err := n.build(vehicle, cell)
				if err != nil {
					return NetworkFacts{}, err
				}
				s.Log.Line(fmt.Sprintf("expand %s: %d nodes and %d arcs", path.Base(dir), len(network.Nodes), len(network.Arcs)))
				n.keep(dir, network)
				return factsOf(network), network.WriteDir(s.Path(dir))
			},
		}.Run(s.Dir)
		if err != nil {
			return err
		}
		n.digests[dir], n.facts[dir] = stamp.Key, stamp.Facts
		return ctx.Err()
	})
}

// Dir is where the network of a vehicle in a cell lies, relative to the output folder.
func (n *Networks) Dir(vehicle int, cell store.Spec) string {
	dir := networkDir(n.config, vehicle, cell)
	return dir + n.suffixes[dir]
}

// Each visits every distinct network once, with the first cell that uses it. A timetable has none.
func (n *Networks) Each(visit func(vehicle int, cell store.Spec) error) error {
	if n.config.Timetable {
		return nil
	}
	return eachNetwork(n.config, visit)
}

// Digest is that of all the networks of a cell.
func (n *Networks) Digest(cell store.Spec) (digest string) {
	if n.config.Timetable {
		return n.vehiclesDigest(cell)
	}
	for vehicle := range n.config.Vehicles() {
		digest += n.digests[n.Dir(vehicle, cell)]
	}
	return digest
}

func (n *Networks) keep(dir string, network *expand.Network) {
	recent := append(n.recent, namedNetwork{dir, network})
	n.recent = slices.Clone(recent[max(0, len(recent)-2*len(n.config.Vehicles())):])
}

// Load returns the network of a vehicle in a cell.
func (n *Networks) Load(vehicle int, cell store.Spec) (*expand.Network, error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	dir := n.Dir(vehicle, cell)
	if i := slices.IndexFunc(n.recent, func(n namedNetwork) bool { return n.dir == dir }); i >= 0 {
		return n.recent[i].network, nil
	}
	network, err := n.build(vehicle, cell) // which is far quicker than reading the stored one
	if err == nil {
		n.keep(dir, network)
	}
	return network, err
}

func (n *Networks) build(vehicle int, cell store.Spec) (*expand.Network, error) {
	return expand.BuildWith(n.routed.Legs[vehicle].Matrix, n.routed.Sites.Kinds(), n.config.Vehicles()[vehicle].In(cell), n.config.RulesOf(vehicle, cell))
}

// Forget drops the networks that are in memory.
func (n *Networks) Forget() {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.recent = nil
}

// NetworkFacts describe a network without loading it.
type NetworkFacts struct {
	Nodes, Arcs int
	Degree      store.Spread
}

func factsOf(network *expand.Network) NetworkFacts {
	degrees := make([]float64, len(network.Nodes))
	for i := range network.Arcs {
		degrees[network.Arcs[i].From]++
	}
	return NetworkFacts{len(network.Nodes), len(network.Arcs), store.SpreadOf(degrees)}
}

// Facts returns those of the network of a vehicle in a cell.
func (n *Networks) Facts(vehicle int, cell store.Spec) (NetworkFacts, error) {
	if facts := n.facts[n.Dir(vehicle, cell)]; facts.Nodes > 0 {
		return facts, nil
	}
	network, err := n.Load(vehicle, cell) // the first release stored none
	if err != nil {
		return NetworkFacts{}, err
	}
	return factsOf(network), nil
}
