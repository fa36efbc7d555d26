package report

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"github.com/xuri/excelize/v2"

	"crslp/internal/store"
)

// mostRoutes keeps the workbook quick to write and to open.
const mostRoutes = 100_000

// sheet writes rows one after another, and keeps its first error. excelize takes a row as values of any type, and stores text as text.
type sheet struct {
	writer *excelize.StreamWriter
	rows   int
	err    error
}

func newSheet(book *excelize.File, name string, header ...string) *sheet {
	s := &sheet{}
	bold, errStyle := book.NewStyle(&excelize.Style{Font: &excelize.Font{Bold: true}})
	_, errSheet := book.NewSheet(name)
	if s.writer, s.err = book.NewStreamWriter(name); errors.Join(errStyle, errSheet, s.err) != nil {
		return &sheet{err: errors.Join(errStyle, errSheet, s.err)}
	}
	s.err = errors.Join(s.writer.SetColWidth(1, 1, 36), s.writer.SetColWidth(2, len(header), 18), s.writer.SetPanes(&excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}))
	var cells []any
	for _, text := range header {
		cells = append(cells, excelize.Cell{StyleID: bold, Value: text})
	}
	s.add(cells...)
	return s
}

func (s *sheet) add(cells ...any) {
	for i, cell := range cells {
		if n, ok := cell.(store.Number); ok && n.Finite() {
			cells[i] = float64(n)
		} else if ok {
			cells[i] = n.String()
		}
	}
	if s.rows++; s.err == nil {
		s.err = s.writer.SetRow(fmt.Sprint("A", s.rows), cells)
	}
}

func (s *sheet) close() error {
	if s.err != nil {
		return s.err
	}
	return s.writer.Flush()
}

func (r *results) workbook() ([]byte, error) {
	book := excelize.NewFile()
	defer book.Close()
	cost, demand := heading("Cost", r.Units.Cost), heading("Demand", r.Units.Demand)
	err := book.SetSheetName("Sheet1", "Cases")
	cases := newSheet(book, "Cases", "Case", cost, "New stations", "Chargers", "Demand served (%)", "Vehicle-km served (%)", "Trips dropped", "Standing")
	stations := newSheet(book, "Stations", "Case", "Id", "Name", "New", "Size", "Chargers", heading("Load", r.Units.OfLoad()), "Capacity", cost, heading("Energy", r.Units.Energy), "Wait (min)", "X", "Y")
	routes := newSheet(book, "Routes", "Case", "Origin", "Destination", demand, "Served", "Stops", "km", "Minutes")
	for _, c := range r.cells {
		name, b := r.markedName(c), buildOf(c)
		if cases.add(name, c.Cost, b.fresh, b.chargers, c.DemandServedPercent, c.VehicleKmServedPercent, len(c.Dropped), standing(c)); c.Plan == nil {
			continue
		}
		for _, s := range c.Plan.Stations {
			site := r.Sites[s.Site]
			stations.add(name, site.ID, site.Name, !s.Existing, s.Size, s.Chargers, s.Load, s.Capacity, s.Cost, s.Energy, s.WaitMinutes, site.X, site.Y)
		}
		for q := 0; q < len(r.Trips) && routes.rows <= mostRoutes; q++ {
			trip, left := r.Trips[q], r.Trips[q].Demand
			for _, part := range c.Plan.PartsOf(q, trip.Demand) {
				var stops []string
				for _, site := range part.Stops {
					stops = append(stops, r.Sites[site].ID)
				}
				left -= part.Demand
				routes.add(name, r.Sites[trip.Origin].ID, r.Sites[trip.Destination].ID, part.Demand, true, strings.Join(stops, "; "), part.Km, part.Minutes)
			}
			if left > 1e-8*trip.Demand {
				routes.add(name, r.Sites[trip.Origin].ID, r.Sites[trip.Destination].ID, left, false)
			}
		}
	}
	if routes.rows > mostRoutes {
		routes.add("The list ends here. Each plan's routes.csv has all its routes.")
	}
	var content bytes.Buffer
	if err = errors.Join(err, cases.close(), stations.close(), routes.close()); err == nil {
		err = book.Write(&content)
	}
	return content.Bytes(), err
}
