package config

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"crslp/internal/table"
)

// What a quota can count.
const (
	Stations = "stations"
	Chargers = "chargers"
	Cost     = "cost"
)

// Quota is an item of `quotas`: a limit on the stations that meet Where, or on all, for each value of the column By, if that is set.
type Quota struct {
	By          string
	Where       *table.Condition
	Count       string
	Least, Most float64
	// Place is its line in the config.
	Place string
}

func (c *Config) readQuotas(v value) (quotas []Quota) {
	// A year or a scenario may lift them so.
	if v.kind == list && len(v.items) == 0 {
		return nil
	}
	for _, item := range v.each() {
		item.section("by", "where", "count", "least", "most")
		q := Quota{
			By:    item.get("by").str(""),
			Where: readCondition(item.get("where")),
			Count: item.get("count").choice(Stations, Stations, Chargers, Cost),
			Least: item.get("least").number(0, amount),
			Most:  item.get("most").number(math.Inf(1), limit),
			Place: item.where,
		}
		switch {
		case !item.get("least").given() && !item.get("most").given():
			item.fault("a quota needs `least` or `most`, as in `{by: region, least: 1}`")
		case q.Least > q.Most:
			item.get("least").fault("this is above `most`; correct one of them")
		case q.Count == Chargers && !c.Sizes.HasChargers():
			item.get("count").fault("the sizes have no chargers to count; give them some, or count stations")
		}
		quotas = append(quotas, q)
	}
	return quotas
}

// Columns lists those of the sites that it reads.
func (q *Quota) Columns() (columns []string) {
	if q.By != "" {
		columns = append(columns, q.By)
	}
	if q.Where != nil {
		columns = append(columns, q.Where.Columns()...)
	}
	return columns
}

// Words says what it asks, of the sites with some value of its column By.
func (q *Quota) Words(value string) string {
	var amount string
	switch {
	case q.Least == q.Most && q.Least > 0:
		amount = fmt.Sprintf("exactly %s", table.FormatNumber(q.Least))
	case math.IsInf(q.Most, 1):
		amount = fmt.Sprintf("at least %s", table.FormatNumber(q.Least))
	case q.Least == 0:
		amount = fmt.Sprintf("at most %s", table.FormatNumber(q.Most))
	default:
		amount = fmt.Sprintf("%s to %s", table.FormatNumber(q.Least), table.FormatNumber(q.Most))
	}
	text := amount + " " + q.Count
	if q.Count == Cost {
		text = "a cost of " + amount
	} else if strings.HasSuffix(amount, " 1") {
		text = strings.TrimSuffix(text, "s")
	}
	if q.By != "" && value == "" {
		text += " for each " + q.By
	} else if q.By != "" {
		text += fmt.Sprintf(" for the %s %q", q.By, value)
	}
	if q.Where != nil {
		text += " where " + q.Where.Text
	}
	return text
}

// QuotaColumns lists the columns of the sites that some quota reads.
func (c *Config) QuotaColumns() (columns []string) {
	for i := range c.Quotas {
		columns = append(columns, c.Quotas[i].Columns()...)
	}
	slices.Sort(columns)
	return slices.Compact(columns)
}
