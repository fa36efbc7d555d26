package osm

import (
	"cmp"
	"math"
	"slices"
	"sync"
)

// selection says which ways to keep: all, or those with one of the values under a key.
type selection struct {
	all    bool
	values map[string]map[string]bool
	// near, if set, lists nodes of which a way must have one.
	near []int64
	// Beside the ways' own, nodes are wanted if they lie in area, or with tagged if a way with their tags would be.
	area   Area
	tagged bool
	// ways lists further ones by id. relations, if set, is told of those whose tags would keep a way, also concurrently.
	ways      map[int64]bool
	relations func(relation)
}

func (s *selection) takes(tags Tags) bool {
	for key, value := range tags.All() {
		if s.values[key][value] {
			return true
		}
	}
	return s.all
}

func (s *selection) touches(ids []int64) bool {
	cursor := idCursor{ids: s.near}
	return s.near == nil || slices.ContainsFunc(ids, func(id int64) bool {
		_, found := cursor.find(id)
		return found
	})
}

// wantsOthers reports that nodes on no way can be wanted.
func (s *selection) wantsOthers() bool { return s.tagged || s.area != nil }

func (s *selection) takesNode(n node) bool {
	return (s.tagged && s.takes(n.tags)) || (s.area != nil && s.area.Has(n.point))
}

func (s *selection) allow(key string, values ...string) {
	if s.values == nil {
		s.values = map[string]map[string]bool{}
	}
	s.values[key] = map[string]bool{}
	for _, value := range values {
		s.values[key][value] = true
	}
}

type node struct {
	id      int64
	point   Point
	version int32
	tags    Tags
}

// versionOnWay ranks a location stored on a way below any real node, which may have tags.
const versionOnWay = -1

// An editor's change outranks every version of the map that it was made on. versionRemoved marks a way that it took out of the selection.
const versionEdited, versionRemoved = math.MaxInt32 - 1, math.MaxInt32

// wayBatch gathers the ways of one block, sharing memory among them.
type wayBatch struct {
	input   int32
	ways    []Way
	located []node // from locations on ways
	tags    map[string]Tags
	refs    []byte
}

func (b *wayBatch) add(id int64, version int32, packedTags, refs []byte) {
	tags, ok := b.tags[string(packedTags)]
	if !ok {
		if b.tags == nil {
			b.tags = map[string]Tags{}
		}
		tags = Tags(packedTags)
		b.tags[string(tags)] = tags
	}
	if cap(b.refs)-len(b.refs) < len(refs) {
		b.refs = make([]byte, 0, max(len(refs), 2048))
	}
	start := len(b.refs)
	b.refs = append(b.refs, refs...)
	b.ways = append(b.ways, Way{ID: id, Tags: tags, refs: b.refs[start:], version: version, input: b.input})
}

// collector merges what the workers find. Of several copies of an object it
// keeps the highest version, then the one from the earliest input.
type collector struct {
	mu      sync.Mutex
	batches [][]Way
	located []node
	stale   bool // ways arrived after the needed nodes were listed

	roads   Roads
	version []int32 // per needed node; versionMissing until found
	// others, if set, is told of each node found, one at a time.
	others func(node)
}

const versionMissing = -2

func (c *collector) addWays(batch *wayBatch) {
	if len(batch.ways) == 0 {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.batches = append(c.batches, slices.Clone(batch.ways))
	c.located = append(c.located, batch.located...)
	c.stale = true
}

// listNodes settles the ways so far, and starts the search for their nodes afresh.
func (c *collector) listNodes() {
	ways := slices.Concat(append(c.batches, c.roads.Ways)...)
	c.batches, c.stale = nil, false
	slices.SortFunc(ways, func(a, b Way) int {
		if a.ID != b.ID {
			return cmp.Compare(a.ID, b.ID)
		}
		return cmp.Or(cmp.Compare(b.version, a.version), cmp.Compare(a.input, b.input))
	})
	ways = slices.CompactFunc(ways, func(a, b Way) bool { return a.ID == b.ID })

	count := 0
	for i := range ways {
		for _, b := range ways[i].refs {
			count += int(^b >> 7) // the last byte of each varint
		}
	}
	ids := make([]int64, 0, count)
	for i := range ways {
		ids = ways[i].AppendNodeIDs(ids)
	}
	slices.Sort(ids)
	ids = slices.Compact(ids)

	c.roads = Roads{Ways: ways, NodeIDs: ids, Points: make([]Point, len(ids)), NodeTags: map[int64]Tags{}}
	c.version = slices.Repeat([]int32{versionMissing}, len(ids))
	c.addNodes(c.located)
}

func (c *collector) addNodes(nodes []node) {
	c.mu.Lock()
	defer c.mu.Unlock()
	cursor := idCursor{ids: c.roads.NodeIDs}
	for _, n := range nodes {
		if c.others != nil {
			c.others(n)
		}
		i, ok := cursor.find(n.id)
		version := max(n.version, versionOnWay)
		if !ok || version <= c.version[i] {
			continue
		}
		if n.tags != "" {
			c.roads.NodeTags[n.id] = n.tags
		} else if c.version[i] != versionMissing {
			delete(c.roads.NodeTags, n.id)
		}
		c.roads.Points[i], c.version[i] = n.point, version
	}
}

// finish drops the nodes that no input held.
func (c *collector) finish() *Roads {
	roads, kept := c.roads, 0
	roads.Ways = slices.DeleteFunc(roads.Ways, func(way Way) bool { return way.version == versionRemoved })
	for i, version := range c.version {
		if version != versionMissing {
			roads.NodeIDs[kept], roads.Points[kept] = roads.NodeIDs[i], roads.Points[i]
			kept++
		}
	}
	roads.NodeIDs, roads.Points = roads.NodeIDs[:kept], roads.Points[:kept]
	return &roads
}

// idCursor searches sorted ids, in constant time while the queries rise slowly.
type idCursor struct {
	ids []int64
	at  int
}

func (c *idCursor) find(id int64) (index int, found bool) {
	for steps := 0; c.at < len(c.ids) && c.ids[c.at] < id && steps < 4; steps++ {
		c.at++
	}
	if (c.at < len(c.ids) && c.ids[c.at] < id) || (c.at > 0 && c.ids[c.at-1] >= id) {
		c.at, _ = slices.BinarySearch(c.ids, id)
	}
	return c.at, c.at < len(c.ids) && c.ids[c.at] == id
}

// AppendNodeIndices appends, for each node of the way, its index in NodeIDs
// and Points, or -1 where the node is missing.
func (r *Roads) AppendNodeIndices(indices []int32, way *Way) []int32 {
	var buffer [64]int64
	cursor := idCursor{ids: r.NodeIDs}
	for _, id := range way.AppendNodeIDs(buffer[:0]) {
		i, found := cursor.find(id)
		if !found {
			i = -1
		}
		indices = append(indices, int32(i))
	}
	return indices
}
