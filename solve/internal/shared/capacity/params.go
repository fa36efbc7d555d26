package capacity

// Params are the tuning numbers of the search for cuts.
type Params struct {
	// MinViolation is what a cut must be violated by.
	MinViolation float64
	// Scales lists the ways to round prices to whole weights: each is a factor, and what is added before rounding down.
	Scales [][2]float64
	// Resemblance is the share of weights in common from which a candidate is not lifted beside another.
	Resemblance float64
	// Sets grow from stations whose load is at least Full of their capacity, unless two sets had them among their EarlyMembers.
	Full         float64
	EarlyMembers int
	// A set is given up when it has MaxSlack stations' worth of spare capacity, plus SlackPerMember, or over MaxMembers.
	MaxSlack, SlackPerMember float64
	MaxMembers               int
}

var tuning = Params{
	MinViolation: 0.005, Scales: [][2]float64{{1, 0.01}, {1, 0.5}, {1, 0.99}, {2, 0.5}, {3, 0.5}, {4, 0.5}, {6, 0.5}}, Resemblance: 0.8,
	Full: 0.9, EarlyMembers: 8, MaxSlack: 3, SlackPerMember: 0.1, MaxMembers: 48,
}
