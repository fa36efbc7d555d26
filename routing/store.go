package routing

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"strings"
	"unsafe"

	"crslp/internal/atomicfile"
)

// A stored router is this line, then each array as a count and its bytes in
// memory, then a checksum. It is a cache for one kind of machine: another byte
// order reads absurd counts, and is refused.
const routerMagic, firstRouterMagic = "crslp router 2\n", "crslp router 1\n"

// WriteFile stores a router built by FromOSM, so that ReadRouter can skip the contraction.
func (r *Router) WriteFile(path string) error {
	if r.junctions != nil {
		return errors.New("only a router built from OpenStreetMap can be stored")
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		sum := crc32.NewIEEE()
		s := &arrayStream{writer: io.MultiWriter(w, sum)}
		s.bytes([]byte(routerMagic))
		r.transfer(s)
		r.transferLabels(s)
		s.bytes(sum.Sum(nil))
		return s.err
	})
}

// ReadRouter opens a router that WriteFile stored.
func ReadRouter(path string) (*Router, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	sum := crc32.NewIEEE()
	s := &arrayStream{reader: io.TeeReader(bufio.NewReader(file), sum), size: uint64(info.Size())}
	magic := make([]byte, len(routerMagic))
	if s.bytes(magic); string(magic) != routerMagic && string(magic) != firstRouterMagic {
		return nil, fmt.Errorf("%s is not a stored router of this format version; delete it and run the route stage again", path)
	}
	r := &Router{}
	if r.transfer(s); string(magic) == routerMagic {
		r.transferLabels(s)
	} else {
		r.shapes.kinds, r.shapes.names = make([]kind, len(r.shapes.speeds)), make([]string, len(r.shapes.speeds))
	}
	want, stored := sum.Sum32(), make([]byte, crc32.Size)
	if s.bytes(stored); s.err != nil || binary.BigEndian.Uint32(stored) != want || len(r.shapes.names) != len(r.shapes.speeds) {
		return nil, fmt.Errorf("%s is damaged; delete it and run the route stage again", path)
	}
	return r, nil
}

// transfer names the arrays once, for both writing and reading.
func (r *Router) transfer(s *arrayStream) {
	stats := []Stats{r.stats}
	if transferArray(s, &stats); s.reader != nil && len(stats) == 1 {
		r.stats = stats[0]
	}
	transferArray(s, &r.chains)
	transferArray(s, &r.shapes.firstPoint)
	transferArray(s, &r.shapes.points)
	transferArray(s, &r.shapes.segments)
	transferArray(s, &r.shapes.speeds)
	transferArray(s, &r.index.leaves)
	transferArray(s, &r.index.boxes)
	for side := range r.hierarchy {
		g := &r.hierarchy[side]
		transferArray(s, &g.firstOut)
		transferArray(s, &g.head)
		transferArray(s, &g.weight)
		transferArray(s, &g.via)
	}
}

// transferLabels is for what the first version lacks.
func (r *Router) transferLabels(s *arrayStream) {
	flags := []bool{r.shapes.byDistance, r.shapes.ferries}
	if r.shapes.timesAboard {
		flags = append(flags, true)
	}
	text := []byte(strings.Join(append([]string{r.unread}, r.shapes.names...), "\xff"))
	transferArray(s, &flags)
	transferArray(s, &r.shapes.kinds)
	if transferArray(s, &text); s.reader != nil && s.err == nil && len(flags) >= 2 {
		r.shapes.timesAboard = len(flags) > 2
		texts := strings.Split(string(text), "\xff")
		r.shapes.byDistance, r.shapes.ferries, r.unread, r.shapes.names = flags[0], flags[1], texts[0], texts[1:]
	}
}

// arrayStream has either a reader or a writer, and remembers its first error.
type arrayStream struct {
	reader io.Reader
	writer io.Writer
	size   uint64
	err    error
}

func (s *arrayStream) bytes(b []byte) {
	switch {
	case s.err != nil:
	case s.reader != nil:
		_, s.err = io.ReadFull(s.reader, b)
	default:
		_, s.err = s.writer.Write(b)
	}
}

// transferArray needs a T without pointers.
func transferArray[T any](s *arrayStream, array *[]T) {
	width := uint64(unsafe.Sizeof(*new(T)))
	count := binary.NativeEndian.AppendUint64(nil, uint64(len(*array)))
	if s.bytes(count); s.reader != nil && s.err == nil {
		n := binary.NativeEndian.Uint64(count)
		if n > s.size/width {
			s.err = io.ErrUnexpectedEOF
			return
		}
		*array = make([]T, n)
	}
	s.bytes(unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(*array))), uint64(len(*array))*width))
}
