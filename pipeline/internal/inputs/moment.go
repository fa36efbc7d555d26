package inputs

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"crslp/internal/table"
	"crslp/pipeline/internal/config"
)

const dayMinutes = 24 * 60

// moment is a time, in minutes from midnight or, if it is dated, from 1970. They are NaN if it is absent.
type moment struct {
	minutes float64
	dated   bool
	// zoneMinutes is how far its clock is ahead of the minutes, if it names a zone.
	zoneMinutes float64
	// slashed is set for a date such as 2/3/2030, until the whole table has shown which number is the day.
	slashed *slashedDate
}

// slashedDate has the minutes by either reading, or NaN where that is no date.
type slashedDate struct {
	text                 string
	dayFirst, monthFirst float64
}

func (m moment) given() bool { return !math.IsNaN(m.minutes) }

var (
	// A timetable may count on past 24:00.
	clockTime   = regexp.MustCompile(`(?i)^(\d{1,3}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?[ \x{202f}]?(?:([ap])\.? ?m\.?)?$`)
	dateAndRest = regexp.MustCompile(`^(\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}),? +(.+)$`)
	zonedTimes  = []string{"15:04:05Z07:00", "15:04:05Z0700", "15:04:05Z07", "15:04:05 Z07:00", "15:04:05 MST", "15:04Z07:00"}
)

func parseClock(text string) (minutes float64, ok bool) {
	m := clockTime.FindStringSubmatch(text)
	if m == nil {
		return 0, false
	}
	hours, _ := strconv.Atoi(m[1])
	wholeMinutes, _ := strconv.Atoi(m[2])
	seconds, _ := strconv.ParseFloat(m[3], 64) // absent ones are 0
	if m[4] != "" && hours > 12 {
		return 0, false
	}
	switch strings.ToLower(m[4]) {
	case "a":
		hours %= 12
	case "p":
		hours = hours%12 + 12
	}
	return float64(60*hours+wholeMinutes) + seconds/60, true
}

// parseTimeOfDay is parseClock for what follows a date, and so may name a zone.
func parseTimeOfDay(text string) (at moment, ok bool) {
	if minutes, isClock := parseClock(text); isClock {
		return moment{minutes: minutes}, true
	}
	for _, layout := range zonedTimes {
		if parsed, err := time.Parse(time.DateOnly+layout, "1970-01-01"+text); err == nil {
			_, zone := parsed.Zone()
			return moment{minutes: float64(parsed.UnixMilli()) / 60_000, zoneMinutes: float64(zone) / 60}, true
		}
	}
	return moment{}, false
}

// midnightOf returns the minutes from 1970 to a date, or NaN if it has none of the layouts.
func midnightOf(text string, layouts ...string) float64 {
	for _, layout := range layouts {
		if date, err := time.Parse(layout, text); err == nil {
			return float64(date.Unix()) / 60
		}
	}
	return math.NaN()
}

func parseMoment(text string) (at moment, ok bool) {
	if minutes, isClock := parseClock(text); isClock {
		return moment{minutes: minutes}, true
	}
	if date, rest, isISO := strings.Cut(text, "T"); isISO && len(date) == len(time.DateOnly) {
		text = date + " " + rest
	}
	m := dateAndRest.FindStringSubmatch(text)
	if m == nil {
		return moment{}, false
	}
	at, ok = parseTimeOfDay(m[2])
	at.dated = true
	if midnight := midnightOf(m[1], "2006-1-2", "2006/1/2", "2.1.2006", "2.1.06"); !math.IsNaN(midnight) {
		at.minutes += midnight
		return at, ok
	}
	date := strings.ReplaceAll(m[1], "-", "/")
	at.slashed = &slashedDate{m[1], midnightOf(date, "2/1/2006", "2/1/06"), midnightOf(date, "1/2/2006", "1/2/06")}
	return at, ok && !math.IsNaN(known(at.slashed.dayFirst, at.slashed.monthFirst))
}

