// Package notice collects what a user should know about how their input was taken.
package notice

import (
	"fmt"
	"slices"
)

// Notice is no error. A warning says that the answer may not be to the question that was meant.
type Notice struct {
	Text    string `json:"text"`
	Warning bool   `json:"warning"`
}

func (n Notice) String() string {
	if n.Warning {
		return "WARNING: " + n.Text
	}
	return n.Text
}

// List holds distinct notices in the order given.
type List []Notice

// Add appends the notices that are new.
func (l *List) Add(notices ...Notice) {
	for _, n := range notices {
		if !slices.Contains(*l, n) {
			*l = append(slices.Clip(*l), n) // lists that were copied stay apart
		}
	}
}

// Notef adds a plain notice.
func (l *List) Notef(format string, args ...any) { l.Add(Notice{Text: fmt.Sprintf(format, args...)}) }

// Warnf adds a warning.
func (l *List) Warnf(format string, args ...any) { l.Add(Notice{fmt.Sprintf(format, args...), true}) }

// Warnings returns those that are warnings.
func (l List) Warnings() List {
	return slices.DeleteFunc(slices.Clone(l), func(n Notice) bool { return !n.Warning })
}
