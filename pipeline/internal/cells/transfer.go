package cells

import (
	"encoding/gob"
	"io"
	"slices"
	"unsafe"

	"crslp/expand"
	"crslp/internal/memory"
)

// parcel is a job without its arcs, which follow as they lie in memory. Encoding them would take seconds, and twice their room.
type parcel struct {
	Job  job
	Arcs []int
	// Gob cannot tell a budget or a target of 0 from none.
	Budgeted, Targeted bool
}

// manyArcs is the number from which the worker spares memory.
const manyArcs = 5_000_000

func bytesOf(arcs []expand.Arc) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(arcs))), len(arcs)*int(unsafe.Sizeof(expand.Arc{})))
}

func sendJob(w io.Writer, j *job) error {
	p := parcel{Job: *j, Budgeted: j.Problem.Budget != nil, Targeted: j.Problem.Target != nil}
	p.Job.Problem.Networks = slices.Clone(j.Problem.Networks)
	for i, network := range j.Problem.Networks {
		p.Job.Problem.Networks[i], p.Arcs = &expand.Network{Vehicle: network.Vehicle, Nodes: network.Nodes, Rules: network.Rules}, append(p.Arcs, len(network.Arcs))
	}
	err := gob.NewEncoder(w).Encode(&p)
	for i := 0; i < len(p.Arcs) && err == nil; i++ {
		_, err = w.Write(bytesOf(j.Problem.Networks[i].Arcs))
	}
	return err
}

// receiveJob needs a reader with ReadByte, or gob would read ahead.
func receiveJob(r io.Reader) (*job, error) {
	var p parcel
	if err := gob.NewDecoder(r).Decode(&p); err != nil {
		return nil, err
	}
	problem := &p.Job.Problem
	for i, count := range p.Arcs {
		if count > manyArcs {
			memory.Spare()
		}
		problem.Networks[i].Arcs = make([]expand.Arc, count)
		if _, err := io.ReadFull(r, bytesOf(problem.Networks[i].Arcs)); err != nil {
			return nil, err
		}
	}
	if p.Budgeted && problem.Budget == nil {
		problem.Budget = new(0.0)
	}
	if p.Targeted && problem.Target == nil {
		problem.Target = new(0.0)
	}
	return &p.Job, nil
}
