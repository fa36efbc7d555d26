package table

import (
	"bytes"
	"encoding/csv"
	"iter"
	"slices"
	"strconv"
	"strings"

	"crslp/internal/atomicfile"
)

// WriteCSV stores EncodeCSV's text, whole or not at all.
func WriteCSV(path string, rows [][]string) error {
	return atomicfile.WriteBytes(path, EncodeCSV(rows))
}

// EncodeCSV writes rows as CSV. Text that a spreadsheet would run as a formula
// gets a leading apostrophe, which Open removes again.
func EncodeCSV(rows [][]string) []byte { return EncodeRows(slices.Values(rows)) }

// EncodeRows is EncodeCSV for rows that are made one at a time.
func EncodeRows(rows iter.Seq[[]string]) []byte {
	var text bytes.Buffer
	writer := csv.NewWriter(&text)
	var guarded []string
	for row := range rows {
		guarded = guarded[:0]
		for _, cell := range row {
			if looksLikeFormula(cell) {
				cell = "'" + cell
			}
			guarded = append(guarded, cell)
		}
		_ = writer.Write(guarded) // a bytes.Buffer takes everything
	}
	writer.Flush()
	return text.Bytes()
}

// looksLikeFormula looks past apostrophes, so that guarding can always be undone.
func looksLikeFormula(text string) bool {
	text = strings.TrimLeft(text, "'")
	if text == "" || !strings.ContainsRune("=+-@\t\r", rune(text[0])) {
		return false
	}
	plain, _ := plainDigits(text[1:])
	return !plain || text[0] != '-'
}

func unguard(text string) string {
	if strings.HasPrefix(text, "'") && looksLikeFormula(text) {
		return text[1:]
	}
	return text
}

// FormatNumber writes a value in plain decimals, to 12 significant digits, which hides rounding noise.
func FormatNumber(value float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'e', 11, 64), 64)
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}
