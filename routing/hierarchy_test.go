package routing

import (
	"container/heap"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"crslp/internal/testenv"
	"crslp/osm"
)

type plainArc struct {
	head   int
	weight weight
}

type plainQueue []plainArc

func (q plainQueue) Len() int           { return len(q) }
func (q plainQueue) Less(i, j int) bool { return q[i].weight.less(q[j].weight) }
func (q plainQueue) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *plainQueue) Push(x any)        { *q = append(*q, x.(plainArc)) }
func (q *plainQueue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}

func dijkstra(arcs [][]plainArc, source int) []weight {
	best := slices.Repeat([]weight{unreachable}, len(arcs))
	for queue := (&plainQueue{{head: source}}); queue.Len() > 0; {
		top := heap.Pop(queue).(plainArc)
		if best[top.head].exists() {
			continue
		}
		best[top.head] = top.weight
		for _, a := range arcs[top.head] {
			heap.Push(queue, plainArc{a.head, top.weight.plus(a.weight)})
		}
	}
	return best
}

// wantDijkstra compares the first rows of the table with Dijkstra; nodes[i] is where places[i] lies in arcs.
func wantDijkstra(t *testing.T, r *Router, places []Place, arcs [][]plainArc, nodes []int, rows int) {
	t.Helper()
	matrix, err := r.Table(t.Context(), make([]string, len(places)), places, 0)
	testenv.Must(t, err)
	for from := range min(rows, len(places)) {
		want := dijkstra(arcs, nodes[from])
		for to := range places {
			if got, _ := matrix.Leg(from, to); got != want[nodes[to]].leg() {
				t.Fatalf("%d to %d: %+v, Dijkstra has %+v", from, to, got, want[nodes[to]].leg())
			}
		}
	}
}

func TestEqualsDijkstraOnRandomGraphs(t *testing.T) {
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 1))
		n := 2 + random.IntN(70)
		spread := []int{2, 4, 1000}[seed%3] // few values give many ties and zeros
		arcs := make([][]plainArc, n)
		var links []Link
		for range 1 + random.IntN(3*n) {
			from, to := random.IntN(n), random.IntN(n)
			link := Link{strconv.Itoa(from), strconv.Itoa(to), float64(random.IntN(spread)), float64(random.IntN(spread)), random.IntN(3) == 0}
			links = append(links, link)
			arcs[from] = append(arcs[from], plainArc{to, weightOf(link.Minutes, link.Km)})
			if !link.OneWay {
				arcs[to] = append(arcs[to], plainArc{from, weightOf(link.Minutes, link.Km)})
			}
		}
		r, err := FromLinks(t.Context(), links, 0)
		testenv.Must(t, err)
		var places []Place
		var nodes []int
		for v := range n {
			if place, ok := r.Node(strconv.Itoa(v)); ok {
				places, nodes = append(places, place), append(nodes, v)
			}
		}
		wantDijkstra(t, r, places, arcs, nodes, n)
	}
}

func carRouter(t testing.TB, path string) (*osm.Roads, *Router) {
	t.Helper()
	roads, err := osm.Read(t.Context(), []string{path}, osm.Options{})
	testenv.Must(t, err)
	r, err := FromOSM(t.Context(), roads, Car(), 0)
	testenv.Must(t, err)
	return roads, r
}

// nodeGraph has an arc for each segment of each way, with no chains or junctions.
func nodeGraph(roads *osm.Roads) [][]plainArc {
	car := Car()
	arcs := make([][]plainArc, len(roads.Points))
	for w := range roads.Ways {
		passage := car.passage(roads.Ways[w].Tags)
		if passage.kind&local != 0 {
			continue
		}
		s := shapes{speeds: []speeds{passage.speeds}, kinds: []kind{0}}
		nodes := roads.AppendNodeIndices(nil, &roads.Ways[w])
		for i := 1; i < len(nodes); i++ {
			if nodes[i-1] < 0 || nodes[i] < 0 {
				continue
			}
			s.points, s.segments = nil, []segment{0, 0}
			for end, node := range nodes[i-1 : i+1] {
				s.points = append(s.points, roads.Points[node])
				if roads.NodeTags[roads.NodeIDs[node]].Get("highway") == "traffic_signals" {
					s.segments[end] = signalled
				}
			}
			for d, weight := range s.step(0, 1) {
				if s.speeds[0][d] > 0 {
					arcs[nodes[i-1+d]] = append(arcs[nodes[i-1+d]], plainArc{int(nodes[i-d]), weight})
				}
			}
		}
	}
	return arcs
}

