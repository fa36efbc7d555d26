package pipeline

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"crslp/osm"
	"crslp/pipeline/internal/config"
	"crslp/routing"
)

// Check reads a study's config and inputs, and reports all their problems at
// once. It downloads, solves and writes nothing. With none it returns a summary.
func Check(ctx context.Context, options Options) (summary string, err error) {
	s, err := open(options)
	if s == nil {
		return "", err
	}
	defer s.log.Clear()
	c := s.config
	faults := []error{err, c.NeedTrips()}
	var absent []string
	for _, file := range c.Files() {
		if _, err := os.Stat(s.path(file)); err != nil && file.URL != "" && !slices.Contains(absent, file.Name) {
			absent = append(absent, file.Name)
		}
	}
	if len(absent) > 0 {
		return "", errors.Join(append(faults, fmt.Errorf("cannot check the inputs: %v are not in %s yet; run the fetch stage, or name their folder with --data-dir", absent, s.dataDir()))...)
	}
	_, errPublished := s.published()
	faults = append(faults, s.readTables(c.Trips != config.Trips{} && len(c.Vehicles()) > 0), s.checkRoads(ctx), errPublished)
	if err := errors.Join(faults...); err != nil {
		return "", err
	}
	summary = fmt.Sprintf("%s has no problems: %d cells", s.Config, len(c.Cells()))
	if s.sites != nil {
		summary += fmt.Sprintf(", %d sites", len(s.sites.List))
	}
	if s.trips != nil {
		summary += fmt.Sprintf(", %d trips", len(s.trips))
	}
	return summary, nil
}

// checkRoads reads the roads, and places the sites on them.
func (s *study) checkRoads(ctx context.Context) error {
	roads := &s.config.Roads
	var router *routing.Router
	var faults error
	switch {
	case roads.Matrix != nil && s.sites != nil && len(s.sites.List) > 0:
		_, faults = s.reader.Matrix(roads, s.sites)
	case roads.Table != nil:
		var links []routing.Link
		if links, faults = s.reader.Links(roads); len(links) > 0 {
			var err error
			if router, err = routing.FromLinks(ctx, links, s.Jobs); err != nil {
				return errors.Join(faults, err)
			}
		}
	case roads.OSM != nil:
		var paths []string
		for _, file := range roads.OSM {
			paths = append(paths, s.path(file))
		}
		err := s.digestAll(ctx, roads.OSM)
		if err == nil {
			s.routed.roads, err = osm.Read(ctx, paths, s.osmOptions())
		}
		if err == nil {
			router, err = routing.FromOSM(ctx, s.routed.roads, s.config.Default.Profile, s.Jobs)
		}
		if err != nil {
			return err
		}
	}
	if router == nil || s.sites == nil {
		return faults
	}
	_, err := s.place(ctx, router)
	return errors.Join(faults, err)
}
