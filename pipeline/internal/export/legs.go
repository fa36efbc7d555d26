package export

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/paulmach/orb"

	"crslp/internal/lines"
	"crslp/internal/minheap"
	"crslp/internal/store"
	"crslp/pipeline/internal/prepare"
)

// The page has the routes of mostShown trips, and follows the roads until its legs have mostPoints.
const mostShown, mostPoints = 5000, 3_000_000

// shownTrips picks the largest trips, first those that some plan has stop. It returns nil if all can be shown.
func shownTrips(in *prepare.Instance, cells []*store.Cell) []int {
	trips := in.Trips.List
	if len(trips) <= 2*mostShown {
		return nil
	}
	order, weights := make([]int, len(trips)), make([]float64, len(trips))
	for q := range trips {
		stops := slices.ContainsFunc(cells, func(c *store.Cell) bool { return c.Plan != nil && len(c.Plan.Routes[q].Stops) > 0 })
		if order[q], weights[q] = q, trips[q].Demand; !stops {
			weights[q] = -1 / trips[q].Demand
		}
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(weights[b], weights[a]), a-b) })
	return slices.Sorted(slices.Values(order[:mostShown]))
}

// legsShown returns, for each leg of the shown routes, the first vehicle that takes it.
func legsShown(in *prepare.Instance, cells []*store.Cell, shown []int) map[[2]int]int {
	vehicles := map[[2]int]int{}
	for _, cell := range cells {
		for q, trip := range in.Trips.List {
			if _, isShown := slices.BinarySearch(shown, q); cell.Plan == nil || (!isShown && shown != nil) {
				continue
			}
			for _, part := range cell.Plan.PartsOf(q, trip.Demand) {
				sites := in.SitesOf(trip, part.Route)
				for i := 1; i < len(sites); i++ {
					if _, known := vehicles[[2]int{sites[i-1], sites[i]}]; !known {
						vehicles[[2]int{sites[i-1], sites[i]}] = trip.Vehicle
					}
				}
			}
		}
	}
	return vehicles
}

// drawing gathers the roads that the legs of all variants take.
type drawing struct {
	lines  []orb.LineString
	legs   []store.Leg
	seen   map[[2]int]bool
	points int
}

// trace adds a variant's legs. positions turns its sites into the study's.
func (d *drawing) trace(ctx context.Context, in *prepare.Instance, vehicles map[[2]int]int, positions []int) error {
	maps.DeleteFunc(vehicles, func(leg [2]int, _ int) bool { return d.seen[[2]int{positions[leg[0]], positions[leg[1]]}] })
	if len(vehicles) == 0 {
		return nil
	}
	tracers, err := tracersOf(ctx, in)
	if err != nil {
		return err
	}
	links := newLinkTracer(in, drawnSites(in))
	for _, leg := range slices.SortedFunc(maps.Keys(vehicles), func(a, b [2]int) int { return slices.Compare(a[:], b[:]) }) {
		var line orb.LineString
		if t := tracers[in.Legs[vehicles[leg]]]; t.finder != nil {
			line = t.path(leg[0], leg[1])
		} else if in.Roads != nil {
			line = links.path(in.Sites.List[leg[0]].RoadNode(), in.Sites.List[leg[1]].RoadNode())
		}
		d.points += len(line)
		if d.points > mostPoints || ctx.Err() != nil {
			break
		}
		from, to := positions[leg[0]], positions[leg[1]]
		d.seen[[2]int{from, to}] = true
		if len(line) > 1 {
			d.lines = append(d.lines, line)
			d.legs = append(d.legs, store.Leg{From: from, To: to})
		}
	}
	return ctx.Err()
}

