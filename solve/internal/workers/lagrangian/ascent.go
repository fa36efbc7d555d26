package lagrangian

import (
	"cmp"
	"math"
	"slices"

	"crslp/solve/internal/kernel/routes"
)

type scratch struct {
	finder  routes.Finder
	order   []int
	options []option
	trial   routes.Route
	loads   []float64
}

// option is a line at one of a trip's stops, and its price: one part for the load, and one for the trip's own weight.
type option struct {
	stop, line   int
	forLoad, own float64
}

func (o option) price() float64 { return o.forLoad + o.own }

func (d *dual) linesAt(stop int32) []line { return d.stations[routes.StationOf(stop)].lines }

func (d *dual) optionAt(t *trip, j, k int, l *line, load float64) option {
	o := option{stop: j, line: k, forLoad: l.perLoad * load}
	if t.weights != nil {
		o.own = float64(t.weights[j*d.width+k]) * l.perWeight
	}
	return o
}

// cheapestAt returns the option of least price at stop j.
func (d *dual) cheapestAt(t *trip, j int, load float64) (best option) {
	lines := d.linesAt(t.stops[j])
	for k := range lines {
		if o := d.optionAt(t, j, k, &lines[k], load); k == 0 || o.price() < best.price() {
			best = o
		}
	}
	return best
}

// priceOn is that of a route at today's prices.
func (d *dual) priceOn(t *trip, route routes.Route) (price float64) {
	i := 0
	for _, load := range t.Loads(route) {
		price += d.cheapestAt(t, slices.Index(t.stops, route[i]), load).price()
		i++
	}
	return price
}

// search gives a trip its cheapest route by one of the finder's searches, and reports that this costs less than below. If not, the price is below.
func (d *dual) search(t *trip, below float64, find func(below float64) (routes.Route, float64)) bool {
	d.work++
	t.price = below
	if t.route != nil {
		t.price = min(below, d.priceOn(t, t.route))
	}
	d.finder.Begin(&t.Trip.Trip, nil)
	for j, stop := range t.stops {
		if t.Metered {
			d.allowEach(t, j)
		} else if price := d.cheapestAt(t, j, t.Load).price(); price < t.price {
			d.finder.AllowStop(stop, price, 0)
		}
	}
	route, price := find(t.price)
	t.price = price
	if route != nil {
		t.route = append(t.route[:0], route...)
	}
	return t.price < below
}

// allowEach allows a metered trip each line at a stop that is the cheapest for some load.
func (d *dual) allowEach(t *trip, j int) {
	lines := d.linesAt(t.stops[j])
	var options [mostLines]option
	for k := range lines {
		options[k] = d.optionAt(t, j, k, &lines[k], t.Load)
	}
	for k, o := range options[:len(lines)] {
		beats := func(other option) bool {
			return other.own <= o.own && other.price() <= o.price() && (other.line < k || other.price() < o.price())
		}
		if o.own < t.price && !slices.ContainsFunc(options[:len(lines)], beats) {
			d.finder.AllowStop(t.stops[j], o.own, o.forLoad)
		}
	}
}

// mostPrice is that from which a trip is left unserved.
func (d *dual) mostPrice(t *trip) float64 {
	if math.IsInf(d.lossPrice, 1) {
		return d.lossPrice
	}
	return d.lossPrice * t.Worth
}

// ascend raises the prices at each stop of a trip's cheapest route, as far as serving it is worth.
func (d *dual) ascend(t *trip) {
	times, most := 1.0, d.mostPrice(t)
	if t.weights == nil {
		times = float64(d.lightEvery)
	}
	if !d.search(t, most, d.finder.Cheapest) {
		d.lost += times * t.Worth
		return
	}
	d.loads = d.loads[:0]
	for _, load := range t.Loads(t.route) {
		d.loads = append(d.loads, load)
	}
	stops := float64(len(t.route))
	for i, load := range d.loads {
		if t.weights == nil {
			o := d.cheapestAt(t, slices.Index(t.stops, t.route[i]), load)
			d.raise(t, o, times*load, d.step)
			continue
		}
		taken := d.spread(t, i, load, (most-t.price)/stops)
		d.lost += t.Worth * (1 - taken/d.step) / stops
	}
}

