// Package progress tells the user what is going on: lasting lines, and one
// live line that a terminal redraws in place and a log file gets now and then.
package progress

import (
	"io"
	"os"
	"strings"
	"sync"
	"time"
	"unicode"

	"golang.org/x/term"
)

const (
	terminalInterval = 100 * time.Millisecond
	logInterval      = 2 * time.Second
	clearLine        = "\r\x1b[K"
)

// Log is safe for concurrent use.
type Log struct {
	mu       sync.Mutex
	out      io.Writer
	terminal *os.File // nil when out is a file or a pipe
	last     time.Time
	said     map[string]bool
}

// New returns a Log that writes to out, or nowhere when out is nil.
func New(out io.Writer) *Log {
	if out == nil {
		out = io.Discard
	}
	log := &Log{out: out, last: time.Now(), said: map[string]bool{}}
	if file, ok := out.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		log.terminal = file
	}
	return log
}

// Line writes a line that stays.
func (l *Log) Line(text string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.write(printable(text) + "\n")
}

// Once writes a line that stays, unless Once has written it before.
func (l *Log) Once(text string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if !l.said[text] {
		l.write(printable(text) + "\n")
	}
	l.said[text] = true
}

// Live replaces the live line. Calls that come too fast are dropped.
func (l *Log) Live(text string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	text = printable(text)
	switch since := time.Since(l.last); {
	case l.terminal != nil && since >= terminalInterval:
		// A line that wraps could not be redrawn.
		if width, _, err := term.GetSize(int(l.terminal.Fd())); err == nil && width > 0 {
			runes := []rune(text)
			text = string(runes[:min(len(runes), width-1)])
		}
		l.write(text)
	case since >= logInterval:
		l.write(text + "\n")
	}
}

// Clear removes the live line.
func (l *Log) Clear() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.write("")
}

func (l *Log) write(text string) {
	if l.terminal != nil {
		text = clearLine + text
	}
	l.last = time.Now()
	_, _ = io.WriteString(l.out, text) // a closed stderr must not stop a study
}

// printable keeps users' names from steering the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}
