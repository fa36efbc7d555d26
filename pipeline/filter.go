package pipeline

import (
	"context"
	"fmt"
	"runtime/debug"
	"slices"
	"time"

	"crslp/osm"
	"crslp/pipeline/internal/config"
)

const roadsFile = "roads.osm.pbf"

// filterFacts is what only the unmerged inputs can tell.
type filterFacts struct {
	Timestamps []time.Time
	Regions    regions
}

func (s *study) osmOptions() osm.Options {
	c := s.config
	ferries := c.Default.Profile.Ferries || slices.ContainsFunc(c.Types, func(t config.VehicleType) bool { return t.Profile.Ferries })
	return osm.Options{Highways: slices.Sorted(slices.Values(c.Roads.Highways)), Ferries: ferries, Jobs: s.Jobs}
}

// filter writes the main roads of all OpenStreetMap inputs to one file.
func (s *study) filter(ctx context.Context) (*stamp[filterFacts], error) {
	inputs := s.config.Roads.OSM
	if inputs == nil {
		s.log.Line("filter: nothing to do, as the roads do not come from OpenStreetMap")
		return nil, nil
	}
	if s.routed.filtered != nil {
		return s.routed.filtered, nil
	}
	start, options := time.Now(), s.osmOptions()
	if err := s.digestAll(ctx, inputs); err != nil {
		return nil, err
	}
	var paths, digests []string
	for _, file := range inputs {
		paths, digests = append(paths, s.path(file)), append(digests, s.files[s.path(file)].SHA256)
		if sameFile(s.path(file), s.out(roadsFile)) {
			return nil, fmt.Errorf("%s is both an input and the filter's output; rename it, or choose another --out", s.path(file))
		}
	}
	sampling := s.config.Sites.Sample != nil
	result, err := step[filterFacts]{
		label: "filter", outputs: []string{roadsFile},
		key: key(struct {
			Inputs, Highways  []string
			Ferries, Sampling bool
		}{digests, options.Highways, options.Ferries, sampling}),
		build: func() (facts filterFacts, err error) {
			defer collectEagerly()()
			options.Progress = func(done, total int64) { s.log.Live(fmt.Sprintf("filter: %d of %d MB", done>>20, total>>20)) }
			roads, err := osm.Read(ctx, paths, options)
			if err == nil {
				err = roads.WriteFile(ctx, s.out(roadsFile), s.Jobs)
			}
			if err != nil {
				return facts, err
			}
			if s.routed.roads, facts.Timestamps = roads, roads.Timestamps; sampling {
				facts.Regions = regionsOf(roads)
			}
			s.log.Line(fmt.Sprintf("filter: kept %d ways and %d nodes in %s", len(roads.Ways), len(roads.NodeIDs), since(start)))
			return facts, nil
		},
	}.run(s)
	if err != nil {
		return nil, err
	}
	for i, path := range paths {
		if input, when := s.files[path], result.Facts.Timestamps[i]; !when.IsZero() {
			input.Timestamp = when.Format(time.RFC3339)
			s.files[path] = input
		}
	}
	s.routed.filtered = result
	return result, nil
}

// mainRoads returns the filter's output.
func (s *study) mainRoads(ctx context.Context) (*osm.Roads, error) {
	if s.routed.roads != nil {
		return s.routed.roads, nil
	}
	return osm.Read(ctx, []string{s.out(roadsFile)}, s.osmOptions())
}

// collectEagerly keeps the heap near what is live, where the collector would let it
// double. Road data is mostly flat arrays, which cost it little to scan.
func collectEagerly() (restore func()) {
	before := debug.SetGCPercent(15)
	return func() { debug.SetGCPercent(before) }
}
