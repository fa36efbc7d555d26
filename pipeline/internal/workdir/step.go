package workdir

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"crslp/internal/store"
)

// revision is part of every key. Raise it when a change would make a stage's stored output wrong.
const revision = 1

// Key is a digest of everything that a piece of work depends on.
func Key[T any](dependencies T) string {
	encoded, err := json.Marshal(dependencies)
	if err != nil {
		panic(err) // only for a type that we chose badly
	}
	return store.Digest(fmt.Append(encoded, revision))
}

// Stamp records that a step made its outputs from the inputs behind Key.
type Stamp[Facts any] struct {
	Key string
	// Outputs holds the digests of the step's files, in order.
	Outputs []string
	Facts   Facts
}

// Step is a piece of work whose outputs are kept while its key and their content stay the same.
type Step[Facts any] struct {
	Label string
	Key   string
	// Earlier lists the keys under which earlier releases did the work, and lets that stand.
	Earlier []string
	// Outputs are relative to the output folder. The first names the stamp, or with none the label does.
	Outputs []string
	Build   func() (Facts, error)
}

// ErrStale is what a step returns in a read-only folder when it has work to do.
var ErrStale = errors.New("the study is not prepared")

// Run does the work unless it was done.
func (t Step[Facts]) Run(d Dir) (*Stamp[Facts], error) {
	name := strings.ReplaceAll(t.Label, " ", "_")
	if len(t.Outputs) > 0 {
		name = filepath.Base(filepath.Dir("out/"+t.Outputs[0])) + "_" + filepath.Base(t.Outputs[0])
	}
	path := d.Path(State, "stamps", name+".json")
	old, err := store.Read[Stamp[Facts]](path)
	var why string
	switch {
	case errors.Is(err, store.ErrNewer):
		return nil, err
	case errors.Is(err, os.ErrNotExist):
	case err != nil:
		why = "its record is damaged"
	case old.Key != t.Key && !slices.Contains(t.Earlier, old.Key):
		why = "its inputs or settings have changed"
	default:
		if why = t.changedOutput(d, old.Outputs); why == "" {
			d.Log.Once(t.Label + ": reused, as its inputs and settings are unchanged")
			return old, nil
		}
	}
	if d.ReadOnly {
		return nil, ErrStale
	}
	if why != "" {
		d.Log.Line(t.Label + ": redoing it, as " + why)
	}
	fresh := &Stamp[Facts]{Key: t.Key}
	if fresh.Facts, err = t.Build(); err != nil {
		return nil, err
	}
	for _, output := range t.Outputs {
		digest, _, err := store.DigestFile(d.Path(output))
		if err != nil {
			return nil, err
		}
		fresh.Outputs = append(fresh.Outputs, digest)
	}
	return fresh, store.Write(path, fresh)
}

func (t Step[Facts]) changedOutput(d Dir, digests []string) string {
	for i, output := range t.Outputs {
		if digest, _, err := store.DigestFile(d.Path(output)); err != nil || i >= len(digests) || digest != digests[i] {
			return output + " is missing, edited or damaged"
		}
	}
	return ""
}

// Nothing is the Facts of a step that has none.
type Nothing struct{}
