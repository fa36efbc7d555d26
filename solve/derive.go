package solve

// A problem that is derived from another is a copy with one change, so that no field can go missing.

// pick returns some of a list's entries, or nil if the list is absent.
func pick[T any](list []T, positions []int) []T {
	if list == nil {
		return nil
	}
	picked := make([]T, len(positions))
	for i, at := range positions {
		picked[i] = list[at]
	}
	return picked
}

// WithTrips returns the problem with the trips at some positions, which may repeat. It shares all that is not by trip.
func (p *Problem) WithTrips(positions []int) *Problem {
	other := *p
	other.Trips = pick(p.Trips, positions)
	other.Worth = pick(p.Worth, positions)
	other.Earnings = pick(p.Earnings, positions)
	other.TotalLimits = pick(p.TotalLimits, positions)
	other.StartKm = pick(p.StartKm, positions)
	other.Halts = pick(p.Halts, positions)
	other.Legs = pick(p.Legs, positions)
	other.Days = pick(p.Days, positions)
	return &other
}

// withStations returns the problem with the stations at some positions. It has no limits on what is built, since those name the others too.
func (p *Problem) withStations(positions []int) *Problem {
	other := p.withoutLimits()
	other.Stations = pick(p.Stations, positions)
	other.Sizes = pick(p.Sizes, positions)
	other.ChargerKW = pick(p.ChargerKW, positions)
	other.Barred = pick(p.Barred, positions)
	return other
}

// withoutLimits returns the problem of serving all at the least cost, with no limits on what is built.
func (p *Problem) withoutLimits() *Problem {
	other := *p
	other.Budget, other.Target = nil, nil
	other.Worth = nil
	other.Charge, other.Earnings = 0, nil
	other.Covers, other.Quotas = nil, nil
	return &other
}

// barring returns the problem in which a station cannot be built.
func (p *Problem) barring(station int) *Problem {
	other := *p
	other.Barred = make([]bool, len(p.Stations))
	copy(other.Barred, p.Barred)
	other.Barred[station] = true
	return &other
}
