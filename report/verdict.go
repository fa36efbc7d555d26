package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"crslp/internal/store"
)

func (r *results) money(amount store.Number) string { return withUnit(grouped(amount), r.Units.Cost) }

// goalUnit is that of what a budget serves.
func (r *results) goalUnit() string {
	switch {
	case r.VehicleKm:
		return "vehicle-km"
	case r.Count == "energy":
		return cmp.Or(r.Units.Energy, "units of energy") + " a day"
	case r.Count == "stopping":
		return cmp.Or(r.Units.Demand, "units of demand") + " with a stop"
	}
	return cmp.Or(r.Units.Demand, "units of demand")
}

// verdictOf says in plain words what a cell found.
func (r *results) verdictOf(c *store.Cell) (headline, detail string) {
	trips := r.variantOf(c).Trips
	var sentences []string
	switch {
	case c.Status == "infeasible":
		headline, sentences = "No plan is possible", []string{"This is proven."}
	case c.Plan == nil:
		headline, sentences = "No plan found yet", []string{"One may still exist; allow more time."}
	case c.TripsServed == 0 && len(trips) > 0 && c.Cost == 0:
		headline, sentences = "No trip is served", []string{r.quality(c)}
	default:
		headline = r.headline(c)
		sentences = []string{describeExisting(c), describeService(c, trips), r.describeMoney(c), r.quality(c), r.describePhasing(c), describeAlternatives(c), r.describeRival(c), r.describeSpacing(c)}
	}
	if c.Note != "" {
		sentences = append(sentences, strings.ToUpper(c.Note[:1])+c.Note[1:]+".")
	}
	switch dropped := count(len(c.Dropped), tripNoun(trips)); {
	case len(c.Dropped) > 0 && isShortlist(c):
		sentences = append(sentences, fmt.Sprintf("No route over these stations serves %s.", dropped))
	case len(c.Dropped) > 0:
		sentences = append(sentences, fmt.Sprintf("It drops %s, which no choice of stations can serve; so its cost is no saving beside a case that serves more.", dropped))
	}
	return headline, strings.Join(slices.DeleteFunc(sentences, func(s string) bool { return s == "" }), " ")
}

func (r *results) headline(c *store.Cell) string {
	b := buildOf(c)
	var text string
	switch {
	case b.fresh > 0 && b.enlarged > 0:
		text = fmt.Sprintf("Build %s and enlarge %d, with %s,", count(b.fresh, "station"), b.enlarged, count(b.chargers, "new charger"))
	case b.enlarged > 0:
		text = fmt.Sprintf("Enlarge %s by %s", count(b.enlarged, "station"), count(b.chargers, "charger"))
	case b.chargers > 0:
		text = fmt.Sprintf("Build %s with %s", count(b.fresh, "station"), count(b.chargers, "charger"))
	case b.fresh > 0:
		text = "Build " + count(b.fresh, "station")
	case c.SeeksProfit, c.DemandServedPercent < 100 && !c.ServePercent.Given(), corridorPercent(c) < 100:
		return "Build no new station"
	default:
		return "No new station is needed"
	}
	text += " at a cost of " + r.money(c.Cost)
	if c.Year != "" && !isShortlist(c) {
		text += ", by " + c.Year
	}
	return text
}

func describeExisting(c *store.Cell) string {
	if b := buildOf(c); b.existing > 0 {
		return fmt.Sprintf("The plan also has %s.", count(b.existing, "existing station"))
	}
	return ""
}

