package report

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"

	"github.com/paulmach/orb"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"crslp/internal/store"
)

func (r *results) shortName(site int) string { return cmp.Or(r.Sites[site].Name, r.Sites[site].ID) }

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
		f := &figure{name: fileName("plan", cell.Spec), Title: headline + ": " + r.markedName(cell), width: 640, height: 360, onlyPNG: len(cells) > 12}
		f.paint = func(c draw.Canvas) { r.paintPlan(c, f.Title, p, cell, places) }
		figures = append(figures, f)
	}
	return figures
}

func (r *results) paintPlan(c draw.Canvas, title string, p projection, cell *store.Cell, places []int) {
	fresh := draw.GlyphStyle{Color: color.RGBA{0, 140, 110, 255}, Radius: 4, Shape: draw.CircleGlyph{}}
	existing := draw.GlyphStyle{Color: color.Gray{Y: 90}, Radius: 4, Shape: draw.BoxGlyph{}}
	terminal := draw.GlyphStyle{Color: blue, Radius: vg.Length(max(0.8, min(3, 25/math.Sqrt(float64(len(places)))))), Shape: draw.PyramidGlyph{}}
	keys := []key{{"new station, larger with its load", []plot.Thumbnailer{&plotter.Scatter{GlyphStyle: fresh}}}, {"end of trips", []plot.Thumbnailer{&plotter.Scatter{GlyphStyle: terminal}}}}
	if buildOf(cell).existing > 0 {
		keys = append(keys, key{"existing station", []plot.Thumbnailer{&plotter.Scatter{GlyphStyle: existing}}})
	}
	c = caption(c, title, keys)
	side := min((c.Size().X-40)/vg.Length(max(p.width, 1e-3)), (c.Size().Y-24)/vg.Length(max(p.height, 1e-3)))
	flat := func(x, y float64) vg.Point {
		return c.Center().Add(vg.Point{X: vg.Length(x-p.width/2) * side, Y: vg.Length(y-p.height/2) * side})
	}
	at := func(site int) vg.Point { return flat(p.apply(float64(r.Sites[site].X), float64(r.Sites[site].Y))) }
	r.backdrop.paint(c, flat)
	r.paintRoads(c, func(x, y float64) vg.Point { return flat(p.apply(x, y)) })
	for _, site := range places {
		c.DrawGlyph(terminal, at(site))
	}
	stations := slices.DeleteFunc(slices.Clone(cell.Plan.Stations), func(s store.Station) bool { return !r.Sites[s.Site].Placed() })
	slices.SortStableFunc(stations, func(a, b store.Station) int { return cmp.Compare(b.Load, a.Load) })
	var taken []vg.Rectangle
	var named []int
	for _, station := range stations {
		style := fresh
		if station.Existing {
			style = existing
		}
		style.Radius = vg.Length(min(7, 1.5+30/math.Sqrt(float64(len(stations)))) * (0.45 + 0.55*math.Sqrt(float64(station.Load/max(stations[0].Load, 1e-300)))))
		c.DrawGlyph(style, at(station.Site))
		half := vg.Point{X: style.Radius, Y: style.Radius}
		if taken = append(taken, vg.Rectangle{Min: at(station.Site).Sub(half), Max: at(station.Site).Add(half)}); len(stations) <= 25 {
			named = append(named, station.Site)
		}
	}
	style := newPlot("", "", "").Title.TextStyle
	style.Font, style.XAlign, style.YAlign = sans(7), draw.XLeft, draw.YBottom
	for k, site := range append(named, places[:min(len(places), 25)]...) {
		name := fmt.Sprintf("%.28s", r.shortName(site))
		for _, left := range []vg.Length{8, -8 - style.Width(name)} {
			box := vg.Rectangle{Min: at(site).Add(vg.Point{X: left, Y: -4}), Max: at(site).Add(vg.Point{X: left + style.Width(name), Y: 5})}
			overlaps := func(o vg.Rectangle) bool {
				return box.Min.X < o.Max.X && o.Min.X < box.Max.X && box.Min.Y < o.Max.Y && o.Min.Y < box.Max.Y
			}
			if c.Contains(box.Min) && c.Contains(box.Max) && !slices.ContainsFunc(taken, overlaps) && !slices.Contains(named[:min(k, len(named))], site) {
				c.FillText(style, box.Min, name)
				taken = append(taken, box)
				break
			}
		}
	}
	if perPoint := p.kmAcross() / float64(side); perPoint > 0 {
		km, end := roundTicks(perPoint * 300)[1].Value, vg.Point{X: c.Max.X - 8, Y: c.Min.Y + 6}
		start := end.Sub(vg.Point{X: vg.Length(km / perPoint)})
		c.StrokeLine2(draw.LineStyle{Color: color.Black, Width: 1}, start.X, start.Y, end.X, end.Y)
		c.FillText(style, start.Add(vg.Point{Y: 2}), grouped(store.Number(km))+" km")
	}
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
