// Package cells poses, solves, explains and stores the cells of a study's grid.
package cells

import (
	"fmt"
	"math"
	"runtime/debug"
	"slices"
	"strings"

	"crslp/expand"
	"crslp/internal/store"
	"crslp/pipeline/internal/config"
	"crslp/pipeline/internal/inputs"
	"crslp/pipeline/internal/prepare"
	"crslp/pipeline/internal/workdir"
	"crslp/solve"
)

// Question is a cell's problem, and how its parts map to sites.
type Question struct {
	solve.Problem
	Spec  store.Spec
	in    *prepare.Instance
	sizes config.Sizes
	fleet *prepare.Fleet
}

// SiteOf returns the site of one of the problem's stations.
func (q *Question) SiteOf(station int) int { return q.in.Nodes[q.Stations[station].Node].Site }

// stationsBySite inverts SiteOf, with -1 for a site that is no candidate.
func (q *Question) stationsBySite() []int {
	stations := slices.Repeat([]int{-1}, len(q.in.Sites.List))
	for v := range q.Stations {
		stations[q.SiteOf(v)] = v
	}
	return stations
}

// outline poses a cell's problem without its networks' arcs, which are slow to load.
func outline(in *prepare.Instance, spec store.Spec) *Question {
	q := &Question{Spec: spec, in: in, sizes: in.Config.SizesIn(spec), fleet: in.FleetIn(spec)}
	c := in.Config
	q.ByDistance, q.ByDriving, q.Split = c.Solve.ByDistance, c.Solve.ByDriving, c.Solve.Split
	for _, truck := range q.fleet.Trucks {
		q.Networks = append(q.Networks, &expand.Network{Vehicle: truck.Vehicle, Nodes: in.Nodes, Rules: truck.Rules})
	}
	if c.OnlyCorridors() || c.Timetable {
		q.Networks = slices.Repeat([]*expand.Network{{Vehicle: expand.Vehicle{RangeKm: 1}, Nodes: in.Nodes}}, max(1, len(q.Networks)))
	}
	terminal := make([]int, len(in.Sites.List))
	for i, node := range in.Nodes {
		if node.Kind == expand.Terminal {
			terminal[node.Site] = i
		} else {
			q.addStation(i)
		}
	}
	if q.sizes.Menu == nil && !slices.Contains(q.Barred, true) {
		q.Barred = nil
	}
	q.addCovers()
	q.addQuotas()
	if c.Solve.CountsEnergy {
		q.EnergyPerKm = q.fleet.EnergyPerKm
	}
	q.ServiceMinutes, q.PeriodDays = in.ServiceMinutes(spec), in.Trips.PeriodDays
	ownStarts := in.Trips.HasOwnStarts() && !c.Timetable
	q.Trips = make([]solve.Trip, len(in.Trips.List))
	for i, trip := range in.Trips.List {
		q.Trips[i] = solve.Trip{Origin: terminal[trip.Origin], Destination: terminal[trip.Destination], Demand: trip.Demand, Network: trip.Vehicle}
		if !c.Timetable {
			q.Trips[i].Limit = in.Limit(trip, spec)
		}
		if c.Solve.TwoLimits() {
			q.TotalLimits = append(q.TotalLimits, in.TotalLimit(trip, spec))
		}
		if c.Timetable {
			q.Days = append(q.Days, q.dayOf(trip, terminal))
		} else if c.Trips.HasTours() {
			q.Halts = append(q.Halts, haltsOf(trip, terminal))
			q.Legs = append(q.Legs, q.fleet.OwnLegs(trip))
		}
		if ownStarts {
			q.StartKm = append(q.StartKm, q.fleet.Truck(trip).StartKm)
		}
	}
	q.setGoal()
	return q
}

