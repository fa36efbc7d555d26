package inputs

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"crslp/internal/table"
	"crslp/pipeline/internal/config"
	"crslp/pipeline/internal/queue"
)

// step is a row of arrivals, which holds from its minute of the day until the next row's.
type step struct {
	minute   int
	arrivals float64
	where    string
}

// arrivals reads how they spread over the day. They need not add up to anything.
func (r *Reader) arrivals(from *config.Table) (day *queue.Day, err error) {
	schema := table.Schema{Names: []string{"hours", "arrivals"}, Fields: []table.Field{
		required("time", "hour", "start", "from", "time_of_day", "zeit", "uhrzeit", "stunde"),
		required("share", "arrivals", "percent", "share_percent", "count", "vehicles", "anteil"),
	}}
	err = r.read(from, schema, func(t *table.Table) {
		var steps []step
		total := 0.0
		for row := range t.Rows() {
			if table.IsTotal(row.Text("time")) {
				noteTotal(t, from)
				continue
			}
			row.Need("share")
			s := step{minute: minuteOfDay(t, row), arrivals: arrivalsIn(row), where: row.Where()}
			total += s.arrivals
			steps = append(steps, s)
		}
		if t.Err() == nil && total == 0 {
			t.Add(noRows(from, "arrivals"))
		}
		if t.Err() == nil {
			day = spread(t, steps, total)
		}
	})
	return day, err
}

func arrivalsIn(row table.Row) (arrivals float64) {
	if strings.HasSuffix(row.Text("share"), "%") {
		arrivals, _ = row.Percent("share")
	} else {
		arrivals, _ = row.Amount("share", maxAmount)
	}
	return arrivals
}

// minuteOfDay reads a time, or a number of hours.
func minuteOfDay(t *table.Table, row table.Row) int {
	text, _, _ := strings.Cut(row.Need("time"), "–")
	if at, ok := parseMoment(strings.TrimSpace(text)); ok {
		return int(math.Round(at.minutes)) % queue.MinutesADay
	}
	hours, _ := row.Number("time")
	if t.IsWorkbook() && hours < 1 {
		hours *= 24 // a spreadsheet's time is a share of the day
	}
	if hours < 0 || hours > 24 {
		row.Fault("time", "expected a time such as 14:30, or an hour from 0 to 23")
	}
	return int(math.Round(60*hours)) % queue.MinutesADay
}

func spread(t *table.Table, steps []step, total float64) *queue.Day {
	slices.SortStableFunc(steps, func(a, b step) int { return cmp.Compare(a.minute, b.minute) })
	day := new(queue.Day)
	lengths := make([]int, len(steps))
	for i := 1; i < len(steps); i++ {
		lengths[i-1] = steps[i].minute - steps[i-1].minute
		if lengths[i-1] == 0 {
			t.Add(fmt.Errorf("%s: this time of day is that of %s too; give each once, or pick one day with `where`", steps[i].where, steps[i-1].where))
			return nil
		}
	}
	// The last step lasts until the first comes again, unless the others are all alike and so end the working day.
	last := len(steps) - 1
	lengths[last] = queue.MinutesADay + steps[0].minute - steps[last].minute
	if last > 1 && slices.Min(lengths[:last]) == slices.Max(lengths[:last]) && lengths[0] < lengths[last] {
		lengths[last] = lengths[0]
		t.Notices.Notef("%s: the last row is taken to last %d minutes like the others, with no arrivals after it", steps[last].where, lengths[0])
	}
	for i, s := range steps {
		for minute := s.minute; minute < s.minute+lengths[i]; minute++ {
			day[minute%queue.MinutesADay] = s.arrivals / total / float64(lengths[i])
		}
	}
	return day
}
