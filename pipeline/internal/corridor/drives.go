package corridor

import (
	"math"
	"slices"

	"crslp/internal/minheap"
)

// tieKm is how much longer than the shortest a drive may be and still count as one.
const tieKm = 1e-4

// distances is a search from one node, as far as some radius.
type distances struct {
	km      []float64
	reached []int32
	queue   minheap.Heap[float64]
}

func (d *distances) search(n *Network, origin int32, radius float64) {
	if d.km == nil {
		d.km = slices.Repeat([]float64{math.Inf(1)}, len(n.out))
	}
	for _, node := range d.reached {
		d.km[node] = math.Inf(1)
	}
	d.reached = append(d.reached[:0], origin)
	d.km[origin] = 0
	d.queue.Push(0, origin)
	for d.queue.Len() > 0 {
		km, node := d.queue.Pop()
		if km > d.km[node] {
			continue
		}
		for _, a := range n.out[node] {
			next, further := n.arcs[a].to, km+n.arcs[a].km
			if further < d.km[next] && further <= radius {
				d.km[next] = further
				d.reached = append(d.reached, next)
				d.queue.Push(further, next)
			}
		}
	}
}

// drives describes the shortest drives that begin inside one arc.
type drives struct {
	*Network
	start int32
	// behind and ahead are from that arc's two ends.
	behind, ahead distances
}

func (d *drives) begin(start int32) {
	radius := d.EveryKm + 2*d.longestArc() + 1
	d.start = start
	d.behind.search(d.Network, d.arcs[start].from, radius)
	d.ahead.search(d.Network, d.arcs[start].to, radius)
}

// ending describes those of them that end inside one arc.
type ending struct {
	// exists says that there are some, and tooLong that one is above the limit.
	exists, tooLong bool
	// goesOn says that some pass all of the arc before they are too long.
	goesOn bool
	// onFirst and onLast are the most that one covers of the two arcs.
	onFirst, onLast float64
}

// into returns the ending in an arc. A drive is a shortest one as long as it is no shorter to set out backwards,
// to come into the last arc from its far end, or to do both. Each of the three limits what it can cover of those arcs.
func (d *drives) into(a int32) ending {
	first, last := &d.arcs[d.start], &d.arcs[a]
	middle := d.ahead.km[last.from]
	onFirst := min(first.km, (first.km+d.behind.km[last.from]-middle)/2)
	onLast := min(last.km, (last.km+d.ahead.km[last.to]-middle)/2)
	onBoth := min(onFirst+onLast, (first.km+last.km+d.behind.km[last.to]-middle)/2)
	if min(onFirst, onLast, onBoth) <= tieKm || a == d.start^1 {
		return ending{}
	}
	through := middle + last.km
	return ending{
		exists:  true,
		tooLong: middle+onBoth > d.EveryKm+tieKm,
		goesOn:  through <= d.ahead.km[last.to]+tieKm && through <= d.EveryKm+tieKm,
		onFirst: min(onFirst, onBoth),
		onLast:  min(onLast, onBoth),
	}
}
