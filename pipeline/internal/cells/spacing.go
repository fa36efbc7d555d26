package cells

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/paulmach/orb"

	"crslp/internal/lines"
	"crslp/internal/store"
	"crslp/internal/towns"
	"crslp/pipeline/internal/corridor"
	"crslp/pipeline/internal/prepare"
)

// measureSpacing finds a plan's gaps, and what each of its stations is needed for.
func measureSpacing(in *prepare.Instance, cell *store.Cell) {
	stations, isNeeded := cell.Plan.Stations, make([]bool, len(in.Sites.List))
	var broken share
	var places towns.List
	if in.Rules != nil {
		cell.Spacing = &store.Spacing{}
		places = in.Towns()
	}
	for _, rule := range in.Rules {
		counts := make([]bool, len(in.Sites.List))
		for _, station := range stations {
			counts[station.Site] = in.Counts(rule, station.Site, station.Chargers, float64(station.Capacity))
		}
		needs := in.Needs(rule, cell.Spec)
		gaps, km := rule.Network.Gaps(counts, prepare.Candidates(needs))
		broken.part += km
		broken.all += rule.Network.Km
		for _, gap := range gaps {
			cell.Spacing.Gaps = append(cell.Spacing.Gaps, describeStretch(in, rule, gap, counts, places))
		}
		cell.Spacing.Percent = max(0, 100-broken.percent()).Round(6)
		if slices.Contains(in.Enforced(), rule) {
			markSoleStations(rule.Covers(needs), counts, isNeeded)
		}
	}
	for i, station := range stations {
		switch forTrips, forRule := station.Load > 0, isNeeded[station.Site]; {
		case forTrips && forRule:
			stations[i].NeededFor = "both"
		case forRule:
			stations[i].NeededFor = "corridors"
		case forTrips:
			stations[i].NeededFor = "trips"
		}
	}
}

// markSoleStations marks those without which some cover has none.
func markSoleStations(covers [][]int, counts, isNeeded []bool) {
	for _, cover := range covers {
		built := slices.DeleteFunc(slices.Clone(cover), func(site int) bool { return !counts[site] })
		if len(built) == 1 {
			isNeeded[built[0]] = true
		}
	}
}

func describeStretch(in *prepare.Instance, rule *prepare.Rule, gap corridor.Gap, counts []bool, places towns.List) store.Gap {
	end := func(at orb.Point) store.GapEnd {
		e := store.GapEnd{Lon: float64(store.Number(at[0]).Round(5)), Lat: float64(store.Number(at[1]).Round(5))}
		e.Place = cmp.Or(places.Describe(at), fmt.Sprintf("%.3f, %.3f", at[1], at[0]))
		least := rule.WithinKm + lines.SameKm
		for _, site := range rule.Network.Near {
			if s := &in.Sites.List[site]; counts[site] && lines.Km(at, s.Point()) <= least {
				e.Station, least = s.ID, lines.Km(at, s.Point())
			}
		}
		return e
	}
	described := store.Gap{
		Corridor:  rule.Name,
		Km:        store.Number(gap.Km).Round(3),
		Direction: "both",
		From:      end(gap.From),
		To:        end(gap.To),
		Mendable:  gap.Mendable,
		Enforced:  slices.Contains(in.Enforced(), rule),
	}
	if !gap.BothWays {
		described.Direction = towns.Heading(gap.From, gap.To) + "bound"
	}
	for _, line := range gap.Lines {
		described.Lines = append(described.Lines, lines.Flattened(line))
	}
	return described
}

// brokenRule lists the gaps that a cell's plan had to close, and could have.
func brokenRule(cell *store.Cell) error {
	var faults []error
	for i := 0; cell.Spacing != nil && i < len(cell.Spacing.Gaps) && len(faults) < 20; i++ {
		if gap := cell.Spacing.Gaps[i]; gap.Enforced && gap.Mendable {
			faults = append(faults, fmt.Errorf("%s: a gap of %s km from %s to %s breaks the rule, and a candidate could mend it", gap.Corridor, gap.Km.Round(1), gap.From.Place, gap.To.Place))
		}
	}
	return errors.Join(faults...)
}
