package routing

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"crslp/internal/parallel"
	"crslp/osm"
)

// shapes holds the points of all chains, end to end.
type shapes struct {
	firstPoint []int32 // by chain, and one past the last
	points     []osm.Point
	segments   []segment // by point: the road from it to the next point
	// speeds, kinds and names run in parallel.
	speeds []speeds
	kinds  []kind
	names  []string
	// byDistance says that each weight has its length first, and ferries that lengths are as withAboard makes them.
	// timesAboard says that times are so too.
	byDistance, ferries, timesAboard bool
}

// surface is all that is kept of a way's tags.
type surface struct {
	speeds speeds
	kind   kind
	name   string
}

func (s *shapes) kindAt(point int32) kind { return s.kinds[s.segments[point]&^signalled] }

// segment is an index into shapes.speeds, and a flag for a traffic signal at its first point.
type segment uint32

const signalled segment = 1 << 31

// step is the drive over a share of the segment that starts at point, in each
// direction. A signal's delay is split between its two sides, so that passing
// costs it once however a route is cut up.
func (s *shapes) step(point int32, share float64) (w [2]weight) {
	if share == 0 {
		return w
	}
	km := share * distanceKm(s.points[point], s.points[point+1])
	delay := int64(s.segments[point]/signalled) * signalNanos / 2
	if share == 1 {
		delay += int64(s.segments[point+1]/signalled) * signalNanos / 2
	}
	length := int64(km*micronsPerKm + 0.5)
	if s.ferries {
		length = withAboard(length, aboardMicrons, s.kindAt(point)&aboard != 0)
	}
	for d, kmh := range s.speeds[s.segments[point]&^signalled] {
		if kmh > 0 {
			time := int64(km/kmh*60*nanosPerMinute+0.5) + delay
			if s.timesAboard {
				time = withAboard(time, aboardNanos, s.kindAt(point)&aboard != 0)
			}
			w[d] = weight{time, length}.swappedIf(s.byDistance)
		}
	}
	return w
}

// between sums the steps from one point of a chain to a later one.
func (s *shapes) between(from, to int32) (sum [2]weight) {
	for point := from; point < to; point++ {
		w := s.step(point, 1)
		sum = [2]weight{sum[0].plus(w[0]), sum[1].plus(w[1])}
	}
	return sum
}

// run is an unbroken part of a way, as a range of tracer.nodes with both ends included.
type run struct {
	first, last int32
	speeds      segment
}

// tracer joins ways into chains.
type tracer struct {
	roads  *osm.Roads
	nodes  []int32 // indices into roads.Points
	runs   []run
	degree []uint8 // per node, capped at 3; a node of degree 2 is no junction
	// meeting pairs up the two run ends at a joint. An end is 2×run, plus 1 for the last node.
	meeting []int32
	shapes  shapes
	reverse map[segment]segment
	known   map[surface]segment
	// main, if set, lists the classes that are not local. Without it, local roads are left out.
	main []string
	// unread counts the ways by a limit that could not be read.
	unread map[string]int
	split  int
}

func traceChains(ctx context.Context, roads *osm.Roads, profile *Profile, main []string, jobs int) (*Router, error) {
	t := &tracer{roads: roads, degree: make([]uint8, len(roads.Points)), reverse: map[segment]segment{}, known: map[surface]segment{}, main: main, unread: map[string]int{}}
	t.shapes.byDistance, t.shapes.ferries = profile.ByDistance, profile.Ferries
	t.shapes.timesAboard = profile.Ferries && profile.TimesAboard
	t.collectRuns(profile)
	t.cutAtJunctions()
	t.pairEnds()
	r := &Router{chains: t.walk(), stats: Stats{SplitWays: t.split}, unread: describeUnread(t.unread)}
	r.shapes = t.shapes
	r.stats.Junctions = numberJunctions(r.chains, roads.Points)
	err := parallel.Ranges(ctx, jobs, len(r.chains), func(_, from, to int) {
		for i := from; i < to; i++ {
			first := r.shapes.firstPoint[i]
			r.chains[i].weight = r.shapes.between(first, r.shapes.firstPoint[i+1]-1)
			for d, kmh := range r.shapes.speeds[r.shapes.segments[first]&^signalled] {
				if kmh == 0 {
					r.chains[i].weight[d] = unreachable
				}
			}
		}
	})
	return r, err
}

