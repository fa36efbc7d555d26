package table

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
)

// omxFile is what GDAL tells of an Open Matrix file: matrices in the group data, and their zones' ids in lookup.
type omxFile struct {
	Groups map[string]struct{ Arrays object }
}

func readArray[Values any](path, name string) (Values, error) {
	var array struct{ Values Values }
	text, err := runGDAL(nil, "gdalmdiminfo", "-detailed", "-nopretty", "-array", name, path)
	if err == nil {
		err = json.Unmarshal(text, &array)
	}
	return array.Values, err
}

// readOMX returns one of the matrices as a grid.
func (t *Table) readOMX(path string, schema Schema) ([]sheet, error) {
	if !schema.Grid {
		return nil, errors.New("this is an OMX matrix; add `layout: matrix` to it in the config")
	}
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	var file omxFile
	listing, err := runGDAL(nil, "gdalmdiminfo", path)
	if err != nil || json.Unmarshal(listing, &file) != nil || len(file.Groups["data"].Arrays) == 0 {
		return nil, errors.Join(errors.New("found no OMX matrix in this HDF5 file; export it as CSV, with a row for each origin and destination"), err)
	}
	name, err := t.chooseLayer(slices.Sorted(maps.Keys(file.Groups["data"].Arrays)), schema)
	if err != nil {
		return nil, err
	}
	rows, err := readArray[[][]json.RawMessage](path, "/data/"+name)
	if err != nil {
		return nil, err
	}
	zones, err := t.zonesOf(path, slices.Sorted(maps.Keys(file.Groups["lookup"].Arrays)), len(rows))
	if err != nil {
		return nil, err
	}
	records := []record{{line: 1, cells: append([]string{""}, zones...)}}
	for i, row := range rows {
		cells := []string{zones[i]}
		for _, value := range row {
			cells = append(cells, unquoted(value))
		}
		records = append(records, record{line: i + 2, cells: cells, exact: cells})
	}
	return []sheet{sheetOf(fmt.Sprintf("matrix %q", name), records)}, nil
}

func unquoted(value json.RawMessage) string {
	text := string(value)
	_ = json.Unmarshal(value, &text) // a number stays as it is written
	return text
}

func (t *Table) zonesOf(path string, lookups []string, count int) (zones []string, err error) {
	if lookups == nil {
		t.Notices.Warnf("%s: it names no zones, so they are numbered from 1", t.source.Path)
		for i := range count {
			zones = append(zones, strconv.Itoa(i+1))
		}
		return zones, nil
	}
	if len(lookups) > 1 {
		t.Notices.Warnf("%s: of its lists of zones %q, the first is used", t.source.Path, lookups)
	}
	ids, err := readArray[[]json.RawMessage](path, "/lookup/"+lookups[0])
	for _, id := range ids {
		zones = append(zones, unquoted(id))
	}
	if err == nil && len(zones) != count {
		err = fmt.Errorf("the matrix has %d rows, but its lookup %d zones; export it as CSV", count, len(zones))
	}
	return zones, err
}
