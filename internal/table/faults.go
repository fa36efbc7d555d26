package table

import (
	"errors"
	"fmt"
)

const maxFaults = 100

// Faults collects errors, and keeps the first hundred. The zero value is empty.
type Faults struct {
	first []error
	last  string
	count int
}

// Add notes an error unless it is nil, or repeats the one before.
func (f *Faults) Add(err error) {
	if err == nil || err.Error() == f.last {
		return
	}
	if f.count, f.last = f.count+1, err.Error(); len(f.first) < maxFaults {
		f.first = append(f.first, err)
	}
}

// Err returns the faults, one to a line, or nil.
func (f *Faults) Err() error {
	if more := f.count - len(f.first); more > 0 {
		return fmt.Errorf("%w\nand %d more problems", errors.Join(f.first...), more)
	}
	return errors.Join(f.first...)
}
