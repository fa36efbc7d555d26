package config

import (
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
}

// Size is one way to build a station. Chargers is 0 where the config does not say.
type Size struct {
	Name           string
	Capacity, Cost float64
	Chargers       int
}

const maxSizes = 200

func readSizes(v value) (sizes Sizes) {
	if v.kind == mapping && !v.get("capacity").given() {
		return readChargers(v.section("chargers").get("chargers"))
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

func readChargers(v value) Sizes {
	v.section("most", "cost", "service_minutes", "wait_minutes", "peak_hour_percent", "service_spread_percent").need("cost", "wait_minutes", "peak_hour_percent")
	sizes := Sizes{Queue: &queue.Model{
		ServiceMinutes: v.get("service_minutes").number(30, span{1e-3, 1e5}), PeakHourShare: v.get("peak_hour_percent").number(6, span{1e-3, 100}) / 100,
		Spread: v.get("service_spread_percent").number(0, span{0, 1000}) / 100,
	}}
	sizes.StatesService = v.get("service_minutes").given()
	sizes.WaitMinutes = v.get("wait_minutes").number(5, span{1e-3, 1e5})
	cost := v.get("cost").number(0, span{0, 1e12})
	for n := range v.get("most").whole(20, span{1, maxSizes}) {
		sizes.Menu = append(sizes.Menu, Size{Name: strconv.Itoa(n + 1), Cost: float64(n+1) * cost, Chargers: n + 1})
	}
	return sizes.serving(sizes.Queue.ServiceMinutes)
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