// readMoment reads a time of day, a date with a time, a number with a stated unit, or one of Unix or of a spreadsheet.
func readMoment(t *table.Table, row table.Row, field string) moment {
	none := moment{minutes: math.NaN()}
	if row.Missing(field) {
		return none
	}
	text := row.Text(field)
	if at, ok := parseMoment(text); ok {
		return at
	}
	if minutes, isTimeCell := row.TimeCell(field); isTimeCell {
		return spreadsheetMoment(minutes / dayMinutes)
	}
	const firstUnixSeconds, lastUnixSeconds = 1e9, 1e10
	number, err := strconv.ParseFloat(text, 64)
	unit := t.Unit(field)
	switch {
	case err != nil || !(number >= 0 && number < 1000*lastUnixSeconds):
		row.Fault(field, fmt.Sprintf("cannot read the time %.40q; write it as 14:30 or as 2030-05-17 14:30", text))
	case unit.Stated != table.Assumed:
		return moment{minutes: number * unit.Factor, dated: 60*number*unit.Factor > firstUnixSeconds}
	case number > firstUnixSeconds && number < lastUnixSeconds:
		return moment{minutes: number / 60, dated: true}
	case t.IsWorkbook() && (number < 1 || number > firstSpreadsheetDate):
		return spreadsheetMoment(number)
	default:
		row.Fault(field, fmt.Sprintf("the time %g has no unit; write it as 14:30, or name the unit, as in `units: {%s: seconds}`", number, field))
	}
	return none
}

// firstSpreadsheetDate is in 1982. A smaller number of days is a time that counts on past 24:00.
const firstSpreadsheetDate = 30_000

func spreadsheetMoment(days float64) moment {
	const daysBeforeUnix = 25_569
	isDated := days > firstSpreadsheetDate
	if isDated {
		days -= daysBeforeUnix
	}
	return moment{minutes: math.Round(days*86_400) / 60, dated: isDated}
}

// settleDates reads the dates with slashes in the one way that fits them all, and puts all times on the clock of the first that names a zone.
func (r *tripReader) settleDates(tours []*tourRows) {
	var slashed, dated []*moment
	undatedLine, zone := 0, 0.0
	for _, tour := range tours {
		for i := range tour.rows {
			row := &tour.rows[i]
			for _, at := range []*moment{&row.arrival, &row.departure} {
				zone = cmp.Or(zone, at.zoneMinutes)
				if at.slashed != nil {
					slashed = append(slashed, at)
				}
				if at.dated {
					dated = append(dated, at)
				} else if at.given() {
					undatedLine = cmp.Or(undatedLine, row.trip.Line)
				}
			}
		}
	}
	if dated != nil && undatedLine > 0 && r.config.Timetable {
		r.t.Add(fmt.Errorf("%s%d: this time has no date, but others do; give all a date, or none", r.t.Place(), undatedLine))
	}
	for _, at := range dated {
		at.minutes += zone
	}
	if slashed == nil {
		return
	}
	isDayFirst := r.dateOrder(slashed) == config.DayFirst
	for _, at := range slashed {
		if isDayFirst {
			at.minutes += at.slashed.dayFirst
		} else {
			at.minutes += at.slashed.monthFirst
		}
	}
}

func (r *tripReader) dateOrder(slashed []*moment) string {
	// refutes has, for each order, a date that it cannot read.
	refutes := map[string]string{}
	first, isOneDate, isEitherWay := slashed[0].slashed, true, true
	for _, at := range slashed {
		if math.IsNaN(at.slashed.dayFirst) {
			refutes[config.DayFirst] = at.slashed.text
		}
		if math.IsNaN(at.slashed.monthFirst) {
			refutes[config.MonthFirst] = at.slashed.text
		}
		isOneDate = isOneDate && at.slashed.text == first.text
		isEitherWay = isEitherWay && at.slashed.dayFirst == at.slashed.monthFirst
	}
	const advice = "say which comes first with `trips.dates: day_first` or `month_first`"
	switch stated := r.source.DateOrder; {
	case refutes[stated] != "":
		r.t.Add(fmt.Errorf("%s: trips.dates is %s, but then %s is no date; correct one of them", r.from.Name, stated, refutes[stated]))
	case stated != "":
		return stated
	case len(refutes) == 2:
		r.t.Add(fmt.Errorf("%s: the date %s has its month first, but %s its day; write them all one way, such as 2030-05-17", r.from.Name, refutes[config.DayFirst], refutes[config.MonthFirst]))
	case refutes[config.MonthFirst] != "":
		return config.DayFirst
	case len(refutes) == 1 || isEitherWay:
	case isOneDate:
		r.t.Notices.Notef("%s: the date %s can be read in two ways, which makes no difference as it is the only one; %s", r.from.Name, first.text, advice)
	default:
		r.t.Add(fmt.Errorf("%s: dates such as %s can be read in two ways; %s", r.from.Name, first.text, advice))
	}
	return config.MonthFirst
}
