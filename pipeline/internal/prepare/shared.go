package prepare

import (
	"sync"

	"crslp/expand"
	"crslp/pipeline/internal/workdir"
	"crslp/routing"
)

// Shared is what a study's variants have in common while they are prepared and solved. The zero value is ready.
type Shared struct {
	// claims has the key of the work that each output's name belongs to, and matrices each table by its digest.
	claims   map[string]string
	matrices map[string]*routing.Matrix

	mu sync.Mutex
	// recent holds the latest few networks.
	recent []namedNetwork
}

type namedNetwork struct {
	dir     string
	network *expand.Network
}

// claim returns a suffix for the name of an output. It is empty unless an earlier variant has other work under that name.
func (s *Shared) claim(name, key string) (suffix string) {
	if s.claims == nil {
		s.claims = map[string]string{}
	}
	if holder, taken := s.claims[name]; taken && holder != key {
		return "-" + workdir.Key(key)[:8]
	}
	s.claims[name] = key
	return ""
}

// matrix returns the table that an earlier variant has, or else keeps the one that load gives.
func (s *Shared) matrix(digest string, load func() (*routing.Matrix, error)) (matrix *routing.Matrix, err error) {
	if matrix = s.matrices[digest]; matrix != nil {
		return matrix, nil
	}
	if s.matrices == nil {
		s.matrices = map[string]*routing.Matrix{}
	}
	matrix, err = load()
	s.matrices[digest] = matrix
	return matrix, err
}
