package cells

import (
	"cmp"
	"fmt"
	"slices"

	"crslp/internal/store"
	"crslp/pipeline/internal/prepare"
)

const (
	simulatedArrivals = 200_000
	// A simulated wait may pass the promised one by this share before it earns a warning.
	waitTolerance = 0.25
	// An hour's wait is judged only from this many arrivals.
	judgedArrivals = 1000
)

// simulate gives each station with chargers its day, if the study has hours, and warns of long waits.
func simulate(in *prepare.Instance, cell *store.Cell) {
	sizes := in.Config.SizesIn(cell.Spec)
	var slow []string
	longest := 0.0
	for i := range cell.Plan.Stations {
		station := &cell.Plan.Stations[i]
		station.Hours = nil
		if sizes.Queue == nil || sizes.Queue.Day == nil || station.Chargers == 0 || station.Load == 0 {
			continue
		}
		energy := station.Energy
		if !in.Config.CountsKWh() {
			energy = store.None()
		}
		shares, wait := sizes.Queue.Day.Hours(), 0.0
		queue, stops := queueAt(sizes, station)
		for h, hour := range queue.Simulate(station.Chargers, stops, simulatedArrivals, in.Config.Solve.Seed) {
			station.Hours = append(station.Hours, store.Hour{
				Arrivals:    store.Number(stops * shares[h]).Round(4),
				KW:          (energy * store.Number(hour.BusyShare)).Round(3),
				WaitMinutes: store.Number(hour.WaitMinutes).Round(2),
			})
			if hour.Arrivals >= judgedArrivals {
				wait = max(wait, hour.WaitMinutes)
			}
		}
		station.PeakKW = slices.MaxFunc(station.Hours, func(a, b store.Hour) int { return cmp.Compare(a.KW, b.KW) }).KW
		if wait > (1+waitTolerance)*sizes.WaitMinutes {
			slow = append(slow, in.Sites.List[station.Site].ID)
			longest = max(longest, wait)
		}
	}
	if slow != nil {
		cell.Caveats = append(cell.Caveats, fmt.Sprintf("in a simulated day the mean wait of some hour is over a quarter above the promised %g minutes at %d stations, such as %s, and reaches %.1f; see hours.csv, and lower wait_minutes",
			sizes.WaitMinutes, len(slow), slow[0], longest))
	}
}

// warnOfPeaks points out where simultaneous_percent counts on less power than the busiest hour draws.
func warnOfPeaks(in *prepare.Instance, cell *store.Cell) {
	over := slices.DeleteFunc(slices.Clone(cell.Plan.Stations), func(s store.Station) bool { return !(s.ConnectionKW > 0 && s.PeakKW > s.ConnectionKW) })
	when, so := "in their busiest hour", "charging there will be slower"
	if cell.Plan.Timetable != nil {
		when, so = "at their peak", "the schedule cannot be kept there"
	}
	if len(over) > 0 {
		cell.Caveats = append(cell.Caveats, fmt.Sprintf("%d stations draw more "+when+" than their connection gives, such as %s with %s of %s kW, so "+so+"; raise simultaneous_percent",
			len(over), in.Sites.List[over[0].Site].ID, over[0].PeakKW.Round(0), over[0].ConnectionKW.Round(0)))
	}
}
