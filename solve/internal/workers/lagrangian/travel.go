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

// option is a tariff at one of a trip's stops, and its toll: one part for the load, and one for the trip's own weight.
type option struct {
	stop, tariff int
	forLoad, own float64
}

func (o option) toll() float64 { return o.forLoad + o.own }

func (s *sharer) tariffsAt(stop int32) []tariff { return s.stations[routes.StationOf(stop)].tariffs }

func (s *sharer) optionAt(p *payer, j, k int, t *tariff, load float64) option {
	o := option{stop: j, tariff: k, forLoad: t.perLoad * load}
	if p.weights != nil {
		o.own = float64(p.weights[j*s.width+k]) * t.perWeight
	}
	return o
}

// cheapestAt returns the option of least toll at stop j.
func (s *sharer) cheapestAt(p *payer, j int, load float64) (best option) {
	tariffs := s.tariffsAt(p.stops[j])
	for k := range tariffs {
		if o := s.optionAt(p, j, k, &tariffs[k], load); k == 0 || o.toll() < best.toll() {
			best = o
		}
	}
	return best
}

// tollOn is that of a route at today's prices.
func (s *sharer) tollOn(p *payer, route routes.Route) (toll float64) {
	i := 0
	for _, load := range p.Loads(route) {
		toll += s.cheapestAt(p, slices.Index(p.stops, route[i]), load).toll()
		i++
	}
	return toll
}

// search gives a trip its cheapest route, and reports that this costs less than below. If not, the toll is below.
func (s *sharer) search(p *payer, below float64) bool {
	s.work++
	p.toll = below
	if p.route != nil {
		p.toll = min(below, s.tollOn(p, p.route))
	}
	s.finder.Begin(&p.Trip.Trip, nil)
	for j, stop := range p.stops {
		if p.Metered {
			s.allowEach(p, j)
		} else if toll := s.cheapestAt(p, j, p.Load).toll(); toll < p.toll {
			s.finder.AllowStop(stop, toll, 0)
		}
	}
	if route, toll := s.finder.Cheapest(p.toll); route != nil {
		p.route = append(p.route[:0], route...)
		p.toll = toll
	}
	return p.toll < below
}

// allowEach allows a metered trip each tariff at a stop that is the cheapest for some load.
func (s *sharer) allowEach(p *payer, j int) {
	tariffs := s.tariffsAt(p.stops[j])
	var options [mostTariffs]option
	for k := range tariffs {
		options[k] = s.optionAt(p, j, k, &tariffs[k], p.Load)
	}
	for k, o := range options[:len(tariffs)] {
		beats := func(other option) bool {
			return other.own <= o.own && other.toll() <= o.toll() && (other.tariff < k || other.toll() < o.toll())
		}
		if o.own < p.toll && !slices.ContainsFunc(options[:len(tariffs)], beats) {
			s.finder.AllowStop(p.stops[j], o.own, o.forLoad)
		}
	}
}

// mostToll is that from which a trip is left unserved.
func (s *sharer) mostToll(p *payer) float64 {
	if math.IsInf(s.perWorth, 1) {
		return s.perWorth
	}
	return s.perWorth * p.Worth
}

// travel raises the tolls at each stop of a trip's cheapest route, as far as serving it is worth.
func (s *sharer) travel(p *payer) {
	times, most := 1.0, s.mostToll(p)
	if p.weights == nil {
		times = float64(s.lightEvery)
	}
	if !s.search(p, most) {
		s.lost += times * p.Worth
		return
	}
	s.loads = s.loads[:0]
	for _, load := range p.Loads(p.route) {
		s.loads = append(s.loads, load)
	}
	stops := float64(len(p.route))
	for i, load := range s.loads {
		if p.weights == nil {
			o := s.cheapestAt(p, slices.Index(p.stops, p.route[i]), load)
			s.raise(p, o, times*load, s.step)
			continue
		}
		taken := s.spread(p, i, load, (most-p.toll)/stops)
		s.lost += p.Worth * (1 - taken/s.step) / stops
	}
}

// spread shares a step among the options that could take the place of the route's stop i, so that their tolls end level,
// at most room above the present one. It returns how much of the step that takes.
func (s *sharer) spread(p *payer, i int, load, room float64) (taken float64) {
	present := s.cheapestAt(p, slices.Index(p.stops, p.route[i]), load)
	if present.own <= 0 {
		s.raise(p, present, load, s.step)
		return s.step
	}
	level := min(present.forLoad+present.own*math.Exp(s.step), present.toll()+room)
	s.listOptions(p, i, load, present.toll(), level)
	stepsTo := func(level float64) (sum, slope float64) {
		for _, o := range s.options {
			if o.toll() < level {
				sum += math.Log((level - o.forLoad) / o.own)
				slope += 1 / (level - o.forLoad)
			}
		}
		return sum, slope
	}
	low, high := present.toll(), level
	sum, slope := stepsTo(level)
	for try := 0; try < 8 && (sum > 1.02*s.step || (try > 0 && sum < 0.98*s.step)); try++ {
		if sum > s.step {
			high = level
		} else {
			low = level
		}
		level -= (sum - s.step) / slope
		if !(level > low && level < high) {
			level = (low + high) / 2
		}
		sum, slope = stepsTo(level)
	}
	for _, o := range s.options {
		if o.toll() < level {
			step := math.Log((level-o.forLoad)/o.own) * min(1, s.step/sum)
			s.raise(p, o, load, step)
			taken += step
		}
	}
	return taken
}

// listOptions finds the cheapest that could take the place of the route's stop i, at a toll from least up to below.
func (s *sharer) listOptions(p *payer, i int, load, least, below float64) {
	s.options = s.options[:0]
	before, after := p.route.At(i-1), p.route.At(i+1)
	slack := routes.Ticks(0)
	if !p.IsTour() {
		slack = p.Limit - p.Time(p.route) + p.Arc(before, p.route[i]) + p.Arc(p.route[i], after)
	}
	for j, stop := range p.stops {
		if p.IsTour() && routes.LegOf(stop) != routes.LegOf(p.route[i]) || !p.IsTour() && p.Arc(before, stop)+p.ArcInto(stop, after) > slack {
			continue
		}
		first, tariffs := len(s.options), s.tariffsAt(stop)
		for k := range tariffs {
			if o := s.optionAt(p, j, k, &tariffs[k], load); o.toll() < below && o.toll() >= least && o.own > 0 {
				s.options = append(s.options, o)
			}
		}
		if len(s.options) > first && p.Rule != nil && stop != p.route[i] {
			s.trial = append(s.trial[:0], p.route...)
			s.trial[i] = stop
			if !p.Keeps(s.trial) {
				s.options = s.options[:first]
			}
		}
	}
	if len(s.options) > tuning.Options {
		slices.SortFunc(s.options, func(a, b option) int { return cmp.Compare(a.toll(), b.toll()) })
		s.options = s.options[:tuning.Options]
	}
}

// raise takes a step on an option: on the trip's own weight there, and on the capacity's as far as the load fills it.
func (s *sharer) raise(p *payer, o option, load, step float64) {
	t := &s.tariffsAt(p.stops[o.stop])[o.tariff]
	if p.weights != nil {
		weight := &p.weights[o.stop*s.width+o.tariff]
		more := float64(*weight) * math.Expm1(step)
		*weight += float32(more)
		t.total += more
	}
	more := t.crowding * math.Expm1(min(step*load/t.capacity, 10))
	t.crowding += more
	t.total += more
	t.reprice()
	s.spent += t.rate * load * step / s.step
}
