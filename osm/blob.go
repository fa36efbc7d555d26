package osm

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"time"

	"github.com/klauspost/compress/zlib"
	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
	"google.golang.org/protobuf/encoding/protowire"
)

// The format's own limits, which also bound what a hostile file can make us allocate.
const (
	maxBlobHeader = 64 << 10
	maxBlob       = 32 << 20
)

var (
	errCutOff  = errors.New("the file is cut off (truncated), probably by an unfinished download; download it again")
	errHistory = errors.New("this is a history file, with old and deleted objects; use an ordinary extract, or make one with `osmium time-filter`")
)

var blockName = regexp.MustCompile(`^[ -~]+$`)

// blob says where one compressed block lies in a file.
type blob struct {
	offset int64
	size   int
}

// pbfIndex lists the data blocks of a file, so that they can be read in any order.
type pbfIndex struct {
	blobs     []blob
	timestamp time.Time
}

func indexPBF(file io.ReaderAt, size int64) (pbfIndex, error) {
	var index pbfIndex
	var unpacker unpacker
	for offset := int64(0); offset < size; {
		kind, b, err := readBlobHeader(file, offset, size)
		if err != nil {
			return index, fmt.Errorf("at byte %d: %w", offset, err)
		}
		switch kind {
		case "OSMHeader":
			data, err := unpacker.unpack(file, b)
			if err == nil {
				err = index.readHeader(data)
			}
			if err != nil {
				return index, err
			}
		case "OSMData":
			index.blobs = append(index.blobs, b)
		default:
			// The format says to skip other types. A name that is garbled, or nearly one of its own, is damage.
			if !blockName.MatchString(kind) || (len(kind) == len("OSMData") && (kind[:3] == "OSM" || kind[3:] == "Data")) {
				return index, fmt.Errorf("at byte %d: unknown block type %.20q: %w", offset, kind, errDamaged)
			}
		}
		offset = b.offset + int64(b.size)
	}
	return index, nil
}

func readBlobHeader(file io.ReaderAt, offset, fileSize int64) (kind string, b blob, err error) {
	var prefix [4]byte
	if offset+4 > fileSize {
		return "", b, errCutOff
	}
	if _, err := file.ReadAt(prefix[:], offset); err != nil {
		return "", b, err
	}
	length := int64(binary.BigEndian.Uint32(prefix[:]))
	if length > maxBlobHeader {
		return "", b, fmt.Errorf("a block header claims %d bytes: %w", length, errDamaged)
	}
	if b.offset = offset + 4 + length; b.offset > fileSize {
		return "", b, errCutOff
	}
	m := message{rest: make([]byte, length)}
	if _, err := file.ReadAt(m.rest, offset+4); err != nil {
		return "", b, err
	}
	for m.next() {
		switch m.field {
		case blobHeaderType:
			kind = string(m.bytes)
		case blobHeaderSize:
			if m.number > maxBlob {
				return "", b, fmt.Errorf("a block claims %d bytes, above the format's 32 MiB: %w", m.number, errDamaged)
			}
			b.size = int(m.number)
		}
	}
	if b.offset+int64(b.size) > fileSize {
		return "", b, errCutOff
	}
	return kind, b, m.err
}

func (index *pbfIndex) readHeader(data []byte) error {
	m := message{rest: data}
	for m.next() {
		switch m.field {
		case headerRequired:
			switch feature := string(m.bytes); feature {
			case "OsmSchema-V0.6", "DenseNodes", "LocationsOnWays":
			case "HistoricalInformation":
				return errHistory
			default:
				return fmt.Errorf("the file needs the unknown feature %.40q; convert it with `osmium cat`", feature)
			}
		case headerTimestamp:
			if seconds := int64(m.number); seconds > 0 && seconds < 1<<35 {
				index.timestamp = time.Unix(seconds, 0).UTC()
			}
		}
	}
	return m.err
}

// unpacker reads and inflates blobs into buffers that it reuses.
type unpacker struct {
	packed, plain []byte
	zlib          io.ReadCloser
	zstd          *zstd.Decoder
}

// unpack returns the content of b, which is valid until the next call.
func (u *unpacker) unpack(file io.ReaderAt, b blob) ([]byte, error) {
	u.packed = slices.Grow(u.packed[:0], b.size)[:b.size]
	if _, err := file.ReadAt(u.packed, b.offset); err != nil {
		return nil, err
	}
	var codec protowire.Number
	var content []byte
	var size uint64
	m := message{rest: u.packed}
	for m.next() {
		if m.field == blobRawSize {
			size = m.number
		} else if m.field <= blobZstd {
			codec, content = m.field, m.bytes
		}
	}
	switch {
	case m.err != nil || codec == 0:
		return nil, errDamaged
	case codec == blobRaw:
		return content, nil
	case codec == blobLzma || codec == blobBzip2:
		return nil, errors.New("lzma and bzip2 blocks are not supported; write the file again with zlib, lz4 or zstd")
	case size > maxBlob:
		return nil, fmt.Errorf("a block claims to inflate to %d bytes, above the format's 32 MiB: %w", size, errDamaged)
	}
	u.plain = slices.Grow(u.plain[:0], int(size))[:size]
	if n, err := u.inflate(codec, content); err != nil || n != len(u.plain) {
		return nil, fmt.Errorf("a block does not decompress: %w", errDamaged)
	}
	return u.plain, nil
}

func (u *unpacker) inflate(codec protowire.Number, content []byte) (n int, err error) {
	switch codec {
	case blobLz4:
		return lz4.UncompressBlock(content, u.plain)
	case blobZstd:
		if u.zstd == nil {
			if u.zstd, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxMemory(maxBlob)); err != nil {
				return 0, err
			}
		}
		plain, err := u.zstd.DecodeAll(content, u.plain[:0])
		copy(u.plain, plain)
		return len(plain), err
	}
	if resetter, ok := u.zlib.(zlib.Resetter); ok {
		err = resetter.Reset(bytes.NewReader(content), nil)
	} else {
		u.zlib, err = zlib.NewReader(bytes.NewReader(content))
	}
	if err != nil {
		return 0, err
	}
	if n, err = io.ReadFull(u.zlib, u.plain); err != nil {
		return n, err
	}
	// Only reading to the very end checks the checksum.
	if extra, err := u.zlib.Read(make([]byte, 1)); extra > 0 || !errors.Is(err, io.EOF) {
		return n, errDamaged
	}
	return n, nil
}
