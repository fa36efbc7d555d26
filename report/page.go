package report

import (
	"bytes"
	"embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"crslp/internal/notice"
	"crslp/internal/store"
)

//go:embed assets
var assets embed.FS

// pageView is what assets/index.html shows. html/template escapes all of it, as text or as JSON.
type pageView struct {
	*store.Study
	Overview string
	// Folded has the notices, with one for those that are alike.
	Folded notice.List
	Grids  []gridView
	Cases  *table
	// Objective says what the grids' boxes hold.
	Objective string
	// Marks says, by case, how its row stands out.
	Marks []string
	// Minor says, by column of the cases, that a narrow screen leaves it out.
	Minor           []bool
	Planner, Solver partView
	Shared          sharedView
	Plans           []planView
	Style           template.CSS
	Script          template.JS
}

type partView struct {
	Tables  []*table
	Figures []figureView
}

func (p part) view() partView {
	view := partView{Tables: p.tables}
	for _, f := range p.figures {
		kind, content := "svg+xml", f.files["svg"]
		if len(content) > 2*len(f.files["png"]) {
			kind, content = "png", f.files["png"]
		}
		view.Figures = append(view.Figures, figureView{f.Title, template.URL("data:image/" + kind + ";base64," + base64.StdEncoding.EncodeToString(content))})
	}
	return view
}

type figureView struct {
	Title string
	Image template.URL
}

// sharedView is the map and the trips. Positions are in mapUnits along the longer side.
type sharedView struct {
	Width  int        `json:"width"`
	Height int        `json:"height"`
	Mapped bool       `json:"mapped"`
	Roads  [][]int    `json:"roads"`
	Sites  []siteView `json:"sites"`
	// Km is the length of the longer side, or 0 for a drawing.
	Km        float64    `json:"km"`
	Land      [][]int    `json:"land"`
	Borders   [][]int    `json:"borders"`
	Corridors [][]int    `json:"corridors"`
	Towns     []siteView `json:"towns"`
	// Legs holds two sites, and then the positions in Ways of the drive between them.
	Ways [][]int `json:"ways"`
	Legs [][]int `json:"legs"`
	// Places lists the sites to name, the most important first.
	Places []int       `json:"places"`
	Units  store.Units `json:"units"`
	// Excerpt says which trips the plans' routes are those of, unless they are all.
	Excerpt string `json:"excerpt"`
	First   int    `json:"first"`
}

type siteView struct {
	ID       string `json:"id"`
	Name     string `json:"name,omitempty"`
	Where    string `json:"where,omitempty"`
	Short    string `json:"short,omitempty"`
	Station  bool   `json:"station,omitempty"`
	Terminal bool   `json:"terminal,omitempty"`
	At       []int  `json:"at,omitempty"`
}

// planView is one cell. The page parses it only when it is shown.
type planView struct {
	Title    string          `json:"title"`
	Headline string          `json:"headline"`
	Detail   string          `json:"detail"`
	Stations []store.Station `json:"stations"`
	Routes   []routeView     `json:"routes"`
	// Noun is "trip" or "tour".
	Noun string    `json:"noun"`
	Gaps []gapView `json:"gaps"`
	// Dropped has the first of so many.
	Dropped      []droppedView `json:"dropped"`
	DroppedCount int           `json:"dropped_count"`
	// Day is nil unless the plan has a timetable.
	Day *dayView `json:"day,omitempty"`
}

// routeView has short names, since there are many.
type routeView struct {
	Tour string `json:"t,omitempty"`
	// Numbers has the demand, the km and the minutes.
	Numbers [3]store.Number `json:"n"`
	// Sites runs from the origin to the destination, and Stops has those of them where it stops at a station.
	Sites  []int     `json:"s"`
	Stops  []int     `json:"p,omitempty"`
	Charge []float32 `json:"c,omitempty"`
}

type gapView struct {
	store.Gap
	Drawn [][]int `json:"drawn"`
}

type droppedView struct {
	Tour   string `json:"tour,omitempty"`
	From   int    `json:"from"`
	To     int    `json:"to"`
	Reason string `json:"reason"`
	// KWhNeeded is the battery that would do, or 0.
	KWhNeeded store.Number `json:"kwh_needed,omitzero"`
}

const mapUnits = 20000

func (r *results) page(cases *table, planner, solver part) ([]byte, error) {
	page, err := template.ParseFS(assets, "assets/index.html")
	if err != nil {
		return nil, err
	}
	var script []byte
	for _, name := range []string{"tables.js", "charts.js", "map.js", "panel.js", "day.js", "page.js"} {
		part, _ := assets.ReadFile("assets/" + name) // embedded, so there
		script = append(script, part...)
	}
	style, _ := assets.ReadFile("assets/page.css")
	view := pageView{Study: r.Study, Overview: r.overview(), Folded: folded(r.Notices), Grids: r.ofGrid().grids(), Cases: cases, Planner: planner.view(), Solver: solver.view(), Shared: r.shared(), Style: template.CSS(style), Script: template.JS(script)}
	view.Objective = objectiveWords(r.cells[0])
	for _, title := range cases.Header {
		view.Minor = append(view.Minor, slices.Contains([]string{"New stations", "Chargers", "Vehicle-km served (%)", "Stopping demand served (%)", "Profit a year", "Paid back"}, title))
	}
	p, _ := r.projection()
	for i, cell := range r.cells {
		view.Plans, view.Marks = append(view.Plans, r.planView(cell, p)), append(view.Marks, gridCellOf(cell, i).Status)
	}
	var html bytes.Buffer
	err = page.Execute(&html, view)
	return html.Bytes(), err
}

