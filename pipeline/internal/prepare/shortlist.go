package prepare

import (
	"fmt"
	"slices"

	"crslp/internal/notice"
	"crslp/internal/store"
	"crslp/pipeline/internal/config"
	"crslp/pipeline/internal/inputs"
)

// Shortlisted returns the instance in which just these stations and the existing ones are built, and serve the most that they can.
func (in *Instance) Shortlisted(stations []inputs.Built) (*Instance, error) {
	other, c := *in, *in.Config
	c.Solve.Budgets, c.Solve.ServePercents, c.Solve.Nested, c.Solve.Methods = nil, nil, false, []config.Method{config.Evaluate}
	if c.Solve.SeeksProfit { // with the cost given, the most energy is the most profit
		c.Solve.SeeksProfit, c.Solve.Count = false, config.CountEnergy
	}
	other.Config, other.Shortlist = &c, map[int]int{}
	for _, station := range stations {
		other.Shortlist[station.Site] = station.Size
		site, offers := &in.Sites.List[station.Site], other.Offers(station.Site, c.Sizes)
		fits := func(offer Offer) bool { return site.Existing || !(offer.Capacity > site.Capacity) }
		needsSize := c.Sizes.Menu != nil && (!site.Existing || station.Size >= 0)
		if site.Rival {
			return nil, site.Fault("is on the shortlist, but is a rival's; remove it from there")
		}
		if needsSize && !slices.ContainsFunc(offers, fits) {
			return nil, site.Fault("is on the shortlist, but its capacity, max_chargers or grid_kw rules out its size; correct one of them")
		}
	}
	if in.Shortlist == nil {
		other.unlisted = in.Digest
	}
	other.Digest = fmt.Sprint(other.unlisted, other.Shortlist)
	return &other, nil
}

// Build says whether a station must be built, and whether it is a candidate. One that is not open yet may be that, and is barred.
func (in *Instance) Build(site int) (required, allowed bool) {
	s := &in.Sites.List[site]
	if _, listed := in.Shortlist[site]; in.Shortlist != nil {
		stands := (listed || s.Existing) && in.IsOpen(site)
		return stands, stands
	}
	return s.Required && in.IsOpen(site), !s.Excluded
}

// Shortlisted returns the instances in which the stations of a table are built, how that was read, and rows that read the same.
func (f Family) Shortlisted(path string) (shortlisted Family, rows [][]string, notices notice.List, err error) {
	for _, in := range f {
		reader := new(inputs.Reader)
		steps, err := reader.Shortlist(path, in.Sites, in.Config.Sizes)
		notices.Add(reader.Notices...)
		if err == nil {
			err = in.checkSteps(steps, &notices)
		}
		if err != nil {
			return nil, nil, notices, err
		}
		rows = in.rowsOf(steps)
		in, err = in.Shortlisted(in.standing(steps))
		if err != nil {
			return nil, nil, notices, err
		}
		shortlisted = append(shortlisted, in)
	}
	return shortlisted, rows, notices, nil
}

// standing lists the stations of the instance's year, each as its latest step has it.
func (in *Instance) standing(steps []inputs.Step) (stations []inputs.Built) {
	for _, step := range steps {
		if in.Config.Year == "" || step.Year <= in.Config.YearNumber() {
			stations = slices.DeleteFunc(stations, func(earlier inputs.Built) bool { return earlier.Site == step.Site })
			stations = append(stations, step.Built)
		}
	}
	return stations
}

func (in *Instance) checkSteps(steps []inputs.Step, notices *notice.List) error {
	years, menu := in.Config.Years, in.Config.Sizes.Menu
	sizeOf := map[int]int{}
	for _, step := range steps {
		site := &in.Sites.List[step.Site]
		before, wasBuilt := sizeOf[step.Site]
		sizeOf[step.Site] = step.Size
		switch shrinks := wasBuilt && before >= 0 && (step.Size < 0 || menu[step.Size].Capacity < menu[before].Capacity); {
		case shrinks:
			return site.Fault(fmt.Sprintf("is smaller on the shortlist in %d than before; give each year all that then stands, not what it adds", step.Year))
		case step.Year == 0:
		case years == nil:
			notices.Warnf("the shortlist's years have no effect, since the study has no `years`; each station is taken as it stands at last")
		case step.Year < site.FromYear:
			return site.Fault(fmt.Sprintf("is on the shortlist for %d, but cannot open before %d; correct one of them", step.Year, site.FromYear))
		case step.Year > slices.Max(years):
			notices.Warnf("what the shortlist builds in %d is left out, since the study's years end before that", step.Year)
		case !slices.Contains(years, step.Year):
			notices.Warnf("%d is none of the study's years, so what the shortlist builds then counts from the next one that is", step.Year)
		}
	}
	return nil
}

func (in *Instance) rowsOf(steps []inputs.Step) [][]string {
	rows := [][]string{{"id", "size", "year"}}
	for _, step := range steps {
		row := []string{in.Sites.List[step.Site].ID, "", store.Number(step.Year).IfPositive().String()}
		if step.Size >= 0 {
			row[1] = in.Config.Sizes.Menu[step.Size].Name
		}
		rows = append(rows, row)
	}
	return rows
}

// WithBudget returns the instance that serves the most for a cost, with no regard to other phases or years.
func (in *Instance) WithBudget(budget float64) *Instance {
	other, c := *in, *in.Config
	c.Solve.Budgets = []float64{budget}
	c.Solve.ServePercents = nil
	c.Solve.Nested = false
	other.Config = &c
	return &other
}
