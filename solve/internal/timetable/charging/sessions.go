package charging

import (
	"cmp"
	"math"
	"slices"
)

// Session is one vehicle at one charger, at a steady rate. Vehicles, dwells and chargers count from 0, and times are minutes.
type Session struct {
	Day, Dwell, Vehicle int
	Site, Charger       int
	Start, End, KWh     float64
}

// guest is one of a dwell's vehicles.
type guest struct{ dwell, vehicle int32 }

// turn is a guest's part in a slot.
type turn struct {
	guest
	lap int32
	// kW is the most that it can take.
	kWh, kW, hours float64
}

// Sessions turns a schedule into times at chargers, given how many each site has. They are sorted by day, vehicle and time.
func (n *Network) Sessions(schedule Schedule, chargers []int) (sessions []Session) {
	for s := range n.sites {
		r := rota{Network: n, site: s, chargers: min(chargers[s], n.sites[s].crowd), latest: map[guest]int{}}
		for i := n.sites[s].firstSlot; i < n.sites[s].endSlot; i++ {
			r.fill(&n.slots[i], n.turnsIn(i, schedule))
		}
		sessions = append(sessions, r.sessions...)
	}
	sessions = slices.DeleteFunc(sessions, func(s Session) bool { return s.KWh <= forgivenKWh })
	slices.SortFunc(sessions, func(a, b Session) int {
		return cmp.Or(a.Day-b.Day, a.Vehicle-b.Vehicle, cmp.Compare(a.Start, b.Start))
	})
	return sessions
}

// turnsIn has the largest first.
func (n *Network) turnsIn(i int32, schedule Schedule) (turns []turn) {
	for _, a := range n.slots[i].arcs {
		j := n.arcs[a].dwell
		day := n.dwells[j].day
		kWh := schedule[a] / n.vehicles(day)
		for vehicle := int32(0); int(vehicle) < n.Days[day].Vehicles && kWh > forgivenKWh; vehicle++ {
			turns = append(turns, turn{guest: guest{j, vehicle}, lap: n.arcs[a].lap, kWh: kWh, kW: n.dwells[j].kW})
		}
	}
	slices.SortStableFunc(turns, func(a, b turn) int { return cmp.Compare(b.kWh, a.kWh) })
	return turns
}

// rota shares out one site's chargers.
type rota struct {
	*Network
	site, chargers int
	sessions       []Session
	// latest has each guest's last session.
	latest map[guest]int
}

// fill gives the turns their times, so that the site's power is steady. Those that need a charger for the whole slot keep the one that they have.
// The others follow each other over the remaining chargers, and one that does not fit goes on at the start of the next: McNaughton's rule.
func (r *rota) fill(s *slot, turns []turn) {
	if len(turns) == 0 {
		return
	}
	stretch(turns, float64(r.chargers)*s.hours, s.hours)
	isTaken := make([]bool, r.chargers)
	var whole, partial []turn
	for _, t := range turns {
		last, wasHere := r.latest[t.guest]
		switch {
		case t.hours < s.hours:
			partial = append(partial, t)
		case wasHere && !isTaken[r.sessions[last].Charger]:
			isTaken[r.sessions[last].Charger] = true
			r.book(s, t, r.sessions[last].Charger, 0, s.hours)
		default:
			whole = append(whole, t)
		}
	}
	waiting := slices.Concat(whole, partial)
	for charger := 0; charger < r.chargers && len(waiting) > 0; charger++ {
		if !isTaken[charger] {
			waiting = r.fillCharger(s, charger, waiting)
		}
	}
}

// fillCharger returns the turns, and the rest of a turn, that it has no time for.
func (r *rota) fillCharger(s *slot, charger int, waiting []turn) []turn {
	const instant = 1e-12
	for from := 0.0; len(waiting) > 0 && s.hours-from > instant; {
		t := &waiting[0]
		hours := min(t.hours, s.hours-from)
		r.book(s, *t, charger, from, from+hours)
		from += hours
		t.kWh *= 1 - hours/t.hours
		t.hours -= hours
		if t.hours <= instant {
			waiting = waiting[1:]
		}
	}
	return waiting
}

// stretch slows the turns down to the lowest common rate at which they fit into so many hours of chargers.
func stretch(turns []turn, available, longest float64) {
	hoursAt := func(kW float64) (total float64) {
		for k := range turns {
			t := &turns[k]
			t.hours = t.kWh / min(kW, t.kW)
			if t.hours > longest*(1-1e-10) {
				t.hours = longest
			}
			total += t.hours
		}
		return total
	}
	low, high := 0.0, 0.0
	for _, t := range turns {
		high = max(high, t.kW)
	}
	if hoursAt(low) <= available*(1+1e-12) {
		return
	}
	for range 60 {
		if middle := (low + high) / 2; hoursAt(middle) <= available {
			high = middle
		} else {
			low = middle
		}
	}
	hoursAt(high)
}

// book gives a turn a charger, from and until so many hours into a slot. It prolongs the guest's last session if that goes on alike.
func (r *rota) book(s *slot, t turn, charger int, from, until float64) {
	const sameMinutes, sameRate = 1e-9, 1e-7
	d := &r.dwells[t.dwell]
	origin := s.start + float64(t.lap)*r.periodMinutes
	session := Session{
		Day: int(d.day), Dwell: int(t.dwell - r.firstDwell[d.day]), Vehicle: int(t.vehicle), Site: r.site, Charger: charger,
		Start: origin + 60*from, End: origin + 60*until, KWh: t.kWh * (until - from) / t.hours,
	}
	if k, wasHere := r.latest[t.guest]; wasHere {
		last := &r.sessions[k]
		follows := last.Charger == charger && math.Abs(last.End-session.Start) < sameMinutes
		if follows && math.Abs(last.rate()-session.rate()) < sameRate*last.rate() {
			last.End = session.End
			last.KWh += session.KWh
			return
		}
	}
	r.latest[t.guest] = len(r.sessions)
	r.sessions = append(r.sessions, session)
}

func (s *Session) rate() float64 { return s.KWh / (s.End - s.Start) }
