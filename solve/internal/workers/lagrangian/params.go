package lagrangian

// MostBytes is the memory that the weights may take.
const MostBytes = 400_000_000

// Params are the worker's tuning numbers.
type Params struct {
	// A station's sizes get further lines until none lies more than the share Fit above its own.
	Fit float64
	// The heavy trips have HeavyShare of the load, unless they would number over MostHeavy. The others pay only
	// for their load, and in a pass about LightPerHeavy of them take a step for each heavy one.
	HeavyShare, LightPerHeavy float64
	MostHeavy                 int
	// The step falls from FirstStep to LastStep, by Decay in each pass.
	FirstStep, LastStep, Decay float64
	// Memory is the share of the passes so far that the mean weights are over.
	Memory float64
	// DualRate says how fast the multipliers of x ≤ 1, of the side rows and of the objective's limits follow their excess.
	DualRate float64
	// Floor is the least weight, as a share of an even one. CapacityWeight is the capacity's at first.
	Floor, CapacityWeight float64
	// Options is how many can share a stop's step.
	Options int
	// The bound is worked out after PassesPerBound, or as many more as make that a fifth of the work.
	PassesPerBound int
	// It gives up once Patience more bounds, each gaining as much as the last, would close under LeastGain of the gap.
	Patience, LeastGain float64
}

var tuning = Params{
	Fit: 0.01, HeavyShare: 0.95, LightPerHeavy: 0.3, MostHeavy: 25_000, FirstStep: 5, LastStep: 0.2, Decay: 0.975, Memory: 0.03,
	DualRate: 0.1, Floor: 1e-3, CapacityWeight: 0.5, Options: 24, PassesPerBound: 12, Patience: 6, LeastGain: 0.05,
}
