package solve

import (
	"testing"
	"time"
)

func TestTheTimeForTidyingWaitsForAPlan(t *testing.T) {
	looks, endedAt := 0, 0
	endOncePlanned(t.Context(), time.Now(), func() bool { looks++; return looks == 3 }, func() { endedAt = looks })
	if endedAt != 3 {
		t.Errorf("the search ended at look %d, but its first plan came at look 3", endedAt)
	}
}
