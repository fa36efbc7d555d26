package osm

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"google.golang.org/protobuf/encoding/protowire"
)

// block decodes one primitive block of a PBF file. Its buffers are reused, so each worker has its own.
type block struct {
	unpacker
	stringTable          []byte
	strings              [][]byte
	groups               [][]byte
	granularity          int64
	latOffset, lonOffset int64
	hasNodes, hasWays    bool

	ids, lats, lons, versions, keys, values []int64
	tags                                    []byte
	// wantedValues has, by string, those that keep a way under it as the key.
	wantedValues []map[string]bool
	// others, if set, selects nodes beside those that are needed.
	others *selection
}

func (b *block) parse(data []byte) error {
	b.stringTable, b.strings, b.groups = nil, b.strings[:0], b.groups[:0]
	b.granularity, b.latOffset, b.lonOffset = 100, 0, 0
	b.hasNodes, b.hasWays = false, false
	m := message{rest: data}
	for m.next() {
		switch m.field {
		case blockStrings:
			b.stringTable = m.bytes
		case blockGroup:
			b.groups = append(b.groups, m.bytes)
			for group := (message{rest: m.bytes}); group.next(); {
				b.hasNodes = b.hasNodes || group.field == groupNode || group.field == groupDense
				b.hasWays = b.hasWays || group.field == groupWay
			}
		case blockGranularity:
			b.granularity = int64(m.number)
		case blockLatOffset:
			b.latOffset = int64(m.number)
		case blockLonOffset:
			b.lonOffset = int64(m.number)
		}
	}
	table := message{rest: b.stringTable}
	for table.next() {
		b.strings = append(b.strings, table.bytes)
	}
	return errors.Join(m.err, table.err)
}

// each calls visit for every element of the block.
func (b *block) each(visit func(kind protowire.Number, data []byte) error) error {
	for _, group := range b.groups {
		m := message{rest: group}
		for m.next() {
			if err := visit(m.field, m.bytes); err != nil {
				return err
			}
		}
		if m.err != nil {
			return m.err
		}
	}
	return nil
}

// element holds the still undecoded fields that plain nodes and ways have.
type element struct {
	id                 uint64
	keys, values, info []byte
	// The format gives fields 8 to 10 different meanings for nodes and ways.
	positional [3][]byte
}

func (e *element) field(number protowire.Number) []byte { return e.positional[number-wayRefs] }

func parseElement(data []byte) (e element, err error) {
	m := message{rest: data}
	for m.next() {
		switch m.field {
		case elementID:
			e.id = m.number
		case elementKeys:
			e.keys = join(e.keys, m.bytes)
		case elementValues:
			e.values = join(e.values, m.bytes)
		case elementInfo:
			e.info = m.bytes
		case wayRefs, wayLat, wayLon:
			e.positional[m.field-wayRefs] = join(e.field(m.field), m.bytes)
		}
	}
	return e, m.err
}

func (e *element) version() int32 {
	for m := (message{rest: e.info}); m.next(); {
		if m.field == infoVersion {
			return int32(m.number)
		}
	}
	return 0
}

// decodeTags leaves the element's string numbers, checked, in b.keys and b.values.
func (b *block) decodeTags(e *element) error {
	var errKeys, errValues error
	b.keys, errKeys = appendVarints(b.keys[:0], e.keys)
	b.values, errValues = appendVarints(b.values[:0], e.values)
	if errKeys != nil || errValues != nil || len(b.keys) != len(b.values) || !b.areStrings(b.keys) || !b.areStrings(b.values) {
		return errDamaged
	}
	return nil
}

func (b *block) areStrings(numbers []int64) bool {
	return !slices.ContainsFunc(numbers, func(n int64) bool { return uint64(n) >= uint64(len(b.strings)) })
}

func (b *block) packTags() []byte {
	b.tags = b.tags[:0]
	for i, key := range b.keys {
		b.tags = appendText(appendText(b.tags, b.strings[key]), b.strings[b.values[i]])
	}
	return b.tags
}

// point converts stored coordinates, and reports whether they lie on Earth.
func (b *block) point(lat, lon int64) (Point, bool) {
	lat, lon = (b.latOffset+b.granularity*lat)/100, (b.lonOffset+b.granularity*lon)/100
	return Point{int32(lat), int32(lon)}, math.Abs(float64(lat)) <= 90*unitsPerDegree && math.Abs(float64(lon)) <= 180*unitsPerDegree
}

func (b *block) decodeCoordinates(lats, lons []byte) error {
	var errLats, errLons error
	b.lats, errLats = appendDeltas(b.lats[:0], lats)
	b.lons, errLons = appendDeltas(b.lons[:0], lons)
	if errLats != nil || errLons != nil || len(b.lats) != len(b.ids) || len(b.lons) != len(b.ids) {
		return errDamaged
	}
	return nil
}

