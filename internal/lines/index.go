package lines

import (
	"cmp"
	"math"
	"slices"

	"github.com/paulmach/orb"
)

// Index finds the lines near a point, through a grid.
type Index struct {
	lines []orb.LineString
	// degrees is the side of a square.
	degrees float64
	squares map[[2]int32][]segment
}

// segment is the step of a line that ends at one of its points.
type segment struct {
	line, point int32
	startKm     float64
}

// Hit is the point of a line that is nearest to another.
type Hit struct {
	Line int
	// Km is along the line, and OffsetKm away from it.
	Km, OffsetKm float64
	At           orb.Point
	// Right says that the other point is on the right hand of one who follows the line.
	Right bool
}

// NewIndex is fastest for searches of about reachKm.
func NewIndex(lines []orb.LineString, reachKm float64) *Index {
	x := &Index{lines: lines, degrees: max(reachKm, 0.5) / kmPerDegree, squares: map[[2]int32][]segment{}}
	for l, line := range lines {
		km := 0.0
		for i := 1; i < len(line); i++ {
			x.add(segment{int32(l), int32(i), km}, line[i-1], line[i])
			km += Km(line[i-1], line[i])
		}
	}
	return x
}

func (x *Index) square(p orb.Point) [2]int32 {
	return [2]int32{int32(math.Floor(p[0] / x.degrees)), int32(math.Floor(p[1] / x.degrees))}
}

// add lists a segment at points that are less than a square apart, so that every point of it is next to one.
func (x *Index) add(s segment, a, b orb.Point) {
	steps := int(max(math.Abs(b[0]-a[0]), math.Abs(b[1]-a[1]))/x.degrees) + 1
	for k := 0; k <= steps; k++ {
		square := x.square(between(a, b, float64(k)/float64(steps)))
		if listed := x.squares[square]; len(listed) == 0 || listed[len(listed)-1] != s {
			x.squares[square] = append(listed, s)
		}
	}
}

// Near returns the nearest point of each line that comes within so many km, the nearest first.
func (x *Index) Near(p orb.Point, withinKm float64) (hits []Hit) {
	best := map[int]Hit{}
	for _, segments := range x.around(p, withinKm) {
		for _, s := range segments {
			hit := x.hit(s, p)
			old, seen := best[hit.Line]
			if hit.OffsetKm <= withinKm && (!seen || nearer(hit, old) < 0) {
				best[hit.Line] = hit
			}
		}
	}
	for _, hit := range best {
		hits = append(hits, hit)
	}
	slices.SortFunc(hits, nearer)
	return hits
}

func nearer(a, b Hit) int {
	return cmp.Or(cmp.Compare(a.OffsetKm, b.OffsetKm), a.Line-b.Line, cmp.Compare(a.Km, b.Km))
}

func (x *Index) around(p orb.Point, km float64) (lists [][]segment) {
	up := min(km/kmPerDegree, 180)
	across := min(up/max(math.Cos((math.Abs(p[1])+up)*math.Pi/180), 0.01), 360)
	low, high := x.square(orb.Point{p[0] - across, p[1] - up}), x.square(orb.Point{p[0] + across, p[1] + up})
	if float64(high[0]-low[0])*float64(high[1]-low[1]) > float64(len(x.squares)) {
		for _, segments := range x.squares {
			lists = append(lists, segments)
		}
		return lists
	}
	for column := low[0] - 1; column <= high[0]+1; column++ {
		for row := low[1] - 1; row <= high[1]+1; row++ {
			lists = append(lists, x.squares[[2]int32{column, row}])
		}
	}
	return lists
}

func (x *Index) hit(s segment, p orb.Point) Hit {
	a, b := x.lines[s.line][s.point-1], x.lines[s.line][s.point]
	narrowing := math.Cos(p[1] * math.Pi / 180)
	along := orb.Point{(b[0] - a[0]) * narrowing, b[1] - a[1]}
	toPoint := orb.Point{(p[0] - a[0]) * narrowing, p[1] - a[1]}
	share := (along[0]*toPoint[0] + along[1]*toPoint[1]) / max(along[0]*along[0]+along[1]*along[1], 1e-30)
	share = min(max(share, 0), 1)
	at := between(a, b, share)
	return Hit{
		Line:     int(s.line),
		Km:       s.startKm + share*Km(a, b),
		OffsetKm: Km(p, at),
		At:       at,
		Right:    along[0]*toPoint[1]-along[1]*toPoint[0] < 0,
	}
}
