package report

import (
	"cmp"
	"image/color"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/paulmach/orb"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

var madeID = regexp.MustCompile(`^((road|node|way|relation)-)?[-0-9. ]+$`)

// shortName is a site's name or, where it has only a number, its place.
func (r *results) shortName(site int) string {
	s := r.Sites[site]
	if s.Name == "" && madeID.MatchString(s.ID) {
		return cmp.Or(s.Near, s.ID)
	}
	return cmp.Or(s.Name, s.ID)
}

// places lists the sites that could be named on a map: the terminals, those of most demand first.
func (r *results) places() (sites []int) {
	demands := make([]float64, len(r.Sites))
	for _, trip := range r.Trips {
		demands[trip.Origin] += trip.Demand
		demands[trip.Destination] += trip.Demand
	}
	for i, site := range r.Sites {
		if site.Terminal && site.Placed() {
			sites = append(sites, i)
		}
	}
	slices.SortStableFunc(sites, func(a, b int) int { return cmp.Compare(demands[b], demands[a]) })
	return sites
}

// kmAcross is how long the longer side of the sites is in its middle, or 0 for a drawing.
func (p projection) kmAcross() float64 {
	if !p.geographic {
		return 0
	}
	return 111.2 / p.scale / math.Cosh((p.bottom+p.height/2/p.scale)*math.Pi/180)
}

// planMaps draws each plan in the shape of a slide. Many get only a PNG file each.
func (r *results) planMaps() (figures []*figure) {
	p, mapped := r.projection()
	cells := building(r.cells)
	if !mapped {
		return nil
	}
	places := r.places()
	for _, cell := range cells {
		headline, _ := r.verdictOf(cell)
		headline = strings.TrimSuffix(headline, ", by "+cell.Year) // the case's name has the year
		f := &figure{name: fileName("plan", cell.Spec), Title: headline + ": " + r.markedName(cell), width: 640, height: 360, onlyPNG: len(cells) > 12}
		f.paint = func(c draw.Canvas) {
			(&slide{results: r, cell: cell, projection: p, terminals: places}).paint(c, f.Title)
		}
		figures = append(figures, f)
	}
	return figures
}

func (b backdrop) paint(c draw.Canvas, at func(x, y float64) vg.Point) {
	points := func(line orb.LineString) (points []vg.Point) {
		for _, p := range line {
			points = append(points, at(p[0], p[1]))
		}
		return points
	}
	if len(b.land) > 0 {
		c.SetColor(color.RGBA{222, 235, 245, 255})
		c.Fill(c.Path())
	}
	for _, ring := range b.land {
		c.FillPolygon(color.RGBA{250, 250, 247, 255}, c.ClipPolygonXY(points(ring)))
	}
	for _, line := range b.lines {
		c.StrokeLines(draw.LineStyle{Color: color.RGBA{150, 165, 180, 255}, Width: 0.4}, c.ClipLinesXY(points(line))...)
	}
}
