package prepare

import (
	"context"
	"fmt"
	"os"
	"runtime/debug"
	"slices"
	"sync/atomic"
	"time"

	"crslp/internal/store"
	"crslp/osm"
	"crslp/pipeline/internal/config"
	"crslp/pipeline/internal/workdir"
)

const roadsFile = "roads.osm.pbf"

// filterFacts is what only the unmerged inputs can tell.
type filterFacts struct {
	Timestamps []time.Time
	Regions    regions
}

// Filtered is the main roads of all OpenStreetMap inputs.
type Filtered struct {
	files []store.Input
	// paths are the inputs, inputs is their digest, and digest that of the main roads.
	paths          []string
	inputs, digest string
	regions        regions
	// file is where they lie.
	file string
	// fresh holds roads that were just filtered, until the first reader takes them. That spares reading them back.
	fresh atomic.Pointer[osm.Roads]
}

func (s Study) osmOptions() osm.Options {
	c := s.Config
	ferries := c.Default.Profile.Ferries || slices.ContainsFunc(c.Types, func(t config.VehicleType) bool { return t.Profile.Ferries })
	return osm.Options{Highways: slices.Sorted(slices.Values(c.Roads.Highways)), Ferries: ferries, Jobs: s.Jobs}
}

// Filter writes the main roads to one file. The study must have OpenStreetMap inputs.
func (s Study) Filter(ctx context.Context) (*Filtered, error) {
	start, options := time.Now(), s.osmOptions()
	files, err := s.Describe(ctx, s.Config.Roads.OSM)
	if err != nil {
		return nil, err
	}
	var paths, digests []string
	for i, file := range s.Config.Roads.OSM {
		if paths, digests = append(paths, s.Data.Path(file)), append(digests, files[i].SHA256); sameFile(paths[i], s.Path(roadsFile)) {
			return nil, fmt.Errorf("%s is both an input and the filter's output; rename it, or choose another --out", paths[i])
		}
	}
	sampling, filtered := s.Config.Sites.Sampled() != nil, &Filtered{files: files, paths: paths, inputs: workdir.Key(digests)}
	formerKey := workdir.Key(struct {
		Inputs, Highways  []string
		Ferries, Sampling bool
	}{digests, options.Highways, options.Ferries, sampling})
	key := formerKey
	if options.Ferries {
		key = workdir.Key(key + "with vehicle trains")
	}
	output := "roads" + s.Shared.claim(roadsFile, key) + ".osm.pbf"
	filtered.file = s.Path(output)
	stamp, err := workdir.Step[filterFacts]{
		Label: "filter", Outputs: []string{output},
		Key: key, Earlier: s.ifAsStored(formerKey),
		Build: func() (facts filterFacts, err error) {
			defer collectEagerly()()
			options.Progress = func(done, total int64) { s.Log.Live(fmt.Sprintf("filter: %d of %d MB", done>>20, total>>20)) }
			roads, err := osm.Read(ctx, paths, options)
			if err == nil {
				err = roads.WriteFile(ctx, filtered.file, s.Jobs)
			}
			if err != nil {
				return facts, err
			}
			if facts.Timestamps = roads.Timestamps; sampling {
				facts.Regions = regionsOf(roads)
			}
			filtered.fresh.Store(roads)
			s.Log.Line(fmt.Sprintf("filter: kept %d ways and %d nodes in %s", len(roads.Ways), len(roads.NodeIDs), since(start)))
			return facts, nil
		},
	}.Run(s.Dir)
	if err != nil {
		return nil, err
	}
	for i, when := range stamp.Facts.Timestamps {
		if !when.IsZero() {
			files[i].Timestamp = when.Format(time.RFC3339)
		}
	}
	filtered.digest, filtered.regions = stamp.Outputs[0], stamp.Facts.Regions
	return filtered, nil
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// mainRoads returns the filter's output.
func (s Study) mainRoads(ctx context.Context, filtered *Filtered) (*osm.Roads, error) {
	if roads := filtered.fresh.Swap(nil); roads != nil {
		return roads, nil
	}
	return osm.Read(ctx, []string{filtered.file}, s.osmOptions())
}

// collectEagerly keeps the heap near what is live, where the collector would let it
// double. Road data is mostly flat arrays, which cost it little to scan.
func collectEagerly() (restore func()) {
	before := debug.SetGCPercent(25)
	return func() { debug.SetGCPercent(before) }
}
