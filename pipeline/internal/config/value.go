package config

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"crslp/internal/suggest"
	"crslp/internal/table"
)

// value reads one node. A wrong one is noted among the faults, and reads as its default.
type value struct {
	*node
	path string
	*reading
}

// reading is what all the values of one config share.
type reading struct {
	faults table.Faults
	// shapes, if set, gathers by path what the keys are read as.
	shapes map[string]*shape
}

func (v value) fault(problem string) {
	v.faults.Add(fmt.Errorf("%s: %s: %s", v.where, v.path, problem))
}

// faultIf notes a problem, unless it is "".
func (v value) faultIf(problem string) {
	if problem != "" {
		v.fault(problem)
	}
}

func (v value) given() bool { return v.kind != absent }

func (v value) get(key string) value {
	child := v.find(key)
	if child == nil {
		child = &node{where: v.where}
	}
	return value{child, strings.TrimPrefix(v.path+"."+key, "."), v.reading}
}

// section checks that v is a mapping with none but the known keys.
func (v value) section(known ...string) value {
	v.shape().addKeys(known)
	if v.given() && v.kind != mapping {
		v.fault("expected keys and values, with some of: " + strings.Join(known, ", "))
	}
	for _, key := range v.keys {
		if !slices.Contains(known, key) {
			child := v.get(key)
			v.faults.Add(fmt.Errorf("%s: unknown key %q; %s", child.where, child.path, suggest.Among(key, known)))
		}
	}
	return v
}

// need checks that a mapping has these keys.
func (v value) need(keys ...string) {
	for _, key := range keys {
		if !v.get(key).given() {
			v.fault("the key " + key + " is missing; add it")
		}
	}
}

// names returns the keys of a mapping whose keys the user chooses.
func (v value) names() []string {
	v.shape().hasNames = true
	if v.given() && v.kind != mapping {
		v.fault("expected names, each with a value")
	}
	return v.keys
}

// each returns a list's items, or a single value as a list of one.
func (v value) each() []value {
	v.shape().isList = true
	if v.kind != list {
		return slices.DeleteFunc([]value{v}, func(v value) bool { return !v.given() })
	}
	if len(v.items) == 0 {
		v.fault("the list is empty; give at least one value, or remove the key")
	}
	items := make([]value, len(v.items))
	for i, item := range v.items {
		if items[i] = (value{item, v.path, v.reading}); item.kind == absent {
			v.fault("the list has an empty item")
		}
	}
	return items
}

func (v value) str(fallback string) string {
	v.shape().isText = true
	return v.scalar(fallback)
}

func (v value) scalar(fallback string) string {
	if v.kind == list && len(v.items) == 1 {
		v.node = v.items[0]
	}
	if v.kind == scalar {
		return v.text
	}
	if v.given() {
		v.fault("expected a single value")
	}
	return fallback
}

func (v value) strs() (texts []string) {
	for _, item := range v.each() {
		texts = append(texts, item.str(""))
	}
	return texts
}

// texts reads a mapping whose keys the user chooses.
func (v value) texts() map[string]string {
	texts := map[string]string{}
	for _, name := range v.names() {
		texts[name] = v.get(name).str("")
	}
	return texts
}

func (v value) choice(fallback string, options ...string) string {
	v.shape().addWords(options...)
	text := strings.ToLower(v.scalar(fallback))
	if text != fallback && !slices.Contains(options, text) {
		v.fault(fmt.Sprintf("%q is not possible here; %s", text, suggest.Among(text, options)))
		return fallback
	}
	return text
}

func (v value) flag(fallback bool) bool {
	v.shape().isFlag = true
	return slices.Contains([]string{"true", "yes", "on"}, v.choice(strconv.FormatBool(fallback), "true", "false", "yes", "no", "on", "off"))
}

// span is the range that a number may take. An infinite top admits the word unlimited.
type span struct{ low, high float64 }

var (
	positive    = span{1e-9, 1e7}
	nonNegative = span{0, 1e7}
	percent     = span{0, 100}
	amount      = span{0, 1e15}
	limit       = span{0, math.Inf(1)}
)

func (s span) String() string {
	switch {
	case math.IsInf(s.high, 1):
		return "a number from 0 up, or unlimited"
	case s.low > 0 && s.low < 1:
		if s.low > 1e-6 {
			return fmt.Sprintf("a number from %g to %.0f", s.low, s.high)
		}
		return fmt.Sprintf("a number above 0 and at most %.0f", s.high)
	}
	return fmt.Sprintf("a number from %g to %.0f", s.low, s.high)
}

func (v value) number(fallback float64, allowed span) float64 {
	v.shape().numbers = &allowed
	text := v.scalar("\x00")
	if text == "\x00" {
		return fallback
	}
	digits := strings.ToLower(strings.ReplaceAll(text, "_", ""))
	if digits == "unlimited" || digits == ".inf" {
		digits = "inf"
	}
	number, err := strconv.ParseFloat(digits, 64)
	if inside := number >= allowed.low && number <= allowed.high; err != nil || !inside {
		v.fault(fmt.Sprintf("%.40q must be %v, with a decimal point and no unit", text, allowed))
		return fallback
	}
	return number + 0 // no negative zero
}

func (v value) whole(fallback int, allowed span) int {
	number := v.number(float64(fallback), allowed)
	if number != math.Floor(number) {
		v.fault("expected a whole number")
	}
	return int(number)
}

// numbers reads one axis of the grid. A value given twice counts once.
func (v value) numbers(allowed span, fallback ...float64) (axis []float64) {
	for _, item := range v.each() {
		if number := item.number(allowed.low, allowed); len(axis) <= maxCells && !slices.Contains(axis, number) {
			axis = append(axis, number)
		}
	}
	if axis == nil {
		return fallback
	}
	return axis
}

func (v value) duration(fallback time.Duration) time.Duration {
	text := strings.ReplaceAll(v.str(fallback.String()), " ", "")
	if _, err := strconv.ParseFloat(text, 64); err == nil {
		text += "s"
	}
	duration, err := time.ParseDuration(strings.Replace(text, "min", "m", 1))
	if err != nil || duration <= 0 || duration > 24*365*time.Hour {
		v.fault(fmt.Sprintf("%.40q must be a time above 0 and under a year, such as 90s, 10m or 24h", v.str("")))
		return fallback
	}
	return duration
}
