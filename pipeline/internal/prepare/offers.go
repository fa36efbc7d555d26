package prepare

import (
	"math"
	"slices"

	"crslp/internal/store"
	"crslp/pipeline/internal/config"
	"crslp/pipeline/internal/inputs"
)

// Offer is a size that one site can have. Its cost is what is paid beyond the site's own, with any upgrade.
type Offer struct {
	config.Size
	// Position is that in the config's sizes, or -1 for an existing station as it is.
	Position int
	Upgrade  config.Upgrade
}

// Offers lists the sizes that a site may have, whatever its capacity. An existing station of no known size has none.
func (in *Instance) Offers(site int, sizes config.Sizes) []Offer {
	offers := in.allOffers(&in.Sites.List[site], sizes)
	pinned, listed := in.Shortlist[site]
	if !listed {
		pinned = -1
	}
	isFree := in.Shortlist == nil || (pinned < 0 && !in.Sites.List[site].Existing)
	return slices.DeleteFunc(offers, func(offer Offer) bool { return !isFree && offer.Position != pinned })
}

func (in *Instance) allOffers(site *inputs.Site, sizes config.Sizes) (offers []Offer) {
	own, known := sizes.With(site.Chargers)
	if site.Existing {
		if !math.IsNaN(site.Capacity) {
			own.Capacity, known = site.Capacity, site.Chargers > 0
		}
		if !known || sizes.Menu == nil {
			return nil
		}
		offers = []Offer{{Size: config.Size{Name: own.Name, Capacity: own.Capacity, Chargers: own.Chargers}, Position: -1}}
	}
	for k, size := range sizes.Menu {
		grows := size.Chargers > own.Chargers && size.Capacity > own.Capacity && float64(size.Chargers) <= site.MaxChargers
		upgrade, isFed := cheapestUpgrade(sizes.Upgrades, in.GridNeed(site, size.Chargers)-site.GridKW)
		if !isFed || float64(size.Chargers) > site.MaxChargers || (site.Existing && !grows) {
			continue
		}
		size.Cost = max(0, size.Cost-own.Cost) + upgrade.Cost
		offers = append(offers, Offer{size, k, upgrade})
	}
	return offers
}

// GridNeed is the kW that so many chargers at a site need from the grid, or 0 if their power is not known.
func (in *Instance) GridNeed(site *inputs.Site, chargers int) float64 {
	return math.Round(float64(chargers)*site.PowerIn(in.Config)*in.Config.Sizes.Simultaneous*1e6) / 1e6
}

// cheapestUpgrade returns one that adds the kW that are lacking, which are NaN where the grid sets no limit.
func cheapestUpgrade(upgrades []config.Upgrade, lacking float64) (best config.Upgrade, found bool) {
	const rounding = 1e-6
	if !(lacking > rounding) {
		return best, true
	}
	for _, upgrade := range upgrades {
		if upgrade.KW+rounding >= lacking && (!found || upgrade.Cost < best.Cost) {
			best, found = upgrade, true
		}
	}
	return best, found
}

// Capacity is the most that a site may take in a cell, whatever its size.
func (in *Instance) Capacity(site int, cell store.Spec, offers []Offer) float64 {
	switch s := &in.Sites.List[site]; {
	case s.Existing && len(offers) > 0:
		return math.Inf(1)
	case math.IsNaN(s.Capacity):
		return float64(cell.Capacity)
	default:
		return s.Capacity
	}
}
