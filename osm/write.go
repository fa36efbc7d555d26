package osm

import (
	"bytes"
	"context"
	"encoding/binary"
	"io"
	"slices"
	"time"

	"github.com/klauspost/compress/zlib"

	"crslp/internal/atomicfile"
	"crslp/internal/parallel"
)

// Blocks hold as many elements as is customary, and stay far below the format's size limit.
const (
	elementsPerBlock = 8000
	bytesPerBlock    = 4 << 20
)

// WriteFile stores the roads as a sorted PBF file without metadata, using jobs
// cores (0 means all). The file appears whole or not at all.
func (r *Roads) WriteFile(ctx context.Context, path string, jobs int) error {
	var blocks []func(*encoder) []byte
	for from := 0; from < len(r.NodeIDs); from += elementsPerBlock {
		blocks = append(blocks, func(e *encoder) []byte {
			return e.nodeBlock(r, from, min(from+elementsPerBlock, len(r.NodeIDs)))
		})
	}
	for rest := r.Ways; len(rest) > 0; {
		n, size := 0, 0
		for ; n < min(len(rest), elementsPerBlock) && size < bytesPerBlock; n++ {
			size += len(rest[n].refs) + len(rest[n].Tags)
		}
		ways := rest[:n]
		blocks, rest = append(blocks, func(e *encoder) []byte { return e.wayBlock(ways) }), rest[n:]
	}

	encoders := make([]encoder, parallel.Workers(jobs))
	return atomicfile.Write(path, func(w io.Writer) error {
		if _, err := w.Write(encoders[0].frame("OSMHeader", r.header())); err != nil {
			return err
		}
		for batch := range slices.Chunk(blocks, 16*len(encoders)) {
			frames := make([][]byte, len(batch))
			err := parallel.For(ctx, jobs, len(batch), func(worker, i int) error {
				e := &encoders[worker]
				frames[i] = e.frame("OSMData", batch[i](e))
				return nil
			})
			if err != nil {
				return err
			}
			if _, err := w.Write(slices.Concat(frames...)); err != nil {
				return err
			}
		}
		return nil
	})
}

func (r *Roads) header() []byte {
	header := appendBytesField(nil, headerRequired, []byte("OsmSchema-V0.6"))
	header = appendBytesField(header, headerRequired, []byte("DenseNodes"))
	// Editors' negative ids sort differently in other tools, so such a file makes no claim.
	if (len(r.NodeIDs) == 0 || r.NodeIDs[0] >= 0) && (len(r.Ways) == 0 || r.Ways[0].ID >= 0) {
		header = appendBytesField(header, headerOptional, []byte("Sort.Type_then_ID"))
	}
	header = appendBytesField(header, headerProgram, []byte("crslp-pipeline"))
	if len(r.Timestamps) > 0 {
		if oldest := slices.MinFunc(r.Timestamps, time.Time.Compare); !oldest.IsZero() {
			header = appendNumberField(header, headerTimestamp, uint64(oldest.Unix()))
		}
	}
	return header
}

// encoder builds one block at a time.
type encoder struct {
	numbers map[string]uint64
	table   []byte
	zlib    *zlib.Writer
}

func (e *encoder) begin() {
	e.numbers = map[string]uint64{}
	e.table = appendBytesField(e.table[:0], stringsEntry, nil) // 0 ends a dense node's tags
}

func (e *encoder) appendString(packed []byte, text string) []byte {
	number, ok := e.numbers[text]
	if !ok {
		number = uint64(len(e.numbers) + 1)
		e.numbers[text] = number
		e.table = appendBytesField(e.table, stringsEntry, []byte(text))
	}
	return binary.AppendUvarint(packed, number)
}

func (e *encoder) end(group []byte) []byte {
	return appendBytesField(appendBytesField(nil, blockStrings, e.table), blockGroup, group)
}

func (e *encoder) nodeBlock(r *Roads, from, to int) []byte {
	e.begin()
	lats, lons := make([]int64, to-from), make([]int64, to-from)
	var tags []byte
	for i, point := range r.Points[from:to] {
		lats[i], lons[i] = int64(point.Lat), int64(point.Lon)
		for key, value := range r.NodeTags[r.NodeIDs[from+i]].All() {
			tags = e.appendString(e.appendString(tags, key), value)
		}
		tags = append(tags, 0)
	}
	dense := appendBytesField(nil, elementID, packDeltas(r.NodeIDs[from:to]))
	dense = appendBytesField(dense, nodeLat, packDeltas(lats))
	dense = appendBytesField(dense, nodeLon, packDeltas(lons))
	dense = appendBytesField(dense, denseTags, tags)
	return e.end(appendBytesField(nil, groupDense, dense))
}

func (e *encoder) wayBlock(ways []Way) []byte {
	e.begin()
	var group, way, keys, values []byte
	for i := range ways {
		keys, values = keys[:0], values[:0]
		for key, value := range ways[i].Tags.All() {
			keys, values = e.appendString(keys, key), e.appendString(values, value)
		}
		way = appendNumberField(way[:0], elementID, uint64(ways[i].ID))
		way = appendBytesField(way, elementKeys, keys)
		way = appendBytesField(way, elementValues, values)
		way = appendBytesField(way, wayRefs, ways[i].refs)
		group = appendBytesField(group, groupWay, way)
	}
	return e.end(group)
}

// frame compresses a block and puts its header before it.
func (e *encoder) frame(kind string, plain []byte) []byte {
	var packed bytes.Buffer
	if e.zlib == nil {
		e.zlib = zlib.NewWriter(&packed)
	}
	e.zlib.Reset(&packed)
	_, _ = e.zlib.Write(plain) // a bytes.Buffer takes everything
	_ = e.zlib.Close()
	return frameBlob(kind, appendBytesField(appendNumberField(nil, blobRawSize, uint64(len(plain))), blobZlib, packed.Bytes()))
}

func frameBlob(kind string, blob []byte) []byte {
	header := appendNumberField(appendBytesField(nil, blobHeaderType, []byte(kind)), blobHeaderSize, uint64(len(blob)))
	return slices.Concat(binary.BigEndian.AppendUint32(nil, uint32(len(header))), header, blob)
}
