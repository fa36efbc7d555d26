package cells

import (
	"context"
	"fmt"
	"math"
	"strings"

	"crslp/internal/store"
	"crslp/solve"
)

// timetableReasons is reasons for a question with a timetable.
func (q *Question) timetableReasons() func(trip int) reason {
	strains, err := solve.Strains(&q.Problem)
	return func(i int) reason {
		if err != nil {
			return unexplained
		}
		return q.timetableReason(i, strains[i])
	}
}

func (q *Question) timetableReason(i int, strain solve.Strain) reason {
	trip, day := q.in.Trips.List[i], &q.Days[i]
	everywhere := "even with a charger to itself at every candidate"
	if q.in.Shortlist != nil {
		everywhere = "even with a charger to itself at each of these stations"
	}
	if strain.UnrefilledKWh > 0 {
		return reason{cause: tooShort, text: fmt.Sprintf("its night at %s leaves it %s kWh below its start, %s; no battery mends that",
			q.in.Sites.List[trip.Destination].Label(), roundedUp(strain.UnrefilledKWh), everywhere)}
	}
	if strain.FirstShort < 0 {
		return unexplained
	}
	r := reason{cause: tooSmall, text: fmt.Sprintf("it falls below its reserve on leg %d, which ends at %s at %s, %s",
		strain.FirstShort+1, q.in.Sites.List[trip.EndOf(strain.FirstShort)].Label(), store.ShortClock(trip.Tour.Stays[strain.FirstShort+1].Arrival), everywhere)}
	if day.UsableKWh > 0 {
		// The usable part keeps its share of the battery, and a km uses what it did.
		r.kWhNeeded = math.Ceil(10*q.fleet.Battery(trip).KWh*strain.DeepestKWh/day.UsableKWh-1e-9) / 10
		r.text += fmt.Sprintf("; a battery of %g kWh would do", r.kWhNeeded)
	}
	return r
}

// explainCrowding names the sites at which the most chargers are too few.
func explainCrowding(ctx context.Context, q *Question) string {
	const advice = "raise sizes.chargers.most, or the sites' max_chargers or grid_kw"
	bottleneck, err := solve.FindBottleneck(ctx, &q.Problem)
	if err != nil || len(bottleneck.Stations) == 0 {
		return "the most chargers that the sites can have are too few; " + advice
	}
	const most = 12
	var names []string
	for _, v := range bottleneck.Stations {
		if v < len(q.Stations) && len(names) < most {
			names = append(names, q.in.Sites.List[q.SiteOf(v)].ID)
		}
	}
	if more := len(bottleneck.Stations) - most; more > 0 {
		names = append(names, fmt.Sprintf("and %d more", more))
	}
	return fmt.Sprintf("even with everything built, the chargers at %s are too few for the vehicles that need them at once; %g more at each site would serve all, so %s",
		strings.Join(names, ", "), bottleneck.Extra, advice)
}
