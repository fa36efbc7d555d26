package osm

import (
	"bufio"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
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

// xmlElement is a node or a way.
type xmlElement struct {
	isWay   bool
	node         // for a way: its id and version
	placed  bool // the node has coordinates
	deleted bool // by an editor, which has not uploaded that yet
	tags    []byte
	refs    []int64
	located []node
}

func (in *xmlInput) readWays(ctx context.Context, r *reading) error {
	batch := wayBatch{input: in.position}
	defer r.addWays(&batch)
	return in.scan(ctx, func(e *xmlElement) {
		if !e.isWay {
			return
		}
		keep := r.wanted.all
		for key, value := range Tags(e.tags).All() {
			keep = keep || r.wanted.values[key][value]
		}
		if keep {
			batch.add(e.id, e.version, e.tags, packDeltas(e.refs))
			batch.located = append(batch.located, e.located...)
		}
	})
}

func (in *xmlInput) readNodes(ctx context.Context, r *reading) error {
	needed := idCursor{ids: r.roads.NodeIDs}
	var found []node
	defer func() { r.addNodes(found) }()
	return in.scan(ctx, func(e *xmlElement) {
		if _, ok := needed.find(e.id); ok && !e.isWay && e.placed {
			e.node.tags = Tags(e.tags)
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
	scanner := xmlScanner{visit: visit}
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
	element xmlElement
}

func (s *xmlScanner) take(token xml.Token) error {
	switch token := token.(type) {
	case xml.StartElement:
		s.depth++
		return s.start(token.Name.Local, token.Attr)
	case xml.EndElement:
		if s.depth--; s.depth == 1 && s.inside {
			s.inside = false
			if !s.element.deleted {
				s.visit(&s.element)
			}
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
		isWay := name == "way"
		if attrs.get("visible") == "false" || (isWay == e.isWay && n.id == e.id && n.version != e.version && e.version > 0) {
			return errHistory
		}
		*e = xmlElement{
			isWay: isWay, node: n, placed: placed, deleted: attrs.get("action") == "delete",
			tags: e.tags[:0], refs: e.refs[:0], located: e.located[:0],
		}
		s.inside = true
	case s.inside && name == "tag":
		e.tags = appendText(appendText(e.tags, attrs.get("k")), attrs.get("v"))
	case s.inside && name == "nd":
		n, placed, err := attrs.node("ref")
		if err != nil {
			return err
		}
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
