package tolerance

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func TestTheFloorOfASumIsNeverAboveTheExactSum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 500 {
		var sum Sum
		exact := new(big.Rat)
		for range 50 {
			term := random.NormFloat64() * math.Pow(10, float64(random.IntN(20)))
			for _, value := range []float64{term, 0.1, -term} {
				sum.Add(value)
				exact.Add(exact, new(big.Rat).SetFloat64(value))
			}
		}
		if new(big.Rat).SetFloat64(sum.Floor()).Cmp(exact) > 0 {
			t.Fatalf("the floor %g is above %s", sum.Floor(), exact.FloatString(20))
		}
	}
}

func TestABoundProvesAPlanOnlyIfNoStepLiesBetween(t *testing.T) {
	scale := Scale{Step: 1, Worst: 2e7}
	for bound, want := range map[float64]bool{15_000_011: false, 15_000_011.000001: false, 15_000_011.01: true} {
		if scale.Proves(bound, 15_000_012) != want {
			t.Errorf("%f proves 15000012: want %t", bound, want)
		}
	}
	if scale.Proves(2e7, math.Inf(1)) {
		t.Error("a bound that the dearest plan meets proves that there is none")
	}
}

func TestAmountsAreCountedInTheirCommonStep(t *testing.T) {
	step := CommonStep([]float64{0.1, 0.25, 1.7})
	if step != 0.05 || step.Within(0.1+0.2) != 6 || step.Within(0.2999999) != 5 || CommonStep([]float64{1, math.Pi}) != 0 {
		t.Errorf("step %g, of which 0.3 holds %g", step, step.Within(0.1+0.2))
	}
}