func (t *tracer) collectRuns(profile *Profile) {
	type named struct {
		passage
		name string
	}
	passages := map[osm.Tags]named{}
	t.nodes = make([]int32, 0, len(t.roads.Points)+2*len(t.roads.Ways))
	barriers := t.barriers(profile)
	for i := range t.roads.Ways {
		way := &t.roads.Ways[i]
		if _, closed := slices.BinarySearch(profile.ClosedWays, way.ID); closed {
			continue
		}
		p, ok := passages[way.Tags]
		if !ok {
			if len(passages) > 1<<16 {
				clear(passages) // ways with equal tags lie close together
			}
			p = named{profile.passage(way.Tags), t.nameOf(way.Tags)}
			if t.main != nil && !slices.Contains(t.main, way.Tags.Get("highway")) {
				p.kind |= local
			}
			passages[way.Tags] = p
		}
		if p.speeds == (speeds{}) || (p.kind&local != 0 && t.main == nil) {
			continue
		}
		if p.unread != "" {
			t.unread[p.unread]++
		}
		start := len(t.nodes)
		t.nodes = t.roads.AppendNodeIndices(t.nodes, way)
		t.nodes = t.nodes[:start+len(slices.Compact(t.nodes[start:]))]
		if slices.Contains(t.nodes[start:], -1) {
			t.split++
		} else if p.minutes > 0 {
			p.speeds = t.timetableSpeeds(p.passage, t.nodes[start:])
		}
		speeds := t.intern(surface{p.speeds, p.kind, p.name})
		for first, at := start, start; at <= len(t.nodes); at++ {
			if at == len(t.nodes) || t.nodes[at] < 0 || barriers[t.nodes[at]] {
				t.addRun(run{int32(first), int32(at - 1), speeds})
				first = at + 1
			}
		}
	}
}

// barriers returns the nodes that the vehicle cannot pass.
func (t *tracer) barriers(profile *Profile) map[int32]bool {
	barriers := map[int32]bool{}
	for id, tags := range t.roads.NodeTags {
		if !profile.stoppedBy(tags, t.main != nil) {
			continue
		}
		if node, ok := slices.BinarySearch(t.roads.NodeIDs, id); ok {
			barriers[int32(node)] = true
		}
	}
	return barriers
}

func (t *tracer) timetableSpeeds(p passage, nodes []int32) speeds {
	km := 0.0
	for i := 1; i < len(nodes); i++ {
		km += distanceKm(t.roads.Points[nodes[i-1]], t.roads.Points[nodes[i]])
	}
	for d := range p.speeds {
		if p.speeds[d] > 0 && km > 0 {
			p.speeds[d] = km / p.minutes * 60
		}
	}
	return p.speeds
}

// nameOf names a road for people. The main network keeps no street names, of which a continent has millions.
func (t *tracer) nameOf(tags osm.Tags) string {
	class, name := cmp.Or(tags.Get("highway"), "ferry"), tags.Get("ref")
	if t.main != nil {
		name = cmp.Or(name, tags.Get("name"))
	}
	if name == "" {
		return class
	}
	return strings.ToValidUTF8(name+" ("+class+")", "?")
}

func describeUnread(counts map[string]int) string {
	total, tags := 0, slices.SortedFunc(maps.Keys(counts), func(a, b string) int { return cmp.Or(counts[b]-counts[a], cmp.Compare(a, b)) })
	for i, tag := range tags {
		total, tags[i] = total+counts[tag], fmt.Sprintf("%.60s (%d)", strings.ToValidUTF8(tag, "?"), counts[tag])
	}
	if total == 0 {
		return ""
	}
	return fmt.Sprintf("%d roads have a limit, an access value or a duration that cannot be read, and count as having none: %s", total, strings.Join(tags[:min(len(tags), 5)], ", "))
}

func (t *tracer) intern(s surface) segment {
	index, ok := t.known[s]
	if !ok {
		index = segment(len(t.shapes.speeds))
		t.shapes.speeds, t.shapes.kinds, t.shapes.names = append(t.shapes.speeds, s.speeds), append(t.shapes.kinds, s.kind), append(t.shapes.names, s.name)
		t.known[s] = index
		t.reverse[index] = t.intern(surface{speeds{s.speeds[backward], s.speeds[forward]}, s.kind, s.name})
	}
	return index
}

func (t *tracer) addRun(r run) {
	if r.last <= r.first {
		return
	}
	t.runs = append(t.runs, r)
	for at := r.first; at <= r.last; at++ {
		touching := uint8(2)
		if at == r.first || at == r.last {
			touching = 1
		}
		t.degree[t.nodes[at]] = min(3, t.degree[t.nodes[at]]+touching)
	}
}

