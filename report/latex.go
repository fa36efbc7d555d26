package report

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

var latexSpecials = map[rune]string{
	'\\': `\textbackslash{}`, '{': `\{`, '}': `\}`, '$': `\$`, '&': `\&`, '#': `\#`, '%': `\%`, '_': `\_`, '[': "{[}", ']': "{]}", '*': "{*}",
	'^': `\textasciicircum{}`, '~': `\textasciitilde{}`, '<': `\textless{}`, '>': `\textgreater{}`, '|': `\textbar{}`, '"': "''", '`': "{`}",
	'–': "--", '—': "---", '∞': `$\infty$`, '×': `$\times$`, 'ß': `\ss{}`, 'ø': `\o{}`, 'Ø': `\O{}`, 'æ': `\ae{}`, 'Æ': `\AE{}`, 'ł': `\l{}`, 'Ł': `\L{}`,
	'ı': `\i{}`, '’': "'", '\n': " ", '\t': " ",
}

var latexAccents = map[rune]string{
	'\u0300': "`", '\u0301': "'", '\u0302': "^", '\u0303': "~", '\u0306': "u", '\u0308': `"`, '\u030a': "r", '\u030b': "H", '\u030c': "v", '\u0327': "c",
}

// escapeLaTeX writes pure ASCII that needs no font package. A letter that base LaTeX lacks shows as its code point.
func escapeLaTeX(text string) string {
	var out strings.Builder
	for _, r := range text {
		parts := []rune(norm.NFD.String(string(r)))
		switch special, ok := latexSpecials[r]; {
		case ok:
			out.WriteString(special)
		case r < unicode.MaxASCII && unicode.IsPrint(r):
			out.WriteRune(r)
		case len(parts) == 2 && parts[0] < unicode.MaxASCII && unicode.IsLetter(parts[0]) && latexAccents[parts[1]] != "":
			fmt.Fprintf(&out, `\%s{%c}`, latexAccents[parts[1]], parts[0])
		default:
			fmt.Fprintf(&out, "(%U)", r)
		}
	}
	return out.String()
}

// latexBody is the table as a longtable, which may run over pages.
func (t *table) latexBody() []byte {
	rows := t.render(escapeLaTeX, `\textbf{%s}`)
	for i, name := range rows[0] {
		rows[0][i] = `\shortstack[r]{` + strings.Join(wrap(name, 11), `\\`) + "}"
	}
	columns := slices.Repeat([]string{"r"}, len(t.Header))
	for _, row := range t.Rows {
		for i, e := range row {
			if len(e) == 1 && len(e[0].Text) > 32 {
				columns[i] = `p{5cm}`
			}
		}
	}
	text := fmt.Appendf(nil, "\\begin{longtable}{%s}\n\\caption{%s}\\\\\n\\toprule\n%s \\\\\n\\midrule\n\\endhead\n",
		strings.Join(columns, ""), escapeLaTeX(t.Title), strings.Join(rows[0], " & "))
	for _, row := range rows[1:] {
		text = fmt.Appendf(text, "%s \\\\\n", strings.Join(row, " & "))
	}
	return fmt.Appendf(text, "\\bottomrule\n\\end{longtable}\n\\noindent %s\\par\n", escapeLaTeX(t.Note))
}

func wrap(text string, width int) (lines []string) {
	for _, word := range strings.Fields(text) {
		if last := len(lines) - 1; last >= 0 && len(lines[last])+len(word) < width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}

// latex is a document that compiles as it is. The longtable in it can be pasted into another.
func (t *table) latex() []byte { return latexDocument("", []*table{t}) }

func latexDocument(title string, tables []*table) []byte {
	text := []byte(`\documentclass{article}
\usepackage[a4paper,landscape,margin=15mm]{geometry}
\usepackage{booktabs,longtable}
\setlength{\LTcapwidth}{\textwidth}
\begin{document}
\small
`)
	if title != "" {
		text = fmt.Appendf(text, "\\section*{%s}\n", escapeLaTeX(title))
	}
	for _, t := range tables {
		text = append(text, t.latexBody()...)
	}
	return append(text, "\\end{document}\n"...)
}
