package report

import (
	"bytes"
	"embed"
	"encoding/base64"
	"html/template"
	"math"
	"slices"
	"strings"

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

// gridView lays out cells that share a vehicle and a method, by deviation and by capacity or budget.
type gridView struct {
	Title, Corner string
	Columns       []string
	Rows          []gridRow
}

type gridRow struct {
	Label string
	Cells []gridCell
}

type gridCell struct {
	Plan                int // a position in Plans, or -1
	Status, Value, Hint string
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

func (r *results) grids() (grids []gridView) {
	// Budgets run across when there are any, and then each capacity has a grid of its own.
	across, corner := func(s *store.Spec) *store.Number { return &s.Capacity }, "Capacity"
	if len(r.Cells) > 0 && r.Cells[0].Budget.Given() {
		across, corner = func(s *store.Spec) *store.Number { return &s.Budget }, "Budget"
	}
	whole := func(s store.Spec) store.Spec {
		*across(&s), s.DeviationPercent = store.None(), store.None()
		return s
	}
	for _, cells := range groups(r.cells, whole) {
		grid := gridView{Title: whole(cells[0].Spec).String(), Corner: corner}
		for _, cell := range cells {
			if column := across(&cell.Spec).String(); !slices.Contains(grid.Columns, column) {
				grid.Columns = append(grid.Columns, column)
			}
		}
		for _, line := range groups(cells, func(s store.Spec) store.Spec { *across(&s) = store.None(); return s }) {
			row := gridRow{Label: "Own limits", Cells: slices.Repeat([]gridCell{{Plan: -1}}, len(grid.Columns))}
			if deviation := line[0].DeviationPercent; deviation.Given() {
				row.Label = strings.Replace(deviation.String()+" % detour", "unlimited %", "Any", 1)
			}
			for _, cell := range line {
				row.Cells[slices.Index(grid.Columns, across(&cell.Spec).String())] = gridCellOf(cell, slices.Index(r.cells, cell))
			}
			grid.Rows = append(grid.Rows, row)
		}
		grids = append(grids, grid)
	}
	return grids
}

func gridCellOf(cell *store.Cell, plan int) gridCell {
	view := gridCell{plan, cell.Status, grouped(cell.Objective), cell.Status}
	if cell.Plan == nil {
		view.Value = absent
	} else if !cell.Proven() {
		view.Hint = "gap " + fixed(cell.GapPercent, 1) + " %"
	}
	return view
}
