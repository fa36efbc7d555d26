package inputs

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/paulmach/orb"

	"crslp/internal/lines"
	"crslp/internal/notice"
	"crslp/internal/table"
	"crslp/pipeline/internal/config"
	"crslp/routing"
)

// measurer reads the lengths and times of a table's rows, and keeps what tells whether their units can be right.
type measurer struct {
	t     *table.Table
	roads *config.Roads
	from  *config.Table

	lengths, speeds, detours []float64
	untimed                  int
}

// maxRead lets values in a wrong unit through, so that the unit is named rather than each row.
const maxRead = 1e4 * maxMeasure

func (m *measurer) leg(row table.Row) routing.Leg {
	row.Need("km")
	km, _ := row.Measure("km", table.Length, maxRead)
	return m.legOf(row, km)
}

// legOf gives a length its time.
func (m *measurer) legOf(row table.Row, km float64) routing.Leg {
	minutes, timed := row.Measure("minutes", table.Duration, maxRead)
	if km > 0 {
		if m.lengths = append(m.lengths, km); minutes > 0 {
			m.speeds = append(m.speeds, 60*km/minutes)
		}
	}
	if timed {
		return routing.Leg{Km: km, Minutes: minutes}
	}
	kmh, own := row.Measure("speed_kmh", table.Speed, maxMeasure)
	switch length := m.t.Unit("km"); {
	case !own:
		kmh = m.roads.SpeedKmh
		m.untimed++
	case kmh == 0:
		row.Fault("speed_kmh", "the speed must be above 0")
		kmh = 1
	case m.t.Unit("speed_kmh").Stated == table.Assumed && length.Factor != 1 && length.Name != "m":
		m.t.Add(fmt.Errorf("%s: its lengths are in %s, but the column %q states no unit; give it in the config, as in `units: {speed_kmh: mph}`", m.from.Name, length.Name, m.t.Heading("speed_kmh")))
	}
	return routing.Leg{Km: km, Minutes: km * (60 / kmh)}
}

// scale is the typical size of a table's values, and what is known of their units.
type scale struct {
	file             string
	length, duration table.Unit
	// km and kmh are medians, and 0 without any.
	km, kmh, longestKm float64
	// usualKm is a median length above which no such table can be right.
	usualKm float64
	// detours has each length over that of its line.
	detours []float64
}

func quantile(values []float64, share float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[int(share*float64(len(values)-1)+0.5)]
}

func (m *measurer) conclude() scale {
	noteRows(m.t, m.from, m.untimed, fmt.Sprintf("taking %g km/h (roads.speed_kmh) where a road has no time", m.roads.SpeedKmh))
	s := scale{m.from.Name, m.t.Unit("km"), m.t.Unit("minutes"), quantile(m.lengths, 0.5), quantile(m.speeds, 0.5), quantile(m.lengths, 1), 1000, m.detours}
	if m.from == m.roads.Matrix {
		s.usualKm = 6000
	}
	return s
}

// appendDetour adds how many times as long a road is as the straight line between its ends, where that is known.
func appendDetour(detours []float64, km float64, a, b orb.Point) []float64 {
	if straight := lines.Km(a, b); km > 0 && straight > 0.05 { // false for NaN
		return append(detours, km/straight)
	}
	return detours
}

// What the median of a real table stays within. No road is shorter than the straight line, but positions are rough.
const (
	slowestKmh, usualKmh, fastestKmh       = 4, 65, 250
	leastDetour, usualDetour, widestDetour = 0.9, 1.2, 20
)

