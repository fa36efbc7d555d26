package prepare

import (
	"context"
	"fmt"
	"maps"
	"path"
	"slices"
	"sync"
	"time"

	"crslp/internal/store"
	"crslp/osm"
	"crslp/pipeline/internal/workdir"
	"crslp/routing"
)

// Roads is a map's network under one profile. It is loaded only when something needs it, and is safe for concurrent use.
type Roads struct {
	// key is a digest of the network. formerKey is that of the last release that made it otherwise: with no barriers, or no times on board.
	key, formerKey string
	filtered       *Filtered
	profile        routing.Profile
	load           func(context.Context) (*routing.Router, error)

	mu     sync.Mutex
	loaded *routing.Router
}

// Router returns the network's router.
func (r *Roads) Router(ctx context.Context) (router *routing.Router, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.loaded == nil {
		r.loaded, err = r.load(ctx)
	}
	return r.loaded, err
}

// release frees the router's memory.
func (r *Roads) release() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.loaded = nil
}

func (s Study) roadsOf(filtered *Filtered, profile routing.Profile, suffix string) *Roads {
	profile.ByDistance = s.Config.Roads.ByDistance
	profile.ClosedWays = s.Config.Roads.Closed
	key := workdir.Key([]string{filtered.digest, workdir.Key(profile)})
	if profile.Ferries { // their ramps come from the inputs
		key = workdir.Key(key + filtered.inputs)
	}
	formerKey := key
	key = workdir.Key(key + "with barriers")
	profile.TimesAboard = profile.Ferries && s.Config.Solve.Driver.Given()
	if profile.TimesAboard {
		formerKey = key
		key = workdir.Key(key + "with times aboard")
	}
	suffix += s.Shared.claim("router"+suffix, key)
	return &Roads{key: key, formerKey: formerKey, filtered: filtered, profile: profile, load: func(ctx context.Context) (*routing.Router, error) {
		return s.hierarchy(ctx, filtered, key, profile, suffix)
	}}
}

// ifAsStored returns the keys of earlier releases' work, if that is to stand.
func (s Study) ifAsStored(keys ...string) []string {
	if !s.AsStored {
		return nil
	}
	return keys
}

// hierarchy contracts the filtered roads, or opens the stored contraction.
func (s Study) hierarchy(ctx context.Context, filtered *Filtered, roadsKey string, profile routing.Profile, suffix string) (*routing.Router, error) {
	// This is no step, since the router has a checksum of its own and is too large to hash twice.
	file := s.Path(workdir.State, "router"+suffix+".bin")
	keyPath := file + ".json"
	if stored, err := store.Read[string](keyPath); err == nil && *stored == roadsKey {
		router, err := routing.ReadRouter(file)
		if err == nil {
			s.Log.Once("route: reused the hierarchy, as the roads and the profile are unchanged")
			return router, nil
		}
		s.Log.Line("route: building the hierarchy again, as the stored one is missing or damaged")
	}
	start := time.Now()
	s.Log.Live("route: building the hierarchy")
	for _, class := range s.Config.Roads.Highways {
		if _, known := profile.SpeedsKmh[class]; !known {
			s.Log.Line(fmt.Sprintf("route: the profile has no speed for the class %q, so those roads are closed; give one under profile.speeds_kmh", class))
		}
	}
	defer collectEagerly()()
	roads, err := s.mainRoads(ctx, filtered)
	if err != nil {
		return nil, err
	}
	for _, id := range profile.ClosedWays {
		if !slices.ContainsFunc(roads.Ways, func(way osm.Way) bool { return way.ID == id }) {
			return nil, fmt.Errorf("%s: roads.closed names the way %d, which is none of the map's main roads; correct or remove it", s.Config.Path, id)
		}
	}
	if harbours := routing.Harbours(roads, profile); len(harbours) > 0 {
		nearby, err := s.localRoads(ctx, filtered, profile, harbours, "harbours")
		if err != nil {
			return nil, err
		}
		roads = routing.WithRamps(roads, nearby, s.Config.Roads.Highways, profile)
	}
	router, err := routing.FromOSM(ctx, roads, profile, s.Jobs)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s.Data.Path(s.Config.Roads.OSM[0]), err)
	}
	stats := router.Stats()
	s.Log.Line(fmt.Sprintf("route: contracted %d junctions and %d roads in %s; %d ways were split at missing nodes", stats.Junctions, stats.Roads, since(start), stats.SplitWays))
	if err := store.Write(keyPath, new("")); err != nil {
		return nil, err
	}
	if err := router.WriteFile(file); err != nil {
		return nil, err
	}
	return router, store.Write(keyPath, &roadsKey)
}

// localRoads returns all the roads in an area that a profile has a speed for. It keeps them, since finding them takes two passes over the inputs.
func (s Study) localRoads(ctx context.Context, filtered *Filtered, profile routing.Profile, area osm.Area, around string) (roads *osm.Roads, err error) {
	options := osm.Options{Highways: slices.Sorted(maps.Keys(profile.SpeedsKmh)), Jobs: s.Jobs}
	name := fmt.Sprintf("around-%s-%.8s", around, workdir.Key(profile))
	key := workdir.Key([]string{filtered.inputs, workdir.Key(options.Highways), workdir.Key(area.Squares())})
	output := path.Join(workdir.State, name+s.Shared.claim(name, key)+".osm.pbf")
	_, err = workdir.Step[nothing]{
		Label: "local roads", Outputs: []string{output}, Key: key,
		Build: func() (_ nothing, err error) {
			start := time.Now()
			s.Log.Live("route: reading the local roads")
			if roads, err = osm.ReadNear(ctx, filtered.paths, area, options); err != nil {
				return nothing{}, err
			}
			s.Log.Line(fmt.Sprintf("route: read %d ways around the %s in %s", len(roads.Ways), around, since(start)))
			return nothing{}, roads.WriteFile(ctx, s.Path(output), s.Jobs)
		},
	}.Run(s.Dir)
	if err != nil || roads != nil {
		return roads, err
	}
	return osm.Read(ctx, []string{s.Path(output)}, options)
}

func outline(router *routing.Router) (lines [][]float64) {
	for _, points := range router.Outline(80_000) {
		var line []float64
		for _, point := range points {
			lat, lon := point.Degrees()
			line = append(line, float64(store.Number(lon).Round(5)), float64(store.Number(lat).Round(5)))
		}
		lines = append(lines, line)
	}
	return lines
}
