package osm

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/klauspost/compress/gzip"
)

// Options control Read. The zero value keeps the main roads and uses all cores.
type Options struct {
	// Highways lists the values of the highway tag to keep; nil means MainRoads.
	Highways []string
	// Ferries also keeps ways tagged route=ferry or route=shuttle_train.
	Ferries bool
	// Jobs is the number of cores to use; 0 means all.
	Jobs int
	// Progress, if set, is told how many bytes of PBF input are done. Calls may be concurrent.
	Progress func(done, total int64)
}

// Read merges the chosen ways of the files, and their nodes. It takes PBF and
// XML, the latter also gzipped or bzipped, and tells them apart by content.
// Memory follows what is kept, not the size of the input.
func Read(ctx context.Context, paths []string, options Options) (*Roads, error) {
	return read(ctx, paths, options.selection(), options)
}

func (o Options) selection() *selection {
	var wanted selection
	if o.Highways == nil {
		o.Highways = MainRoads()
	}
	wanted.allow("highway", o.Highways...)
	if o.Ferries {
		wanted.allow("route", "ferry", "shuttle_train")
	}
	return &wanted
}

// input is one open file. Ways come first, since they say which nodes are
// needed. A file that is not sorted may hand over more ways during its first
// readNodes; then all nodes are read once more.
type input interface {
	readWays(ctx context.Context, r *reading) error
	readNodes(ctx context.Context, r *reading) error
}

// reading is the state that the inputs of one Read share.
type reading struct {
	collector
	wanted *selection
	pbfWork
}

func read(ctx context.Context, paths []string, wanted *selection, options Options) (*Roads, error) {
	return (&reading{wanted: wanted, pbfWork: newPBFWork(options)}).read(ctx, paths)
}

func (r *reading) read(ctx context.Context, paths []string) (*Roads, error) {
	inputs := make([]input, len(paths))
	for i, path := range paths {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		if inputs[i], err = r.open(file, int32(i)); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
	}
	forAll := func(step func(input, context.Context, *reading) error) error {
		for i, in := range inputs {
			if err := step(in, ctx, r); err != nil {
				return fmt.Errorf("%s: %w", paths[i], err)
			}
		}
		return nil
	}
	if err := forAll(input.readWays); err != nil {
		return nil, err
	}
	for again := true; again; again = r.stale {
		r.listNodes()
		if err := forAll(input.readNodes); err != nil {
			return nil, err
		}
	}
	roads := r.finish()
	roads.Timestamps = r.timestamps
	return roads, nil
}

func (r *reading) open(file *os.File, position int32) (input, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() {
		return nil, errors.New("this is a folder or a pipe; name an OpenStreetMap file")
	}
	size := info.Size()
	head := make([]byte, min(size, 512))
	if _, err := file.ReadAt(head, 0); err != nil {
		return nil, err
	}
	xml := &xmlInput{position: position, size: size}
	plain := func() io.Reader { return bufio.NewReader(io.NewSectionReader(file, 0, size)) }
	var index pbfIndex
	switch text := bytes.ToLower(bytes.TrimLeft(head, "\xef\xbb\xbf \t\r\n")); {
	case size == 0:
		return nil, errors.New("the file is empty; download it again")
	case bytes.HasPrefix(head, []byte{0, 0}) && (size < 15 || bytes.Contains(head, []byte("OSMHeader"))):
		if index, err = indexPBF(file, size); err != nil {
			return nil, err
		}
	case bytes.HasPrefix(head, []byte("\x1f\x8b")):
		xml.open = func() (io.Reader, error) { return gzip.NewReader(plain()) }
	case bytes.HasPrefix(head, []byte("BZh")):
		xml.open = func() (io.Reader, error) { return bzip2.NewReader(plain()), nil }
	case bytes.HasPrefix(text, []byte("<!doctype html")) || bytes.HasPrefix(text, []byte("<html")):
		return nil, errWebPage
	case bytes.HasPrefix(text, []byte("<")):
		xml.open = func() (io.Reader, error) { return plain(), nil }
	default:
		return nil, fmt.Errorf("this is neither OpenStreetMap PBF nor XML (it starts with %.16q); download an .osm.pbf extract", head)
	}
	r.timestamps = append(r.timestamps, index.timestamp)
	if xml.open != nil {
		return xml, nil
	}
	r.total += size
	return &pbfInput{file: file, position: position, blobs: index.blobs, seen: make([]blobState, len(index.blobs))}, nil
}

var errWebPage = errors.New("this is an HTML page, not map data, probably a server's error page saved under the file's name; check the address and download it again")
