package table

import (
	"fmt"
	"slices"
	"strings"
)

// findHeader picks the sheet and the row that name the most fields. With no
// fields, as for a matrix, it picks the first of the widest rows.
func (t *Table) findHeader(sheets []sheet, fields []Field) error {
	best := -1
	var unreadable error
	for _, s := range sheets {
		seen := 0
		for r, err := range s.records {
			if err != nil {
				unreadable = err
				break
			}
			if width(r.cells) == 0 {
				continue
			}
			header, line, score := r.cells[:width(r.cells)], r.line, min(width(r.cells), maxColumns)
			if t.source.Header != nil {
				header, line = t.source.Header, r.line-1
			} else if len(fields) > 0 {
				score = min(score, 2) + 3*t.score(header, fields)
			}
			// A decimal comma can split a data row into as many parts as the true header has, so the earlier row wins a tie.
			if score > best || (score == best && line < t.headerLine) {
				best, t.sheet, t.header, t.headerLine = score, s, slices.Clone(header), line
			}
			if seen++; seen >= titleRows || t.source.Header != nil {
				break
			}
		}
	}
	switch {
	case best < 0 && unreadable != nil:
		return fmt.Errorf("%s: %w", t.source.Path, unreadable)
	case best < 0:
		return fmt.Errorf("%s: the file is empty; it needs a header row, then the data", t.source.Path)
	case len(t.header) > maxColumns:
		return fmt.Errorf("%s: more than %d columns", t.source.Path, maxColumns)
	}
	for i, name := range t.header {
		t.header[i] = clean(name)
	}
	return t.bindFields(fields)
}

func (t *Table) score(header []string, fields []Field) (score int) {
	for _, field := range fields {
		if found := t.matches(header, field); len(found) > 0 && field.Required {
			score += 100
		} else if len(found) > 0 {
			score++
		}
	}
	return score
}

// matches lists the columns that have the field's most preferred name that occurs.
func (t *Table) matches(header []string, field Field) (found []int) {
	names := append([]string{field.Name}, field.Aliases...)
	if mapped, ok := t.source.Columns[field.Name]; ok {
		names = []string{mapped}
	} else {
		// A column that the user gave to another field is taken.
		for _, mapped := range t.source.Columns {
			names = slices.DeleteFunc(names, func(name string) bool { return name != field.Name && Fold(name) == Fold(mapped) })
		}
	}
	for _, name := range names {
		for i, cell := range header[:min(len(header), maxColumns)] {
			if Fold(cell) == Fold(name) {
				found = append(found, i)
			}
		}
		if len(found) > 0 {
			break
		}
	}
	return found
}

func (t *Table) bindFields(fields []Field) error {
	t.columns = map[string]int{}
	var faults Faults
	where := Row{t, record{line: max(1, t.headerLine)}}.Where()
	for _, field := range fields {
		mapped, isMapped := t.source.Columns[field.Name]
		switch found := t.matches(t.header, field); {
		case len(found) == 1:
			t.columns[field.Name] = found[0]
		case len(found) > 1:
			faults.Add(fmt.Errorf("%s: two columns are named %q; rename or remove one", where, t.header[found[0]]))
		case isMapped:
			faults.Add(fmt.Errorf("%s: `columns` maps %s to %q, but the columns are %s", where, field.Name, mapped, t.describeHeader()))
		case field.Required:
			faults.Add(fmt.Errorf("%s: there is no column %q among %s; add it, or name yours in the config with `columns: {%s: NAME}`",
				where, field.Name, t.describeHeader(), field.Name))
		}
	}
	if unused := t.unused(); len(unused) > 0 && len(fields) > 0 && t.source.Header == nil {
		t.Notes = append(t.Notes, fmt.Sprintf("%s: ignoring the columns %.200s", t.source.Path, strings.Join(unused, ", ")))
	}
	return faults.Err()
}

func (t *Table) unused() []string {
	names := slices.Clone(t.header)
	for _, i := range t.columns {
		names[i] = ""
	}
	return slices.DeleteFunc(names, func(name string) bool { return name == "" })
}

func (t *Table) describeHeader() string {
	return fmt.Sprintf("%.40q", t.header[:min(len(t.header), 20)])
}
