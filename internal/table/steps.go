package table

import (
	"encoding/json"
	"maps"
	"slices"
	"strconv"
)

// stepsOf has a record for each step of a route optimiser's routes, or is nil if the list's records have no steps.
// Each gets its route's own values too, unless it has one of that name.
func stepsOf(routes []object, names []string) (records []object) {
	for _, route := range routes {
		var steps []object
		isSteps := func(name string) bool { return json.Unmarshal(route[name], &steps) == nil }
		at := slices.IndexFunc(names, isSteps)
		if at < 0 {
			return nil
		}
		if isVROOM(route, steps) {
			records = append(records, vroomSteps(route, steps)...)
			continue
		}
		for _, step := range steps {
			record := object{}
			for name, value := range route {
				// A route's totals, such as its distance, would pass for a step's.
				if isLabel := value[0] == '"' || slices.Contains([]string{"vehicle", "vehicle_id", "route", "route_id", "tour"}, name); isLabel {
					record[name] = value
				}
			}
			maps.Copy(record, step)
			records = append(records, record)
		}
	}
	return records
}

// isVROOM knows that optimiser's solution, which openrouteservice returns too.
func isVROOM(route object, steps []object) bool {
	isStep := func(step object) bool { return step["type"] != nil && step["arrival"] != nil }
	return route["vehicle"] != nil && route["steps"] != nil && len(steps) > 0 && !slices.ContainsFunc(steps, func(step object) bool { return !isStep(step) })
}

// vroomSteps reads a route as VROOM's manual defines it: times are seconds, a location is a longitude and a latitude, and
// a distance is the metres so far. A break has no place, and is left out.
func vroomSteps(route object, steps []object) (records []object) {
	encode := func(value float64) json.RawMessage { return json.RawMessage(strconv.FormatFloat(value, 'f', -1, 64)) }
	metresBefore := 0.0
	for _, step := range steps {
		number := func(name string) (value float64) {
			_ = json.Unmarshal(step[name], &value) // an absent one is 0
			return value
		}
		record := object{
			"vehicle":             route["vehicle"],
			"arrival (seconds)":   step["arrival"],
			"departure (seconds)": encode(number("arrival") + number("waiting_time") + number("setup") + number("service")),
		}
		var location []json.RawMessage
		switch {
		case string(step["type"]) == `"break"`:
			continue
		case json.Unmarshal(step["location"], &location) == nil && len(location) == 2:
			record["lon"], record["lat"] = location[0], location[1]
		case step["location_index"] != nil:
			record["site"] = step["location_index"]
		}
		if step["distance"] != nil {
			record["km"] = encode((number("distance") - metresBefore) / 1000)
			metresBefore = number("distance")
		}
		records = append(records, record)
	}
	return records
}
