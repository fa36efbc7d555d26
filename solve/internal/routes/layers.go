package routes

import "slices"

// Layers returns, for each stop of the trip's routes with the fewest stops, the stations that can be that stop.
func (t *Trip) Layers() [][]int32 {
	// ahead[i] has the stations that can be reached in time as stop i+1, and no sooner as quickly.
	var ahead [][]probe
	earliest := slices.Repeat([]Ticks{Never}, len(t.Stations))
	ends := func(p probe) bool { return p.time+t.Destination.Arc[p.station] <= t.Limit }
	for len(ahead) == 0 || !slices.ContainsFunc(ahead[len(ahead)-1], ends) {
		var layer []probe
		for i, v := range t.Stations {
			time := t.Origin.Arc[v]
			if len(ahead) > 0 && earliest[i] > t.Origin.Fastest[v] {
				in := t.Graph.In(v)
				for _, p := range ahead[len(ahead)-1] {
					time = min(time, p.time+in[p.station])
				}
			}
			if time < earliest[i] && time+t.Destination.Fastest[v] <= t.Limit {
				earliest[i], layer = time, append(layer, probe{station: v, time: time})
			}
		}
		if layer == nil {
			return nil
		}
		ahead = append(ahead, layer)
	}
	layers := make([][]int32, len(ahead))
	var behind []probe
	for i, layer := range slices.Backward(ahead) {
		var kept []probe
		for _, p := range layer {
			toGo, out := t.Destination.Arc[p.station], t.Graph.Out(p.station)
			for _, next := range behind {
				toGo = min(toGo, out[next.station]+next.time)
			}
			if p.time+toGo <= t.Limit {
				kept, layers[i] = append(kept, probe{station: p.station, time: toGo}), append(layers[i], p.station)
			}
		}
		behind = kept
	}
	return layers
}

// Routes yields routes in time, among them one through part of every other's stations. Each is valid until the next.
func (t *Trip) Routes(yield func(Route) bool) {
	var extend func(route Route, time Ticks) bool
	extend = func(route Route, time Ticks) bool {
		last, before := route.At(len(route)-1), route.At(len(route)-2)
		if time+t.Arc(last, End) <= t.Limit && t.keepsSecond(route) {
			return yield(route)
		}
		for _, v := range t.Stations {
			arc := t.Arc(last, v)
			needless := last != End && t.Arc(before, v) <= t.Arc(before, last)+arc
			if s := t.Second; s != nil {
				sofar := s.Arc(last, v)
				for i, stop := range route {
					sofar += s.Arc(route.At(i-1), stop)
				}
				needless = (needless && s.Arc(before, v) <= s.Arc(before, last)+s.Arc(last, v)) || sofar+s.Destination.Fastest[v] > s.Limit
			}
			if time+arc+t.Destination.Fastest[v] <= t.Limit && !needless && !slices.Contains(route, v) && !extend(append(route, v), time+arc) {
				return false
			}
		}
		return true
	}
	extend(nil, 0)
}
