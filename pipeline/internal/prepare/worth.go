package prepare

import (
	"math"

	"crslp/internal/store"
	"crslp/pipeline/internal/config"
	"crslp/pipeline/internal/inputs"
)

// Need is the energy that one of a trip's vehicles must buy, whatever its route: that for its direct km and its reserve,
// less what it starts with and what chargers of its own can give.
func (f *Fleet) Need(trip inputs.Trip) float64 {
	if f.in.Config.Timetable {
		return f.needOnTimetable(trip)
	}
	if _, hasRoad := f.in.Direct(trip); !hasRoad || f.NeedsNoStop(trip) {
		return 0
	}
	truck := f.Truck(trip)
	km := truck.ReserveKm - truck.StartKm
	for _, leg := range f.Legs(trip, store.Route{}) {
		km += leg.Km
	}
	need := km * f.EnergyPerKm[trip.Vehicle]
	for _, halt := range trip.Halts() {
		need -= min(halt.ChargerKW, truck.Battery.ChargerKW) * halt.DwellMinutes / 60
	}
	return max(0, need)
}

func (f *Fleet) needOnTimetable(trip inputs.Trip) (need float64) {
	day := f.Day(trip)
	if !day.Refills {
		need = -day.UsableKWh
	}
	for _, call := range day.Calls {
		need += call.KWh - min(call.OwnKW, day.KW)*(call.Until-call.From)/60
	}
	return max(0, need)
}

// DailyNeed is Need in the mean of a day, since a timetable may span several.
func (f *Fleet) DailyNeed(trip inputs.Trip) float64 {
	return f.Need(trip) / float64(max(1, f.in.Trips.PeriodDays))
}

// Worth is what serving a trip counts towards a budget's goal or a share.
func (f *Fleet) Worth(trip inputs.Trip) float64 {
	switch count := f.in.Config.Solve.Count; {
	case count == config.CountVehicleKm:
		return trip.Demand * f.in.DirectKm(trip)
	case count == config.CountEnergy:
		return trip.Demand * f.Need(trip)
	case count == config.CountStopping && f.NeedsNoStop(trip):
		return 0
	}
	return trip.Demand
}

// digestGoal adds the keys of the goal that came after the first ones, if they are in use.
func digestGoal(d *store.Digester, c *config.Config) {
	if count := c.Solve.Count; count == config.CountStopping || count == config.CountEnergy {
		d.Texts(count)
	}
	if c.Solve.SeeksProfit {
		d.Texts("profit")
		d.Numbers(c.Money.Charge(), c.Money.Earned(1))
	}
	for i := 0; i < len(c.Vehicles()) && (c.Solve.SeeksProfit || c.Solve.Count == config.CountEnergy); i++ {
		d.Numbers(c.Vehicles()[i].EnergyPerKm(c.Questions()[0]))
	}
}

// defaultContestedPercent is a guess, and so gets a warning.
const defaultContestedPercent = 50

// ContestedPercent is how much of its demand a trip keeps if rivals could carry it.
func (in *Instance) ContestedPercent(trip inputs.Trip) float64 {
	if stated := in.Config.Trips.Sources()[trip.Table].ContestedPercent; !math.IsNaN(stated) {
		return stated
	}
	return defaultContestedPercent
}
