package pipeline

import (
	"slices"
	"strconv"

	"crslp/internal/store"
	"crslp/internal/table"
)

// inputs lists the files that were read, each once.
func (s *study) inputs() (list []store.Input) {
	for _, file := range s.config.Files() {
		if input, ok := s.files[s.path(file)]; ok && !slices.Contains(list, input) {
			list = append(list, input)
		}
	}
	return list
}

// writeProvenance records, beside the results, exactly which data they came from.
func (s *study) writeProvenance() error {
	rows := [][]string{{"name", "bytes", "sha256", "osm_timestamp", "format_version"}}
	for _, input := range s.inputs() {
		rows = append(rows, []string{input.Name, strconv.FormatInt(input.Bytes, 10), input.SHA256, input.Timestamp, formatVersion})
	}
	return table.WriteCSV(s.out("provenance.csv"), rows)
}
