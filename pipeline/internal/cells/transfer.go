package cells

import (
	"encoding/gob"
	"io"
	"slices"
	"unsafe"

	"crslp/expand"
	"crslp/internal/memory"
)

// parcel is a job without its networks' arcs, which follow as they lie in memory. Encoding them would take seconds, and twice their room.
type parcel struct {
	Job job
	// Networks has each once, and Arcs how many arcs each has.
	Networks []expand.Network
	Arcs     []int
	Problems []problemLabel
}

type problemLabel struct {
	// Networks lists positions in the parcel's.
	Networks []int
	// Gob cannot tell a budget or a target of 0 from none.
	Budgeted, Targeted bool
}

// manyArcs is the number from which the worker spares memory.
const manyArcs = 5_000_000

func bytesOf(arcs []expand.Arc) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(arcs))), len(arcs)*int(unsafe.Sizeof(expand.Arc{})))
}

func sendJob(w io.Writer, j *job) error {
	p := parcel{Job: *j}
	p.Job.Problems = slices.Clone(j.Problems)
	var networks []*expand.Network
	for i, problem := range j.Problems {
		label := problemLabel{Budgeted: problem.Budget != nil, Targeted: problem.Target != nil}
		for _, network := range problem.Networks {
			if !slices.Contains(networks, network) {
				networks = append(networks, network)
				p.Networks = append(p.Networks, *network.WithoutArcs())
				p.Arcs = append(p.Arcs, len(network.Arcs))
			}
			label.Networks = append(label.Networks, slices.Index(networks, network))
		}
		p.Problems = append(p.Problems, label)
		p.Job.Problems[i].Networks = nil
	}
	err := gob.NewEncoder(w).Encode(&p)
	for i := 0; i < len(networks) && err == nil; i++ {
		_, err = w.Write(bytesOf(networks[i].Arcs))
	}
	return err
}

// receiveJob needs a reader with ReadByte, or gob would read ahead.
func receiveJob(r io.Reader) (*job, error) {
	var p parcel
	if err := gob.NewDecoder(r).Decode(&p); err != nil {
		return nil, err
	}
	for i, count := range p.Arcs {
		if count > manyArcs {
			memory.Spare()
		}
		p.Networks[i].Arcs = make([]expand.Arc, count)
		if _, err := io.ReadFull(r, bytesOf(p.Networks[i].Arcs)); err != nil {
			return nil, err
		}
	}
	for i, label := range p.Problems {
		problem := &p.Job.Problems[i]
		for _, k := range label.Networks {
			problem.Networks = append(problem.Networks, &p.Networks[k])
		}
		if label.Budgeted && problem.Budget == nil {
			problem.Budget = new(0.0)
		}
		if label.Targeted && problem.Target == nil {
			problem.Target = new(0.0)
		}
	}
	return &p.Job, nil
}