// spread shares a step among the options that could take the place of the route's stop i, so that their prices end level,
// at most room above the present one. It returns how much of the step that takes.
func (d *dual) spread(t *trip, i int, load, room float64) (taken float64) {
	present := d.cheapestAt(t, slices.Index(t.stops, t.route[i]), load)
	if present.own <= 0 {
		d.raise(t, present, load, d.step)
		return d.step
	}
	level := min(present.forLoad+present.own*math.Exp(d.step), present.price()+room)
	d.listOptions(t, i, load, present.price(), level)
	stepsTo := func(level float64) (sum, slope float64) {
		for _, o := range d.options {
			if o.price() < level {
				sum += math.Log((level - o.forLoad) / o.own)
				slope += 1 / (level - o.forLoad)
			}
		}
		return sum, slope
	}
	low, high := present.price(), level
	sum, slope := stepsTo(level)
	for try := 0; try < 8 && (sum > 1.02*d.step || (try > 0 && sum < 0.98*d.step)); try++ {
		if sum > d.step {
			high = level
		} else {
			low = level
		}
		level -= (sum - d.step) / slope
		if !(level > low && level < high) {
			level = (low + high) / 2
		}
		sum, slope = stepsTo(level)
	}
	for _, o := range d.options {
		if o.price() < level {
			step := math.Log((level-o.forLoad)/o.own) * min(1, d.step/sum)
			d.raise(t, o, load, step)
			taken += step
		}
	}
	return taken
}

// listOptions finds the cheapest that could take the place of the route's stop i, at a price from least up to below.
func (d *dual) listOptions(t *trip, i int, load, least, below float64) {
	d.options = d.options[:0]
	before, after := t.route.At(i-1), t.route.At(i+1)
	couldStandIn := func(stop int32) bool { return routes.LegOf(stop) == routes.LegOf(t.route[i]) }
	if !t.IsTour() {
		slack := t.Limit - t.Time(t.route) + t.Arc(before, t.route[i]) + t.Arc(t.route[i], after)
		couldStandIn = func(stop int32) bool { return t.Arc(before, stop)+t.ArcInto(stop, after) <= slack }
	}
	for j, stop := range t.stops {
		if !couldStandIn(stop) {
			continue
		}
		first, lines := len(d.options), d.linesAt(stop)
		for k := range lines {
			if o := d.optionAt(t, j, k, &lines[k], load); o.price() < below && o.price() >= least && o.own > 0 {
				d.options = append(d.options, o)
			}
		}
		if len(d.options) > first && t.Rule != nil && stop != t.route[i] {
			d.trial = append(d.trial[:0], t.route...)
			d.trial[i] = stop
			if !t.Keeps(d.trial) {
				d.options = d.options[:first]
			}
		}
	}
	if len(d.options) > tuning.Options {
		slices.SortFunc(d.options, func(a, b option) int { return cmp.Compare(a.price(), b.price()) })
		d.options = d.options[:tuning.Options]
	}
}

// raise takes a step on an option: on the trip's own weight there, and on the capacity's as far as the load fills it.
func (d *dual) raise(t *trip, o option, load, step float64) {
	l := &d.linesAt(t.stops[o.stop])[o.line]
	if t.weights != nil {
		weight := &t.weights[o.stop*d.width+o.line]
		more := float64(*weight) * math.Expm1(step)
		*weight += float32(more)
		l.totalWeight += more
	}
	more := l.capacityWeight * math.Expm1(min(step*load/l.capacity, 10))
	l.capacityWeight += more
	l.totalWeight += more
	l.reprice()
	d.spent += l.rate * load * step / d.step
}
