package table

import (
	"regexp"
	"slices"
	"strings"
)

// The units of money and of vehicles are labels. They are not converted, but those of one study must agree.

var (
	currencySigns = strings.NewReplacer("€", " eur ", "$", " usd ", "£", " gbp ", "¥", " jpy ")
	currencyWord  = regexp.MustCompile(`^(k|t|m)?(eur|usd|gbp|chf|sek|nok|dkk|pln|czk|huf|ron|cad|aud|nzd|jpy|cny|inr|brl|dollar|pound)(o|os|s)?$`)
	currencyCodes = map[string]string{"dollar": "usd", "pound": "gbp"}
	multiples     = map[string]string{
		"k": "k", "t": "k", "000": "k", "000s": "k", "1000": "k", "tsd": "k", "thousand": "k", "thousands": "k",
		"m": "M", "mn": "M", "mio": "M", "million": "M", "millions": "M",
	}
	periods = map[string]string{
		"h": "hour", "hr": "hour", "hour": "hour", "hourly": "hour", "vph": "hour", "stunde": "hour",
		"d": "day", "day": "day", "daily": "day", "vpd": "day", "tag": "day", "jour": "day",
		"wk": "week", "week": "week", "weekly": "week", "woche": "week", "month": "month", "monthly": "month", "monat": "month",
		"a": "year", "pa": "year", "yr": "year", "year": "year", "yearly": "year", "annual": "year", "annum": "year", "jahr": "year",
	}
	counted = strings.Fields("per pro in no of number truck trucks vehicle vehicles veh trip trips car cars van vans bus buses lorries hgv hgvs lkw kfz pcu")
	// A capacity in these is no count of vehicles, and a price for each of these no cost of building.
	otherThings = regexp.MustCompile(`(?i)\b([kmg]wh?|kva|l|litres?|liters?|gal|gallons?|kg|t|tonnes?|tons?|pallets?|km|mile|chargers?|m2|m3)\b`)
)

// labelOf finds the currency and its multiple, or the period.
func (q Quantity) labelOf(name string) (Unit, bool) {
	multiple, label := "", ""
	for _, word := range words(currencySigns.Replace(name)) {
		if m := currencyWord.FindStringSubmatch(word); m != nil && q == Money {
			if label = m[2]; m[1] != "" {
				multiple = multiples[m[1]]
			}
			if code, ok := currencyCodes[label]; ok {
				label = code
			}
		} else if prefix, ok := multiples[word]; ok && q == Money {
			multiple = prefix
		} else if period, ok := periods[word]; ok && q == Vehicles {
			label = period
		}
	}
	if q == Money {
		label = multiple + strings.ToUpper(label)
	}
	if label == "" {
		return Unit{Factor: 1}, false
	}
	return Unit{Name: label, Factor: 1, Stated: ByFile}, true
}

// rankLabelled matches a name with a unit in brackets, or with the words of one around it.
func (q Quantity) rankLabelled(cell string, position func(string) int) (int, bool) {
	if otherThings.MatchString(strings.ReplaceAll(cell, "_", " ")) && !strings.Contains(cell, "T€") {
		return 0, false
	}
	list := words(currencySigns.Replace(brackets.ReplaceAllString(cell, " ")))
	foreign := func(word string) bool {
		_, multiple := multiples[word]
		_, period := periods[word]
		return !period && !slices.Contains(counted, word) && (q != Money || (!multiple && !currencyWord.MatchString(word)))
	}
	best := -1
	for start := range list {
		for end := start + 1; end <= len(list); end++ {
			i := position(strings.Join(list[start:end], ""))
			if i >= 0 && (best < 0 || i < best) && !slices.ContainsFunc(list[:start], foreign) && !slices.ContainsFunc(list[end:], foreign) {
				best = i
			}
		}
	}
	return 1000 + best, best >= 0
}
