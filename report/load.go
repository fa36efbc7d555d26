package report

import (
	"fmt"
	"slices"

	"crslp/internal/store"
)

func load(out string) (*results, error) {
	study, err := store.Read[store.Study](store.StudyFile(out))
	if err != nil {
		return nil, fmt.Errorf("%w; run the report stage of the study", err)
	}
	r := &results{Study: study}
	for _, spec := range study.Cells {
		cell, err := store.Read[store.Cell](spec.CellFile(out))
		if err == nil && !r.fits(cell) {
			err = fmt.Errorf("%s belongs to other sites or trips", spec.CellFile(out))
		}
		if err != nil {
			return nil, fmt.Errorf("%w; run the report stage of the study", err)
		}
		r.cells = append(r.cells, cell)
	}
	store.AddCash(r.cells)
	for i := range study.Rivals {
		store.AddCash(study.Rivals[i : i+1])
	}
	r.cells = append(r.cells, study.Rivals...)
	for _, cell := range r.cells {
		renumber(cell, r.variantOf(cell).Sites)
	}
	return r, nil
}

// variantOf returns a cell's. The first has no Sites, since its own come first in the Study's.
func (r *results) variantOf(cell *store.Cell) store.OtherVariant {
	for _, other := range r.Others {
		if other.Variant == cell.Variant {
			return other
		}
	}
	return store.OtherVariant{Variant: cell.Variant, Trips: r.Trips, Shown: r.Shown}
}

func (r *results) fits(cell *store.Cell) bool {
	v, sites := r.variantOf(cell), len(r.Sites)
	if v.Sites != nil {
		sites = len(v.Sites)
	}
	if slices.ContainsFunc(cell.Dropped, func(d store.Dropped) bool { return d.Trip < 0 || d.Trip >= len(v.Trips) }) {
		return false
	}
	isOutside := func(s store.Station) bool { return s.Site < 0 || s.Site >= sites }
	return cell.Plan == nil || (len(cell.Plan.Routes) == len(v.Trips) && !slices.ContainsFunc(cell.Plan.Stations, isOutside))
}

func renumber(cell *store.Cell, sites []int) {
	if sites == nil || cell.Plan == nil {
		return
	}
	for i, outage := range cell.Outages {
		cell.Outages[i].Site = sites[outage.Site]
	}
	for i := range cell.Alternatives {
		a := &cell.Alternatives[i]
		a.Site = sites[a.Site]
		for _, others := range [][]int{a.StandIns, a.Spared} {
			for k, site := range others {
				others[k] = sites[site]
			}
		}
	}
	for i, station := range cell.Plan.Stations {
		cell.Plan.Stations[i].Site = sites[station.Site]
	}
	for i := 0; cell.Plan.Timetable != nil && i < len(cell.Plan.Timetable.Sessions); i++ {
		session := &cell.Plan.Timetable.Sessions[i]
		session.Site = sites[session.Site]
	}
	routes := slices.Clone(cell.Plan.Routes)
	for _, part := range cell.Plan.Parts {
		routes = append(routes, part.Route)
	}
	for _, route := range routes {
		for i, site := range route.Stops {
			route.Stops[i] = sites[site]
		}
	}
}