func (q *Question) setGoal() {
	c := q.in.Config
	for _, trip := range q.in.Trips.List {
		if c.Solve.Count != config.CountDemand {
			q.Worth = append(q.Worth, q.fleet.Worth(trip))
		}
		if c.Solve.SeeksProfit {
			q.Earnings = append(q.Earnings, c.Money.Earned(trip.Demand*q.fleet.DailyNeed(trip)))
		}
	}
	if q.in.Shortlist != nil {
		q.Budget = new(math.Inf(1))
		return
	}
	if c.Solve.SeeksProfit {
		q.Charge = c.Money.Charge()
	}
	if q.Spec.Budget.Given() {
		q.Budget = new(float64(q.Spec.Budget))
	}
	if q.Spec.ServePercent.Given() {
		q.Target = new(q.target(q.Spec))
	}
}

func haltsOf(trip inputs.Trip, terminal []int) (halts []solve.Halt) {
	for _, halt := range trip.Halts() {
		halts = append(halts, solve.Halt{Node: terminal[halt.Site], DwellMinutes: halt.DwellMinutes, ChargerKW: halt.ChargerKW})
	}
	return halts
}

// stopsOf turns a route of trip i into the solver's stops, given each site's station.
func (q *Question) stopsOf(i int, route store.Route, stationAt func(site int) int) (stops []int) {
	if len(route.Stops) == 0 {
		return nil
	}
	leg := 0
	for k, site := range route.Stops {
		for ; leg < route.LegOf(k); leg++ {
			stops = append(stops, solve.AtHalt)
		}
		stops = append(stops, stationAt(site))
	}
	for ; i < len(q.Trips) && leg < len(q.in.Trips.List[i].Halts()); leg++ {
		stops = append(stops, solve.AtHalt)
	}
	return stops
}

func (q *Question) addStation(node int) {
	at := q.in.Nodes[node].Site
	site := &q.in.Sites.List[at]
	required, allowed := q.in.Build(at)
	if !allowed {
		return
	}
	offers := q.in.Offers(at, q.sizes)
	station := solve.Station{Node: node, Cost: site.Cost, Capacity: q.in.Capacity(at, q.Spec, offers), Required: required}
	if q.sizes.Menu != nil {
		var menu []solve.Size
		for _, offer := range offers {
			menu = append(menu, solve.Size{Capacity: offer.Capacity, Cost: offer.Cost})
		}
		q.Sizes = append(q.Sizes, menu)
	}
	lacksSize := q.sizes.Menu != nil && len(offers) == 0 && !site.Existing
	q.Barred = append(q.Barred, lacksSize || !q.in.IsOpen(at))
	if q.in.Config.Timetable {
		q.ChargerKW = append(q.ChargerKW, site.PowerIn(q.in.Config))
	} else if q.in.Config.HasTimedBattery() {
		q.ChargerKW = append(q.ChargerKW, site.ChargerKW)
	}
	q.Stations = append(q.Stations, station)
}

func (q *Question) addCovers() {
	for _, rule := range q.in.Enforced() {
		needs, stations := q.in.Needs(rule, q.Spec), q.stationsBySite()
		for _, sites := range rule.Covers(needs) {
			var cover solve.Cover
			for _, site := range sites {
				cover = append(cover, solve.Need{Station: stations[site], Capacity: needs[site]})
			}
			q.Covers = append(q.Covers, cover)
		}
	}
}

// worth is what trip i counts towards the goal.
func (q *Question) worth(i int) float64 {
	if q.Worth != nil {
		return q.Worth[i]
	}
	return q.Trips[i].Demand
}

// goal returns a cell's budget, or the amount that it must serve.
func (q *Question) goal(spec store.Spec) float64 {
	if spec.Budget.Given() {
		return float64(spec.Budget)
	}
	return q.target(spec)
}

func (q *Question) target(spec store.Spec) float64 {
	total := 0.0
	for i := range q.Trips {
		total += q.worth(i)
	}
	return total * float64(spec.ServePercent) / 100
}

