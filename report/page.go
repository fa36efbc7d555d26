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

	"crslp/internal/store"
)

//go:embed assets
var assets embed.FS

// pageView is what assets/index.html shows. html/template escapes all of it, as text or as JSON.
type pageView struct {
	*store.Study
	Overview string
	Grids    []gridView
	Cases    *table
	// Marks says, by case, how its row stands out.
	Marks           []string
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
	Km      float64 `json:"km"`
	Land    [][]int `json:"land"`
	Borders [][]int `json:"borders"`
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
	// Routes holds a demand, its km and its minutes, and then the sites from origin to destination.
	Routes [][]float64 `json:"routes"`
	// Dropped has the first of so many.
	Dropped      []droppedView `json:"dropped"`
	DroppedCount int           `json:"dropped_count"`
}

type droppedView struct {
	From   int    `json:"from"`
	To     int    `json:"to"`
	Reason string `json:"reason"`
}

const mapUnits = 20000

func (r *results) page(cases *table, planner, solver part) ([]byte, error) {
	page, err := template.ParseFS(assets, "assets/index.html")
	if err != nil {
		return nil, err
	}
	var script []byte
	for _, name := range []string{"tables.js", "map.js", "page.js"} {
		part, _ := assets.ReadFile("assets/" + name) // embedded, so there
		script = append(script, part...)
	}
	style, _ := assets.ReadFile("assets/page.css")
	view := pageView{Study: r.Study, Overview: r.overview(), Grids: r.grids(), Cases: cases, Planner: planner.view(), Solver: solver.view(), Shared: r.shared(), Style: template.CSS(style), Script: template.JS(script)}
	for i, cell := range r.cells {
		view.Plans, view.Marks = append(view.Plans, r.planView(cell)), append(view.Marks, gridCellOf(cell, i).Status)
	}
	var html bytes.Buffer
	err = page.Execute(&html, view)
	return html.Bytes(), err
}

func (r *results) shared() sharedView {
	p, mapped := r.projection()
	view := sharedView{Mapped: mapped, First: r.opening(), Units: r.Units}
	if r.Shown != nil {
		view.Excerpt = fmt.Sprintf("This page has the routes of the %s largest of %s, first those that stop. Each plan's routes.csv has all.", grouped(store.Number(len(r.Shown))), count(len(r.Trips), "trip"))
	}
	flat := func(x, y float64) []int {
		return []int{int(math.Round(x * mapUnits)), int(math.Round((p.height - y) * mapUnits))}
	}
	for _, site := range r.Sites {
		if view.Sites = append(view.Sites, siteView{ID: site.ID, Name: site.Name, Station: site.Station, Terminal: site.Terminal}); mapped && site.Placed() {
			view.Sites[len(view.Sites)-1].At = flat(p.apply(float64(site.X), float64(site.Y)))
		}
	}
	if !mapped {
		return view
	}
	roads := func(roads [][]float64) [][]int {
		lines := make([][]int, len(roads))
		for k, road := range roads {
			for i := 0; i+1 < len(road); i += 2 {
				lines[k] = append(lines[k], flat(p.apply(road[i], road[i+1]))...)
			}
		}
		return lines
	}
	outlines := func(outlines []orb.LineString) [][]int {
		lines := make([][]int, len(outlines))
		for k, outline := range outlines {
			for _, point := range outline {
				lines[k] = append(lines[k], flat(point[0], point[1])...)
			}
		}
		return lines
	}
	view.Width, view.Height, view.Km, view.Places = int(p.width*mapUnits), int(p.height*mapUnits), p.kmAcross(), r.places()
	view.Roads, view.Ways, view.Land, view.Borders = roads(r.Roads), roads(r.Ways), outlines(r.backdrop.land), outlines(r.backdrop.lines)
	for _, leg := range r.Legs {
		view.Legs = append(view.Legs, append([]int{leg.From, leg.To}, leg.Ways...))
	}
	return view
}

// mostDropped is how many dropped trips the page lists for a plan.
const mostDropped = 1000

func (r *results) planView(cell *store.Cell) planView {
	view := planView{Title: r.markedName(cell), DroppedCount: len(cell.Dropped)}
	for _, dropped := range cell.Dropped[:min(len(cell.Dropped), mostDropped)] {
		view.Dropped = append(view.Dropped, droppedView{r.Trips[dropped.Trip].Origin, r.Trips[dropped.Trip].Destination, dropped.Reason})
	}
	if view.Headline, view.Detail = r.verdictOf(cell); cell.Plan == nil {
		return view
	}
	view.Stations = cell.Plan.Stations
	for q, trip := range r.Trips {
		if _, shown := slices.BinarySearch(r.Shown, q); !shown && r.Shown != nil {
			continue
		}
		for _, part := range cell.Plan.PartsOf(q, trip.Demand) {
			numbers := []float64{float64(store.Number(part.Demand).Round(4)), float64(part.Km.Round(1)), float64(part.Minutes.Round(0)), float64(trip.Origin)}
			for _, site := range part.Stops {
				numbers = append(numbers, float64(site))
			}
			view.Routes = append(view.Routes, append(numbers, float64(trip.Destination)))
		}
	}
	return view
}
