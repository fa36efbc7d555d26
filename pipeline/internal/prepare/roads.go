package prepare

import (
	"context"
	"fmt"
	"sync"
	"time"

	"crslp/internal/store"
	"crslp/pipeline/internal/workdir"
	"crslp/routing"
)

// Roads is a map's network under one profile. It is loaded only when something needs it, and is safe for concurrent use.
type Roads struct {
	key      string
	filtered *Filtered
	load     func(context.Context) (*routing.Router, error)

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
	key := workdir.Key([]string{filtered.digest, workdir.Key(profile)})
	return &Roads{key: key, filtered: filtered, load: func(ctx context.Context) (*routing.Router, error) {
		return s.hierarchy(ctx, filtered, key, profile, suffix)
	}}
}

// hierarchy contracts the filtered roads, or opens the stored contraction.
func (s Study) hierarchy(ctx context.Context, filtered *Filtered, roadsKey string, profile routing.Profile, suffix string) (*routing.Router, error) {
	// This is no step, since the router has a checksum of its own and is too large to hash twice.
	path := s.Path(workdir.State, "router"+suffix+".bin")
	keyPath := path + ".json"
	if stored, err := store.Read[string](keyPath); err == nil && *stored == roadsKey {
		router, err := routing.ReadRouter(path)
		if err == nil {
			s.Log.Line("route: reused the hierarchy, as the roads and the profile are unchanged")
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
	router, err := routing.FromOSM(ctx, roads, profile, s.Jobs)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s.Data.Path(s.Config.Roads.OSM[0]), err)
	}
	stats := router.Stats()
	s.Log.Line(fmt.Sprintf("route: contracted %d junctions and %d roads in %s; %d ways were split at missing nodes", stats.Junctions, stats.Roads, since(start), stats.SplitWays))
	if err := store.Write(keyPath, new("")); err != nil {
		return nil, err
	}
	if err := router.WriteFile(path); err != nil {
		return nil, err
	}
	return router, store.Write(keyPath, &roadsKey)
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
