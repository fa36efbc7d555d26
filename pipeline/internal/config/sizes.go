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
	// Queue is set when the menu was made from a waiting time.
	Queue *queue.Model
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
	v.section("most", "cost", "service_minutes", "wait_minutes", "peak_hour_percent", "service_spread_percent").need("cost", "service_minutes", "wait_minutes", "peak_hour_percent")
	sizes := Sizes{Queue: &queue.Model{
		ServiceMinutes: v.get("service_minutes").number(30, span{1e-3, 1e5}), PeakHourShare: v.get("peak_hour_percent").number(6, span{1e-3, 100}) / 100,
		Spread: v.get("service_spread_percent").number(0, span{0, 1000}) / 100,
	}}
	cost, wait := v.get("cost").number(0, span{0, 1e12}), v.get("wait_minutes").number(5, span{1e-3, 1e5})
	for n := range v.get("most").whole(20, span{1, maxSizes}) {
		sizes.Menu = append(sizes.Menu, Size{strconv.Itoa(n + 1), sizes.Queue.Capacity(n+1, wait), float64(n+1) * cost, n + 1})
	}
	return sizes
}
