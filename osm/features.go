package osm

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"sync"

	"google.golang.org/protobuf/encoding/protowire"
)

// Feature is a thing on the map: a node, or an outline.
type Feature struct {
	// ID is the way's if there are several points, and else the node's.
	ID     int64
	Tags   Tags
	Points []Point
	// Relation says that the ID is a multipolygon's, whose outer ways give the points.
	Relation bool
}

// ReadFeatures returns the ways, the nodes and then the multipolygons that have one of the values under one of the keys. It ignores the options' choice of ways.
func ReadFeatures(ctx context.Context, paths []string, values map[string][]string, options Options) ([]Feature, error) {
	r, nodes := &reading{wanted: &selection{tagged: true}, pbfWork: newPBFWork(options)}, map[int64]node{}
	for key := range values {
		r.wanted.allow(key, values[key]...)
	}
	r.others = func(n node) {
		if old, seen := nodes[n.id]; r.wanted.takes(n.tags) && (!seen || n.version > old.version) {
			nodes[n.id] = n
		}
	}
	var mu sync.Mutex
	relations := map[int64]relation{}
	r.wanted.relations = func(found relation) {
		mu.Lock()
		defer mu.Unlock()
		if found.tags.Get("type") == "multipolygon" {
			relations[found.id] = found
		}
	}
	outlines, err := r.read(ctx, paths)
	if err != nil {
		return nil, err
	}
	var features []Feature
	for i := range outlines.Ways {
		way := &outlines.Ways[i]
		feature := Feature{ID: way.ID, Tags: way.Tags, Points: outlines.pointsOf(way)}
		if len(feature.Points) > 1 {
			features = append(features, feature)
		}
	}
	for _, id := range slices.Sorted(maps.Keys(nodes)) {
		features = append(features, Feature{ID: id, Tags: nodes[id].tags, Points: []Point{nodes[id].point}})
	}
	areas, err := outlinesOf(ctx, paths, relations, options)
	return append(features, areas...), err
}

func (r *Roads) pointsOf(way *Way) (points []Point) {
	for _, at := range r.AppendNodeIndices(nil, way) {
		if at >= 0 {
			points = append(points, r.Points[at])
		}
	}
	return points
}

type relation struct {
	id    int64
	tags  Tags
	outer []int64
}

// outlinesOf goes through the files once more, since the relations' ways have no tags of their own.
func outlinesOf(ctx context.Context, paths []string, relations map[int64]relation, options Options) (features []Feature, err error) {
	if len(relations) == 0 {
		return nil, nil
	}
	wanted := &selection{ways: map[int64]bool{}}
	for _, r := range relations {
		for _, id := range r.outer {
			wanted.ways[id] = true
		}
	}
	members, err := read(ctx, paths, wanted, options)
	if err != nil {
		return nil, err
	}
	for _, id := range slices.Sorted(maps.Keys(relations)) {
		feature := Feature{ID: id, Tags: relations[id].tags, Relation: true}
		for _, wayID := range relations[id].outer {
			at, found := slices.BinarySearchFunc(members.Ways, wayID, func(way Way, id int64) int { return cmp.Compare(way.ID, id) })
			if found {
				feature.Points = append(feature.Points, members.pointsOf(&members.Ways[at])...)
			}
		}
		if len(feature.Points) > 1 {
			features = append(features, feature)
		}
	}
	return features, nil
}

func (b *block) collectRelations(wanted *selection) error {
	return b.each(func(kind protowire.Number, data []byte) error {
		if kind != groupRelation {
			return nil
		}
		e, err := parseElement(data)
		if err != nil || b.decodeTags(&e) != nil {
			return errDamaged
		}
		found := relation{id: int64(e.id), tags: Tags(b.packTags())}
		if !wanted.takes(found.tags) {
			return nil
		}
		roles, errRoles := appendVarints(nil, e.field(relationRoles))
		ids, errIDs := appendDeltas(nil, e.field(relationMembers))
		types, errTypes := appendVarints(nil, e.field(relationTypes))
		if errors.Join(errRoles, errIDs, errTypes) != nil || len(roles) != len(ids) || len(types) != len(ids) || !b.areStrings(roles) {
			return errDamaged
		}
		for i, id := range ids {
			if types[i] == memberWay && string(b.strings[roles[i]]) != "inner" {
				found.outer = append(found.outer, id)
			}
		}
		wanted.relations(found)
		return nil
	})
}
