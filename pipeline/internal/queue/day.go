package queue

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"gonum.org/v1/gonum/stat/distuv"
)

// MinutesADay is the length of a Day.
const MinutesADay = 24 * 60

// Day has the share of a day's arrivals in each minute from midnight.
type Day [MinutesADay]float64

// Hours adds the shares up by the clock's hours.
func (d *Day) Hours() (hours [24]float64) {
	for minute, share := range d {
		hours[minute/60] += share
	}
	return hours
}

// Over returns the model with a day's arrivals, and their busiest hour as its peak.
func (m Model) Over(day *Day) Model {
	hours := day.Hours()
	m.Day = day
	m.PeakHourShare = slices.Max(hours[:])
	return m
}

// Hour is what a simulation finds in one hour of the day.
type Hour struct {
	// WaitMinutes is the mean of those who arrive in it, of whom the simulation saw so many.
	WaitMinutes float64
	Arrivals    int
	// BusyShare is its part of all the time that chargers are held.
	BusyShare float64
}

// Simulate serves so many random arrivals, first come first served, on days that follow each other.
// Service times have a gamma distribution, which is fixed at a Spread of 0 and exponential at 1.
func (m Model) Simulate(chargers int, demand float64, arrivals int, seed uint64) (hours [24]Hour) {
	source := rand.NewPCG(seed, 1)
	random := rand.New(source)
	service := func() float64 { return m.ServiceMinutes }
	if shape := 1 / (m.Spread * m.Spread); m.Spread > 0 {
		service = distuv.Gamma{Alpha: shape, Beta: shape / m.ServiceMinutes, Src: source}.Rand
	}
	clock := newClock(m.Day)
	free := make([]float64, chargers)
	var busy float64
	for range arrivals {
		passed := clock.advance(random.ExpFloat64() / demand)
		for i := range free {
			free[i] = max(0, free[i]-passed)
		}
		next := slices.Index(free, slices.Min(free))
		wait, held := free[next], service()
		free[next] += held
		hour := &hours[int(clock.minute)/60%24]
		hour.Arrivals++
		hour.WaitMinutes += wait
		hold(&hours, clock.minute+wait, held)
		busy += held
	}
	for i := range hours {
		hours[i].WaitMinutes /= float64(max(1, hours[i].Arrivals))
		hours[i].BusyShare /= busy
	}
	return hours
}

// hold books a charger from a minute on.
func hold(hours *[24]Hour, start, minutes float64) {
	end := start + minutes
	for hour := int(start / 60); 60*float64(hour) < end; hour++ {
		hours[hour%24].BusyShare += min(end, 60*float64(hour+1)) - max(start, 60*float64(hour))
	}
}

// clock turns the share of a day's arrivals that have come into the time of day.
type clock struct {
	day *Day
	// by has the share that has come by the end of each minute.
	by            Day
	share, minute float64
}

func newClock(day *Day) *clock {
	c := &clock{day: day}
	sum := 0.0
	for minute, share := range day {
		sum += share
		c.by[minute] = sum
	}
	return c
}

// advance moves on by a share of a day's arrivals, and returns the minutes that pass.
func (c *clock) advance(share float64) float64 {
	days, rest := math.Modf(c.share + share)
	before := c.minute
	minute := sort.Search(MinutesADay-1, func(i int) bool { return c.by[i] > rest })
	c.share = rest
	c.minute = float64(minute+1) - max(0, c.by[minute]-rest)/max(c.day[minute], 1e-300)
	return days*MinutesADay + c.minute - before
}
