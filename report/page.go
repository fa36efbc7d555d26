package report

import (
	"bytes"
	"embed"
	"encoding/base64"
	"html/template"
	"math"
	"slices"

	"crslp/internal/store"
)

//go:embed assets
var assets embed.FS

// pageView is what assets/index.html shows. html/template escapes all of it, as text or as JSON.
type pageView struct {
	*store.Study
	Overview string
	Grids    []gridView
	Tables   []*table
	Figures  []figureView
	Shared   sharedView
	Plans    []planView
	Style    template.CSS
	Script   template.JS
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
	// Trips holds origin, destination and demand.
	Trips [][3]float64 `json:"trips"`
	First int          `json:"first"`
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
	// Routes holds, by trip, its km, its minutes and then its stops; nothing when it is not served.
	Routes  [][]float64     `json:"routes"`
	Dropped []store.Dropped `json:"dropped"`
}

const mapUnits = 20000

func (r *results) page(tables []*table, figures []*figure) ([]byte, error) {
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
	view := pageView{Study: r.Study, Overview: r.overview(), Grids: r.grids(), Tables: tables, Shared: r.shared(), Style: template.CSS(style), Script: template.JS(script)}
	for _, f := range figures {
		kind, content := "svg+xml", f.files["svg"]
		if len(content) > 2*len(f.files["png"]) {
			kind, content = "png", f.files["png"]
		}
		view.Figures = append(view.Figures, figureView{f.Title, template.URL("data:image/" + kind + ";base64," + base64.StdEncoding.EncodeToString(content))})
	}
	for _, cell := range r.cells {
		view.Plans = append(view.Plans, r.planView(cell))
	}
	var html bytes.Buffer
	err = page.Execute(&html, view)
	return html.Bytes(), err
}

func (r *results) shared() sharedView {
	p, mapped := r.projection()
	view := sharedView{Mapped: mapped, First: max(0, slices.IndexFunc(r.cells, func(c *store.Cell) bool { return c.Plan != nil }))}
	at := func(x, y float64) []int {
		x, y = p.apply(x, y)
		return []int{int(math.Round(x * mapUnits)), int(math.Round((p.height - y) * mapUnits))}
	}
	for _, site := range r.Sites {
		if view.Sites = append(view.Sites, siteView{ID: site.ID, Name: site.Name, Station: site.Station, Terminal: site.Terminal}); mapped && site.Placed() {
			view.Sites[len(view.Sites)-1].At = at(float64(site.X), float64(site.Y))
		}
	}
	for _, trip := range r.Trips {
		view.Trips = append(view.Trips, [3]float64{float64(trip.Origin), float64(trip.Destination), trip.Demand})
	}
	if !mapped {
		return view
	}
	view.Width, view.Height = int(p.width*mapUnits), int(p.height*mapUnits)
	for _, road := range r.Roads {
		var line []int
		for i := 0; i+1 < len(road); i += 2 {
			line = append(line, at(road[i], road[i+1])...)
		}
		view.Roads = append(view.Roads, line)
	}
	return view
}

func (r *results) planView(cell *store.Cell) planView {
	view := planView{Title: cell.String(), Dropped: cell.Dropped}
	if view.Headline, view.Detail = r.verdictOf(cell); cell.Plan == nil {
		return view
	}
	view.Stations = cell.Plan.Stations
	for _, route := range cell.Plan.Routes {
		numbers := []float64{}
		if route.Served() {
			numbers = append(numbers, float64(route.Km.Round(1)), float64(route.Minutes.Round(0)))
		}
		for _, site := range route.Stops {
			numbers = append(numbers, float64(site))
		}
		view.Routes = append(view.Routes, numbers)
	}
	return view
}
