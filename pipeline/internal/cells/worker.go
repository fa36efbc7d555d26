package cells

import (
	"bufio"
	"bytes"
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
)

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
		time.Sleep(j.stoppingTime())
		os.Exit(1)
	}()
	work(ctx, j, start, func(u update) { err = errors.Join(err, out.Encode(u)) })
	return err
}

// stoppingTime is how long a worker may take to hand in its last result, once it is told to stop.
func (j *job) stoppingTime() time.Duration {
	return 1200*time.Millisecond + j.savingTime()*time.Duration(j.cells())
}

// overrun is how long after its limit a worker is taken to hang.
const overrun = 2 * time.Minute

// workApart solves a job in a worker process. An error means that it ended without a final update.
func workApart(ctx context.Context, command []string, j *job, sent func(), receive func(update)) error {
	overdue, kill := context.WithTimeout(context.WithoutCancel(ctx), j.allowed()+j.allowed()/10+overrun)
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
		time.AfterFunc(j.stoppingTime(), kill)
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