// oddity describes why the values cannot be right after multiplying lengths and times by these factors, or returns "".
func (s scale) oddity(detour, length, duration float64) string {
	switch km, kmh := s.km*length, s.kmh*length/duration; {
	case kmh > 0 && (kmh < slowestKmh || kmh > fastestKmh):
		return fmt.Sprintf("a typical row has %s km in %s minutes, which is %s km/h", rough(km), rough(60*km/kmh), rough(kmh))
	case detour > 0 && (detour*length < leastDetour || detour*length > widestDetour):
		return fmt.Sprintf("a typical length is %s times the straight line between its ends", rough(detour*length))
	case detour == 0 && km > s.usualKm:
		return fmt.Sprintf("a typical row is %.0f km long", km)
	}
	return ""
}

// judge refuses values that cannot be right where no unit is stated, and names the likely units. Where units are stated it only warns.
func (s scale) judge(detours []float64, notices *notice.List) error {
	detour := quantile(detours, 0.5)
	if low := quantile(detours, 0.25); len(detours) >= 8 && low < 0.8 && detour < 1 {
		detour = low // winding roads can hide miles from the median
	}
	oddity := s.oddity(detour, 1, 1)
	if oddity == "" && s.longestKm > maxMeasure {
		return fmt.Errorf("%s: a length of %g km is above the limit of %g; where there is no route, leave the values out", s.file, s.longestKm, maxMeasure)
	} else if oddity == "" {
		return nil
	}
	// A header is believed, unless no map could hold its lengths.
	trusted := table.ByFile
	if s.km > 5*s.usualKm {
		trusted = table.ByConfig
	}
	if likely := s.likelyUnits(detour, trusted); likely != "" {
		return fmt.Errorf("%s: %s, so the units cannot be right; if you mean %s, add that to this table in the config; else state yours there", s.file, oddity, likely)
	}
	if s.length.Stated < trusted || (s.kmh > 0 && s.duration.Stated < trusted) {
		return fmt.Errorf("%s: %s; correct the values or the positions, or state the units for this table in the config, as in `units: {km: km, minutes: minutes}`", s.file, oddity)
	}
	if s.length.Stated < table.ByConfig || s.duration.Stated < table.ByConfig {
		if likely := s.likelyUnits(detour, table.ByConfig); likely != "" {
			oddity += fmt.Sprintf(", as if it needed %s", likely)
		}
	}
	notices.Warnf("%s: %s; check the units and the positions", s.file, oddity)
	return nil
}

// likelyUnits names all the other units that fit the columns whose own is stated by less than trusted, the likeliest first.
func (s scale) likelyUnits(detour float64, trusted table.Authority) string {
	options := func(own table.Unit, q table.Quantity, count int, known bool) []table.Unit {
		if own.Stated >= trusted || !known {
			return []table.Unit{{Factor: 1}}
		}
		return q.Units()[:count]
	}
	misfits := map[string]float64{}
	for i, length := range options(s.length, table.Length, 4, true) {
		for k, duration := range options(s.duration, table.Duration, 3, s.kmh > 0) {
			// Without positions, miles and feet show only in the speed, which says too little.
			misfit := 0.1*float64(k) + []float64{0, 0.1, 1, 1.5}[i]
			if s.kmh > 0 {
				misfit += math.Abs(math.Log(s.kmh * length.Factor / duration.Factor / usualKmh))
			}
			if detour > 0 {
				misfit += 5 * math.Abs(math.Log(detour*length.Factor/usualDetour))
			}
			if s.oddity(detour, length.Factor, duration.Factor) != "" {
				continue
			}
			var units []string
			if i > 0 {
				units = append(units, "km: "+length.Name)
			}
			if k > 0 {
				units = append(units, "minutes: "+duration.Name)
			}
			misfits["`units: {"+strings.Join(units, ", ")+"}`"] = misfit
		}
	}
	byFit := func(a, b string) int { return cmp.Or(cmp.Compare(misfits[a], misfits[b]), cmp.Compare(a, b)) }
	return strings.Join(slices.SortedFunc(maps.Keys(misfits), byFit), " or ")
}

// rough writes a value to three digits.
func rough(value float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'e', 2, 64), 64)
	return table.FormatNumber(rounded)
}
