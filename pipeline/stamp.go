package pipeline

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"crslp/internal/store"
)

// revision is part of every key. Raise it when a change would make a stage's stored output wrong.
const revision = 1

// key is a digest of everything that a piece of work depends on.
func key[T any](dependencies T) string {
	encoded, err := json.Marshal(dependencies)
	if err != nil {
		panic(err) // only for a type that we chose badly
	}
	return store.Digest(fmt.Append(encoded, revision))
}

func hashFile(path string) (digest string, size int64, err error) {
	file, err := os.Open(path)
	if err != nil {
		return "", 0, err
	}
	defer file.Close()
	sum := sha256.New()
	size, err = io.CopyBuffer(sum, struct{ io.Reader }{file}, make([]byte, 1<<20))
	return hex.EncodeToString(sum.Sum(nil)), size, err
}

// stamp records that a step made its outputs from the inputs behind Key.
type stamp[Facts any] struct {
	Key string
	// Outputs holds the digests of the step's files, in order.
	Outputs []string
	Facts   Facts
}

// step is a piece of work whose outputs are kept while its key and their content stay the same.
type step[Facts any] struct {
	label   string
	key     string
	outputs []string // relative to the output folder; the first names the stamp
	build   func() (Facts, error)
}

var errStale = errors.New("the study is not prepared")

func (t step[Facts]) run(s *study) (*stamp[Facts], error) {
	path := s.out(stateDir, "stamps", filepath.Base(filepath.Dir("out/"+t.outputs[0]))+"_"+filepath.Base(t.outputs[0])+".json")
	old, err := store.Read[stamp[Facts]](path)
	var why string
	switch {
	case errors.Is(err, store.ErrNewer):
		return nil, err
	case errors.Is(err, os.ErrNotExist):
	case err != nil:
		why = "its record is damaged"
	case old.Key != t.key:
		why = "its inputs or settings have changed"
	default:
		if why = t.changedOutput(s, old.Outputs); why == "" {
			s.log.Line(t.label + ": reused, as its inputs and settings are unchanged")
			return old, nil
		}
	}
	if s.readOnly {
		return nil, errStale
	}
	if why != "" {
		s.log.Line(t.label + ": redoing it, as " + why)
	}
	fresh := &stamp[Facts]{Key: t.key}
	if fresh.Facts, err = t.build(); err != nil {
		return nil, err
	}
	for _, output := range t.outputs {
		digest, _, err := hashFile(s.out(output))
		if err != nil {
			return nil, err
		}
		fresh.Outputs = append(fresh.Outputs, digest)
	}
	return fresh, store.Write(path, fresh)
}

func (t step[Facts]) changedOutput(s *study, digests []string) string {
	for i, output := range t.outputs {
		if digest, _, err := hashFile(s.out(output)); err != nil || i >= len(digests) || digest != digests[i] {
			return output + " is missing, edited or damaged"
		}
	}
	return ""
}

// nothing is the Facts of a step that has none.
type nothing struct{}
