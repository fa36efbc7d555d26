package table

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"crslp/internal/suggest"
)

// matches lists the columns that name the field best.
func (t *Table) matches(header []string, field Field) (found []int) {
	names := append([]string{field.Name}, field.Aliases...)
	mapped, isMapped := t.source.Columns[field.Name]
	if field.Only != "" {
		mapped, isMapped = field.Only, true
	}
	best := 0
	for i, cell := range header[:min(len(header), maxColumns)] {
		rank, ok := 0, isMapped && Fold(cell) == Fold(mapped)
		if !isMapped && len(cell) < 100 && !t.taken(cell, field) {
			rank, ok = field.Quantity.rank(cell, names)
			if last := cell[strings.LastIndex(cell, ".")+1:]; !ok && field.Quantity == Text && last != cell && field.Nested {
				rank, ok = field.Quantity.rank(last, names)
				rank += 10_000
			}
		}
		if ok && (found == nil || rank < best) {
			found, best = []int{i}, rank
		} else if ok && rank == best {
			found = append(found, i)
		}
	}
	// Names that differ only in their signs, as "Cost (€)" and "Cost ($)" do, are told apart when spelled out.
	if i := slices.IndexFunc(header, func(cell string) bool { return clean(cell) == mapped }); isMapped && len(found) > 1 && i >= 0 && header[found[0]] != header[found[1]] {
		return []int{i}
	}
	return found
}

// taken reports that the user has set a column aside, or given it to another field.
func (t *Table) taken(cell string, field Field) bool {
	for _, mapped := range t.source.Columns {
		if Fold(mapped) == Fold(cell) && Fold(cell) != Fold(field.Name) {
			return true
		}
	}
	return slices.Contains(t.doubted, cell) || slices.ContainsFunc(t.source.Ignore, func(name string) bool { return Fold(name) == Fold(cell) })
}

func (t *Table) bindFields(fields []Field, attributes []string) error {
	t.columns = map[string]int{}
	var faults Faults
	where := Row{t, record{line: max(1, t.headerLine)}}.Where()
	for _, field := range fields {
		mapped, isMapped := t.source.Columns[field.Name]
		switch found := t.vetted(field); {
		case len(found) == 1:
			t.columns[field.Name] = found[0]
		case len(found) > 1 && Fold(t.header[found[0]]) == Fold(t.header[found[1]]):
			faults.Add(fmt.Errorf("%s: two columns are named %q; rename or remove one", where, t.header[found[0]]))
		case len(found) > 1:
			faults.Add(fmt.Errorf("%s: the two columns %q and %q could both be %s; name the right one in the config with `columns: {%s: NAME}`",
				where, t.header[found[0]], t.header[found[1]], field.Name, field.Name))
		case isMapped:
			faults.Add(fmt.Errorf("%s: `columns` maps %s to %q, but the columns are %s", where, field.Name, mapped, t.describeHeader()))
		case field.Required:
			faults.Add(t.lacks(field.Name))
		}
	}
	if faults.Err() != nil {
		return faults.Err()
	}
	t.bindAttributes(attributes)
	for _, err := range []error{t.bindUnits(fields), t.bindCondition(), t.findNearMisses(fields)} {
		if err != nil {
			faults.Add(fmt.Errorf("%s: %w", where, err))
		}
	}
	t.warnOfUnread(fields)
	var unused []string
	for _, i := range t.unused() {
		unused = append(unused, t.header[i])
	}
	if len(unused) > 0 && t.source.Header == nil && t.sheet.metadata == nil {
		t.Notices.Notef("%s: ignoring the columns %.200s", t.source.Path, strings.Join(unused, ", "))
	}
	return faults.Err()
}

func (t *Table) lacks(field string) error {
	where := Row{t, record{line: max(1, t.headerLine)}}.Where()
	return fmt.Errorf("%s: there is no column %q among %s; add it, or name yours in the config with `columns: {%[2]s: NAME}`", where, field, t.describeHeader())
}

// Require notes a fault if the table has no column for a field.
func (t *Table) Require(field string) {
	if !t.Has(field) {
		t.Add(t.lacks(field))
	}
}

// unused lists the named columns that nothing reads, and that the user has not set aside.
func (t *Table) unused() (columns []int) {
	used := make([]bool, len(t.header))
	for _, i := range t.columns {
		used[i] = true
	}
	for i, name := range t.header {
		if !used[i] && name != "" && !slices.Contains(madeUp, name) && !t.taken(name, Field{}) {
			columns = append(columns, i)
		}
	}
	return columns
}

// contents counts a column's first cells that are filled, and those among them that begin like a number and are no date.
func (t *Table) contents(column int) (filled, numbers int) {
	for _, value := range t.sample(column).Values {
		text := strings.TrimLeft(clean(signs.Replace(value)), "-+. ")
		if text == "" {
			continue
		}
		filled++
		if _, err := strconv.Atoi(text[:1]); err == nil && !shownAsDate.MatchString(text) {
			numbers++
		}
	}
	return filled, numbers
}

// UnusedNumbers names the columns that hold numbers, and that nothing reads.
func (t *Table) UnusedNumbers() (names []string) {
	for _, i := range t.unused() {
		if filled, numbers := t.contents(i); 2*numbers > filled {
			names = append(names, t.header[i])
		}
	}
	return names
}

// hinted reports that a word is one of the field's hints, or a slip of the pen from one.
func (f Field) hinted(word string) bool {
	return slices.ContainsFunc(f.Hints, func(hint string) bool {
		return word == hint || (len(hint) > 3 && strings.HasPrefix(word, hint[:1]) && suggest.Slip(word, hint)) || (len(word) > len(hint)+3 && len(hint) > 3 && strings.HasSuffix(word, hint))
	})
}

// findNearMisses refuses to drop a column that was probably meant for a field. Of a longer name, which registers have many of, it only warns.
func (t *Table) findNearMisses(fields []Field) error {
	for _, field := range fields {
		if t.Has(field.Name) || t.Has(field.Unless) || t.sheet.metadata != nil {
			continue
		}
		for _, i := range t.unused() {
			name := words(brackets.ReplaceAllString(t.header[i], ""))
			if !slices.ContainsFunc(append(name, strings.Join(name, "")), field.hinted) {
				continue
			}
			filled, numbers := t.contents(i)
			if filled == 0 || (field.Quantity != Text && numbers == 0) {
				continue
			}
			problem := fmt.Sprintf("the column %q is not read, but it resembles %s; in the config, write `columns: {%s: %q}` if it is that, or else `ignore: [%q]`",
				t.header[i], field.Name, field.Name, t.header[i], t.header[i])
			if len(name) <= 2 {
				return errors.New(problem)
			}
			t.Notices.Warnf("%s: %s", t.source.Path, problem)
		}
	}
	return nil
}

func (t *Table) describeHeader() string {
	return fmt.Sprintf("%.40q", t.header[:min(len(t.header), 20)])
}