func (t *tracer) cutAtJunctions() {
	for i := range len(t.runs) {
		for at := t.runs[i].last - 1; at > t.runs[i].first; at-- {
			if t.degree[t.nodes[at]] != 2 {
				t.runs = append(t.runs, run{at, t.runs[i].last, t.runs[i].speeds})
				t.runs[i].last = at
			}
		}
	}
}

func (t *tracer) nodeAt(end int32) int32 {
	if end%2 == 0 {
		return t.nodes[t.runs[end/2].first]
	}
	return t.nodes[t.runs[end/2].last]
}

// open says whether one may drive into a run at this end, and out of it.
func (t *tracer) open(end int32) (in, out bool) {
	s := t.shapes.speeds[t.runs[end/2].speeds]
	return s[end%2] > 0, s[1-end%2] > 0
}

// pairEnds finds the joints. Where one-way rules change the node stays a
// junction, so that a chain is open or closed along its whole length. So it does where a ferry or a local road begins.
func (t *tracer) pairEnds() {
	t.meeting = slices.Repeat([]int32{-1}, 2*len(t.runs))
	waiting := make([]int32, len(t.degree)) // an end, plus 1
	for end := range int32(len(t.meeting)) {
		node := t.nodeAt(end)
		if t.degree[node] != 2 {
			continue
		}
		other := waiting[node] - 1
		if other < 0 {
			waiting[node] = end + 1
			continue
		}
		in, out := t.open(end)
		alike := (t.shapes.kinds[t.runs[end/2].speeds]^t.shapes.kinds[t.runs[other/2].speeds])&(local|aboard) == 0
		if otherIn, otherOut := t.open(other); in == otherOut && out == otherIn && alike {
			t.meeting[end], t.meeting[other] = other, end
		}
	}
}

// walk follows runs through joints. The chains' ends are still node indices.
func (t *tracer) walk() []chain {
	size := 0
	for i, r := range t.runs {
		size += int(r.last - r.first)
		if t.meeting[2*i] < 0 || t.meeting[2*i+1] < 0 {
			size++
		}
	}
	s := &t.shapes
	s.points, s.segments, s.firstPoint = make([]osm.Point, 0, size), make([]segment, 0, size), []int32{0}
	signals := t.signals()
	addPoint := func(node int32, speeds segment) {
		if signals[node] {
			speeds |= signalled
		}
		s.points, s.segments = append(s.points, t.roads.Points[node]), append(s.segments, speeds)
	}
	var chains []chain
	walked := make([]bool, len(t.runs))
	for _, rings := range []bool{false, true} { // a ring with no junction starts anywhere
		for start := range int32(len(t.meeting)) {
			if walked[start/2] || (t.meeting[start] >= 0 && !rings) {
				continue
			}
			var last int32
			for end := start; end >= 0 && !walked[end/2]; end = t.meeting[end^1] {
				r := t.runs[end/2]
				walked[end/2], last = true, t.nodeAt(end^1)
				from, to, step, speeds := r.first, r.last, int32(1), r.speeds
				if end%2 == 1 {
					from, to, step, speeds = to, from, -1, t.reverse[speeds]
				}
				for at := from; at != to; at += step {
					addPoint(t.nodes[at], speeds)
				}
			}
			addPoint(last, 0)
			s.firstPoint = append(s.firstPoint, int32(len(s.points)))
			chains = append(chains, chain{ends: [2]int32{t.nodeAt(start), last}})
		}
	}
	return chains
}

func (t *tracer) signals() []bool {
	signals := make([]bool, len(t.roads.Points))
	for id, tags := range t.roads.NodeTags {
		if tags.Get("highway") == "traffic_signals" {
			if node, ok := slices.BinarySearch(t.roads.NodeIDs, id); ok {
				signals[node] = true
			}
		}
	}
	return signals
}

// numberJunctions renames the chains' ends so that neighbours on the map are neighbours in memory.
func numberJunctions(chains []chain, points []osm.Point) int {
	type junction struct {
		key  uint64
		node int32
	}
	number := make([]int32, len(points))
	var junctions []junction
	for _, c := range chains {
		for _, node := range c.ends {
			if number[node] == 0 {
				number[node] = 1
				junctions = append(junctions, junction{zOrder(points[node]), node})
			}
		}
	}
	slices.SortFunc(junctions, func(a, b junction) int { return cmp.Or(cmp.Compare(a.key, b.key), cmp.Compare(a.node, b.node)) })
	for i, j := range junctions {
		number[j.node] = int32(i)
	}
	for i, c := range chains {
		chains[i].ends = [2]int32{number[c.ends[0]], number[c.ends[1]]}
	}
	return len(junctions)
}