// Goals returns the budgets or the targets of some cells.
func (q *Question) Goals(cells []store.Spec) (goals []float64) {
	for _, cell := range cells {
		goals = append(goals, q.goal(cell))
	}
	return goals
}

// ScenariosOf returns the questions of some years, of one scenario after another, as the solver takes them.
func ScenariosOf(questions []*Question) (scenarios []solve.Scenario, sharedYears int) {
	first := questions[0].in.Config
	for i, q := range questions {
		c := q.in.Config
		if i == 0 || c.Scenario != questions[i-1].Spec.Scenario {
			scenarios = append(scenarios, solve.Scenario{Weight: 1})
		}
		own := &scenarios[len(scenarios)-1]
		own.Years = append(own.Years, solve.Year{Problem: &q.Problem, Discount: c.Discount(first)})
		if c.Together != nil {
			own.Weight, sharedYears = c.Together.Weight, c.Together.SharedYears
		}
	}
	return scenarios, sharedYears
}

// Pose returns a cell's problem.
func Pose(in *prepare.Instance, spec store.Spec) (*Question, error) {
	q := outline(in, spec)
	if in.Config.Timetable {
		return q, nil
	}
	for vehicle := range in.Config.Vehicles() {
		network, err := in.Networks.Load(vehicle, spec)
		if err != nil {
			return nil, err
		}
		q.Networks[vehicle] = network
	}
	return q, nil
}

// release frees a large problem's arcs, of which a worker has its own copy.
func (q *Question) release() {
	if !q.Large() {
		return
	}
	for i, network := range q.Networks {
		q.Networks[i] = network.WithoutArcs()
	}
	q.in.Networks.Forget()
	debug.FreeOSMemory()
}

// keyOf is a digest of a cell's problem.
func keyOf(in *prepare.Instance, spec store.Spec) string {
	return workdir.Key([]string{in.Digest, in.Networks.Digest(spec), spec.Question().Name()})
}

// answers reports that a stored cell is for the instance's present problem.
func answers(in *prepare.Instance, cell *store.Cell) bool {
	if cell.Revision > 0 {
		return cell.Key == keyOf(in, cell.Spec)
	}
	if !in.Config.Plain() || in.Config.Solve.ByDriving {
		return false
	}
	// The first release took the key of the whole problem, written out.
	q := outline(in, cell.Spec)
	var content strings.Builder
	content.WriteString(in.Networks.Digest(cell.Spec))
	fmt.Fprint(&content, q.Stations, q.Trips, q.ByDistance, cell.Budget)
	return cell.Key == workdir.Key(content.String())
}

// planOf turns a stored plan, which names sites, into the solver's.
func (q *Question) planOf(stored *store.Plan) *solve.Plan {
	stations := q.stationsBySite()
	at := func(site int) int {
		if site < 0 || site >= len(stations) || stations[site] < 0 {
			return len(q.Stations) // which is no station, and no halt either
		}
		return stations[site]
	}
	plan := &solve.Plan{}
	for _, station := range stored.Stations {
		plan.Built = append(plan.Built, at(station.Site))
		if q.Sizes != nil && at(station.Site) < len(q.Stations) {
			isItsSize := func(offer prepare.Offer) bool { return offer.Name == station.Size }
			plan.Sizes = append(plan.Sizes, slices.IndexFunc(q.in.Offers(station.Site, q.sizes), isItsSize))
		} else if q.Sizes != nil {
			plan.Sizes = append(plan.Sizes, -1)
		}
	}
	for i, route := range stored.Routes {
		plan.Routes = append(plan.Routes, solve.Route{Served: route.Served(), Stops: q.stopsOf(i, route, at)})
	}
	for _, part := range stored.Parts {
		plan.Parts = append(plan.Parts, solve.Part{Trip: part.Trip, Demand: part.Demand, Stops: q.stopsOf(part.Trip, part.Route, at)})
	}
	if stored.Timetable != nil {
		plan.Charging = chargesOf(stored.Timetable.Sessions, at)
	}
	return plan
}
