package export

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"crslp/internal/store"
	"crslp/pipeline/internal/corridor"
	"crslp/pipeline/internal/inputs"
	"crslp/pipeline/internal/prepare"
)

// allAssumptions lists those of all variants, and says of each where it holds unless that is everywhere.
func allAssumptions(family prepare.Family) (list []string) {
	where, variants := map[string][]string{}, 0
	for _, in := range family {
		if in.Shortlist != nil {
			continue
		}
		variants++
		for _, text := range assumptions(in) {
			if where[text] == nil {
				list = append(list, text)
			}
			where[text] = append(where[text], in.Config.Label())
		}
	}
	for i, text := range list {
		if len(where[text]) < variants {
			list[i] = fmt.Sprintf("In %s: %s", strings.Join(where[text], "; "), text)
		}
	}
	return list
}

// supplyAssumptions words the grid, the years, the money and the corridors.
func supplyAssumptions(in *prepare.Instance) (list []string) {
	c := in.Config
	say := func(text string) { list = append(list, text) }
	isLimited := func(site inputs.Site) bool { return site.GridKW < math.Inf(1) && site.PowerIn(c) > 0 }
	if c.Sizes.HasChargers() && slices.ContainsFunc(in.Sites.List, isLimited) {
		text := fmt.Sprintf("Chargers need %.4g %% of their power from the grid, and none is added beyond a site's connection", 100*c.Sizes.Simultaneous)
		for i, upgrade := range c.Sizes.Upgrades {
			text += fmt.Sprintf("%s %s kW for %s", []string{", but one upgrade may add", ", or"}[min(i, 1)], store.Number(upgrade.KW), strings.TrimSpace(store.Number(upgrade.Cost).String()+" "+c.Units.Cost))
		}
		say(text + ".")
	}
	if c.Sizes.Hours != nil {
		say(fmt.Sprintf("Vehicles arrive at every station as %s spreads them over the day. Each station's day is simulated with random arrivals.", c.Sizes.Hours.Name))
	}
	if scale := c.Trips.Scale; scale != 1 {
		say(fmt.Sprintf("Each trip's demand is multiplied by %s.", store.Number(scale)))
	}
	switch {
	case c.Year == "":
	case c.Solve.SeeksProfit:
		say("Each year keeps the stations of the one before, at least as large. What is sought is the highest net present value. A calendar year has the profit of the latest stated one.")
	case c.Solve.Budgets != nil:
		say("Each year keeps the stations of the one before, at least as large. A budget is for all that is built up to its year.")
	default:
		say(fmt.Sprintf("Each year keeps the stations of the one before, at least as large. What is sought is the least sum of the years' spending, discounted by %g %% a year to the first.", c.DiscountPercent()))
	}
	if m := c.Money; m != nil {
		say(fmt.Sprintf("A station breaks even at the margin on its energy that pays its cost back in %g years at %g %% interest, with %g %% upkeep a year and %g such days a year.",
			m.LifeYears, m.DiscountPercent, m.UpkeepPercent, m.DaysAYear))
	}
	for _, rule := range in.Rules {
		say(describeRule(rule))
	}
	return append(list, goalAssumptions(in)...)
}

func describeRule(rule *prepare.Rule) string {
	text := fmt.Sprintf("Along the %.0f km of %s, every shortest drive of more than %.4g km is to pass a station within %.3g km of the line, as the crow flies",
		rule.Network.Km, rule.Name, rule.EveryKm, rule.WithinKm)
	if rule.LeastKW > 0 {
		text += fmt.Sprintf(", with at least %g kW", rule.LeastKW)
	}
	if rule.LeastCapacity > 0 {
		text += fmt.Sprintf(", with a capacity of at least %g", rule.LeastCapacity)
	}
	if hand := map[corridor.Side]string{corridor.Right: "right", corridor.Left: "left"}[rule.Side]; hand != "" {
		text += fmt.Sprintf(", on its %s hand (one that serves both sides needs twice as much)", hand)
	}
	if rule.Enforce {
		text += ". Drives that pass no possible site are reported, and left out of the rule."
	} else {
		text += ". This is only measured."
	}
	switch {
	case rule.Altered:
		text += fmt.Sprintf(" The study changes some of the numbers of %s.", rule.Law)
	case rule.Law != "":
		text += fmt.Sprintf(" The numbers are those of %s.", rule.Law)
	default:
		return text
	}
	return text + " That does not show that a plan keeps the law, which measures by road from an exit, and has further terms and exemptions."
}
