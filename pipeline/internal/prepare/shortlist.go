package prepare

import (
	"fmt"
	"slices"

	"crslp/pipeline/internal/config"
	"crslp/pipeline/internal/inputs"
)

// Shortlisted returns the instance in which just these stations and the existing ones are built, and serve the most that they can.
func (in *Instance) Shortlisted(stations []inputs.Built) (*Instance, error) {
	other, c := *in, *in.Config
	c.Solve.Budgets, c.Solve.ServePercents, c.Solve.Nested, c.Solve.Methods = nil, nil, false, []config.Method{config.Evaluate}
	other.Config, other.Shortlist = &c, map[int]int{}
	for _, station := range stations {
		other.Shortlist[station.Site] = station.Size
		site, offers := &in.Sites.List[station.Site], other.Offers(station.Site, c.Sizes)
		fits := func(offer Offer) bool { return site.Existing || !(offer.Capacity > site.Capacity) }
		needsSize := c.Sizes.Menu != nil && (!site.Existing || station.Size >= 0)
		if needsSize && !slices.ContainsFunc(offers, fits) {
			return nil, site.Fault("is on the shortlist, but its capacity, max_chargers or grid_kw rules out its size; correct one of them")
		}
	}
	if in.Shortlist == nil {
		other.unlisted = in.Digest
	}
	other.Digest = fmt.Sprint(other.unlisted, other.Shortlist)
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

// WithBudget returns the instance that serves the most for a cost, with no regard to other phases or years.
func (in *Instance) WithBudget(budget float64) *Instance {
	other, c := *in, *in.Config
	c.Solve.Budgets = []float64{budget}
	c.Solve.ServePercents = nil
	c.Solve.Nested = false
	other.Config = &c
	return &other
}
