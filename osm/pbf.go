package osm

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync/atomic"
	"time"

	"crslp/internal/parallel"
)

// pbfWork is what the PBF inputs of one Read share.
type pbfWork struct {
	options    Options
	blocks     []block // scratch, per worker
	nodes      [][]node
	timestamps []time.Time
	done       atomic.Int64
	total      int64
}

func newPBFWork(options Options) pbfWork {
	workers := parallel.Workers(options.Jobs)
	return pbfWork{options: options, blocks: make([]block, workers), nodes: make([][]node, workers)}
}

type blobState struct {
	waysRead bool
	hasNodes bool
	// plain keeps a block that readWays inflated only to find nodes in it.
	plain []byte
}

// pbfInput inflates each block of a sorted file once. Ways follow nodes in such
// a file, so readWays works backwards from the end and stops at the first nodes.
// Nothing rests on the header's claim to be sorted.
type pbfInput struct {
	file     io.ReaderAt
	position int32
	blobs    []blob
	seen     []blobState
}

var errReachedNodes = errors.New("reached the nodes")

func (in *pbfInput) readWays(ctx context.Context, r *reading) error {
	var failure atomic.Pointer[error] // a real error must not hide behind errReachedNodes
	_ = parallel.For(ctx, r.options.Jobs, len(in.blobs), func(worker, k int) error {
		i := len(in.blobs) - 1 - k
		data, err := in.load(r, &r.blocks[worker], i)
		if err != nil {
			failure.Store(&err)
			return err
		}
		if in.seen[i].hasNodes {
			in.seen[i].plain = append([]byte(nil), data...)
			return errReachedNodes
		}
		return nil
	})
	if err := failure.Load(); err != nil {
		return *err
	}
	return ctx.Err()
}

func (in *pbfInput) readNodes(ctx context.Context, r *reading) error {
	return parallel.For(ctx, r.options.Jobs, len(in.blobs), func(worker, i int) error {
		if in.seen[i].waysRead && !in.seen[i].hasNodes {
			return nil
		}
		b := &r.blocks[worker]
		if _, err := in.load(r, b, i); err != nil {
			return err
		}
		if r.wanted.wantsOthers() {
			b.others = r.wanted
		}
		found, err := b.collectNodes(&idCursor{ids: r.roads.NodeIDs}, r.nodes[worker][:0])
		r.addNodes(found)
		r.nodes[worker] = found
		return in.locate(i, err)
	})
}

// load parses block i into b, and on the first visit collects its ways.
func (in *pbfInput) load(r *reading, b *block, i int) (data []byte, err error) {
	state := &in.seen[i]
	if data, state.plain = state.plain, nil; data == nil {
		data, err = b.unpack(in.file, in.blobs[i])
	}
	if err == nil {
		err = b.parse(data)
	}
	if err != nil || state.waysRead {
		return data, in.locate(i, err)
	}
	state.waysRead, state.hasNodes = true, b.hasNodes
	if b.hasWays {
		batch := wayBatch{input: in.position}
		err = b.collectWays(r.wanted, &batch)
		r.addWays(&batch)
	}
	if err == nil && r.wanted.relations != nil {
		err = b.collectRelations(r.wanted)
	}
	if done := r.done.Add(int64(in.blobs[i].size)); r.options.Progress != nil {
		r.options.Progress(done, r.total)
	}
	return data, in.locate(i, err)
}

func (in *pbfInput) locate(i int, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("in the block at byte %d: %w", in.blobs[i].offset, err)
}
