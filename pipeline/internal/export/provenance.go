package export

import (
	"errors"
	"strconv"

	"crslp/internal/table"
	"crslp/pipeline/internal/prepare"
)

// Provenance records, beside the results, exactly which data they came from, and how it was taken.
func Provenance(family prepare.Family) error {
	in, account := family[0], family.Account()
	files := [][]string{{"name", "bytes", "sha256", "osm_timestamp", "format_version"}}
	for _, input := range account.Files {
		files = append(files, []string{input.Name, strconv.FormatInt(input.Bytes, 10), input.SHA256, input.Timestamp, formatVersion})
	}
	notices := [][]string{{"warning", "text", "format_version"}}
	for _, n := range account.Notices {
		notices = append(notices, []string{strconv.FormatBool(n.Warning), n.Text, formatVersion})
	}
	return errors.Join(table.WriteCSV(in.Path("provenance.csv"), files), table.WriteCSV(in.Path("notices.csv"), notices))
}
