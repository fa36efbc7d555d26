package report

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// projection lays the study flat, with the sites' longer side running from 0 to 1 and y upwards.
type projection struct {
	geographic          bool
	left, bottom, scale float64
	width, height       float64
}

// flatten is Mercator's projection for degrees, which keeps shapes.
func (p projection) flatten(x, y float64) (float64, float64) {
	if p.geographic {
		y = math.Asinh(math.Tan(max(-85, min(85, y))*math.Pi/180)) * 180 / math.Pi
	}
	return x, y
}

func (p projection) apply(x, y float64) (float64, float64) {
	x, y = p.flatten(x, y)
	return (x - p.left) * p.scale, (y - p.bottom) * p.scale
}

// projection reports false when no site can be drawn.
func (r *results) projection() (projection, bool) {
	p := projection{geographic: r.Geographic, left: math.Inf(1), bottom: math.Inf(1)}
	right, top := math.Inf(-1), math.Inf(-1)
	include := func(x, y float64) {
		x, y = p.flatten(x, y)
		p.left, p.bottom, right, top = min(p.left, x), min(p.bottom, y), max(right, x), max(top, y)
	}
	for _, site := range r.Sites {
		if site.Placed() {
			include(float64(site.X), float64(site.Y))
		}
	}
	for _, line := range r.Corridors {
		for point := range slices.Chunk(line, 2) {
			include(point[0], point[1])
		}
	}
	p.scale = 1 / max(right-p.left, top-p.bottom, 1e-3)
	p.width, p.height = (right-p.left)*p.scale, (top-p.bottom)*p.scale
	return p, right >= p.left && p.scale > 0
}

// siteMap draws terminals as blue triangles and candidates as black dots, as the paper does.
func (r *results) siteMap() []*figure {
	p, ok := r.projection()
	if !ok {
		return nil
	}
	const side, border = 460, 24
	stations := &plotter.Scatter{GlyphStyle: draw.GlyphStyle{Color: color.Black, Radius: 1.2, Shape: draw.CircleGlyph{}}}
	terminals := &plotter.Scatter{GlyphStyle: draw.GlyphStyle{Color: color.RGBA{0, 114, 178, 255}, Radius: 3.2, Shape: draw.PyramidGlyph{}}}
	for _, site := range r.Sites {
		x, y := p.apply(float64(site.X), float64(site.Y))
		if site.Placed() && site.Station {
			stations.XYs = append(stations.XYs, plotter.XY{X: x, Y: y})
		}
		if site.Placed() && site.Terminal {
			terminals.XYs = append(terminals.XYs, plotter.XY{X: x, Y: y})
		}
	}
	if len(r.Sites) < 200 {
		stations.Radius, terminals.Radius = 2, 4.5
	}
	f := &figure{name: "sites", Title: "Sites", width: vg.Length(max(p.width*side+2*border, 320)), height: vg.Length(p.height*side + 2*border + 60)}
	f.paint = func(c draw.Canvas) {
		c = caption(c, f.Title, []key{
			{fmt.Sprintf("%d terminals", len(terminals.XYs)), []plot.Thumbnailer{terminals}},
			{fmt.Sprintf("%d candidate stations", len(stations.XYs)), []plot.Thumbnailer{stations}},
		})
		at := func(x, y float64) vg.Point {
			return c.Center().Add(vg.Point{X: vg.Length((x - p.width/2) * side), Y: vg.Length((y - p.height/2) * side)})
		}
		r.paintRoads(c, func(x, y float64) vg.Point { return at(p.apply(x, y)) })
		for _, layer := range []*plotter.Scatter{terminals, stations} {
			for _, point := range layer.XYs {
				c.DrawGlyph(layer.GlyphStyle, at(point.X, point.Y))
			}
		}
	}
	return []*figure{f}
}

func (r *results) paintRoads(c draw.Canvas, at func(x, y float64) vg.Point) {
	paintLines(c, draw.LineStyle{Color: color.Gray{Y: 195}, Width: 0.4}, r.Roads, at)
	if r.FromOSM {
		style := newPlot("", "", "").Title.TextStyle
		style.Font, style.XAlign, style.YAlign = sans(7), draw.XLeft, draw.YBottom
		c.FillText(style, vg.Point{X: c.Min.X, Y: c.Min.Y - 4}, "Roads: (c) OpenStreetMap contributors, ODbL")
	}
}

func paintLines(c draw.Canvas, style draw.LineStyle, lines [][]float64, at func(x, y float64) vg.Point) {
	c.SetLineStyle(style)
	var path vg.Path
	for _, road := range lines {
		var line []vg.Point
		for i := 0; i+1 < len(road); i += 2 {
			line = append(line, at(road[i], road[i+1]))
		}
		for _, part := range c.ClipLinesXY(line) {
			for i, point := range part {
				if i == 0 {
					path.Move(point)
				} else {
					path.Line(point)
				}
			}
		}
	}
	c.Stroke(path)
}
