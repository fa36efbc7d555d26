package report

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"crslp/internal/store"
)

// series is one method's cells along an axis, ours or published.
type series struct {
	method    string
	published bool
	// apart draws crosses, and no line.
	apart bool
	cells []*store.Cell
}

// Colours from Okabe and Ito's palette, which colour-blind readers can tell apart.
var methodColours = map[string]color.RGBA{
	"auto": {0, 158, 115, 255}, "cut": {213, 94, 0, 255}, "path": {0, 114, 178, 255},
	"cut-inf": {204, 121, 167, 255}, "cut-inf-bc1": {230, 159, 0, 255},
}

// Each method has its own marker, filled for our results and hollow for published ones.
var methodMarkers = map[string][2]draw.GlyphDrawer{
	"cut": {draw.BoxGlyph{}, draw.SquareGlyph{}}, "path": {draw.PyramidGlyph{}, draw.TriangleGlyph{}},
}

func (s series) style(points plotter.XYs) (*plotter.Line, *plotter.Scatter) {
	colour, ok := methodColours[s.method]
	if !ok {
		colour = blue
	}
	markers, ok := methodMarkers[s.method]
	if !ok {
		markers = [2]draw.GlyphDrawer{draw.CircleGlyph{}, draw.RingGlyph{}}
	}
	line := &plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: colour, Width: 1.4}}
	dots := &plotter.Scatter{XYs: points, GlyphStyle: draw.GlyphStyle{Color: colour, Radius: 2.6, Shape: markers[0]}}
	if s.published {
		line.Width, line.Dashes, dots.Shape, dots.Radius = 0.8, []vg.Length{3, 2}, markers[1], 3.6
	}
	if s.apart {
		line.Color, dots.Color, dots.Shape, dots.Radius = color.Transparent, amber, draw.CrossGlyph{}, 4
	}
	return line, dots
}

func legend(all []series) (keys []key) {
	for _, s := range all {
		line, dots := s.style(nil)
		if keys = append(keys, key{s.method, []plot.Thumbnailer{line, dots}}); s.published {
			keys[len(keys)-1].label += " (published)"
		}
	}
	return keys
}

// chart plots a measure of the cells against one axis of the grid.
type chart struct {
	title, xLabel, yLabel string
	x                     func(*store.Cell) store.Number
	y                     func(*store.Cell) store.Number
	logarithmic           bool
}

// place maps axis values to positions and ticks. Unlimited goes one step beyond the largest value.
func (c chart) place(all []series) (at func(store.Number) float64, ticks []plot.Tick) {
	var values []store.Number
	for _, s := range all {
		for _, cell := range s.cells {
			values = append(values, c.x(cell))
		}
	}
	slices.Sort(values)
	values = slices.Compact(values)
	beyond := 1.0
	if n := len(values) - 1; !values[n].Finite() && n > 0 {
		beyond = float64(values[n-1] + max(1e-9, values[n-1]-values[0], values[n-1]/4)/store.Number(max(1, n-1)))
	}
	at = func(n store.Number) float64 {
		if n.Finite() {
			return float64(n)
		}
		return beyond
	}
	span, labelled := at(values[len(values)-1])-at(values[0]), math.Inf(-1)
	for _, v := range values {
		if ticks = append(ticks, plot.Tick{Value: at(v)}); at(v)-labelled >= span/13 {
			ticks[len(ticks)-1].Label, labelled = grouped(v), at(v)
		}
	}
	return at, ticks
}

func (c chart) plot(all []series) *plot.Plot {
	p := newPlot(c.title, c.xLabel, c.yLabel)
	at, ticks := c.place(all)
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = nil, color.Gray{Y: 225}
	p.Add(grid)
	low, high := math.Inf(1), math.Inf(-1)
	for _, s := range all {
		var points plotter.XYs
		for _, cell := range s.cells {
			if y := float64(c.y(cell)); c.y(cell).Finite() {
				if c.logarithmic {
					y = max(y, 1e-3)
				}
				points, low, high = append(points, plotter.XY{X: at(c.x(cell)), Y: y}), min(low, y), max(high, y)
			}
		}
		slices.SortFunc(points, func(a, b plotter.XY) int { return int(math.Copysign(1, a.X-b.X)) })
		if len(points) > 0 {
			p.Add(s.style(points))
		}
	}
	pad := max((ticks[len(ticks)-1].Value-ticks[0].Value)*0.03, 1e-3)
	p.X.Min, p.X.Max, p.X.Tick.Marker = ticks[0].Value-pad, ticks[len(ticks)-1].Value+pad, plot.ConstantTicks(ticks)
	if c.logarithmic && low <= high {
		p.Y.Min, p.Y.Max = math.Pow(10, math.Floor(math.Log10(low))), math.Pow(10, math.Floor(math.Log10(high))+1)
		p.Y.Scale, p.Y.Tick.Marker = plot.LogScale{}, decades(p.Y.Min, p.Y.Max)
	} else {
		p.Y.Min, p.Y.Max = 0, max(1, high*1.05)
		p.Y.Tick.Marker = roundTicks(p.Y.Max)
	}
	return p
}

func decades(low, high float64) (ticks plot.ConstantTicks) {
	for value := low; value < high*1.5; value *= 10 {
		ticks = append(ticks, plot.Tick{Value: min(value, high), Label: store.Number(value).String()})
	}
	return ticks
}

// roundTicks steps from 0 by 1, 2 or 5 times a power of ten.
func roundTicks(high float64) (ticks plot.ConstantTicks) {
	step := math.Pow(10, math.Floor(math.Log10(high/6)))
	for _, factor := range []float64{2, 2.5, 2} {
		if high/step > 6 {
			step *= factor
		}
	}
	for i := 0.0; i*step <= high; i++ {
		ticks = append(ticks, plot.Tick{Value: i * step, Label: grouped(store.Number(i * step))})
	}
	return ticks
}
