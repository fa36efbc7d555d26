// Package routing finds the fastest road routes between many sites at once.
//
// A Router is built from OpenStreetMap roads or from a table of links. It is
// read-only afterwards, and so safe for concurrent use.
package routing

import (
	"math"

	"crslp/osm"
)

// weight is a drive in nanoseconds and micrometres. Integers make sums exact,
// so the same roads give the same answer whatever the order of the search.
type weight struct{ time, length int64 }

const (
	nanosPerMinute = 60e9
	micronsPerKm   = 1e9
	earthRadiusKm  = 6371.0088
	kmPerDegree    = earthRadiusKm * math.Pi / 180
	// never is a time that no route reaches, and that can be doubled without overflow.
	never = math.MaxInt64 / 4
)

var unreachable = weight{never, never}

func weightOf(minutes, km float64) weight {
	return weight{int64(math.Round(minutes * nanosPerMinute)), int64(math.Round(km * micronsPerKm))}
}

func (w weight) plus(v weight) weight  { return weight{w.time + v.time, w.length + v.length} }
func (w weight) minus(v weight) weight { return weight{w.time - v.time, w.length - v.length} }
func (w weight) exists() bool          { return w.time < never }

// less breaks ties in time by length.
func (w weight) less(v weight) bool {
	return w.time < v.time || (w.time == v.time && w.length < v.length)
}

func (w weight) leg() Leg {
	if !w.exists() {
		return noLeg
	}
	return Leg{Km: float64(w.length) / micronsPerKm, Minutes: float64(w.time) / nanosPerMinute}
}

// distanceKm is the great-circle distance.
func distanceKm(a, b osm.Point) float64 {
	const radiansPerUnit = math.Pi / 180 / 1e7
	latA, latB := float64(a.Lat)*radiansPerUnit, float64(b.Lat)*radiansPerUnit
	dLat, dLon := latB-latA, (float64(b.Lon)-float64(a.Lon))*radiansPerUnit
	if math.Abs(dLat)+math.Abs(dLon) < 1e-3 { // under 6 km the plane is off by less than 1e-7
		dLon *= math.Cos((latA + latB) / 2)
		return earthRadiusKm * math.Sqrt(dLat*dLat+dLon*dLon)
	}
	sinLat, sinLon := math.Sin(dLat/2), math.Sin(dLon/2)
	return 2 * earthRadiusKm * math.Asin(min(1, math.Sqrt(sinLat*sinLat+math.Cos(latA)*math.Cos(latB)*sinLon*sinLon)))
}

// swappedIf exchanges time and length, which makes every search go by distance.
func (w weight) swappedIf(byDistance bool) weight {
	if byDistance {
		return weight{w.length, w.time}
	}
	return w
}

// With ferries, a length is rounded to about a metre, and its lowest bits count the part on board in steps of
// aboardMicrons, up to 4,000 km. Sums then carry both, and a weight stays two words. A time can do the same, up to 6 days.
const aboardMask, aboardMicrons, aboardNanos = 1<<20 - 1, 4e6, 0.5e9

func withAboard(amount int64, step float64, onBoard bool) int64 {
	rounded := (amount + aboardMask/2) &^ aboardMask
	if onBoard {
		rounded += min(int64(math.Round(float64(amount)/step)), aboardMask)
	}
	return rounded
}

// leg returns a weight of these shapes as a leg, and the part of that which is on board.
func (s *shapes) leg(w weight) (leg, aboard Leg) {
	if !w.exists() {
		return noLeg, Leg{}
	}
	w = w.swappedIf(s.byDistance)
	if s.ferries {
		aboard.Km = float64(w.length&aboardMask) * aboardMicrons / micronsPerKm
		w.length &^= aboardMask
	}
	if s.timesAboard {
		aboard.Minutes = float64(w.time&aboardMask) * aboardNanos / nanosPerMinute
		w.time &^= aboardMask
	}
	leg = w.leg()
	return leg, Leg{min(aboard.Km, leg.Km), min(aboard.Minutes, leg.Minutes)}
}