// checkExtract puts sites on map nodes, where Dijkstra over single segments can follow.
func checkExtract(t *testing.T, path string, rows int) {
	roads, r := carRouter(t, path)
	count := map[osm.Point]int{}
	for _, point := range roads.Points {
		count[point]++
	}
	random := rand.New(rand.NewPCG(1, 2))
	var places []Place
	var nodes []int
	for len(places) < 150 {
		node := random.IntN(len(roads.Points))
		if place, _ := r.Snap(roads.Points[node].Degrees()); place.OffsetKm == 0 && count[roads.Points[node]] == 1 {
			places, nodes = append(places, place), append(nodes, node)
		}
	}
	wantDijkstra(t, r, places, nodeGraph(roads), nodes, rows)
}

func TestEqualsDijkstraOnRealExtracts(t *testing.T) {
	t.Run("delaware", func(t *testing.T) { checkExtract(t, testenv.Delaware(t), 30) })
	for _, name := range []string{"andorra", "harrisburg", "lauf-200115", "monaco", "rnv"} {
		t.Run(name, func(t *testing.T) { checkExtract(t, testenv.Data(t, "osm", name+".osm.pbf"), 30) })
	}
	t.Run("continent", func(t *testing.T) {
		if os.Getenv("CRSLP_CONTINENT") == "" {
			t.Skip("CRSLP_CONTINENT does not name a large road file")
		}
		checkExtract(t, os.Getenv("CRSLP_CONTINENT"), 4)
	})
}

func TestCloseToOSRM(t *testing.T) {
	for _, name := range []string{"delaware", "andorra", "rnv"} {
		path := testenv.Data(t, "osm", name+".osm.pbf")
		if name == "delaware" {
			path = testenv.Delaware(t)
		}
		_, r := carRouter(t, path)
		var ids []string
		var places []Place
		for _, site := range testenv.Rows(t, testenv.Data(t, "osm", "osrm", name+"-sites.csv")) {
			place, _ := r.Snap(testenv.Number(t, site["lat"]), testenv.Number(t, site["lon"]))
			ids, places = append(ids, site["id"]), append(places, place)
		}
		matrix, err := r.Table(t.Context(), ids, places, 0)
		testenv.Must(t, err)
		var percents []float64
		for _, route := range testenv.Rows(t, testenv.Data(t, "osm", "osrm", name+"-routes.csv")) {
			leg, _ := matrix.Leg(slices.Index(ids, route["from"]), slices.Index(ids, route["to"]))
			percents = append(percents, 100*math.Abs(leg.Minutes/testenv.Number(t, route["minutes"])-1))
		}
		slices.Sort(percents)
		median, high := percents[len(percents)/2], percents[len(percents)*9/10]
		t.Logf("%s: %d routes, median %.2f %%, 90th percentile %.2f %%", name, len(percents), median, high)
		if median > 2 || high > 4 {
			t.Errorf("%s is too far from OSRM", name)
		}
	}
}

func TestPathsAndStoredRouterAgreeWithTheTable(t *testing.T) {
	_, built := carRouter(t, testenv.Delaware(t))
	path := filepath.Join(t.TempDir(), "router")
	testenv.Must(t, built.WriteFile(path))
	stored, err := ReadRouter(path)
	testenv.Must(t, err)

	random := rand.New(rand.NewPCG(3, 4))
	var places []Place
	for len(places) < 40 {
		lat, lon := 38.5+1.3*random.Float64(), -75.7+0.4*random.Float64()
		for _, shift := range []float64{0, 0.002} { // often on the same road
			place, _ := built.Snap(lat+shift, lon)
			if again, _ := stored.Snap(lat+shift, lon); again != place {
				t.Fatalf("the stored router snaps to %+v, not %+v", again, place)
			}
			places = append(places, place)
		}
	}
	matrix, err := built.Table(t.Context(), make([]string, len(places)), places, 0)
	testenv.Must(t, err)
	finder := stored.NewPathFinder()
	for i, from := range places {
		for j, to := range places {
			km, points := 0.0, finder.Path(from, to)
			for k := 1; k < len(points); k++ {
				km += distanceKm(points[k-1], points[k])
			}
			if leg, _ := matrix.Leg(i, j); math.Abs(km-leg.Km) > 1e-3 {
				t.Fatalf("%d to %d: the path has %g km, the table %g", i, j, km, leg.Km)
			}
		}
	}

	content, err := os.ReadFile(path)
	testenv.Must(t, err)
	for _, at := range []int{len(routerMagic) + 6, len(content) / 2} {
		content[at]++
		_, err = ReadRouter(testenv.File(t, fmt.Sprint("router", at), string(content)))
		testenv.WantError(t, err, "damaged")
		content[at]--
	}
}
