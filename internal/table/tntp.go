package table

import (
	"bytes"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// TNTP is the text format of the Transportation Networks for Research.

var (
	tntpNodes = regexp.MustCompile(`(?i)^node(_?id)?[ \t]+(x\w*|lon\w*)[ \t]+(y\w*|lat\w*)[ \t]*;?[ \t]*\n`)
	tntpTag   = regexp.MustCompile(`^<([^>]+)>\s*(.*)$`)
	// The format fixes the order of a network's columns, whatever a file calls them.
	tntpLinkColumns = []string{"init_node", "term_node", "capacity", "length", "free_flow_time", "b", "power", "speed_limit", "toll", "link_type"}
)

func isTNTP(text []byte) bool {
	head := text[:min(len(text), 1<<16)]
	return tntpNodes.Match(head) || (bytes.ContainsAny(head[:min(len(head), 1)], "<~") && bytes.Contains(head, []byte("<END OF METADATA>")))
}

func (t *Table) readTNTP(text []byte) ([]sheet, error) {
	metadata := map[string]string{}
	var records []record
	var comments []string
	origin, line := "", 0
	for raw := range strings.Lines(string(text)) {
		line++
		content := strings.TrimSpace(raw)
		words := strings.Fields(strings.TrimSuffix(content, ";"))
		switch tag := tntpTag.FindStringSubmatch(content); {
		case len(words) == 0:
		case tag != nil:
			metadata[strings.ToUpper(tag[1])] = strings.TrimSpace(tag[2])
		case content[0] == '~':
			comments = append(comments, content)
		case strings.EqualFold(words[0], "Origin") && len(words) == 2:
			origin = words[1]
		case origin != "":
			for pair := range strings.SplitSeq(strings.TrimSuffix(content, ";"), ";") {
				destination, flow, ok := strings.Cut(pair, ":")
				if !ok {
					return nil, fmt.Errorf("line %d: %.40q is not of the form `destination : flow;`", line, pair)
				}
				cells := []string{origin, clean(destination), clean(flow)}
				records = append(records, record{line: line, cells: cells, exact: cells})
			}
		default:
			records = append(records, record{line: line, cells: words, exact: words})
		}
	}
	var units map[int]string
	if origin != "" {
		records = append([]record{{cells: []string{"origin", "destination", "demand"}}}, records...)
	} else if len(metadata) > 0 && len(records) > 0 {
		if stated, err := strconv.Atoi(metadata["NUMBER OF LINKS"]); err == nil && stated != len(records) {
			t.Notices.Warnf("%s: it announces %d links but has %d; check that the file is whole", t.source.Path, stated, len(records))
		}
		header := tntpLinkColumns
		for len(header) < len(records[0].cells) {
			header = append(header[:len(header):len(header)], fmt.Sprint("column ", len(header)+1))
		}
		units = tntpUnits(append(comments, metadata["ORIGINAL HEADER"]))
		records = append([]record{{cells: header[:len(records[0].cells)]}}, records...)
	}
	s := sheetOf("", records)
	s.metadata, s.units = metadata, units
	return []sheet{s}, nil
}

// tntpUnits finds the units of length and time in the lines that name the columns.
func tntpUnits(headers []string) map[int]string {
	units := map[int]string{}
	for _, header := range headers {
		names := strings.FieldsFunc(strings.TrimLeft(header, "~ \t"), func(r rune) bool { return r == '\t' })
		for column, quantity := range map[int]Quantity{3: Length, 4: Duration} {
			if unit, ok := quantity.within(at(names, column)); ok {
				units[column] = unit.Name
			}
		}
	}
	return units
}