func describeService(c *store.Cell, trips []store.Trip) string {
	if len(trips) == 0 {
		return ""
	}
	text := fmt.Sprintf("It serves %s of %s", grouped(store.Number(c.TripsServed)), countTrips(trips))
	if c.DemandServedPercent.Given() && c.VehicleKmServedPercent.Given() {
		text += fmt.Sprintf(": %s, and %s %% of the vehicle-km", shareOfDemand(c, c.DemandServedPercent), percent(c.VehicleKmServedPercent))
	}
	if base := c.Baseline; base != nil && base.Proven {
		text += fmt.Sprintf(". With nothing new, %s is served", shareOfDemand(c, base.DemandPercent))
	} else if base != nil {
		text += fmt.Sprintf(". With nothing new, %s or more can be served", shareOfDemand(c, base.DemandPercent))
	}
	if inUse := inUsePercent(c.Plan); inUse > 0 && c.UtilizationPercent.Given() {
		text += fmt.Sprintf(". The stations are %.0f %% full on average, of what they can take at the stated wait; their chargers are in use for %.0f %% of the day", float64(c.UtilizationPercent), float64(inUse))
	} else if c.UtilizationPercent.Given() {
		text += fmt.Sprintf(". The stations are %.0f %% full on average", float64(c.UtilizationPercent))
	}
	if peak := c.Plan.PeakKW(); peak.Given() && c.Plan.Timetable != nil {
		text += fmt.Sprintf(". The stations together draw at most %s", power(peak))
	} else if peak.Given() {
		text += fmt.Sprintf(". Together they draw %s in the busiest hour", power(peak))
	}
	if c.UnplannedKWh > 0 {
		text += fmt.Sprintf(". The night is not planned: the vehicles served need %s kWh more before they set out again", grouped(c.UnplannedKWh.Round(0)))
	}
	return text + "."
}

// inUsePercent is the mean over all chargers.
func inUsePercent(plan *store.Plan) store.Number {
	var sum, chargers store.Number
	for _, station := range plan.Stations {
		sum += station.InUsePercent * store.Number(station.Chargers)
		chargers += store.Number(station.Chargers)
	}
	return sum / chargers
}

func power(kw store.Number) string {
	if kw >= 10_000 {
		return grouped((kw / 1000).Round(0)) + " MW"
	}
	return grouped(kw.Round(0)) + " kW"
}

func (r *results) quality(c *store.Cell) string {
	isPhased := priceOfPhasing(c).Given()
	switch {
	case c.Schedule != nil:
		return r.describeSchedule(c)
	case c.SeeksProfit && c.Proven():
		return "No plan within the study's limits makes more profit: this is proven."
	case c.SeeksProfit:
		return fmt.Sprintf("No plan within the study's limits can make a profit of more than %s a year.", r.money(c.Bound))
	case c.Budget.Given() && c.Proven():
		return "No plan within the budget serves more: this is proven."
	case c.Budget.Given():
		return fmt.Sprintf("That is %s %s; no plan within the budget can serve more than %s.", grouped(c.Objective), r.goalUnit(), grouped(c.Bound))
	case isShortlist(c) && len(c.Plan.Routes) == 0:
		return ""
	case isShortlist(c) && c.Proven():
		return "These stations can serve no more: this is proven."
	case isShortlist(c) && r.SeeksProfit:
		return fmt.Sprintf("These stations can sell at most %s %s a day.", grouped(c.Bound), cmp.Or(r.Units.Energy, "units of energy"))
	case isShortlist(c):
		return fmt.Sprintf("These stations can serve at most %s %s.", grouped(c.Bound), r.goalUnit())
	case c.Proven():
		return "No cheaper plan exists: this is proven."
	case isPhased:
		return fmt.Sprintf("No plan can cost less than %s.", r.money(c.Bound))
	}
	return fmt.Sprintf("A cheaper plan may exist, but none can cost less than %s, so this one is %s.", r.money(c.Bound), distance(c, c.Objective, c.Bound))
}

func (r *results) describeSchedule(c *store.Cell) string {
	s := c.Schedule
	switch {
	case s == nil:
		return ""
	case s.SumApart != nil:
		return r.describeTogether(c)
	case c.SeeksProfit && s.Sum == s.Bound:
		return "No schedule has a higher net present value: this is proven."
	case c.SeeksProfit:
		return fmt.Sprintf("No schedule can have a net present value above %s.", r.money(s.Bound))
	case c.Budget.Given():
		return fmt.Sprintf("All years together serve %s %s, and no schedule within the budgets serves more than %s.", grouped(s.Sum), r.goalUnit(), grouped(s.Bound))
	}
	text := fmt.Sprintf("The spending of all years, discounted by %g %% a year, is %s", s.DiscountPercent, r.money(s.Sum))
	if s.Sum == s.Bound {
		return text + ". No schedule costs less: this is proven."
	}
	return text + fmt.Sprintf(", and no schedule can cost less than %s.", r.money(s.Bound))
}

