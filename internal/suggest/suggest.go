// Package suggest finds what the user probably meant to type.
package suggest

import (
	"fmt"
	"strings"
)

// Nearest returns the candidate that is the fewest edits from word, and whether it is close enough to be a slip.
func Nearest(word string, candidates []string) (nearest string, plausible bool) {
	word = strings.ToLower(word[:min(len(word), 100)])
	least := -1
	for _, candidate := range candidates {
		lower := strings.ToLower(candidate[:min(len(candidate), 100)])
		cost := 2 * distance(word, lower)
		if len(word) > 3 && (strings.HasPrefix(lower, word) || strings.HasPrefix(word, lower) && len(lower) > 3) {
			cost = min(cost, 3) // a unit left off, or added
		}
		if least < 0 || cost < least {
			nearest, least = candidate, cost
		}
	}
	return nearest, least >= 0 && least <= 2*(len(word)/3)
}

// Among proposes the nearest of a few known words, and lists them all.
func Among(word string, known []string) string {
	nearest, _ := Nearest(word, known)
	return fmt.Sprintf("did you mean %q? (known: %s)", nearest, strings.Join(known, ", "))
}

// distance is Levenshtein's.
func distance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}

// Slip reports that two different words are one keystroke apart: a letter added, dropped, changed, or swapped with the next.
func Slip(a, b string) bool {
	same := 0
	for same < min(len(a), len(b)) && a[same] == b[same] {
		same++
	}
	a, b = a[same:], b[same:]
	swapped := len(a) > 1 && len(b) > 1 && a[0] == b[1] && a[1] == b[0] && a[2:] == b[2:]
	return swapped || (max(len(a), len(b)) < 100 && distance(a, b) == 1)
}
