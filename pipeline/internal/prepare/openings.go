package prepare

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"crslp/expand"
	"crslp/internal/store"
	"crslp/pipeline/internal/config"
	"crslp/pipeline/internal/inputs"
)

// Sites that open late, and those of rivals.

// Rivals lists the sites at which one has a station in the instance's year.
func (in *Instance) Rivals() (sites []int) {
	for i, site := range in.Sites.List {
		if site.Rival && site.Kind&expand.Station != 0 && in.IsOpen(i) {
			sites = append(sites, i)
		}
	}
	return sites
}

// settleOpenings checks those sites against the config, and adds them to the digest.
func (in *Instance) settleOpenings() error {
	c := in.Config
	hasRivals := slices.ContainsFunc(in.Sites.List, func(site inputs.Site) bool { return site.Rival })
	hasLate := slices.ContainsFunc(in.Sites.List, func(site inputs.Site) bool { return site.FromYear > 0 })
	statesShare := func(source config.Trips) bool { return source.Given() && !math.IsNaN(source.ContestedPercent) }
	isOtherDrive := func(cell store.Spec) bool {
		return cell.UpTo(store.Limit).Name() != c.Questions()[0].UpTo(store.Limit).Name()
	}
	switch {
	case hasRivals && c.Timetable:
		return fmt.Errorf("%s: `build: rival` cannot go with a timetable; exclude those sites", c.Path)
	case hasRivals && slices.ContainsFunc(c.Questions(), isOtherDrive):
		return fmt.Errorf("%s: the vehicle and the deviation decide which trips rivals can carry, so they cannot be lists beside `build: rival`; give each value a scenario", c.Path)
	case hasRivals && c.Trips.Given() && slices.ContainsFunc(c.Trips.Sources(), func(source config.Trips) bool { return !statesShare(source) }):
		in.Notices.Warnf("a trip that rivals could carry is taken to keep %d %% of its demand; state that with trips.contested_percent", defaultContestedPercent)
	case !hasRivals && slices.ContainsFunc(c.Trips.Sources(), statesShare):
		in.Notices.Warnf("trips.contested_percent has no effect, since no site has `build: rival`")
	}
	if hasLate && c.Year == "" {
		in.Notices.Warnf("the sites' from_year has no effect, since the study has no `years`")
	}
	if hasRivals || (hasLate && c.Year != "") {
		in.Digest = in.digestOpenings()
	}
	return nil
}

func (in *Instance) digestOpenings() string {
	var d store.Digester
	d.Texts(in.Digest, "openings")
	for i, site := range in.Sites.List {
		d.Flags(site.Rival, in.IsOpen(i))
	}
	for _, source := range in.Config.Trips.Sources() {
		d.Numbers(source.ContestedPercent)
	}
	return d.Sum()
}

// Contested returns the instance in which some trips keep only their ContestedPercent. Those that keep nothing are left out.
func (in *Instance) Contested(isContested []bool) *Instance {
	other, routed, trips := *in, *in.Routed, *in.Trips
	other.Routed, routed.Trips = &routed, &trips
	trips.List = nil
	count, lost, all := 0, 0.0, 0.0
	for q, trip := range in.Trips.List {
		all += trip.Demand
		if isContested[q] {
			count++
			kept := inputs.Scaled(trip.Demand, in.ContestedPercent(trip)/100)
			lost += trip.Demand - kept
			trip.Demand = kept
		}
		if trip.Demand > 0 {
			trips.List = append(trips.List, trip)
		}
	}
	routed.Notices = slices.Clone(routed.Notices)
	routed.Notices.Notef("%s", strings.TrimPrefix(fmt.Sprintf("%s: rivals' stations alone could carry %d trips, which so lose %.3g %% of all demand; the shares served are of the rest",
		in.Config.Label(), count, 100*lost/all), ": "))
	return &other
}
