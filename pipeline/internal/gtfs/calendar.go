package gtfs

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
)

// calendar says on which days each service runs.
type calendar struct {
	weeks map[string][]week
	// exceptions has, by service and day, whether it runs whatever its weeks say.
	exceptions map[string]map[time.Time]bool
}

// week is a row of calendar.txt.
type week struct {
	first, last time.Time
	runsOn      [7]bool
}

func (a *archive) readCalendar() *calendar {
	c := &calendar{map[string][]week{}, map[string]map[time.Time]bool{}}
	a.eachIfThere("calendar.txt", []string{"service_id", "start_date", "end_date", "monday", "sunday"}, func(r row) {
		w := week{first: r.date("start_date"), last: r.date("end_date")}
		for day := time.Sunday; day <= time.Saturday; day++ {
			column := strings.ToLower(day.String())
			w.runsOn[day] = r.text(column) == "1"
			if !w.runsOn[day] && r.text(column) != "0" {
				r.fault(column, "it must be 0 or 1")
			}
		}
		c.weeks[r.text("service_id")] = append(c.weeks[r.text("service_id")], w)
	})
	a.eachIfThere("calendar_dates.txt", []string{"service_id", "date", "exception_type"}, func(r row) {
		service, kind := r.text("service_id"), r.text("exception_type")
		if kind != "1" && kind != "2" {
			r.fault("exception_type", "it must be 1 or 2")
		}
		if c.exceptions[service] == nil {
			c.exceptions[service] = map[time.Time]bool{}
		}
		c.exceptions[service][r.date("date")] = kind == "1"
	})
	return c
}

func (r row) date(column string) time.Time {
	date, err := time.Parse("20060102", r.text(column))
	if err != nil {
		r.fault(column, "it must be a date such as 20300517")
	}
	return date
}

func (c *calendar) isEmpty() bool { return len(c.weeks) == 0 && len(c.exceptions) == 0 }

func (c *calendar) runs(service string, date time.Time) bool {
	if runs, isException := c.exceptions[service][date]; isException {
		return runs
	}
	return slices.ContainsFunc(c.weeks[service], func(w week) bool {
		return w.runsOn[date.Weekday()] && !date.Before(w.first) && !date.After(w.last)
	})
}

// departuresByDay adds up those of the services that run on each day.
func (c *calendar) departuresByDay(departures map[string]int) map[time.Time]int {
	// Some feeds run until the year 9999. No new kind of day comes so late.
	const mostDays = 3 * 366
	byDay := map[time.Time]int{}
	for service, count := range departures {
		days := map[time.Time]bool{}
		maps.Copy(days, c.exceptions[service])
		for _, w := range c.weeks[service] {
			for k := 0; k < mostDays && !w.first.AddDate(0, 0, k).After(w.last); k++ {
				days[w.first.AddDate(0, 0, k)] = true
			}
		}
		for day := range days {
			if c.runs(service, day) {
				byDay[day] += count
			}
		}
	}
	return byDay
}

// busiest returns the earliest day with the most departures, and words for the span of all that have any.
func busiest(byDay map[time.Time]int) (date time.Time, span string) {
	days := slices.SortedFunc(maps.Keys(byDay), time.Time.Compare)
	if len(days) == 0 {
		return date, ""
	}
	date = days[0]
	for _, day := range days {
		if byDay[day] > byDay[date] {
			date = day
		}
	}
	return date, fmt.Sprintf("from %s to %s", days[0].Format(time.DateOnly), days[len(days)-1].Format(time.DateOnly))
}
