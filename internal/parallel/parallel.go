// Package parallel spreads a loop over several cores.
package parallel

import (
	"context"
	"runtime"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// Workers turns a requested number of jobs into a count: all cores for 0.
func Workers(jobs int) int {
	if jobs <= 0 {
		return runtime.GOMAXPROCS(0)
	}
	return jobs
}

// For calls do for 0 ≤ i < n, in rising order of start, until an error or the
// end of ctx. No two running calls share a worker number, which is below
// Workers(jobs) and so can index scratch space.
func For(ctx context.Context, jobs, n int, do func(worker, i int) error) error {
	var next atomic.Int64
	group, running := errgroup.WithContext(ctx)
	for worker := range min(Workers(jobs), n) {
		group.Go(func() error {
			for running.Err() == nil {
				i := int(next.Add(1)) - 1
				if i >= n {
					break
				}
				if err := do(worker, i); err != nil {
					return err
				}
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return ctx.Err()
}

// Ranges is For over runs of indices, for loop bodies that are short and cannot fail.
func Ranges(ctx context.Context, jobs, n int, do func(worker, from, to int)) error {
	size := min(1024, n/(8*Workers(jobs))+1)
	return For(ctx, jobs, (n+size-1)/size, func(worker, i int) error {
		do(worker, i*size, min(n, (i+1)*size))
		return nil
	})
}
