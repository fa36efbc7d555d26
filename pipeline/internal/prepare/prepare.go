// Package prepare runs the stages before solving: fetch, filter, route and expand, and the recipes for sites and trips.
// Each takes the values that it needs and returns what it makes.
package prepare

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"crslp/expand"
	"crslp/internal/store"
	"crslp/pipeline/internal/config"
	"crslp/pipeline/internal/inputs"
	"crslp/pipeline/internal/workdir"
)

// Study is what every stage is given: the config, the folders, and how many cores to use.
type Study struct {
	Config *config.Config
	workdir.Dir
	Data inputs.Folder
	Jobs int
	// AsStored keeps what an earlier release made of a map, and with it the results that rest on that.
	AsStored bool
	Shared   *Shared
}

// Instance is all that a study's cells share. It never changes.
type Instance struct {
	Study
	*Routed
	Networks *Networks
	Nodes    []expand.Node
	// Digest is of all that shapes a cell's problem, beside its networks and its place in the grid.
	Digest string
	// Shortlist, if not nil, maps the stations that are to be built to their sizes, or to -1.
	Shortlist map[int]int
	// unlisted is the Digest without it.
	unlisted string
	// Rules is by corridor.
	Rules []*Rule
	// RegionOf is by site, and "" where it has none.
	RegionOf []string
	Quotas   []Quota
}

// Instance runs every stage.
func (s Study) Instance(ctx context.Context, tables inputs.Tables) (*Instance, error) {
	if tables.Arrivals != nil {
		s.Config = s.Config.WithArrivals(tables.Arrivals)
	}
	routed, err := s.Route(ctx, tables)
	if err != nil {
		return nil, err
	}
	if routed, err = s.withTrips(*routed); err != nil {
		return nil, err
	}
	if routed, err = s.withToursCompleted(*routed); err != nil {
		return nil, err
	}
	networks, err := s.Expand(ctx, routed)
	if err != nil {
		return nil, err
	}
	in := &Instance{Study: s, Routed: routed, Networks: networks, Nodes: expand.Nodes(routed.Sites.IDs(), routed.Sites.Kinds()), Digest: digest(s.Config, routed)}
	in.Notices = slices.Concat(in.Notices, in.Sites.Supply(in.Config))
	in.layRules()
	in.placeInRegions()
	if err := errors.Join(in.settleOpenings(), in.layQuotas()); err != nil {
		return nil, err
	}
	if in.Quotas != nil {
		in.Digest = in.digestQuotas()
	}
	if s.Config.Timetable {
		in.Digest = in.digestTimetable()
		return in, nil
	}
	return in, in.needCandidates()
}

func digest(c *config.Config, r *Routed) string {
	var d store.Digester
	d.Numbers(c.Solve.DetourMinutes)
	d.Flags(c.Solve.ByDistance, c.Solve.Split, c.Solve.Count == config.CountVehicleKm, c.Solve.Nested)
	digestGoal(&d, c)
	if c.Solve.ByDriving {
		d.Texts("by driving")
	}
	if c.Sizes.Queue != nil && !c.Sizes.StatesService {
		d.Texts("served for a stop's length")
	}
	if c.Solve.CountsEnergy {
		d.Texts("capacity in energy")
		for _, vehicle := range c.Vehicles() {
			d.Numbers(vehicle.EnergyPerKm(c.Questions()[0]))
		}
	}
	for _, size := range c.Sizes.Menu {
		d.Texts(size.Name)
		d.Numbers(size.Capacity, size.Cost, float64(size.Chargers))
	}
	for _, upgrade := range c.Sizes.Upgrades {
		d.Numbers(upgrade.KW, upgrade.Cost)
	}
	if c.Solve.Nested { // each phase depends on all
		d.Numbers(slices.Sorted(slices.Values(slices.Concat(c.Solve.Budgets, c.Solve.ServePercents)))...)
	}
	for _, site := range r.Sites.List {
		if site.Kind&expand.Station != 0 {
			d.Numbers(site.Cost, site.Capacity, site.MaxChargers)
			d.Flags(site.Required, site.Excluded, site.Existing)
		}
		if site.ChargerKW > 0 && c.HasTimedBattery() {
			d.Texts("power")
			d.Numbers(site.ChargerKW)
		}
		if c.Sizes.Menu != nil && (site.Chargers > 0 || !math.IsNaN(site.GridKW)) {
			d.Texts("supply")
			d.Numbers(float64(site.Chargers), site.GridKW, site.PowerIn(c), c.Sizes.Simultaneous)
		}
	}
	for _, trip := range r.Trips.List {
		d.Numbers(float64(trip.Origin), float64(trip.Destination), trip.Demand, trip.MaxMinutes, float64(trip.Vehicle))
		if !math.IsNaN(trip.StartPercent) {
			d.Texts("start")
			d.Numbers(trip.StartPercent)
		}
		for _, halt := range trip.Halts() {
			d.Texts("halt")
			d.Numbers(float64(halt.Site), halt.DwellMinutes, halt.ChargerKW)
		}
		digestTours(&d, trip)
	}
	return d.Sum()
}

// needCandidates refuses a study in which trips must stop, but nowhere can.
func (in *Instance) needCandidates() error {
	for _, site := range in.Sites.List {
		if site.Kind&expand.Station != 0 && !site.Excluded {
			return nil
		}
	}
	vehicles := in.Config.Vehicles()
	return eachNetwork(in.Config, func(vehicle int, cell store.Spec) error {
		for q, trip := range in.Trips.List {
			reach := StartedAs(vehicles[vehicle].In(cell), trip).ReachKm(expand.Terminal, expand.Terminal)
			if leg, _ := in.Direct(trip); trip.Vehicle == vehicle && !trip.IsTour() && leg.Km-in.AboardKm(trip, store.Route{}) > reach {
				return fmt.Errorf("%s: there are no candidate stations, but the trip at %s needs a stop; add sites of the kind `station` or `both`, and check any `where` and `build`",
					in.Config.Path, in.Trips.Where(q))
			}
		}
		return nil
	})
}

// Geographic reports that the sites lie on the globe, rather than in a drawing or nowhere.
func (in *Instance) Geographic() bool {
	located, drawn := 0, 0
	for _, site := range in.Sites.List {
		if site.Located() {
			located++
		}
		if !math.IsNaN(site.X + site.Y) {
			drawn++
		}
	}
	return in.Config.Roads.OSM != nil || in.Config.Corridors != nil || (located > 0 && located >= drawn)
}

type nothing = workdir.Nothing

func since(start time.Time) string { return fmt.Sprintf("%.1f s", time.Since(start).Seconds()) }
