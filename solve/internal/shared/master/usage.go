package master

import (
	"fmt"
	"slices"

	"crslp/solve/internal/kernel/lp"
	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/separate"
)

// usage is the row Σ weights[k] × (use of station by trips[k]) ≤ perBuilt × x + most.
// Strong linking and lifted covers both have this form, and their duals enter the pricing.
type usage struct {
	station        int32
	trips          []int32
	weights        []float64
	perBuilt, most float64
}

// use returns z, by station and user. It is nil for a station that carries nothing.
func (m *Master) use(solution *Solution) [][]float64 {
	use := make([][]float64, len(m.in.Stations))
	for q, flows := range solution.Flows {
		for _, flow := range flows {
			for _, v := range flow.Route {
				users := m.in.Stations[v].Users
				if use[v] == nil {
					use[v] = make([]float64, len(users))
				}
				k, _ := slices.BinarySearch(users, int32(q))
				use[v][k] += flow.Share
			}
		}
	}
	return use
}

var one = []float64{1}

// AddLinks adds the strong linking rows z ≤ x that the solution violates by more than margin, and returns how many.
func (m *Master) AddLinks(solution *Solution, margin float64) int {
	var links []*usage
	for v, z := range m.use(solution) {
		for k, value := range z {
			if value > solution.X[v]+margin {
				links = append(links, &usage{station: int32(v), trips: m.in.Stations[v].Users[k : k+1], weights: one, perBuilt: 1})
			}
		}
	}
	return m.addUsages(links)
}

// AddCovers adds lifted cover inequalities that the solution violates, and returns how many.
func (m *Master) AddCovers(solution *Solution) int {
	if m.in.LoadsVary() {
		return 0 // a cover needs each trip's load to be known
	}
	var covers []*usage
	for v, z := range m.use(solution) {
		if cover, ok := separate.LiftedCover(m.in, v, solution.X[v], z); ok {
			u := &usage{station: int32(v), most: cover.Most}
			for k, weight := range cover.Weights {
				if weight > 0 {
					u.trips, u.weights = append(u.trips, m.in.Stations[v].Users[k]), append(u.weights, weight)
				}
			}
			covers = append(covers, u)
		}
	}
	m.covers = append(m.covers[max(0, len(m.covers)-tuning.CoversKept):], covers...)
	return m.addUsages(covers)
}

// Check returns an error if a feasible plan violates a cover. It outlives Close.
func (m *Master) Check(plan model.Plan) error {
	for _, cover := range m.covers {
		used := 0.0
		for k, q := range cover.trips {
			if slices.Contains(plan[q], cover.station) {
				used += cover.weights[k]
			}
		}
		if used > cover.most {
			return fmt.Errorf("a plan violates a cover by %g", used-cover.most)
		}
	}
	return nil
}

func (m *Master) addUsages(usages []*usage) int {
	batch := make([]lp.Row, len(usages))
	added := make([]row, len(usages))
	for i, u := range usages {
		batch[i] = lp.Row{Lower: -lp.Infinity, Upper: u.most}
		if u.perBuilt != 0 {
			batch[i].Add(u.station, -u.perBuilt)
		}
		for k, q := range u.trips {
			for _, c := range m.byTrip[q] {
				if slices.Contains(m.columns.Items[c].route, u.station) {
					batch[i].Add(int32(m.firstRoute())+c, u.weights[k])
				}
			}
		}
		m.index(len(m.rows.Items)+i, u)
		added[i].usage = u
		m.tightened = true
	}
	m.rows.AddRows(added, batch)
	return len(batch)
}

func (m *Master) index(position int, u *usage) {
	for k, q := range u.trips {
		m.entries[q] = append(m.entries[q], entry{int32(position), u.station, u.weights[k]})
	}
}

// Congestion is the part of the last LP's value that its capacity rows account for.
func (m *Master) Congestion(solution *Solution) (value float64) {
	for v, dual := range m.lp.Duals()[len(m.in.Trips):m.firstAddedRow()] {
		value -= dual * solution.X[v]
	}
	return value
}