// collectWays adds the block's wanted ways to found.
func (b *block) collectWays(wanted *selection, found *wayBatch) error {
	b.wantedValues = b.wantedValues[:0]
	for _, text := range b.strings {
		b.wantedValues = append(b.wantedValues, wanted.values[string(text)])
	}
	return b.each(func(kind protowire.Number, data []byte) error {
		if kind != groupWay {
			return nil
		}
		e, err := parseElement(data)
		if err == nil {
			err = b.decodeTags(&e)
		}
		if err != nil {
			return err
		}
		keep := wanted.all || wanted.ways[int64(e.id)]
		for i, key := range b.keys {
			values := b.wantedValues[key]
			keep = keep || (values != nil && values[string(b.strings[b.values[i]])])
		}
		if !keep {
			return nil
		}
		if b.ids, err = appendDeltas(b.ids[:0], e.field(wayRefs)); err != nil || !wanted.touches(b.ids) {
			return err
		}
		found.add(int64(e.id), e.version(), b.packTags(), e.field(wayRefs))
		if len(e.field(wayLat)) == 0 {
			return nil
		}
		if err := b.decodeCoordinates(e.field(wayLat), e.field(wayLon)); err != nil {
			return err
		}
		for i, id := range b.ids {
			// Writers mark a location that they lack with one that is off the map.
			if point, ok := b.point(b.lats[i], b.lons[i]); ok {
				found.located = append(found.located, node{id: id, point: point, version: versionOnWay})
			}
		}
		return nil
	})
}

// collectNodes appends the block's nodes whose ids are needed.
func (b *block) collectNodes(needed *idCursor, found []node) ([]node, error) {
	err := b.each(func(kind protowire.Number, data []byte) (err error) {
		switch kind {
		case groupNode:
			found, err = b.plainNode(data, needed, found)
		case groupDense:
			found, err = b.denseNodes(data, needed, found)
		}
		return err
	})
	return found, err
}

func (b *block) plainNode(data []byte, needed *idCursor, found []node) ([]node, error) {
	e, err := parseElement(data)
	if err != nil {
		return found, err
	}
	id := protowire.DecodeZigZag(e.id)
	if _, ok := needed.find(id); !ok && b.others == nil {
		return found, nil
	}
	b.ids = append(b.ids[:0], id)
	if err := errors.Join(b.decodeTags(&e), b.decodeCoordinates(e.field(nodeLat), e.field(nodeLon))); err != nil {
		return found, errDamaged
	}
	return b.appendNode(found, 0, e.version())
}

// appendNode appends the i-th decoded node, with the tags in b.keys and b.values.
func (b *block) appendNode(found []node, i int, version int32) ([]node, error) {
	point, ok := b.point(b.lats[i], b.lons[i])
	if !ok {
		return found, fmt.Errorf("node %d lies off the globe: %w", b.ids[i], errDamaged)
	}
	return append(found, node{id: b.ids[i], point: point, version: version, tags: Tags(b.packTags())}), nil
}

func (b *block) denseNodes(data []byte, needed *idCursor, found []node) (_ []node, err error) {
	var ids, lats, lons, tags, versions []byte
	m := message{rest: data}
	for m.next() {
		switch m.field {
		case elementID:
			ids = join(ids, m.bytes)
		case nodeLat:
			lats = join(lats, m.bytes)
		case nodeLon:
			lons = join(lons, m.bytes)
		case denseTags:
			tags = join(tags, m.bytes)
		case denseInfo:
			for info := (message{rest: m.bytes}); info.next(); {
				if info.field == infoVersion {
					versions = join(versions, info.bytes)
				}
			}
		}
	}
	if b.ids, err = appendDeltas(b.ids[:0], ids); err != nil || m.err != nil {
		return found, errDamaged
	}
	decoded, tagged := false, 0
	for i, id := range b.ids {
		_, isNeeded := needed.find(id)
		if !isNeeded && b.others == nil {
			continue
		}
		if !decoded {
			if b.versions, err = appendVarints(b.versions[:0], versions); err != nil || b.decodeCoordinates(lats, lons) != nil {
				return found, errDamaged
			}
			decoded = true
		}
		for ; tagged <= i; tagged++ {
			if tagged < i && len(tags) > 0 && tags[0] == 0 { // most nodes have none
				tags = tags[1:]
				continue
			}
			if tags, err = b.nextDenseTags(tags); err != nil {
				return found, err
			}
		}
		if !isNeeded && (!b.others.tagged || len(b.keys) == 0) {
			if point, _ := b.point(b.lats[i], b.lons[i]); !b.others.area.Has(point) {
				continue
			}
		}
		version := int32(0)
		if i < len(b.versions) {
			version = int32(b.versions[i])
		}
		if found, err = b.appendNode(found, i, version); err != nil {
			return found, err
		}
	}
	return found, nil
}

// nextDenseTags moves one node's pairs, which end in a zero, into b.keys and b.values.
func (b *block) nextDenseTags(packed []byte) ([]byte, error) {
	b.keys, b.values = b.keys[:0], b.values[:0]
	for len(packed) > 0 {
		if packed[0] == 0 {
			return packed[1:], nil
		}
		key, n := protowire.ConsumeVarint(packed)
		value, k := protowire.ConsumeVarint(packed[max(n, 0):])
		if n < 0 || k < 0 || max(key, value) >= uint64(len(b.strings)) {
			return nil, errDamaged
		}
		b.keys, b.values, packed = append(b.keys, int64(key)), append(b.values, int64(value)), packed[n+k:]
	}
	return packed, nil
}
