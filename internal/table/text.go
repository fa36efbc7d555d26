package table

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"
)

// Decode turns text into composed UTF-8 with plain line ends. A named encoding
// applies unless the text marks its own. The note says when it had to assume one.
func Decode(data []byte, name string) (text []byte, note string, err error) {
	var from encoding.Encoding
	switch head := data[:min(len(data), 4)]; {
	case bytes.HasPrefix(head, []byte("\xef\xbb\xbf")):
		from = unicode.UTF8BOM
	case string(head) == "\xff\xfe\x00\x00" || string(head) == "\x00\x00\xfe\xff":
		from = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case bytes.HasPrefix(head, []byte("\xff\xfe")) || bytes.HasPrefix(head, []byte("\xfe\xff")) || bytes.IndexByte(head, 0) == 1:
		from = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case bytes.IndexByte(head, 0) == 0:
		from = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case name != "":
		if from, err = htmlindex.Get(name); err != nil {
			return nil, "", fmt.Errorf("the encoding %q is unknown; use a name such as windows-1250 or utf-8", name)
		}
	case !utf8.Valid(data):
		from, note = charmap.Windows1252, "not UTF-8, so read as windows-1252; if names look wrong, set `encoding` for this table"
	}
	if text = data; from != nil {
		if text, err = from.NewDecoder().Bytes(data); err != nil {
			return nil, "", err
		}
	}
	if text = bytes.TrimRight(text, "\x1a\x00"); bytes.IndexByte(text, 0) >= 0 {
		return nil, "", errors.New("this is not a text file; " + formats)
	}
	if bytes.IndexByte(text, '\r') >= 0 {
		text = settleReturns(bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")))
	}
	return norm.NFC.Bytes(text), note, nil
}

// settleReturns makes each lone carriage return a line end, unless it lies within a row that is only as wide as the first.
func settleReturns(text []byte) []byte {
	first := text
	if end := bytes.IndexAny(text, "\r\n"); end >= 0 {
		first = text[:end]
	}
	var delimiter []byte
	columns := 0
	for _, candidate := range bytes.Split([]byte(",;\t|"), nil) {
		if count := bytes.Count(first, candidate); count > columns {
			delimiter, columns = candidate, count
		}
	}
	for line := range bytes.Lines(text) {
		replacement := byte('\n')
		if columns > 0 && bytes.Count(line, delimiter) == columns && !bytes.HasPrefix(line, first) {
			replacement = ' '
		}
		for i := range line {
			if line[i] == '\r' {
				line[i] = replacement
			}
		}
	}
	return text
}

// delimited offers the text split by each usual delimiter; the header decides among them.
func delimited(text []byte) []sheet {
	var sheets []sheet
	for _, delimiter := range ",;\t|" {
		sheets = append(sheets, sheet{delimiter: delimiter, records: func(yield func(record, error) bool) {
			reader := csv.NewReader(bytes.NewReader(text))
			reader.Comma, reader.FieldsPerRecord, reader.ReuseRecord = delimiter, -1, true
			// Lazy quotes admit the seconds of 54°57'01"N.
			reader.LazyQuotes, reader.TrimLeadingSpace = true, delimiter != '\t'
			for start := int64(0); ; start = reader.InputOffset() {
				cells, err := reader.Read()
				if errors.Is(err, io.EOF) {
					return
				}
				line := 0
				if err == nil {
					line, _ = reader.FieldPos(0)
					cells, err = checkQuotes(text[start:reader.InputOffset()], cells, delimiter, line)
				}
				if !yield(record{line: line, cells: cells}, err) || err != nil {
					return
				}
			}
		}})
	}
	return sheets
}

// checkQuotes catches the stray quote that lazy reading lets swallow the rows after it.
func checkQuotes(raw []byte, cells []string, delimiter rune, line int) ([]string, error) {
	if bytes.IndexByte(bytes.Trim(raw, "\n"), '\n') < 0 {
		return cells, nil
	}
	strict := csv.NewReader(bytes.NewReader(raw))
	strict.Comma, strict.TrimLeadingSpace = delimiter, delimiter != '\t'
	if _, err := strict.Read(); err != nil {
		return nil, fmt.Errorf("line %d: a quote is opened but not closed where the cell ends; close or remove it", line)
	}
	return cells, nil
}
