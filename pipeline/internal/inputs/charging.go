package inputs

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"crslp/expand"
	"crslp/internal/store"
	"crslp/internal/table"
)

// Charging is a timetable's plan as its tables give it.
type Charging struct {
	Built []Built
	// Sessions is nil if there is no charging.csv. A session's charger is AnyCharger where its row names none.
	Sessions []store.Session
	// Served is by trip, and nil if there is no routes.csv.
	Served []bool
}

// AnyCharger stands for one that a table does not name.
const AnyCharger = -1

// OwnCharger is how a table names the charger of a vehicle's own.
const OwnCharger = "own"

// Charging reads stations.csv and charging.csv from a folder, and from routes.csv which tours are served.
func (r *Reader) Charging(dir string, built []Built, sites *Sites, trips *Trips) (*Charging, error) {
	plan := &Charging{Built: built}
	var errSessions, errServed error
	if path := filepath.Join(dir, "charging.csv"); exists(path) {
		fields := []table.Field{required("tour"), required("station"), required("start"), required("end"), field("kw"), field("energy"), field("vehicle"), field("charger"), field("trip")}
		errSessions = r.read(tableAt(path), table.Schema{Names: []string{"charging"}, Fields: fields}, func(t *table.Table) {
			plan.Sessions = readSessions(t, sites.lookup(t), tourFinder(trips))
		})
	}
	if path := filepath.Join(dir, "routes.csv"); exists(path) {
		fields := []table.Field{required("tour"), required("served"), field("trip")}
		errServed = r.read(tableAt(path), table.Schema{Names: []string{"routes"}, Fields: fields}, func(t *table.Table) {
			plan.Served = make([]bool, len(trips.List))
			find := tourFinder(trips)
			for row := range t.Rows() {
				if q := find(row); q >= 0 {
					plan.Served[q] = row.Flag("served")
				}
			}
		})
	}
	return plan, errors.Join(errSessions, errServed)
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return !errors.Is(err, os.ErrNotExist)
}

// tourFinder returns a function that finds a row's trip by its name, and among namesakes by its number. It returns -1 after noting a fault.
func tourFinder(trips *Trips) func(table.Row) int {
	byName := map[string][]int{}
	for q := range trips.List {
		byName[trips.TourName(q)] = append(byName[trips.TourName(q)], q)
	}
	return func(row table.Row) int {
		namesakes := byName[row.Text("tour")]
		for _, q := range namesakes {
			if len(namesakes) == 1 || row.Text("trip") == strconv.Itoa(q+1) {
				return q
			}
		}
		row.Fault("tour", fmt.Sprintf("the study has no tour %.60q, or several and no column `trip` to tell them apart", row.Text("tour")))
		return -1
	}
}

func readSessions(t *table.Table, ids *lookup, findTour func(table.Row) int) []store.Session {
	sessions := []store.Session{}
	for row := range t.Rows() {
		s := store.Session{Trip: findTour(row), Vehicle: readCount(row, "vehicle", 1), Start: readClock(row, "start"), End: readClock(row, "end")}
		role := expand.Terminal
		if row.Text("charger") != OwnCharger {
			role = expand.Station
			s.Charger = readCount(row, "charger", AnyCharger)
		}
		s.Site = ids.find(row, "station", row.Need("station"), role)
		kW, hasKW := row.Amount("kw", maxMeasure)
		kWh, hasKWh := row.Amount("energy", maxMeasure)
		s.KWh = kW * (s.End - s.Start) / 60
		// The times are rounded, so the energy is the more exact of the two.
		const roundingKWh = 0.01
		switch {
		case !hasKW && !hasKWh:
			row.Fault("", "give the charge its kw or its energy")
		case hasKW && hasKWh && math.Abs(s.KWh-kWh) > roundingKWh+1e-4*kWh:
			row.Fault("energy", fmt.Sprintf("%g kW from its start to its end give %.6g kWh, not %g; correct one of them", kW, s.KWh, kWh))
		case hasKWh:
			s.KWh = kWh
		}
		sessions = append(sessions, s)
	}
	return sessions
}

func readCount(row table.Row, field string, fallback int) int {
	count, isGiven := row.Amount(field, maxMeasure)
	if !isGiven {
		return fallback
	}
	if count < 1 || count != math.Floor(count) {
		row.Fault(field, "expected a whole number from 1 up")
	}
	return int(count)
}

func readClock(row table.Row, field string) float64 {
	text, isEarlier := strings.CutPrefix(row.Text(field), "-")
	minutes, ok := parseClock(text)
	if !ok {
		row.Fault(field, fmt.Sprintf("cannot read the time %.40q; write it as 14:30:00, and count on past 24:00", row.Text(field)))
	}
	if isEarlier {
		return -minutes
	}
	return minutes
}
