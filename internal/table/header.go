package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// heading is a sheet's likeliest header row.
type heading struct {
	sheet       sheet
	cells       []string
	line, score int
	// fits says that it has every required field, and something to read.
	fits bool
}

// findHeader picks the sheet and the row that name the most fields. For a grid it picks the first of the widest rows.
func (t *Table) findHeader(sheets []sheet, schema Schema) error {
	var headings []heading
	var unreadable error
	for _, s := range sheets {
		h, err := t.headingOf(s, schema)
		if h.cells != nil {
			headings = append(headings, h)
		} else if err != nil {
			unreadable = err
		}
	}
	if len(headings) == 0 {
		if unreadable != nil {
			return unreadable
		}
		return errors.New("the file is empty; it needs a header row, then the data")
	}
	if sheets[0].worksheet != nil {
		var err error
		if headings, err = t.chooseSheet(headings, schema); err != nil {
			return err
		}
	}
	best := headings[0]
	for _, h := range headings {
		// A decimal comma can split a data row into as many parts as the true header has, so the earlier row wins a tie.
		if h.score > best.score || (h.score == best.score && h.line < best.line) {
			best = h
		}
	}
	if t.sheet, t.header, t.headerLine = best.sheet, best.cells, best.line; len(t.header) > maxColumns {
		return fmt.Errorf("more than %d columns", maxColumns)
	}
	if len(sheets) > 1 && best.sheet.worksheet != nil {
		t.Notices.Notef("%s: reading the %s from the %s", t.source.Path, schema.Names[0], best.sheet.name)
	}
	for i, name := range t.header {
		t.header[i] = clean(name)
	}
	return nil
}

func (t *Table) headingOf(s sheet, schema Schema) (heading, error) {
	best, seen := heading{score: -1}, 0
	for r, err := range s.records {
		if err != nil {
			return best, err
		}
		if width(r.cells) == 0 {
			continue
		}
		h := heading{sheet: s, cells: r.cells[:width(r.cells)], line: r.line, score: min(width(r.cells), maxColumns), fits: width(r.cells) > 1}
		if t.source.Header != nil && s.metadata == nil {
			h.cells, h.line, h.fits = t.source.Header, r.line-1, true
		} else if schema.Grid && s.worksheet != nil {
			h.score = min(filled(h.cells), 3) // a note beside a row must not make it the header
		} else if !schema.Grid {
			t.rate(&h, schema)
		}
		if h.score > best.score {
			best, best.cells = h, slices.Clone(h.cells)
		}
		if seen++; seen >= titleRows || t.source.Header != nil || s.metadata != nil {
			break
		}
	}
	return best, nil
}

func filled(cells []string) (count int) {
	for i, cell := range cells {
		count += boolInt(i == 0 || clean(cell) != "")
	}
	return count
}

func boolInt(b bool) int {
	if b {
		return 1
	}
	return 0
}

func (t *Table) rate(h *heading, schema Schema) {
	found, missing := 0, 0
	h.score = min(h.score, 2)
	for i, field := range schema.Fields {
		if len(t.matches(h.cells, field)) > 0 {
			found, h.score = found+1, h.score+3+297*boolInt(field.Required || i < schema.Expected)
		} else if field.Required {
			missing++
		}
	}
	h.fits = missing == 0 && found > 0 && found >= schema.Expected
}

// chooseSheet narrows a workbook's sheets to the one that is meant. Where none fits it leaves several, for the best to be refused.
func (t *Table) chooseSheet(headings []heading, schema Schema) ([]heading, error) {
	those := func(list []heading, keep func(h heading) bool) (kept []heading, names []string) {
		for _, h := range list {
			if keep(h) {
				kept, names = append(kept, h), append(names, h.sheet.worksheet.name)
			}
		}
		return kept, names
	}
	if t.source.Sheet != "" {
		if named, _ := those(headings, func(h heading) bool { return strings.EqualFold(h.sheet.worksheet.name, t.source.Sheet) }); named != nil {
			return named, nil
		}
		_, names := those(headings, func(heading) bool { return true })
		return nil, fmt.Errorf("there is no sheet %q among %q, or it is empty", t.source.Sheet, names)
	}
	visible, _ := those(headings, func(h heading) bool { return !h.sheet.worksheet.hidden })
	fitting, names := those(visible, func(h heading) bool { return h.fits || Fold(h.sheet.worksheet.name) == schema.Names[0] })
	if fitting == nil {
		if _, hidden := those(headings, func(h heading) bool { return h.fits }); hidden != nil || visible == nil {
			return nil, fmt.Errorf("only the hidden sheets %q fit the %s; unhide the right one, or name it with `sheet` in the config", hidden, schema.Names[0])
		}
		return visible, nil
	}
	if len(names) > 1 {
		names = namedFor(names, schema)
	}
	if len(names) != 1 {
		_, names = those(fitting, func(h heading) bool { return len(names) == 0 || slices.Contains(names, h.sheet.worksheet.name) })
		return nil, fmt.Errorf("the sheets %q all fit the %s; name the right one in the config, as in `sheet: %s`", names, schema.Names[0], names[0])
	}
	fitting, _ = those(fitting, func(h heading) bool { return h.sheet.worksheet.name == names[0] })
	return fitting, nil
}

// namedFor returns the names that suit a table best: its very name, else those with one of its words, else those of no other table.
func namedFor(names []string, schema Schema) []string {
	mentions := func(name string, known []string) bool {
		return slices.ContainsFunc(append(words(name), Fold(name)), func(word string) bool {
			return slices.Contains(known, word) || slices.Contains(known, word+"s")
		})
	}
	for _, suits := range []func(string) bool{
		func(name string) bool { return Fold(name) == schema.Names[0] },
		func(name string) bool { return mentions(name, schema.Names) },
		func(name string) bool { return !mentions(name, schema.Others) },
	} {
		if kept := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !suits(name) }); len(kept) > 0 {
			return kept
		}
	}
	return nil
}
