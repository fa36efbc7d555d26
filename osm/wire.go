package osm

import (
	"errors"

	"google.golang.org/protobuf/encoding/protowire"
)

var errDamaged = errors.New("the data is damaged; download or export the file again")

// message walks the fields of a protocol buffer without copying them.
type message struct {
	rest   []byte
	field  protowire.Number
	number uint64 // the value of a varint field
	// bytes is the content of a length-delimited field, or the encoding of a
	// varint, so that a lone varint reads as a packed list of one.
	bytes []byte
	err   error
}

func (m *message) next() bool {
	if len(m.rest) == 0 {
		return false
	}
	// Most fields have a one-byte tag and length.
	if rest := m.rest; len(rest) > 1 && rest[0]&0x87 == byte(protowire.BytesType) && rest[0] >= 8 && rest[1] < 0x80 && int(rest[1]) <= len(rest)-2 {
		m.field, m.number, m.bytes, m.rest = protowire.Number(rest[0]>>3), 0, rest[2:2+rest[1]], rest[2+rest[1]:]
		return true
	}
	field, kind, n := protowire.ConsumeTag(m.rest)
	if n < 0 {
		m.err = errDamaged
		return false
	}
	rest := m.rest[n:]
	m.field, m.number, m.bytes = field, 0, nil
	switch kind {
	case protowire.VarintType:
		m.number, n = protowire.ConsumeVarint(rest)
		m.bytes = rest[:max(n, 0)]
	case protowire.BytesType:
		m.bytes, n = protowire.ConsumeBytes(rest)
	case protowire.Fixed32Type, protowire.Fixed64Type:
		n = protowire.ConsumeFieldValue(field, kind, rest)
	default:
		n = -1
	}
	if n < 0 {
		m.err = errDamaged
		return false
	}
	m.rest = rest[n:]
	return true
}

// join adds one more part of a repeated field, which nearly always comes in one.
func join(parts, part []byte) []byte {
	if parts == nil {
		return part
	}
	return append(parts[:len(parts):len(parts)], part...)
}

// appendVarints decodes a packed list of varints.
func appendVarints(values []int64, packed []byte) ([]int64, error) {
	var value uint64
	var shift uint
	for _, b := range packed {
		value |= uint64(b&0x7f) << (shift & 63)
		if b < 0x80 {
			values = append(values, int64(value))
			value, shift = 0, 0
		} else if shift += 7; shift > 63 {
			return values, errDamaged
		}
	}
	if shift != 0 {
		return values, errDamaged
	}
	return values, nil
}

// appendDeltas decodes a packed list of signed differences into running sums.
func appendDeltas(values []int64, packed []byte) ([]int64, error) {
	start := len(values)
	values, err := appendVarints(values, packed)
	sum := int64(0)
	for i := start; i < len(values); i++ {
		sum += protowire.DecodeZigZag(uint64(values[i]))
		values[i] = sum
	}
	return values, err
}

func appendBytesField(buffer []byte, field protowire.Number, content []byte) []byte {
	return protowire.AppendBytes(protowire.AppendTag(buffer, field, protowire.BytesType), content)
}

func appendNumberField(buffer []byte, field protowire.Number, value uint64) []byte {
	return protowire.AppendVarint(protowire.AppendTag(buffer, field, protowire.VarintType), value)
}

// Field numbers of fileformat.proto and osmformat.proto.
const (
	blobHeaderType, blobHeaderSize = 1, 3

	blobRaw, blobRawSize, blobZlib, blobLzma, blobBzip2, blobLz4, blobZstd = 1, 2, 3, 4, 5, 6, 7

	headerRequired, headerOptional, headerProgram, headerTimestamp = 4, 5, 16, 32

	blockStrings, blockGroup, blockGranularity, blockLatOffset, blockLonOffset = 1, 2, 17, 19, 20

	groupNode, groupDense, groupWay, groupRelation = 1, 2, 3, 4

	stringsEntry = 1

	elementID, elementKeys, elementValues, elementInfo = 1, 2, 3, 4

	nodeLat, nodeLon, denseInfo, denseTags = 8, 9, 5, 10

	wayRefs, wayLat, wayLon = 8, 9, 10

	relationRoles, relationMembers, relationTypes, memberWay = 8, 9, 10, 1

	infoVersion = 1
)
