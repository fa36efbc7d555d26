package osm

import (
	"bufio"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/htmlindex"
)

// xmlInput streams an XML file twice, for its ways and then their nodes.
type xmlInput struct {
	position int32
	open     func() (io.Reader, error)
	size     int64 // on disk
}

// maxInflation is far above the 10 to 30 times that real map data shrinks by.
const maxInflation = 200

// xmlElement is a node, a way or a relation, whose refs are its outer ways.
type xmlElement struct {
	isWay, isRelation bool
	node                   // for a way: its id and version
	placed            bool // the node has coordinates
	// An editor has deleted it or changed it, and not uploaded that yet.
	deleted, edited bool
	tags            []byte
	refs            []int64
	located         []node
}

func (in *xmlInput) readWays(ctx context.Context, r *reading) error {
	batch := wayBatch{input: in.position}
	defer r.addWays(&batch)
	return in.scan(ctx, func(e *xmlElement) {
		if e.isRelation && r.wanted.relations != nil && !e.deleted && r.wanted.takes(Tags(e.tags)) {
			r.wanted.relations(relation{e.id, Tags(e.tags), slices.Clone(e.refs)})
		}
		if !e.isWay {
			return
		}
		if keep := (r.wanted.takes(Tags(e.tags)) || r.wanted.ways[e.id]) && r.wanted.touches(e.refs) && !e.deleted; keep {
			batch.add(e.id, e.version, e.tags, packDeltas(e.refs))
			batch.located = append(batch.located, e.located...)
		} else if e.edited {
			batch.add(e.id, versionRemoved, nil, nil)
		}
	})
}

func (in *xmlInput) readNodes(ctx context.Context, r *reading) error {
	needed := idCursor{ids: r.roads.NodeIDs}
	var found []node
	defer func() { r.addNodes(found) }()
	return in.scan(ctx, func(e *xmlElement) {
		if e.isWay || !e.placed || e.deleted {
			return
		}
		e.node.tags = Tags(e.tags)
		if _, ok := needed.find(e.id); ok || r.wanted.takesNode(e.node) {
			found = append(found, e.node)
		}
	})
}

func (in *xmlInput) scan(ctx context.Context, visit func(*xmlElement)) error {
	stream, err := in.open()
	if err != nil {
		return explainXML(err)
	}
	limited := &io.LimitedReader{R: stream}
	decoder := xml.NewDecoder(bufio.NewReaderSize(limited, 1<<16))
	decoder.CharsetReader = func(charset string, r io.Reader) (io.Reader, error) {
		encoding, err := htmlindex.Get(charset)
		if err != nil {
			return nil, err
		}
		return encoding.NewDecoder().Reader(r), nil
	}
	scanner := xmlScanner{visit: visit, position: in.position}
	for ctx.Err() == nil {
		if scanner.depth <= 1 {
			limited.N = maxBlob // bounds the memory of one element, however far a gzip inflates
		}
		token, err := decoder.Token()
		switch {
		case limited.N <= 0:
			err = errors.New("one element is larger than 32 MiB, so this is no OpenStreetMap data")
		case decoder.InputOffset() > maxInflation*in.size+1<<20:
			err = fmt.Errorf("the file inflates to over %d times its size, so it is no OpenStreetMap data; if it is, unpack it first", maxInflation)
		case errors.Is(err, io.EOF) && scanner.rooted:
			return nil
		case errors.Is(err, io.EOF):
			return errors.New("there is no <osm> element; this is not OpenStreetMap XML")
		case err != nil:
			return explainXML(err)
		default:
			err = scanner.take(token)
		}
		if err != nil {
			line, _ := decoder.InputPos()
			return fmt.Errorf("line %d: %w", line, err)
		}
	}
	return ctx.Err()
}

func explainXML(err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) || strings.Contains(err.Error(), "unexpected EOF") {
		return errCutOff
	}
	return fmt.Errorf("%w: %w", err, errDamaged)
}

type xmlScanner struct {
	visit   func(*xmlElement)
	depth   int
	rooted  bool
	inside  bool // a node or way is open
	remark  bool // a remark is open
	element xmlElement
	// stated is the last element's version, as its file has it.
	stated   int32
	position int32
}

// own keeps apart the negative ids of different files, which editors give to new objects.
func (s *xmlScanner) own(id int64) int64 {
	if id < 0 {
		return id - int64(s.position)<<40
	}
	return id
}

