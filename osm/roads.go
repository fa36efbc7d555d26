// Package osm reads the roads out of OpenStreetMap files, merges them, and
// writes them as one sorted PBF file.
package osm

import (
	"encoding/binary"
	"iter"
	"math"
	"slices"
	"time"

	"google.golang.org/protobuf/encoding/protowire"
)

// MainRoads returns the eight highway classes that are kept by default.
func MainRoads() []string {
	return []string{
		"motorway", "motorway_link", "trunk", "trunk_link",
		"primary", "primary_link", "secondary", "secondary_link",
	}
}

// Roads is a set of ways and their nodes, each sorted by id. It is read-only,
// and so safe for concurrent use.
type Roads struct {
	Ways []Way
	// NodeIDs and Points run in parallel. A node that a way names but no input holds is left out.
	NodeIDs []int64
	Points  []Point
	// NodeTags holds the tags of the few nodes that have any, by node id.
	NodeTags map[int64]Tags
	// Timestamps says, per input, how recent its data is. It is zero where the file does not tell.
	Timestamps []time.Time
}

// Point is a position in units of 1e-7 degrees, as OpenStreetMap stores it.
type Point struct{ Lat, Lon int32 }

const unitsPerDegree = 1e7

// PointAt rounds a position in degrees.
func PointAt(lat, lon float64) Point {
	return Point{int32(math.Round(lat * unitsPerDegree)), int32(math.Round(lon * unitsPerDegree))}
}

// Degrees returns the position in degrees.
func (p Point) Degrees() (lat, lon float64) {
	return float64(p.Lat) / unitsPerDegree, float64(p.Lon) / unitsPerDegree
}

// Way is one OpenStreetMap way.
type Way struct {
	ID   int64
	Tags Tags
	// refs stays delta- and varint-coded, as in a PBF file: a third of the memory of plain ids.
	refs    []byte
	version int32
	input   int32
}

// Input returns the position, among the files read, of the one this way came from.
func (w *Way) Input() int { return int(w.input) }

// AppendNodeIDs appends the ids of the way's nodes, in order.
func (w *Way) AppendNodeIDs(ids []int64) []int64 {
	ids, _ = appendDeltas(ids, w.refs) // checked when read
	return ids
}

// Tags is a packed list of keys and values. Equal lists compare equal, so it can key a map.
type Tags string

// All yields each key with its value.
func (t Tags) All() iter.Seq2[string, string] {
	return func(yield func(string, string) bool) {
		for rest := string(t); rest != ""; {
			var key, value string
			key, rest = cutText(rest)
			value, rest = cutText(rest)
			if !yield(key, value) {
				return
			}
		}
	}
}

// Get returns the value of key, or "" when there is none.
func (t Tags) Get(key string) string {
	for k, v := range t.All() {
		if k == key {
			return v
		}
	}
	return ""
}

// Without returns the tags but for some keys.
func (t Tags) Without(keys []string) Tags {
	var packed []byte
	for key, value := range t.All() {
		if !slices.Contains(keys, key) {
			packed = appendText(appendText(packed, key), value)
		}
	}
	return Tags(packed)
}

// With returns the tags with one set.
func (t Tags) With(key, value string) Tags {
	return Tags(appendText(appendText([]byte(t.Without([]string{key})), key), value))
}

func appendText[T string | []byte](packed []byte, text T) []byte {
	return append(binary.AppendUvarint(packed, uint64(len(text))), text...)
}

func cutText(packed string) (text, rest string) {
	length, n := binary.Uvarint([]byte(packed[:min(len(packed), binary.MaxVarintLen32)]))
	if n <= 0 || length > uint64(len(packed)-n) {
		return "", ""
	}
	return packed[n : n+int(length)], packed[n+int(length):]
}

func packDeltas(values []int64) (packed []byte) {
	previous := int64(0)
	for _, value := range values {
		packed = binary.AppendUvarint(packed, protowire.EncodeZigZag(value-previous))
		previous = value
	}
	return packed
}
