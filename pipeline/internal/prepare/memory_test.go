package prepare

import (
	"slices"
	"testing"

	"crslp/expand"
	"crslp/internal/testenv"
	"crslp/pipeline/internal/config"
	"crslp/pipeline/internal/inputs"
)

func TestTheMemoryOfTwoLimitsCountsTheSolversTables(t *testing.T) {
	sites := &inputs.Sites{List: slices.Repeat([]inputs.Site{{Kind: expand.Station}}, 20_000)}
	gigabytes := func(solve string) float64 {
		c, err := config.Load(testenv.File(t, "study.yaml", "vehicle: {range_km: 100}\nsolve: "+solve), nil)
		testenv.Must(t, err)
		n := &needs{Study: Study{Config: c}, sites: sites, trips: &inputs.Trips{List: slices.Repeat([]inputs.Trip{inputs.NewTrip(0, 1)}, 10)}}
		_, rest := n.memory(0)
		return rest / gigabyte
	}
	// Each limit has a table of 20,000 × 20,000 times of 8 bytes, in both directions.
	one, two := gigabytes("{measure: driving}"), gigabytes("{measure: driving, breaks: {minutes: 45}}")
	if one > 1 || two < 12.8 || two > 14 {
		t.Errorf("%.1f GB with one limit, and %.1f GB with two", one, two)
	}
}
