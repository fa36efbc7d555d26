package inputs

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"crslp/internal/table"
)

// moment is a time, in minutes from midnight or, if it is dated, from 1970. They are NaN if it is absent.
type moment struct {
	minutes float64
	dated   bool
}

func (m moment) given() bool { return !math.IsNaN(m.minutes) }

var (
	// A timetable may count on past 24:00.
	clockTime   = regexp.MustCompile(`(?i)^(\d{1,3}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))? ?([ap]m)?$`)
	dateLayouts = []string{"2006-01-02 ", "2006-01-02T", "2006/01/02 ", "2.1.2006 "}
	timeLayouts = []string{"15:04:05Z07:00", "15:04:05Z0700", "15:04:05Z07", "15:04:05 Z07:00", "15:04:05 MST", "15:04:05", "15:04Z07:00", "15:04"}
)

func parseMoment(text string) (at moment, ok bool) {
	if m := clockTime.FindStringSubmatch(text); m != nil {
		hours, _ := strconv.Atoi(m[1])
		minutes, _ := strconv.Atoi(m[2])
		seconds, _ := strconv.ParseFloat(m[3], 64) // absent ones are 0
		switch strings.ToLower(m[4]) {
		case "am":
			hours %= 12
		case "pm":
			hours = hours%12 + 12
		}
		return moment{minutes: float64(60*hours+minutes) + seconds/60}, true
	}
	for _, date := range dateLayouts {
		for _, clock := range timeLayouts {
			if parsed, err := time.Parse(date+clock, text); err == nil {
				return moment{float64(parsed.UnixMilli()) / 60_000, true}, true
			}
		}
	}
	return moment{}, false
}

// readMoment reads a time of day, a date with a time, a number with a stated unit, or one of Unix or of a spreadsheet.
func readMoment(t *table.Table, row table.Row, field string) moment {
	none := moment{minutes: math.NaN()}
	if row.Missing(field) {
		return none
	}
	if at, ok := parseMoment(row.Text(field)); ok {
		return at
	}
	number, err := strconv.ParseFloat(row.Text(field), 64)
	unit := t.Unit(field)
	switch {
	case err != nil || number < 0:
		row.Fault(field, fmt.Sprintf("cannot read the time %.40q; write it as 14:30 or as 2030-05-17 14:30", row.Text(field)))
	case unit.Stated != table.Assumed:
		return moment{minutes: number * unit.Factor}
	case number > 1e9 && number < 1e10:
		return moment{number / 60, true}
	case t.IsWorkbook() && (number < 1 || number > 30_000):
		const daysBeforeUnix = 25_569
		if number < 1 {
			return moment{minutes: math.Round(number*86_400) / 60}
		}
		return moment{math.Round((number-daysBeforeUnix)*86_400) / 60, true}
	default:
		row.Fault(field, fmt.Sprintf("the time %g has no unit; write it as 14:30, or name the unit, as in `units: {%s: seconds}`", number, field))
	}
	return none
}
