package report

import (
	"fmt"
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"crslp/internal/store"
)

var (
	blue  = color.RGBA{11, 92, 173, 255}
	amber = color.RGBA{194, 101, 12, 255}
)

// curve plots a measure of some plans against another. Those that drop more trips than others stand apart from the line.
func curve(name, title string, c chart, cells []*store.Cell) *figure {
	f := &figure{name: name, Title: title, width: 480, height: 320}
	f.paint = func(canvas draw.Canvas) {
		fewest := len(slices.MinFunc(cells, func(a, b *store.Cell) int { return len(a.Dropped) - len(b.Dropped) }).Dropped)
		all := []series{{method: "plan"}, {method: "drops more trips, so it is no saving", apart: true}}
		if fewest > 0 {
			all[0].method = "plan that drops " + count(fewest, "trip")
		}
		for _, cell := range cells {
			k := min(len(cell.Dropped)-fewest, 1)
			all[k].cells = append(all[k].cells, cell)
		}
		all = slices.DeleteFunc(all, func(s series) bool { return s.cells == nil })
		c.plot(all).Draw(caption(canvas, f.Title, legend(all)))
	}
	return f
}

// mostCurves is how many charts of one kind a large grid gets.
const mostCurves = 4

// curves are the planner's charts: what money serves, and what range and capacity cost.
func (r *results) curves() (figures []*figure) {
	planned := slices.DeleteFunc(r.solved(), func(c *store.Cell) bool { return c.Plan == nil || c.Method != r.cells[0].Method })
	cost := func(c *store.Cell) store.Number { return c.Cost.Round(2) }
	served := func(c *store.Cell) store.Number { return c.DemandServedPercent }
	for _, axis := range store.Axes {
		made := 0
		for _, cells := range groups(planned, func(s store.Spec) store.Spec { *axis.Of(&s) = store.None(); return s }) {
			if len(cells) < 2 || made == mostCurves {
				continue
			}
			part := cells[0].Question()
			*axis.Of(&part) = store.None()
			name, title, c := "cost-by-"+axis.Folder, "Cost", chart{"", axis.Heading, heading("Cost", r.Units.Cost), func(c *store.Cell) store.Number { return *axis.Of(&c.Spec) }, cost, false}
			if axis.Role == store.Goal {
				name, title, c = "served", "Demand served against cost", chart{"", c.yLabel, "Demand served (%)", cost, served, false}
				cells = fromNothing(cells)
			} else if cells[0].Budget.Given() {
				name, title, c.yLabel, c.y = "served-by-"+axis.Folder, "Demand served", "Demand served (%)", served
			}
			figures, made = append(figures, curve(fileName(name, part), titled(title, r.telling(part)), c, cells)), made+1
		}
	}
	return figures
}

// fromNothing puts the baseline before some plans, as one that costs nothing.
func fromNothing(cells []*store.Cell) []*store.Cell {
	if cells[0].Baseline == nil {
		return cells
	}
	return append([]*store.Cell{{DemandServedPercent: baselinePercent(cells[0]), Dropped: cells[0].Dropped}}, cells...)
}

// orderCharts show each station's chargers, or its load, as the phases add to them.
func (r *results) orderCharts() (figures []*figure) {
	const mostStations = 15
	for _, steps := range r.chains() {
		phases, stations := steps.cells, steps.inOrder()
		f := &figure{name: steps.fileName("order"), Title: titled("The order of building", r.telling(steps.part)), width: 480}
		if len(stations) > mostStations {
			f.Title, stations = fmt.Sprintf("%s (the first %d)", f.Title, mostStations), stations[:mostStations]
		}
		slices.Reverse(stations)
		f.height = vg.Length(110 + 16*len(stations))
		label, measure := heading("Load", r.Units.OfLoad()), func(s *store.Station) float64 { return float64(s.Load) }
		if stations[0].Chargers > 0 {
			label, measure = "Chargers", func(s *store.Station) float64 { return float64(s.Chargers) }
		}
		f.paint = func(c draw.Canvas) {
			p, keys, names := newPlot("", label, ""), make([]key, len(phases)), make([]string, len(stations))
			for i, phase := range slices.Backward(phases) {
				values := make(plotter.Values, len(stations))
				for k, station := range stations {
					if names[k] = fmt.Sprintf("%.36s", r.shortName(station.Site)); stationAt(phase, station.Site) != nil {
						values[k] = measure(stationAt(phase, station.Site))
					}
				}
				light := float64(i) / float64(len(phases)-1)
				bars := &plotter.BarChart{Values: values, Width: 11, Horizontal: true, Color: color.RGBA{uint8(8 + 170*light), uint8(64 + 146*light), uint8(129 + 107*light), 255}}
				keys[i] = key{steps.step(i), []plot.Thumbnailer{bars}}
				p.Add(bars)
			}
			p.NominalY(names...)
			p.X.Tick.Marker = roundTicks(max(p.X.Max, 1))
			p.Draw(caption(c, f.Title, keys))
		}
		figures = append(figures, f)
	}
	return figures
}
