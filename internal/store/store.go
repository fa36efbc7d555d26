// Package store defines what a study leaves under its output folder for later
// runs and for the report, and reads and writes it.
package store

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strconv"

	"crslp/internal/atomicfile"
	"crslp/internal/table"
)

// FormatVersion is that of every JSON file here, of results.csv, and of a plan's tables.
const FormatVersion = 1

// ErrNewer marks a file from a later release, which must not be overwritten.
var ErrNewer = errors.New("it was written by a newer release; upgrade crslp-pipeline, or use another --out")

// envelope seals content with a checksum, so that damage is noticed.
type envelope struct {
	FormatVersion int             `json:"format_version"`
	SHA256        string          `json:"sha256"`
	Content       json.RawMessage `json:"content"`
}

// Digest returns the SHA-256 of data in hexadecimal.
func Digest(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:])
}

// DigestFile is Digest for a file of any size.
func DigestFile(path string) (digest string, size int64, err error) {
	file, err := os.Open(path)
	if err != nil {
		return "", 0, err
	}
	defer file.Close()
	sum := sha256.New()
	size, err = io.CopyBuffer(sum, struct{ io.Reader }{file}, make([]byte, 1<<20))
	return hex.EncodeToString(sum.Sum(nil)), size, err
}

// Write stores value as sealed JSON, whole or not at all.
func Write[T any](path string, value *T) error {
	sealed, err := seal(value)
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return atomicfile.WriteBytes(path, sealed)
}

func seal[T any](value *T) ([]byte, error) {
	content, err := json.Marshal(value)
	// The envelope is written by hand, since Marshal would go over all the content again.
	return fmt.Appendf(nil, `{"format_version":%d,"sha256":%q,"content":%s}`+"\n", FormatVersion, Digest(content), content), err
}

// Read opens what Write stored.
func Read[T any](path string) (*T, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var sealed envelope
	value := new(T)
	if err = json.Unmarshal(data, &sealed); err == nil && sealed.FormatVersion > FormatVersion {
		return nil, fmt.Errorf("%s has format version %d: %w", path, sealed.FormatVersion, ErrNewer)
	}
	if err != nil || Digest(sealed.Content) != sealed.SHA256 || json.Unmarshal(sealed.Content, value) != nil {
		return nil, fmt.Errorf("%s is damaged", path)
	}
	if old, ok := any(value).(upgrader); ok {
		old.upgrade()
	}
	return value, nil
}

// Number is a value that may also be unlimited (+Inf) or absent (NaN), which plain JSON cannot say.
type Number float64

// None returns the absent Number.
func None() Number { return Number(math.NaN()) }

// Given reports that n is not absent.
func (n Number) Given() bool { return !math.IsNaN(float64(n)) }

// Finite reports that n is neither absent nor unlimited.
func (n Number) Finite() bool { return n.Given() && !math.IsInf(float64(n), 0) }

// Same is equality under which two absent numbers are equal.
func (n Number) Same(other Number) bool { return n == other || (!n.Given() && !other.Given()) }

// IfPositive returns n if it is above 0, and else the absent Number.
func (n Number) IfPositive() Number {
	if n > 0 {
		return n
	}
	return None()
}

// Round keeps so many decimals.
func (n Number) Round(decimals int) Number {
	scale := math.Pow10(decimals)
	return Number(math.Round(float64(n)*scale) / scale)
}

// String returns plain decimals, "unlimited", or "".
func (n Number) String() string {
	switch {
	case n.Finite():
		return table.FormatNumber(float64(n))
	case n.Given():
		return "unlimited"
	}
	return ""
}

// MarshalJSON writes a number, "unlimited" or null.
func (n Number) MarshalJSON() ([]byte, error) {
	switch {
	case n.Finite():
		return strconv.AppendFloat(nil, float64(n), 'f', -1, 64), nil
	case n.Given():
		return []byte(`"unlimited"`), nil
	}
	return []byte("null"), nil
}

// UnmarshalJSON undoes MarshalJSON.
func (n *Number) UnmarshalJSON(data []byte) error {
	switch string(data) {
	case "null":
		*n = None()
	case `"unlimited"`:
		*n = Number(math.Inf(1))
	default:
		return json.Unmarshal(data, (*float64)(n))
	}
	return nil
}
