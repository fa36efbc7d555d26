package routes

import "slices"

// Layers returns, for each stop of the trip's routes with the fewest stops, the stations that can be that stop.
func (t *Trip) Layers() [][]int32 {
	if t.tour != nil {
		return nil
	}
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
