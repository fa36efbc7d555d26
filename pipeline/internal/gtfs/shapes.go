package gtfs

import (
	"cmp"
	"math"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"crslp/internal/lines"
)

// shapePoint is a row of shapes.txt, with the km from the shape's first.
type shapePoint struct {
	at                     orb.Point
	sequence, traveled, km float64
}

type shape []shapePoint

func (r *reader) readShapes() map[string]shape {
	shapes := map[string]shape{}
	for _, trip := range r.trips {
		shapes[trip.shape] = nil
	}
	r.eachIfThere("shapes.txt", []string{"shape_id", "shape_pt_lat", "shape_pt_lon", "shape_pt_sequence"}, func(row row) {
		id := row.text("shape_id")
		if _, isUsed := shapes[id]; !isUsed || id == "" {
			return
		}
		point := shapePoint{at: orb.Point{row.needNumber("shape_pt_lon"), row.needNumber("shape_pt_lat")}}
		point.sequence, point.traveled = row.needNumber("shape_pt_sequence"), row.number("shape_dist_traveled")
		if !math.IsNaN(point.at[0]+point.at[1]) && !lines.OnGlobe(point.at) {
			row.fault("shape_pt_lat", "with shape_pt_lon it must be a position in degrees")
		}
		shapes[id] = append(shapes[id], point)
	})
	for _, s := range shapes {
		slices.SortFunc(s, func(a, b shapePoint) int { return cmp.Compare(a.sequence, b.sequence) })
		for i := 1; i < len(s); i++ {
			s[i].km = s[i-1].km + lines.Km(s[i-1].at, s[i].at)
		}
	}
	return shapes
}

// stopsDetour is how much longer a trip is taken to be than the straight lines between its stops.
const stopsDetour = 1.2

// measure returns each trip's km.
func (r *reader) measure() []float64 {
	shapes := r.readShapes()
	lengths := make([]float64, len(r.trips))
	estimated := 0
	for i, trip := range r.trips {
		straight := 0.0
		for k := 1; k < len(trip.calls); k++ {
			straight += lines.Km(trip.calls[k-1].stop.At, trip.calls[k].stop.At)
		}
		lengths[i] = shapes[trip.shape].kmOf(trip.calls)
		// A shape that is far shorter than its stops lie apart is a fragment.
		if isUnusable := math.IsNaN(lengths[i]) || lengths[i] < straight/2; isUnusable && !math.IsNaN(straight) {
			lengths[i] = stopsDetour * straight
			estimated++
		}
	}
	if estimated > 0 {
		r.Notices.Warnf("%s: %d of %d trips have no usable shape, so their length is taken as %g times the straight lines between their stops", r.path, estimated, len(r.trips), stopsDetour)
	}
	return lengths
}

// kmOf measures the part of a shape that a trip drives, or returns NaN. The unit of shape_dist_traveled is the feed's own, so it only says where on the shape a stop lies.
func (s shape) kmOf(calls []call) float64 {
	if len(s) < 2 {
		return math.NaN()
	}
	first, last, whole := calls[0], calls[len(calls)-1], s[len(s)-1]
	isMarked := last.traveled > first.traveled && !slices.ContainsFunc(s, func(p shapePoint) bool { return math.IsNaN(p.traveled) })
	if isMarked {
		from, to := s.markedAt(first.traveled), s.markedAt(last.traveled)
		// The two files may count in different units.
		if isNear(from.at, first.stop) && isNear(to.at, last.stop) && to.km > from.km {
			return to.km - from.km
		}
	}
	if isNear(s[0].at, first.stop) && isNear(whole.at, last.stop) {
		return whole.km
	}
	return s.kmAlong(calls)
}

// nearKm is how far a stop may lie from its place on a shape.
const nearKm = 0.2

func isNear(at orb.Point, stop *Stop) bool {
	return !stop.IsLocated() || lines.Km(at, stop.At) <= nearKm
}

func (s shape) markedAt(traveled float64) shapePoint {
	i, _ := slices.BinarySearchFunc(s, traveled, func(p shapePoint, target float64) int { return cmp.Compare(p.traveled, target) })
	i = min(max(i, 1), len(s)-1)
	return s.within(i, (traveled-s[i-1].traveled)/max(s[i].traveled-s[i-1].traveled, 1e-12))
}

// within returns the place at a share of the way to point i from the one before.
func (s shape) within(i int, share float64) shapePoint {
	share = min(max(share, 0), 1)
	a, b := s[i-1], s[i]
	at := orb.Point{a.at[0] + share*(b.at[0]-a.at[0]), a.at[1] + share*(b.at[1]-a.at[1])}
	return shapePoint{at: at, km: a.km + share*(b.km-a.km)}
}

// kmAlong finds each stop on the shape, at the first pass near it after the one before. If it cannot, the trip drives all of the shape.
func (s shape) kmAlong(calls []call) float64 {
	var from, to shapePoint
	i := 1
	for k, c := range calls {
		var isFound bool
		to, i, isFound = s.nextPass(c.stop, i)
		if !isFound {
			return s[len(s)-1].km
		}
		if k == 0 {
			from = to
		}
	}
	return to.km - from.km
}

// nextPass looks at the stretches that end at point i and later ones, and also returns the one that it chose.
func (s shape) nextPass(stop *Stop, i int) (nearest shapePoint, stretch int, isFound bool) {
	least := nearKm
	squash := math.Cos(stop.At[1] * math.Pi / 180)
	flat := func(p orb.Point) orb.Point { return orb.Point{p[0] * squash, p[1]} }
	for ; i < len(s); i++ {
		a, b, p := flat(s[i-1].at), flat(s[i].at), flat(stop.At)
		share := ((p[0]-a[0])*(b[0]-a[0]) + (p[1]-a[1])*(b[1]-a[1])) / max(planar.DistanceSquared(a, b), 1e-24)
		place := s.within(i, share)
		km := lines.Km(place.at, stop.At)
		if km < least {
			nearest, stretch, least, isFound = place, i, km, true
		} else if isFound && km > nearKm {
			break
		}
	}
	return nearest, stretch, isFound
}