// describeTogether is for scenarios that build the same at first.
func (r *results) describeTogether(c *store.Cell) string {
	s := c.Schedule
	what, unit := "discounted spending", r.Units.Cost
	switch {
	case c.SeeksProfit && c.Year != "":
		what = "net present value"
	case c.SeeksProfit:
		what = "profit a year"
	case c.SeeksMost():
		what, unit = "sum of what is served", r.goalUnit()
	case c.Year == "":
		what = "cost"
	}
	figure := func(n store.Number) string { return withUnit(grouped(n), unit) }
	text := fmt.Sprintf("In the weighted mean of the scenarios, the %s is %s", what, figure(s.Sum))
	if s.Sum == s.Bound {
		text += ", which is proven best."
	} else {
		text += fmt.Sprintf(", and none can be better than %s.", figure(s.Bound))
	}
	return text + fmt.Sprintf(" If the future were known, the best found is %s, so deciding now loses %s.", figure(*s.SumApart), figure(c.Shortfall(s.Sum, *s.SumApart)))
}

func (r *results) describePhasing(c *store.Cell) string {
	switch price := priceOfPhasing(c); {
	case !price.Given():
		return ""
	case c.SeeksProfit:
		return fmt.Sprintf("Fitting in with the other steps gives up %s of profit a year, against building for this one alone.", r.money(price))
	case c.Budget.Given():
		return fmt.Sprintf("Phasing serves %s %s less than spending this budget at once.", grouped(price), r.goalUnit())
	default:
		return fmt.Sprintf("Phasing costs %s more than building for this step alone (%s).", r.money(price), r.money(c.FreeObjective))
	}
}

func (r *results) describeRival(c *store.Cell) string {
	for _, rival := range r.Rivals {
		if isShortlist(c) && withoutGoal(rival.Spec).Question().Name() == c.Question().Name() {
			text := fmt.Sprintf("For at most the same cost, the best plan found serves %s, and %s %% of the vehicle-km",
				shareOfDemand(rival, rival.DemandServedPercent), percent(rival.VehicleKmServedPercent))
			if rival.Money != nil {
				text += fmt.Sprintf(", at a profit of %s a year", r.money(rival.Money.Profit))
			}
			return text + "."
		}
	}
	return ""
}

func (r *results) describeSpacing(c *store.Cell) string {
	if c.Spacing == nil {
		return ""
	}
	text := fmt.Sprintf("The spacing rule holds on %s %% of the corridors", percent(c.Spacing.Percent))
	switch gaps := c.Spacing.Gaps; {
	case len(gaps) == 0:
		text += "."
	case slices.ContainsFunc(gaps, func(gap store.Gap) bool { return gap.Mendable }):
		text += fmt.Sprintf(", which leaves %s.", count(len(gaps), "gap"))
	default:
		text += fmt.Sprintf(", which leaves %s that no candidate can mend.", count(len(gaps), "gap"))
	}
	free := r.comparison(c, "")
	switch {
	case free == nil:
		return text
	case c.SeeksProfit:
		return text + fmt.Sprintf(" Without the rule, the best plan found makes a profit of %s a year.", r.money(free.Objective))
	case c.Budget.Given():
		return text + fmt.Sprintf(" Without the rule, the best plan found serves %s.", shareOfDemand(c, free.DemandPercent))
	}
	return text + fmt.Sprintf(" Without the rule, the best plan found costs %s, so this one costs %s more.", r.money(free.Objective), r.money(max(0, c.Cost-free.Objective)))
}
