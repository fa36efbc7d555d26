package cells

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"strings"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"crslp/solve"
)

// job is one cell's work.
type job struct {
	Problem solve.Problem
	// Goals, if set, makes it the phases of a nested study.
	Goals []float64
	// Outages asks for those of each plan, in as long again.
	Outages   bool
	Options   solve.Options
	TimeLimit time.Duration
}

// update is news from a running job. The last one is Final.
type update struct {
	HasPlan          bool
	Objective, Bound float64
	Nodes            int64
	Seconds          float64
	// FirstPlanSeconds is 0 until there is a plan.
	FirstPlanSeconds float64
	// Result is set now and then, when there is something new to save.
	Result *solve.Result
	// The last update has Phases, one for each of the job's cells. Each has a Result, and Free and Outages.
	Free    float64
	Outages []solve.Outage
	Phases  []update
	Final   bool
	Error   string
}

// saveInterval spaces out the saving of results so far, which takes about savingPerTrip.
const saveInterval, savingPerTrip = 2 * time.Second, 10 * time.Microsecond

// work solves a job in this process.
func work(ctx context.Context, j *job, start time.Time, send func(update)) {
	limited, cancel := context.WithDeadline(ctx, start.Add(j.TimeLimit))
	defer cancel()
	var u, saved update
	j.Options.Progress = func(p solve.Progress) {
		u = update{HasPlan: p.HasPlan, Objective: p.Objective, Bound: p.Bound, Nodes: p.Nodes, Seconds: time.Since(start).Seconds(), FirstPlanSeconds: u.FirstPlanSeconds}
		if p.HasPlan && u.FirstPlanSeconds == 0 {
			u.FirstPlanSeconds = u.Seconds
		}
		wait := u.Seconds - saved.Seconds
		newPlan := p.HasPlan && (!saved.HasPlan || p.Objective != saved.Objective)
		due := (newPlan && wait >= min(saveInterval.Seconds(), 0.5+saved.Seconds)) || (p.Bound != saved.Bound && wait >= 10*saveInterval.Seconds())
		// Saving a large plan takes seconds, which must neither slow the search much nor hold up its end.
		if effort := savingPerTrip.Seconds() * float64(len(j.Problem.Trips)); due && j.Goals == nil && (wait >= 10*effort || !saved.HasPlan) && u.Seconds+2*effort < j.TimeLimit.Seconds() {
			u.Result, _ = p.Result() // the final result reports any error
			saved = u
		}
		send(u)
	}
	phases, err := j.solve(limited)
	last := update{Final: true}
	for i := 0; i < len(phases) && err == nil; i++ {
		phase := update{Result: phases[i].Result, Free: phases[i].Free, Final: true, Seconds: time.Since(start).Seconds() / float64(len(phases))}
		if phase.FirstPlanSeconds = cmp.Or(u.FirstPlanSeconds, phase.Seconds); j.Outages && phase.Result.Plan != nil {
			phase.Outages, err = j.outages(ctx, i, phase.Result.Plan)
		}
		last.Phases = append(last.Phases, phase)
	}
	if err != nil {
		last.Error = err.Error()
	}
	send(last)
}

// allowed is how long the job may take in all.
func (j *job) allowed() time.Duration {
	if j.Outages {
		return 2 * j.TimeLimit
	}
	return j.TimeLimit
}

func (j *job) solve(ctx context.Context) ([]solve.Phase, error) {
	if j.Goals != nil {
		return solve.SolvePhases(ctx, &j.Problem, j.Goals, j.Options)
	}
	result, err := solve.Solve(ctx, &j.Problem, j.Options)
	return []solve.Phase{{Result: result}}, err
}

func (j *job) outages(ctx context.Context, phase int, plan *solve.Plan) ([]solve.Outage, error) {
	ctx, cancel := context.WithTimeout(ctx, j.TimeLimit/time.Duration(max(1, len(j.Goals))))
	defer cancel()
	p, options := j.Problem, j.Options
	if options.Progress = nil; j.Goals != nil && p.Budget != nil {
		p.Budget = &j.Goals[phase]
	} else if j.Goals != nil {
		p.Target = &j.Goals[phase]
	}
	return solve.Outages(ctx, &p, plan, options)
}

// ServeWorker solves one cell for a Grid, which starts it through Settings.Worker.
// It stops early when its standard input ends, and so never outlives its parent.
func ServeWorker() error {
	start := time.Now()
	// Ctrl-C and a scheduler signal the whole group. The parent decides, and needs our last result.
	signal.Ignore(os.Interrupt, syscall.SIGTERM)
	// Whatever the LP library prints must not land in the stream of updates.
	fd, err := unix.Dup(unix.Stdout)
	if err != nil {
		return err
	}
	if err := unix.Dup2(unix.Stderr, unix.Stdout); err != nil {
		return err
	}
	in, out := bufio.NewReader(os.Stdin), gob.NewEncoder(os.NewFile(uintptr(fd), "updates"))
	j, err := receiveJob(in)
	if err != nil {
		return fmt.Errorf("this command is for crslp-pipeline's own use: %w", err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	go func() {
		_, _ = io.Copy(io.Discard, in) // any end of the input means stop
		cancel()
	}()
	work(ctx, j, start, func(u update) { err = errors.Join(err, out.Encode(u)) })
	return err
}

// grace is how long a worker may take to stop before it is killed.
const grace = 30 * time.Second

// workApart solves a job in a worker process. An error means that it ended without a final update.
func workApart(ctx context.Context, command []string, j *job, sent func(), receive func(update)) error {
	overdue, kill := context.WithTimeout(context.WithoutCancel(ctx), j.allowed()+j.allowed()/10+4*grace)
	defer kill()
	worker := exec.CommandContext(overdue, command[0], command[1:]...)
	// In a group of its own, it cannot be hit by Ctrl-C before it is ready to ignore that.
	worker.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	var stderr firstBytes
	worker.Stderr = &stderr
	stdin, errIn := worker.StdinPipe()
	stdout, errOut := worker.StdoutPipe()
	if err := errors.Join(errIn, errOut); err != nil {
		return err
	}
	if err := worker.Start(); err != nil {
		return err
	}
	err := sendJob(stdin, j)
	sent()
	defer context.AfterFunc(ctx, func() {
		_ = stdin.Close()
		time.AfterFunc(grace, kill)
	})()
	var u update
	for decoder := gob.NewDecoder(stdout); err == nil && !u.Final; {
		u = update{}
		if err = decoder.Decode(&u); err == nil {
			receive(u)
		}
	}
	if err != nil && !errors.Is(err, io.EOF) {
		kill()
	}
	if ended := worker.Wait(); !u.Final {
		cause, _, _ := strings.Cut(strings.TrimSpace(stderr.text.String()), "\n")
		return fmt.Errorf("the solver process died (%s)", strings.TrimSuffix(fmt.Sprint(ended, ": ", cause), ": "))
	}
	return nil
}

// firstBytes keeps the start of what is written to it.
type firstBytes struct{ text bytes.Buffer }

func (f *firstBytes) Write(p []byte) (int, error) {
	f.text.Write(p[:min(len(p), max(0, 500-f.text.Len()))])
	return len(p), nil
}