func (s *xmlScanner) take(token xml.Token) error {
	switch token := token.(type) {
	case xml.StartElement:
		s.depth++
		return s.start(token.Name.Local, token.Attr)
	case xml.CharData:
		if s.remark && strings.Contains(strings.ToLower(string(token)), "error") {
			return fmt.Errorf("Overpass stopped early with %.120q, so the map is incomplete; query a smaller area, or raise its timeout", strings.TrimSpace(string(token))) //nolint:staticcheck // a name
		}
	case xml.EndElement:
		if s.depth, s.remark = s.depth-1, false; s.depth == 1 && s.inside {
			s.inside = false
			s.visit(&s.element)
		}
	}
	return nil
}

func (s *xmlScanner) start(name string, attrs xmlAttrs) error {
	e := &s.element
	switch {
	case s.depth == 1:
		s.rooted = true
		return checkRoot(name)
	case s.depth == 2 && (name == "node" || name == "way"):
		n, placed, err := attrs.node("id")
		if err != nil {
			return err
		}
		isWay, action := name == "way", attrs.get("action")
		n.id = s.own(n.id)
		if attrs.get("visible") == "false" || (isWay == e.isWay && n.id == e.id && n.version != s.stated && s.stated > 0) {
			return errHistory
		}
		*e = xmlElement{
			isWay: isWay, node: n, placed: placed, deleted: action == "delete", edited: action == "delete" || action == "modify",
			tags: e.tags[:0], refs: e.refs[:0], located: e.located[:0],
		}
		if s.inside, s.stated = true, n.version; e.edited {
			e.version = versionEdited
		}
	case s.depth == 2 && name == "relation":
		id, _ := strconv.ParseInt(attrs.get("id"), 10, 64) // it only names the site
		*e = xmlElement{isRelation: true, node: node{id: s.own(id)}, deleted: attrs.get("action") == "delete"}
		s.inside = true
		s.stated = 0
	case s.inside && name == "member":
		if id, err := strconv.ParseInt(attrs.get("ref"), 10, 64); err == nil && attrs.get("type") == "way" && attrs.get("role") != "inner" {
			e.refs = append(e.refs, s.own(id))
		}
	case s.depth == 2 && name == "remark":
		s.remark = true
	case s.inside && name == "tag":
		e.tags = appendText(appendText(e.tags, attrs.get("k")), attrs.get("v"))
	case s.inside && name == "nd" && !e.isRelation:
		n, placed, err := attrs.node("ref")
		if err != nil {
			return err
		}
		n.id = s.own(n.id)
		e.refs = append(e.refs, n.id)
		if n.version = versionOnWay; placed {
			e.located = append(e.located, n)
		}
	}
	return nil
}

func checkRoot(name string) error {
	switch strings.ToLower(name) {
	case "osm":
		return nil
	case "html":
		return errWebPage
	case "osmchange":
		return errors.New("this is a change file, not a map; apply it to an extract with `osmium apply-changes`")
	}
	return fmt.Errorf("the XML starts with <%.40s>, not <osm>, so it is no OpenStreetMap data; check the address and download it again", name)
}

type xmlAttrs []xml.Attr

func (attrs xmlAttrs) get(name string) string {
	for _, attr := range attrs {
		if attr.Name.Local == name {
			return attr.Value
		}
	}
	return ""
}

// node reads an id, a version and, where there are any, coordinates.
func (attrs xmlAttrs) node(idName string) (n node, placed bool, err error) {
	if n.id, err = strconv.ParseInt(attrs.get(idName), 10, 64); err != nil {
		return n, false, fmt.Errorf("%s=%.40q is not a whole number: %w", idName, attrs.get(idName), errDamaged)
	}
	if version, err := strconv.ParseInt(attrs.get("version"), 10, 32); err == nil {
		n.version = int32(version)
	}
	if attrs.get("lat") == "" && attrs.get("lon") == "" {
		return n, false, nil
	}
	lat, errLat := strconv.ParseFloat(attrs.get("lat"), 64)
	lon, errLon := strconv.ParseFloat(attrs.get("lon"), 64)
	if onGlobe := math.Abs(lat) <= 90 && math.Abs(lon) <= 180; errLat != nil || errLon != nil || !onGlobe {
		return n, false, fmt.Errorf("node %d has no valid lat and lon: %w", n.id, errDamaged)
	}
	n.point = PointAt(lat, lon)
	return n, true, nil
}
