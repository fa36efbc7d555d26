package inputs

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"crslp/internal/table"
	"crslp/pipeline/internal/config"
)

// coding maps the values of a column of directions, in lower case.
type coding map[string]config.Direction

func codingOf(forward, backward, both, closed string) coding {
	c := coding{}
	for direction, values := range map[config.Direction]string{config.Forward: forward, config.Backward: backward, config.BothWays: both, config.Closed: closed} {
		for _, value := range strings.Fields(values) {
			c[value] = direction
		}
	}
	return c
}

var (
	yesOrNo = codingOf("yes y true t 1 1.0 x ja oui wahr vrai forward", "-1 -1.0 reverse backward", "no n false f 0 0.0 nein non falsch faux both", "")
	// GIS layers name the end at which a drive may begin.
	byOneEnd  = codingOf("f", "t", "b", "n")
	byTwoEnds = codingOf("ft", "tf", "b both", "n")

	onewayField = table.Field{
		Name:    "oneway",
		Aliases: []string{"is_oneway", "dir_flag", "directed", "direction", "dir", "dir_travel"},
		Hints:   []string{"oneway", "bidirectional", "twoway"},
		Vet:     vetDirection,
		Bears:   bearsOnDirection,
	}
	reverseField = table.Field{
		Name:     "reverse_minutes",
		Quantity: table.Duration,
		Aliases:  []string{"reverse_time", "reverse_travel_time", "reverse_duration", "minutes_back", "time_back", "tf_minutes", "ba_time", "time_ba", "reverse_cost", "rcost"},
		Bears:    func(c table.Column) bool { return c.Mentions("reverse", "rev", "backward", "ba", "tf") },
	}
)

func (c coding) reads(column table.Column) bool { return column.Only(slices.Collect(maps.Keys(c))...) }

func vetDirection(c table.Column) table.Doubt {
	switch {
	case c.Named("oneway", "is_oneway", "directed", "dir_flag") || c.Values == nil:
	case c.Only("n", "s", "e", "w", "nb", "sb", "eb", "wb", "north", "south", "east", "west"):
		return table.Doubt{Reason: "it holds points of the compass", Drop: true}
	case !yesOrNo.reads(c) && !byOneEnd.reads(c) && !byTwoEnds.reads(c):
		return table.Doubt{Reason: "its values are in no coding that we know (`directions` can give one)", Drop: true}
	case c.Only("0", "1"):
		return table.Doubt{Reason: "its values do not confirm that 1 means one-way and 0 two-way"}
	}
	return table.Doubt{}
}

func bearsOnDirection(c table.Column) bool {
	byValues := (byTwoEnds.reads(c) && c.Has("ft", "tf")) || (byOneEnd.reads(c) && c.Has("b") && c.Has("f", "t")) || (c.Only("-1", "0", "1") && c.Has("-1") && c.Has("1"))
	return byValues || c.Mentions("direction", "dir", "richtung", "einbahn", "sens", "sentido")
}

// codingIn picks the coding by all the column's values. With nothing but F and T, it is undecided between two.
func codingIn(t *table.Table, roads *config.Roads) (c coding, undecided bool) {
	column := t.Distinct("oneway")
	switch {
	case roads.Directions != nil:
		return roads.Directions, false
	case column.Has("ft", "tf"):
		c = byTwoEnds
	case column.Has("b"):
		c = byOneEnd
	default:
		return yesOrNo, column.Only("f", "t")
	}
	t.Notices.Notef("%s: in the column %q, F or FT is from the first node to the second only, T or TF the reverse, B both, and N closed", roads.Table.Name, column.Heading)
	return c, false
}

// direction returns "" for an empty cell.
func (c coding) direction(row table.Row) config.Direction {
	text := row.Text("oneway")
	direction, known := c[strings.ToLower(text)]
	if !known && text != "" {
		row.Fault("oneway", fmt.Sprintf("%q is neither yes nor no, nor a direction of this column's coding; say what it means, as in `directions: {forward: [%[1]s], backward: […], both: […]}`", text))
	}
	return direction
}

// shuts reports a cost that closes a direction, as routing tables write it: negative, or huge.
func shuts(row table.Row, field string) bool {
	cost, err := strconv.ParseFloat(strings.Replace(row.Text(field), ",", ".", 1), 64)
	return err == nil && (cost < 0 || cost >= 999_999 || math.IsInf(cost, 1))
}

// without closes one of a road's directions.
func without(direction, closed config.Direction) config.Direction {
	switch {
	case direction == closed || direction == config.Closed:
		return config.Closed
	case closed == config.Forward:
		return config.Backward
	}
	return config.Forward
}

// settleLetters reads F and T as directions if every node can then still be reached and left, and else as false and true.
func settleLetters(t *table.Table, from *config.Table, roads []road) {
	next := [2]map[string][]string{{}, {}}
	for _, r := range roads {
		tail, head := r.from, r.to
		if r.direction == config.Forward { // T
			tail, head = head, tail
		}
		for range 1 + count(r.direction == "") {
			next[0][tail] = append(next[0][tail], head)
			next[1][head] = append(next[1][head], tail)
			tail, head = head, tail
		}
	}
	reading := "false and true; if they are directions, write `directions: {forward: F, backward: T}`"
	if reachesAll(next[0], next[1], roads[0].from) && reachesAll(next[1], next[0], roads[0].from) {
		reading = "from the first node to the second only, and the reverse; if they are false and true, write `directions: {both: F, forward: T}`"
		for i := range roads {
			roads[i].direction = map[config.Direction]config.Direction{config.BothWays: config.Forward, config.Forward: config.Backward}[roads[i].direction]
		}
	}
	t.Notices.Warnf("%s: F and T in the column %q are taken as %s", from.Name, t.Heading("oneway"), reading)
}

func count(holds bool) int {
	if holds {
		return 1
	}
	return 0
}

func reachesAll(next, others map[string][]string, start string) bool {
	seen := map[string]bool{start: true}
	for open := []string{start}; len(open) > 0; open = open[1:] {
		for _, node := range next[open[0]] {
			if !seen[node] {
				seen[node] = true
				open = append(open, node)
			}
		}
	}
	return len(seen) == len(next) && len(seen) == len(others)
}
