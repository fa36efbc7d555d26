package inputs

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"crslp/internal/store"
	"crslp/pipeline/internal/config"
	"crslp/pipeline/internal/queue"
)

// Tables is all that a study's tables say. What the study lacks, or makes later by a recipe, is nil.
type Tables struct {
	Sites     *Sites
	Roads     *RoadTable
	Matrix    *Matrix
	Trips     *Trips
	Published *store.Published
	Arrivals  *queue.Day
	Corridors []Corridor
	Regions   []Region
	Account
}

// Wanted says which tables to read beside those of the sites and the roads.
type Wanted struct{ Trips, Published bool }

// Read reads each table once, and checks them against each other. With an error it still returns what it could read.
func Read(c *config.Config, folder Folder, wanted Wanted) (Tables, error) {
	r := &Reader{Folder: folder, Account: Account{Notices: c.Notices}}
	var t Tables
	var strays []Stray
	var errRoads, errSites, errJoin, errTrips, errPublished error
	if c.Roads.Table != nil {
		t.Roads, errRoads = r.roadTable(&c.Roads)
		r.roads = t.Roads
	}
	if c.Sites.Tables != nil {
		t.Sites, errSites = r.Sites(c, c.Sites.Tables)
	}
	// Where recipes make all the stations, the trips can bring their own ends.
	onlyRecipes := c.Sites.Tables == nil && c.Sites.Recipes != nil && !c.Sites.DrawsTerminals() && errRoads == nil
	bringsSites := onlyRecipes || (c.Sites.Tables == nil && c.Trips.HasGTFS() && errRoads == nil)
	if bringsSites {
		t.Sites = &Sites{}
	}
	if t.Sites != nil && (len(t.Sites.List) > 0 || bringsSites) {
		switch {
		case c.Sites.DrawsTerminals(): // the trips wait for those
		case wanted.Trips:
			t.Trips, t.Sites, errTrips = r.Trips(c, t.Sites)
		case c.Roads.Matrix == nil:
			// The trips may bring terminals. What else is wrong with them can wait for the stage that needs them.
			var errEarly error
			_, t.Sites, errEarly = (&Reader{Folder: folder, roads: t.Roads}).Trips(c, t.Sites)
			if len(t.Sites.List) == 0 && !onlyRecipes {
				errTrips = errEarly
			}
		}
		if t.Roads != nil {
			t.Sites, strays, errJoin = r.join(t.Sites, t.Roads, &c.Roads)
		} else if c.Roads.Matrix != nil {
			t.Matrix, errRoads = r.matrix(c, t.Sites)
		}
	}
	if wanted.Trips && c.Trips.Table == nil && !c.OnlyCorridors() {
		if c.RangesKm == nil {
			errTrips = fmt.Errorf("%s: these trips name no vehicle, so the key vehicle.range_km is needed", c.Path)
		}
		errTrips = errors.Join(errTrips, c.NeedDeviation())
	}
	if wanted.Published && c.Report.Published != nil {
		t.Published, errPublished = r.published(c.Report)
	}
	var errSupply error
	if wanted.Trips {
		errSupply = r.supply(c, &t)
	}
	t.Account = r.Account
	t, errStrays := t.Without(strays)
	return t, errors.Join(errRoads, errSites, errJoin, errTrips, errPublished, errSupply, errStrays)
}

// supply reads the tables that only solving needs.
func (r *Reader) supply(c *config.Config, t *Tables) (err error) {
	if c.Sizes.Hours != nil {
		t.Arrivals, err = r.arrivals(c.Sizes.Hours)
	}
	if c.Regions != nil {
		var errRegions error
		t.Regions, errRegions = r.regions(c.Regions)
		err = errors.Join(err, errRegions)
	}
	for i := range c.Corridors {
		corridor, errCorridor := r.corridor(&c.Corridors[i])
		t.Corridors = append(t.Corridors, corridor)
		err = errors.Join(err, errCorridor)
	}
	return err
}

// needDeviation checks that each trip has a limit of its own, or can be given one.
func needDeviation(c *config.Config, trips []Trip) error {
	if slices.ContainsFunc(trips, func(t Trip) bool { return math.IsNaN(t.MaxMinutes) }) {
		return c.NeedDeviation()
	}
	return nil
}
