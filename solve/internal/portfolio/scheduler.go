package portfolio

import (
	"context"
	"fmt"
	"iter"
	"math"
	"runtime/debug"
	"slices"
	"sync"
	"time"

	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/worker"
)

// scheduler hands the cores to the workers' copies, a step at a time. Each copy is a coroutine, so a worker is
// written as straight code that pauses now and then. Cost is time on several cores, and work on one, so that such a run repeats.
type scheduler struct {
	settings Settings
	record   *model.Record
	cores    int

	mu      sync.Mutex
	members []*member
	// spent is the cost of all steps, and plannedAt what it was when the best plan, of the value planned, came.
	spent, plannedAt, planned float64
	// exhausted says that a complete worker has ended.
	exhausted bool
	// insisting counts the copies that are about to make a plan of their work.
	insisting int
}

// member is a worker in a run.
type member struct {
	entry
	record *model.Record
	copies []*runner
	// released says that those who wait for it may begin.
	released bool
	// spent is the cost of its steps. gain is the record's count for it, and recent the part of that which has not faded.
	spent, gain, recent float64
}

// runner is one copy of a worker. It implements worker.Scheduler.
type runner struct {
	scheduler *scheduler
	member    *member
	task      *worker.Task
	// resume and stop drive the coroutine, and yield is its way back. They are nil before the first step.
	resume func() (worker.Work, bool)
	stop   func()
	yield  func(worker.Work) bool

	running, ended bool
	asleepUntil    time.Time
	// wants is the share of all cores that it asks for its side, or 0.
	wants float64
	// share is the part of a core that it is due, and credit how much cost it is behind that.
	share, credit float64
}

func newScheduler(in *model.Instance, record *model.Record, settings Settings, cores int, entries []entry) *scheduler {
	s := &scheduler{settings: settings, record: record, cores: cores, planned: math.Inf(1)}
	for _, e := range entries {
		m := &member{entry: e, record: record.As(e.name)}
		for number := range min(e.copies, cores) {
			r := &runner{scheduler: s, member: m}
			r.task = &worker.Task{
				Scheduler: r,
				In:        in,
				Record:    m.record,
				Seed:      settings.Seed + uint64(number)<<32,
				Budget:    settings.Work / worker.Work(len(entries)),
				Copy:      number,
				Cores:     cores,
				Without:   settings.Without,
			}
			m.copies = append(m.copies, r)
		}
		s.members = append(s.members, m)
	}
	return s
}

func (s *scheduler) run(ctx context.Context) []Use {
	ctx, end := context.WithCancel(ctx)
	var others sync.WaitGroup
	for range s.cores - 1 {
		others.Go(func() { s.serve(ctx, end) })
	}
	s.serve(ctx, end)
	others.Wait()
	for _, m := range s.members {
		for _, r := range m.copies {
			if r.stop != nil {
				r.stop() // it sees that ctx has ended, and frees what it holds
			}
		}
	}
	return s.uses()
}

func (s *scheduler) uses() (uses []Use) {
	for _, name := range Names() {
		use := Use{Worker: name}
		for _, m := range s.members {
			if m.name == name && m.spent > 0 {
				use.Share += m.spent / s.spent
			}
		}
		if use.Share > 0 {
			uses = append(uses, use)
		}
	}
	return uses
}

// serve is one core's loop. It ends the run as it leaves.
func (s *scheduler) serve(ctx context.Context, end func()) {
	defer end()
	for ctx.Err() == nil {
		r, over := s.next()
		if over {
			return
		}
		if r == nil {
			time.Sleep(time.Millisecond) // the other cores have all that can run
			continue
		}
		began := time.Now()
		work, more := r.step(ctx)
		cost := float64(max(work, 1))
		if s.cores > 1 {
			cost = float64(max(time.Since(began), 1))
		}
		s.charge(r, cost, !more)
		if s.settings.pause != nil {
			s.settings.pause(work)
		}
	}
}

// patience is how many times its work a run may take while it has no plan, or a copy insists.
const patience = 4

func (s *scheduler) isOver() bool {
	if limit := float64(s.settings.Work); limit > 0 && s.spent >= limit {
		isUnfinished := math.IsInf(s.planned, 1) || s.insisting > 0
		if !isUnfinished || s.spent >= patience*limit {
			return true
		}
	}
	return s.exhausted || !slices.ContainsFunc(s.members, (*member).isAlive)
}

// next returns the copy that is furthest behind its share, if one is free.
func (s *scheduler) next() (next *runner, over bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.isOver() {
		return nil, true
	}
	s.divideCores()
	for _, m := range s.members {
		for _, r := range m.copies {
			if r.share > 0 && !r.running && (next == nil || r.credit > next.credit) {
				next = r
			}
		}
	}
	if next != nil {
		next.running = true
	}
	return next, false
}

// charge books a step. Every copy earns its share of the cost, and the one that ran pays it.
func (s *scheduler) charge(r *runner, cost float64, ended bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	shares := 0.0
	for _, m := range s.members {
		for _, other := range m.copies {
			shares += other.share
		}
	}
	for _, m := range s.members {
		for _, other := range m.copies {
			if other.share > 0 {
				other.credit += cost * other.share / shares
			}
		}
	}
	r.credit -= cost
	r.running = false
	r.ended = ended
	s.spent += cost
	s.noteGain(r.member, cost)
	if value := s.record.State().Value; value < s.planned {
		s.planned = value
		s.plannedAt = s.spent
	}
	s.exhausted = s.exhausted || (ended && r.member.isComplete)
}

func (m *member) isAlive() bool {
	return slices.ContainsFunc(m.copies, func(r *runner) bool { return !r.ended })
}

// step runs the copy until it pauses, and reports whether there is more to come.
func (r *runner) step(ctx context.Context) (work worker.Work, more bool) {
	if r.resume == nil {
		r.resume, r.stop = iter.Pull(func(yield func(worker.Work) bool) {
			defer keepStack()
			r.yield = yield
			r.member.run(ctx, r.task)
		})
	}
	return r.resume()
}

// keepStack adds its own stack to a coroutine's panic, which would otherwise show only the scheduler's.
func keepStack() {
	if cause := recover(); cause != nil {
		panic(fmt.Sprintf("%v\n%s", cause, debug.Stack()))
	}
}

// Pause implements worker.Scheduler. Once the run is over it returns at once.
func (r *runner) Pause(work worker.Work) { r.yield(work) }

// waitingTime is how long a copy with nothing to do leaves its core to others.
const waitingTime = 10 * time.Millisecond

// Wait implements worker.Scheduler.
func (r *runner) Wait() {
	r.scheduler.mu.Lock()
	r.asleepUntil = time.Now().Add(waitingTime)
	r.scheduler.mu.Unlock()
	r.Pause(0)
}

// Want implements worker.Scheduler.
func (r *runner) Want(share float64) {
	r.scheduler.mu.Lock()
	defer r.scheduler.mu.Unlock()
	r.wants = share
}

// Release implements worker.Scheduler.
func (r *runner) Release() {
	r.scheduler.mu.Lock()
	defer r.scheduler.mu.Unlock()
	r.member.released = true
}

// Insist implements worker.Scheduler.
func (r *runner) Insist(insists bool) {
	r.scheduler.mu.Lock()
	defer r.scheduler.mu.Unlock()
	if insists {
		r.scheduler.insisting++
	} else {
		r.scheduler.insisting--
	}
}

// Stalled implements worker.Scheduler.
func (r *runner) Stalled() bool {
	s := r.scheduler
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.spent-s.plannedAt > s.spent/3
}
