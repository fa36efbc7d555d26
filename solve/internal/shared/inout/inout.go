// Package inout is in-out separation. Cuts that are found at a point which follows the LP's points slowly
// are of use for longer than those found at the LP's corners.
package inout

// Point is the slow one.
type Point struct {
	X []float64
	// Pace is the weight of each new point in it.
	Pace float64
}

// Follow moves towards an LP's point, which may have further columns.
func (p *Point) Follow(x []float64) {
	for j := range p.X {
		p.X[j] += p.Pace * (x[j] - p.X[j])
	}
}

// Separate returns the cuts that find gives at the slow point or, failing those, at the LP's own, unless that is nil.
// find must return only cuts that the LP's point violates.
func Separate[Cut any](p *Point, x []float64, find func(at []float64, isSlow bool) []Cut) []Cut {
	cuts := find(p.X, true)
	if len(cuts) > 0 || x == nil {
		return cuts
	}
	return find(x[:len(p.X)], false)
}
