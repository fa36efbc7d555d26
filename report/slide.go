package report

import (
	"fmt"
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"crslp/internal/store"
)

// slide draws a plan's map, with its busiest stations numbered and listed beside it.
type slide struct {
	*results
	cell *store.Cell
	projection
	terminals []int

	canvas draw.Canvas
	// side is the length of the projection's unit.
	side vg.Length
	// taken lists what labels must not cover.
	taken []vg.Rectangle
}

const mostListed, mostTowns = 12, 22

var (
	freshGlyph    = draw.GlyphStyle{Color: color.RGBA{0, 140, 110, 255}, Radius: 4, Shape: draw.CircleGlyph{}}
	existingGlyph = draw.GlyphStyle{Color: color.Gray{Y: 90}, Radius: 4, Shape: draw.BoxGlyph{}}
	corridorLine  = draw.LineStyle{Color: color.RGBA{110, 135, 165, 255}, Width: 1}
	gapLine       = draw.LineStyle{Color: color.RGBA{213, 60, 30, 255}, Width: 1.8}
)

func textStyle(size vg.Length, shade uint8) text.Style {
	return text.Style{Color: color.Gray{Y: shade}, Font: sans(size), YAlign: draw.YBottom, Handler: plot.DefaultTextHandler}
}

func (s *slide) keys() []key {
	keys := []key{{"new station, larger with its load", []plot.Thumbnailer{&plotter.Scatter{GlyphStyle: freshGlyph}}}}
	if len(s.cell.Plan.Stations) > buildOf(s.cell).fresh {
		keys = append(keys, key{"existing station", []plot.Thumbnailer{&plotter.Scatter{GlyphStyle: existingGlyph}}})
	}
	if s.terminals != nil {
		keys = append(keys, key{"end of trips", []plot.Thumbnailer{&plotter.Scatter{GlyphStyle: s.terminalGlyph()}}})
	}
	if s.Corridors != nil {
		keys = append(keys, key{"corridor", []plot.Thumbnailer{&plotter.Line{LineStyle: corridorLine}}}, key{"gap", []plot.Thumbnailer{&plotter.Line{LineStyle: gapLine}}})
	}
	return keys
}

func (s *slide) terminalGlyph() draw.GlyphStyle {
	radius := max(0.8, min(3, 15/math.Sqrt(float64(len(s.terminals)))))
	return draw.GlyphStyle{Color: blue, Radius: vg.Length(radius), Shape: draw.PyramidGlyph{}}
}

func (s *slide) flat(x, y float64) vg.Point {
	return s.canvas.Center().Add(vg.Point{X: vg.Length(x-s.width/2) * s.side, Y: vg.Length(y-s.height/2) * s.side})
}

func (s *slide) place(x, y float64) vg.Point { return s.flat(s.apply(x, y)) }

func (s *slide) at(site int) vg.Point {
	return s.place(float64(s.Sites[site].X), float64(s.Sites[site].Y))
}

func (s *slide) paint(c draw.Canvas, title string) {
	const listWidth, padding = 190, 16
	c = caption(c, title, s.keys())
	// The map is as wide as its sites need, and the list takes the rest.
	s.side = min((c.Size().X-listWidth-padding)/vg.Length(max(s.width, 1e-3)), (c.Size().Y-padding)/vg.Length(max(s.height, 1e-3)))
	mapWidth := min(c.Size().X-listWidth, max(s.side*vg.Length(s.width)+4*padding, c.Size().X/2))
	s.canvas = draw.Crop(c, 0, mapWidth-c.Size().X, 0, 0)
	s.backdrop.paint(s.canvas, s.flat)
	s.paintRoads(s.canvas, s.place)
	paintLines(s.canvas, corridorLine, s.Corridors, s.place)
	for _, gap := range gapsOf(s.cell) {
		paintLines(s.canvas, gapLine, gap.Lines, s.place)
	}
	for _, site := range s.terminals {
		c.DrawGlyph(s.terminalGlyph(), s.at(site))
	}
	stations := slices.DeleteFunc(busiestFirst(s.cell.Plan.Stations), func(station store.Station) bool { return !s.Sites[station.Site].Placed() })
	s.paintStations(stations)
	s.paintList(draw.Crop(c, mapWidth+padding, 0, 0, 0), stations[:min(len(stations), mostListed)])
	s.paintNames()
	s.paintScale()
}

