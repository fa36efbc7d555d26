package config

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"crslp/pipeline/internal/queue"
)

// Sizes holds the key `sizes`.
type Sizes struct {
	Menu []Size
	// Queue is set when the menu was made from WaitMinutes. Unless the config StatesService, that time depends on the cell.
	Queue         *queue.Model
	WaitMinutes   float64
	StatesService bool
	// Hours is a table of arrivals over the day, which gives the Queue its peak.
	Hours *Table
	// KW is a charger's, or 0 if the config does not say. Simultaneous is the share of their power that chargers need from the grid.
	KW, Simultaneous float64
	Upgrades         []Upgrade
	// CountsChargers says that a capacity is a number of chargers, as on a timetable.
	CountsChargers bool
}

// Upgrade adds to a site's connection to the grid.
type Upgrade struct{ KW, Cost float64 }

// Size is one way to build a station. Chargers is 0 where the config does not say.
type Size struct {
	Name           string
	Capacity, Cost float64
	Chargers       int
}

const maxSizes = 200

func (c *Config) readSizes(v value) (sizes Sizes) {
	sizes.Simultaneous = 1
	if c.Timetable {
		return c.readTimetableSizes(v)
	}
	if v.kind == mapping && !v.get("capacity").given() {
		return c.readChargers(v.section("chargers").get("chargers"))
	}
	for i, item := range v.each() {
		item.section("name", "capacity", "cost", "chargers").need("capacity", "cost")
		size := Size{item.get("name").str(strconv.Itoa(i + 1)), item.get("capacity").number(0, limit), item.get("cost").number(0, amount), item.get("chargers").whole(0, span{1, 1e4})}
		if slices.ContainsFunc(sizes.Menu, func(other Size) bool { return other.Name == size.Name }) {
			item.fault(fmt.Sprintf("two sizes are named %q; rename one", size.Name))
		}
		if sizes.Menu = append(sizes.Menu, size); i == maxSizes {
			v.fault(fmt.Sprintf("more than the limit of %d sizes", maxSizes))
			break
		}
	}
	return sizes
}

// The keys of sizes.chargers.
var (
	supplyKeys = []string{"most", "cost", "kw", "simultaneous_percent", "upgrades"}
	queueKeys  = []string{"service_minutes", "wait_minutes", "peak_hour_percent", "service_spread_percent", "hours"}
)

func (c *Config) readChargers(v value) Sizes {
	v.section(slices.Concat(supplyKeys, queueKeys)...).need("cost", "wait_minutes")
	exclusive(v, "hours", "peak_hour_percent")
	if !v.get("hours").given() {
		v.need("peak_hour_percent")
	}
	sizes := Sizes{Queue: &queue.Model{
		ServiceMinutes: v.get("service_minutes").number(30, span{1e-3, 1e5}), PeakHourShare: v.get("peak_hour_percent").number(6, span{1e-3, 100}) / 100,
		Spread: v.get("service_spread_percent").number(0, span{0, 1000}) / 100,
	}}
	sizes.StatesService = v.get("service_minutes").given()
	sizes.WaitMinutes = v.get("wait_minutes").number(5, span{1e-3, 1e5})
	sizes.Hours = c.readTable(v.get("hours"))
	sizes.readSupply(v, 20)
	return sizes.serving(sizes.Queue.ServiceMinutes)
}

// readSupply makes a menu whose sizes have no capacity yet. Unless the config says, it has so many.
func (s *Sizes) readSupply(v value, most int) {
	s.KW = v.get("kw").number(0, span{1e-3, 20_000})
	s.Simultaneous = v.get("simultaneous_percent").number(100, span{1, 100}) / 100
	for _, item := range v.get("upgrades").each() {
		item.section("kw", "cost").need("kw", "cost")
		s.Upgrades = append(s.Upgrades, Upgrade{item.get("kw").number(1, limit), item.get("cost").number(0, span{0, 1e12})})
	}
	cost := v.get("cost").number(0, span{0, 1e12})
	for n := range v.get("most").whole(most, span{1, maxSizes}) {
		s.Menu = append(s.Menu, Size{Name: strconv.Itoa(n + 1), Cost: float64(n+1) * cost, Chargers: n + 1})
	}
}

// serving returns the chargers' sizes for a time of service.
func (s Sizes) serving(minutes float64) Sizes {
	sizes := s
	sizes.Queue = new(*s.Queue)
	sizes.Queue.ServiceMinutes = minutes
	sizes.Menu = slices.Clone(s.Menu)
	for k, size := range s.Menu {
		sizes.Menu[k].Capacity = sizes.Queue.Capacity(size.Chargers, s.WaitMinutes)
	}
	return sizes
}

// WithArrivals returns the config with the share of a day's arrivals in each minute, as its table of hours gave them.
func (c *Config) WithArrivals(day *queue.Day) *Config {
	other := *c
	other.Sizes.Queue = new(c.Sizes.Queue.Over(day))
	other.Sizes = other.Sizes.serving(c.Sizes.Queue.ServiceMinutes)
	return &other
}

// HasChargers reports that the sizes say how many chargers they have.
func (s Sizes) HasChargers() bool {
	return slices.ContainsFunc(s.Menu, func(size Size) bool { return size.Chargers > 0 })
}

// With returns the size of a station that has so many chargers, and whether its capacity is known.
// Its cost is that of the largest size with no more.
func (s Sizes) With(chargers int) (size Size, known bool) {
	size = Size{Chargers: chargers}
	for _, other := range s.Menu {
		if other.Chargers > 0 && other.Chargers <= chargers {
			size.Cost = max(size.Cost, other.Cost)
		}
		if other.Chargers == chargers && chargers > 0 {
			return other, true
		}
	}
	if (s.Queue == nil && !s.CountsChargers) || chargers == 0 {
		return size, false
	}
	size.Name = strconv.Itoa(chargers)
	size.Capacity = float64(chargers)
	if s.Queue != nil {
		size.Capacity = s.Queue.Capacity(chargers, s.WaitMinutes)
	}
	return size, true
}

// ChargerKW is that of a site that has none of its own: the sizes', or else the most that a battery takes. It is 0 if neither says.
func (c *Config) ChargerKW() float64 {
	most := 0.0
	for _, t := range c.Vehicles() {
		most = max(most, t.Rules.Battery.ChargerKW)
	}
	return cmp.Or(c.Sizes.KW, most)
}

// CarriesCharge reports that a vehicle's charge is followed from leg to leg.
func (c *Config) CarriesCharge() bool { return c.HasTimedStops() || c.Timetable }

// ChargesByPower reports that a site's charger_kw says how much a vehicle takes on there.
func (c *Config) ChargesByPower() bool { return c.HasTimedBattery() || c.Timetable }

// UsesPower reports that a site's charger_kw can matter.
func (c *Config) UsesPower() bool {
	return c.HasTimedBattery() || c.Sizes.HasChargers() || c.Corridors != nil
}

func (c *Config) checkPower(chargers value) {
	for _, key := range []string{"upgrades", "simultaneous_percent"} {
		if chargers.get(key).given() && c.ChargerKW() == 0 {
			chargers.get(key).fault("this needs a charger's power; add sizes.chargers.kw")
		}
	}
}
