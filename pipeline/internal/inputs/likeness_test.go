package inputs

import (
	"slices"
	"testing"
)

func TestSlipsResembleTheirNode(t *testing.T) {
	for _, slip := range []string{"NORTH", "north.", "nrth", "ｎｏｒｔｈ"} {
		if !slices.ContainsFunc(likenesses(slip), func(key string) bool { return slices.Contains(likenesses("north"), key) }) {
			t.Errorf("%q does not resemble north", slip)
		}
	}
}
