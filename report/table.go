package report

import (
	"fmt"
	"strings"

	usertable "crslp/internal/table"
)

// table is one table, before it takes a format. All its text is plain.
type table struct {
	name, Title, Note string
	Header            []string
	Rows              [][]entry
}

// entry is a table cell: one value, or one for each method with slashes between.
type entry []value

type value struct {
	Text string
	Bold bool
}

func plain(texts ...string) []entry {
	row := make([]entry, len(texts))
	for i, text := range texts {
		row[i] = entry{{Text: text}}
	}
	return row
}

func (t *table) add(texts ...string) { t.Rows = append(t.Rows, plain(texts...)) }

// render turns each row into text, given how to escape text and to make it bold.
func (t *table) render(escape func(string) string, bold string) [][]string {
	var rows [][]string
	for _, row := range append([][]entry{plain(t.Header...)}, t.Rows...) {
		var cells []string
		for _, e := range row {
			var parts []string
			for _, v := range e {
				if parts = append(parts, escape(v.Text)); v.Bold {
					parts[len(parts)-1] = fmt.Sprintf(bold, escape(v.Text))
				}
			}
			cells = append(cells, strings.Join(parts, " / "))
		}
		rows = append(rows, cells)
	}
	return rows
}

func (t *table) csv() []byte {
	return usertable.EncodeCSV(t.render(func(text string) string { return text }, "%s"))
}

var markdownSpecials = strings.NewReplacer(
	`\`, `\\`, "|", `\|`, "*", `\*`, "_", `\_`, "`", "\\`", "[", `\[`, "]", `\]`, "~", `\~`, "$", `\$`, "\n", " ", "<", "&lt;", ">", "&gt;", "&", `\&`)

func (t *table) markdown() []byte {
	text := fmt.Appendf(nil, "## %s\n\n", markdownSpecials.Replace(t.Title))
	for i, row := range t.render(markdownSpecials.Replace, "**%s**") {
		if text = fmt.Appendf(text, "| %s |\n", strings.Join(row, " | ")); i == 0 {
			text = fmt.Appendf(text, "|%s\n", strings.Repeat(" ---: |", len(row)))
		}
	}
	if t.Note != "" {
		text = fmt.Appendf(text, "\n%s\n", markdownSpecials.Replace(t.Note))
	}
	return text
}