// shareWays cuts the legs' lines where they meet, part or end, so that each stretch of road is stored once.
func shareWays(drawn []orb.LineString, study *store.Study) {
	type joint struct {
		neighbours [2]orb.Point
		count      int
	}
	joints := map[orb.Point]joint{}
	for _, line := range drawn {
		for i, p := range line {
			j := joints[p]
			if i == 0 || i == len(line)-1 {
				j.count = 3
			}
			for k := i - 1; k <= i+1 && j.count < 3; k += 2 {
				if !slices.Contains(j.neighbours[:j.count], line[k]) {
					j.neighbours[j.count%2], j.count = line[k], j.count+1
				}
			}
			joints[p] = j
		}
	}
	ways := map[[2]orb.Point]int{}
	for leg, line := range drawn {
		for first, i := 0, 1; i < len(line); i++ {
			if joints[line[i]].count == 2 {
				continue
			}
			if _, known := ways[[2]orb.Point{line[first], line[first+1]}]; !known {
				ways[[2]orb.Point{line[first], line[first+1]}], ways[[2]orb.Point{line[i], line[i-1]}] = len(study.Ways), len(study.Ways)
				study.Ways = append(study.Ways, lines.Flattened(line[first:i+1]))
			}
			study.Legs[leg].Ways, first = append(study.Legs[leg].Ways, ways[[2]orb.Point{line[first], line[first+1]}]), i
		}
	}
}

// linkTracer follows a road table along its lines, or else through those of its nodes that have a position. It keeps the search from the last origin.
type linkTracer struct {
	numbers   map[string]int32
	hops      [][]hop
	at        map[int32]orb.Point
	origin    int32
	hasShapes bool
	before    []int32
	// arrival is, by node, the shape of the hop that reached it.
	arrival []orb.LineString
}

type hop struct {
	to     int32
	weight float64
	shape  orb.LineString
}

func newLinkTracer(in *prepare.Instance, sites []store.Site) *linkTracer {
	t := &linkTracer{numbers: map[string]int32{}, at: map[int32]orb.Point{}, origin: -1}
	for i := 0; in.Roads != nil && i < len(in.Roads.Links); i++ {
		link := in.Roads.Links[i]
		from, to, weight := t.number(link.From), t.number(link.To), link.Minutes
		if in.Config.Roads.ByDistance {
			weight = link.Km
		}
		if t.hops[from] = append(t.hops[from], hop{to, weight, in.Roads.Shapes[i]}); !link.OneWay {
			t.hops[to] = append(t.hops[to], hop{from, weight, lines.Reversed(in.Roads.Shapes[i])})
		}
	}
	if in.Roads != nil {
		t.hasShapes = in.Roads.HasShapes()
		for node, p := range nodePositions(in) {
			t.at[t.number(node)] = p
		}
	}
	for i, site := range sites {
		if site.Placed() {
			t.at[t.number(in.Sites.List[i].RoadNode())] = orb.Point{float64(site.X), float64(site.Y)}
		}
	}
	return t
}

func (t *linkTracer) number(node string) int32 {
	if _, known := t.numbers[node]; !known {
		t.numbers[node], t.hops = int32(len(t.hops)), append(t.hops, nil)
	}
	return t.numbers[node]
}

func (t *linkTracer) path(from, to string) (line orb.LineString) {
	if len(t.at) == 0 {
		return nil
	}
	if t.origin != t.numbers[from] {
		t.origin, t.before = t.numbers[from], slices.Repeat([]int32{-1}, len(t.hops))
		best := make([]float64, len(t.hops))
		t.arrival = make([]orb.LineString, len(t.hops))
		var queue minheap.Heap[float64]
		for queue.Push(0, t.origin); queue.Len() > 0; {
			sofar, node := queue.Pop()
			for i := 0; i < len(t.hops[node]) && sofar == best[node]; i++ {
				if h := t.hops[node][i]; h.to != t.origin && (t.before[h.to] < 0 || sofar+h.weight < best[h.to]) {
					best[h.to], t.before[h.to] = sofar+h.weight, node
					t.arrival[h.to] = h.shape
					queue.Push(best[h.to], h.to)
				}
			}
		}
	}
	for node := t.numbers[to]; node >= 0; node = t.before[node] {
		if t.arrival[node] != nil {
			line = append(line, lines.Reversed(t.arrival[node])...)
		} else if p, ok := t.at[node]; ok && !t.hasShapes {
			line = append(line, p)
		}
	}
	slices.Reverse(line)
	return slices.Compact(line)
}
