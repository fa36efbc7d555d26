package prepare

import (
	"fmt"
	"math"
	"slices"

	"crslp/pipeline/internal/config"
	"crslp/pipeline/internal/inputs"
)

// Menu lists the config's sizes that a site may have, whatever its capacity. An existing station takes none.
func (in *Instance) Menu(site int) (positions []int) {
	s := &in.Sites.List[site]
	for k, size := range in.Config.Sizes.Menu {
		if pinned, ok := in.Shortlist[site]; !s.Existing && !(float64(size.Chargers) > s.MaxChargers) && (!ok || pinned < 0 || pinned == k) {
			positions = append(positions, k)
		}
	}
	return positions
}

// Shortlisted returns the instance in which just these stations and the existing ones are built, and serve the most that they can.
func (in *Instance) Shortlisted(stations []inputs.Built) (*Instance, error) {
	other, c := *in, *in.Config
	c.Solve.Budgets, c.Solve.ServePercents, c.Solve.Nested, c.Solve.Methods = nil, nil, false, []config.Method{config.Evaluate}
	other.Config, other.Shortlist = &c, map[int]int{}
	for _, station := range stations {
		other.Shortlist[station.Site] = station.Size
		if site := &in.Sites.List[station.Site]; c.Sizes.Menu != nil && !site.Existing && !slices.ContainsFunc(other.Menu(station.Site), func(k int) bool {
			return math.IsNaN(site.Capacity) || c.Sizes.Menu[k].Capacity <= site.Capacity
		}) {
			return nil, site.Fault("is on the shortlist, but its capacity or max_chargers rules out its size; correct one of them")
		}
	}
	other.Digest = fmt.Sprint(in.Digest, other.Shortlist)
	return &other, nil
}

// Build says whether a station must be built, and whether it may be.
func (in *Instance) Build(site int) (required, allowed bool) {
	s := &in.Sites.List[site]
	if _, listed := in.Shortlist[site]; in.Shortlist != nil {
		return listed || s.Existing, listed || s.Existing
	}
	return s.Required, !s.Excluded
}