func (s *slide) paintStations(stations []store.Station) {
	largest := min(7, 1.5+24/math.Sqrt(float64(len(stations))))
	number := textStyle(6.5, 255)
	number.XAlign, number.YAlign = draw.XCenter, draw.YCenter
	for i, station := range slices.Backward(stations) {
		style, at := freshGlyph, s.at(station.Site)
		if station.Existing {
			style = existingGlyph
		}
		style.Radius = vg.Length(largest * (0.45 + 0.55*math.Sqrt(float64(station.Load/max(stations[0].Load, 1e-300)))))
		if i < mostListed {
			style.Radius = max(style.Radius, 5.5)
			half := vg.Point{X: style.Radius, Y: style.Radius}
			s.taken = append(s.taken, vg.Rectangle{Min: at.Sub(half), Max: at.Add(half)})
		}
		s.canvas.DrawGlyph(style, at)
		if i < mostListed {
			s.canvas.FillText(number, at.Add(vg.Point{Y: 0.6}), strconv.Itoa(i+1))
		}
	}
}

// fitted shortens a text to a width.
func fitted(style text.Style, label string, width vg.Length) string {
	letters := []rune(fmt.Sprintf("%.80s", label))
	for len(letters) > 1 && style.Width(string(letters)) > width {
		letters = append(letters[:len(letters)-2], '…')
	}
	return string(letters)
}

func (s *slide) paintList(c draw.Canvas, stations []store.Station) {
	name, detail := textStyle(9, 0), textStyle(7.5, 90)
	for i, station := range stations {
		at := vg.Point{X: c.Min.X, Y: c.Max.Y - vg.Length(12+25*i)}
		facts := s.money(station.Cost)
		if station.Chargers > 0 {
			facts = count(station.Chargers, "charger") + ", " + facts
		}
		if where := s.where(station.Site); where != "" && where != s.shortName(station.Site) {
			facts += "; " + where
		}
		c.FillText(name, at, strconv.Itoa(i+1))
		c.FillText(name, at.Add(vg.Point{X: 16}), fitted(name, s.shortName(station.Site), c.Size().X-16))
		c.FillText(detail, at.Add(vg.Point{X: 16, Y: -9.5}), fitted(detail, facts, c.Size().X-16))
	}
}

// paintNames labels the towns, and then the terminals that have a name.
func (s *slide) paintNames() {
	labelled := 0
	for _, town := range s.Towns {
		if labelled < mostTowns && s.label(town.Name, s.place(town.X, town.Y)) {
			labelled++
		}
	}
	for _, site := range s.terminals {
		isNamed := s.Sites[site].Name != "" || !s.Geographic
		if isNamed && labelled < mostTowns && s.label(fmt.Sprintf("%.28s", s.shortName(site)), s.at(site)) {
			labelled++
		}
	}
}

// label writes a name right or left of a point, and reports that there was room.
func (s *slide) label(name string, at vg.Point) bool {
	style := textStyle(7, 40)
	for _, left := range []vg.Length{4, -4 - style.Width(name)} {
		box := vg.Rectangle{Min: at.Add(vg.Point{X: left, Y: -4}), Max: at.Add(vg.Point{X: left + style.Width(name), Y: 5})}
		overlaps := func(o vg.Rectangle) bool {
			return box.Min.X < o.Max.X && o.Min.X < box.Max.X && box.Min.Y < o.Max.Y && o.Min.Y < box.Max.Y
		}
		if s.canvas.Contains(box.Min) && s.canvas.Contains(box.Max) && !slices.ContainsFunc(s.taken, overlaps) {
			s.canvas.DrawGlyph(draw.GlyphStyle{Color: style.Color, Radius: 1, Shape: draw.CircleGlyph{}}, at)
			s.canvas.FillText(style, box.Min, name)
			margin := vg.Point{X: 8, Y: 5}
			s.taken = append(s.taken, vg.Rectangle{Min: box.Min.Sub(margin), Max: box.Max.Add(margin)})
			return true
		}
	}
	return false
}

func (s *slide) paintScale() {
	kmPerPoint := s.kmAcross() / float64(s.side)
	if kmPerPoint == 0 {
		return
	}
	km, end := roundTicks(kmPerPoint * 200)[1].Value, vg.Point{X: s.canvas.Max.X - 8, Y: s.canvas.Min.Y + 6}
	start := end.Sub(vg.Point{X: vg.Length(km / kmPerPoint)})
	s.canvas.StrokeLine2(draw.LineStyle{Color: color.Black, Width: 1}, start.X, start.Y, end.X, end.Y)
	s.canvas.FillText(textStyle(7, 0), start.Add(vg.Point{Y: 2}), grouped(store.Number(km))+" km")
}
