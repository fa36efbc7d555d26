package inputs

import (
	"math"
	"slices"
	"strings"

	"crslp/internal/table"
	"crslp/pipeline/internal/config"
)

// These check what a column's name suggests against its values and the other columns.

func vetLimit(c table.Column) table.Doubt {
	if c.Named("max") {
		return table.Doubt{Reason: "its name does not say of what it is the most"}
	}
	return table.Doubt{}
}

// vetCost tells a tariff from the cost of building.
func vetCost(from *config.SiteTable) func(table.Column) table.Doubt {
	return func(c table.Column) table.Doubt {
		numbers := c.Numbers()
		isFraction := func(number float64) bool { return number != math.Floor(number) }
		isSmall := len(numbers) > 0 && numbers[len(numbers)-1] < 10 && slices.ContainsFunc(numbers, isFraction)
		isRegister := c.Beside("brand", "fuel", "tariff", "connector", "socket", "operator")
		switch {
		case !c.Mentions("price"):
			return table.Doubt{}
		case from.Build == "existing":
			return table.Doubt{Reason: "existing stations cost nothing", Drop: true, Harmless: true}
		case isSmall || isRegister:
			return table.Doubt{Reason: "it looks like a tariff, not what building costs", Drop: from.Priced}
		case from.Priced:
			return table.Doubt{Reason: "it may be a tariff, and it overrides the config's `cost`"}
		}
		return table.Doubt{}
	}
}

func bearsOnCost(c table.Column) bool {
	hasCurrency := slices.ContainsFunc(c.Values, func(value string) bool { return strings.ContainsAny(value, "€$£") })
	return (hasCurrency || c.Mentions("eur", "keur", "usd", "gbp")) && 2*len(c.Numbers()) > len(c.Values)
}

// countsBays reports a capacity that, as in OpenStreetMap, is of vehicles at one time.
func countsBays(c table.Column) bool {
	return c.Named("capacity") && c.Beside("amenity", "socket", "connector", "plug")
}

func vetCapacity(c table.Column) table.Doubt {
	if countsBays(c) {
		return table.Doubt{Reason: "in a register of chargers it counts bays, not a day's vehicles (`columns: {chargers: capacity}` takes it so)", Drop: true}
	}
	return table.Doubt{}
}

// vetKind lets the config's kind stand where a column such as type holds something else.
func vetKind(from *config.SiteTable) func(table.Column) table.Doubt {
	return func(c table.Column) table.Doubt {
		namesKind := slices.ContainsFunc(c.Values, func(value string) bool { return kinds[table.Fold(value)] != 0 })
		if from.Kind != "" && !c.Named("kind") && !namesKind {
			return table.Doubt{Reason: "none of its values is a kind", Drop: true, Harmless: true}
		}
		return table.Doubt{}
	}
}
