package store

import (
	"fmt"
	"math"
	"strings"
)

// Clock writes minutes from a midnight as hours, minutes and seconds, to the millisecond. It counts on past 24:00.
func Clock(minutes float64) string {
	milliseconds := int64(math.Round(minutes * 60_000))
	if milliseconds < 0 {
		return "-" + Clock(-minutes)
	}
	seconds := milliseconds / 1000
	text := fmt.Sprintf("%02d:%02d:%02d", seconds/3600, seconds/60%60, seconds%60)
	if milliseconds%1000 == 0 {
		return text
	}
	return fmt.Sprintf("%s.%03d", text, milliseconds%1000)
}

// ShortClock is Clock to the minute.
func ShortClock(minutes float64) string { return strings.TrimSuffix(Clock(math.Round(minutes)), ":00") }