// onPage turns a point that the projection was applied to into mapUnits.
func (p projection) onPage(x, y float64) []int {
	return []int{int(math.Round(x * mapUnits)), int(math.Round((p.height - y) * mapUnits))}
}

func (p projection) linesOnPage(lines [][]float64) [][]int {
	drawn := make([][]int, len(lines))
	for k, line := range lines {
		for i := 0; i+1 < len(line); i += 2 {
			drawn[k] = append(drawn[k], p.onPage(p.apply(line[i], line[i+1]))...)
		}
	}
	return drawn
}

func (r *results) shared() sharedView {
	p, mapped := r.projection()
	view := sharedView{Mapped: mapped, First: r.opening(), Units: r.Units}
	if r.Shown != nil {
		view.Excerpt = fmt.Sprintf("This page has the routes of the %s largest of %s, first those that stop. Each plan's routes.csv has all.", grouped(store.Number(len(r.Shown))), count(len(r.Trips), "trip"))
	}
	for i, site := range r.Sites {
		own := siteView{ID: site.ID, Name: site.Name, Station: site.Station, Terminal: site.Terminal}
		if mapped && site.Placed() {
			own.At = p.onPage(p.apply(float64(site.X), float64(site.Y)))
		}
		if site.Terminal || slices.ContainsFunc(r.cells, func(c *store.Cell) bool { return c.Plan != nil && stationAt(c, i) != nil }) {
			own.Where = r.where(i)
			own.Short = r.shortName(i)
		}
		view.Sites = append(view.Sites, own)
	}
	if !mapped {
		return view
	}
	for _, town := range r.Towns {
		view.Towns = append(view.Towns, siteView{Name: town.Name, At: p.onPage(p.apply(town.X, town.Y))})
	}
	view.Corridors = p.linesOnPage(r.Corridors)
	outlines := func(outlines []orb.LineString) [][]int {
		lines := make([][]int, len(outlines))
		for k, outline := range outlines {
			for _, point := range outline {
				lines[k] = append(lines[k], p.onPage(point[0], point[1])...)
			}
		}
		return lines
	}
	view.Width, view.Height, view.Km, view.Places = int(p.width*mapUnits), int(p.height*mapUnits), p.kmAcross(), r.places()
	view.Roads, view.Ways, view.Land, view.Borders = p.linesOnPage(r.Roads), p.linesOnPage(r.Ways), outlines(r.backdrop.land), outlines(r.backdrop.lines)
	for _, leg := range r.Legs {
		view.Legs = append(view.Legs, append([]int{leg.From, leg.To}, leg.Ways...))
	}
	return view
}

// mostDropped is how many dropped trips the page lists for a plan.
const mostDropped = 1000

func (r *results) planView(cell *store.Cell, p projection) planView {
	v := r.variantOf(cell)
	view := planView{Title: r.markedName(cell), DroppedCount: len(cell.Dropped), Noun: tripNoun(v.Trips)}
	for _, dropped := range cell.Dropped[:min(len(cell.Dropped), mostDropped)] {
		trip := v.Trips[dropped.Trip]
		view.Dropped = append(view.Dropped, droppedView{trip.Tour, trip.Origin, trip.Destination, dropped.Reason, dropped.KWhNeeded})
	}
	view.Headline, view.Detail = r.verdictOf(cell)
	if cell.Plan == nil {
		return view
	}
	view.Stations = busiestFirst(cell.Plan.Stations)
	for _, gap := range gapsOf(cell) {
		drawn := p.linesOnPage(gap.Lines)
		gap.Lines = nil
		view.Gaps = append(view.Gaps, gapView{gap, drawn})
	}
	charges := map[[2]int][]float32{}
	view.Day = r.dayView(cell)
	for i := 0; i < len(r.Charges[cell.Name()]) && view.Day == nil; i++ {
		charge := r.Charges[cell.Name()][i]
		charges[[2]int{charge.Trip, charge.Part}] = charge.Points
	}
	for q, trip := range v.Trips {
		if _, shown := slices.BinarySearch(v.Shown, q); !shown && v.Shown != nil {
			continue
		}
		for k, part := range cell.Plan.PartsOf(q, trip.Demand) {
			numbers := [3]store.Number{store.Number(part.Demand).Round(4), part.Km.Round(1), part.Minutes.Round(0)}
			view.Routes = append(view.Routes, routeView{trip.Tour, numbers, sitesAlong(trip, part.Route), part.Stops, charges[[2]int{q, k}]})
		}
	}
	return view
}

// sitesAlong lists a route's. A stop at a halt is one.
func sitesAlong(trip store.Trip, route store.Route) []int {
	sites, stop := []int{trip.Origin}, 0
	for leg, end := range append(slices.Clip(trip.Halts), trip.Destination) {
		first := stop
		for ; stop < len(route.Stops) && route.LegOf(stop) == leg; stop++ {
			sites = append(sites, route.Stops[stop])
		}
		if stopsAtHalt := stop > first && route.Stops[stop-1] == end && leg < len(trip.Halts); !stopsAtHalt {
			sites = append(sites, end)
		}
	}
	return sites
}
