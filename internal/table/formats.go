package table

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/parquet-go/parquet-go"
	"github.com/xuri/excelize/v2"
	"golang.org/x/text/unicode/norm"

	"crslp/internal/parquetfile"
)

// These bound what a small compressed file can unfold into.
const (
	maxWorkbookBytes = 256 << 20
	maxCells         = 100_000_000
)

var errTooManyCells = fmt.Errorf("the table has more than %d cells; save it as CSV", maxCells)

func sheetOf(name string, records []record) sheet {
	return sheet{name: name, records: func(yield func(record, error) bool) {
		for _, r := range records {
			if !yield(r, nil) {
				return
			}
		}
	}}
}

func readWorkbook(data []byte, wanted string) (sheets []sheet, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the workbook is damaged (%v); save it again", cause)
		}
	}()
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: maxWorkbookBytes, UnzipXMLSizeLimit: maxWorkbookBytes})
	if err != nil {
		return nil, fmt.Errorf("not a readable xlsx workbook of at most 256 MiB unpacked (%w); save it again as .xlsx or CSV", err)
	}
	defer book.Close()
	for _, name := range book.GetSheetList() {
		if wanted != "" && !strings.EqualFold(name, wanted) {
			continue
		}
		records, err := readSheet(book, name)
		if err != nil {
			return nil, fmt.Errorf("sheet %q: %w", name, err)
		}
		sheets = append(sheets, sheetOf(fmt.Sprintf("sheet %q", name), records))
	}
	if len(sheets) == 0 {
		return nil, fmt.Errorf("there is no sheet %q among %q", wanted, book.GetSheetList())
	}
	return sheets, nil
}

func readSheet(book *excelize.File, name string) (records []record, err error) {
	shown, errShown := book.Rows(name)
	raw, errRaw := book.Rows(name)
	if err := errors.Join(errShown, errRaw); err != nil {
		return nil, err
	}
	defer shown.Close()
	defer raw.Close()
	for line, total := 1, 0; shown.Next() && raw.Next(); line++ {
		cells, errShown := shown.Columns()
		exact, errRaw := raw.Columns(excelize.Options{RawCellValue: true})
		if err := errors.Join(errShown, errRaw); err != nil {
			return nil, err
		}
		if total += len(cells) + 1; total > maxCells/10 {
			return nil, errors.New("too many cells for a workbook; save it as CSV")
		}
		for i := range cells {
			cells[i] = norm.NFC.String(cells[i])
		}
		records = append(records, record{line, cells, exact})
	}
	return records, shown.Error()
}

func readParquet(path string) ([]sheet, error) {
	return []sheet{{name: "data", records: func(yield func(record, error) bool) {
		// The caller's loop body must not run under Open, which turns panics into errors.
		var records []record
		err := parquetfile.Open(path, func(file *parquet.File) (err error) {
			records, err = parquetRecords(file)
			return err
		})
		if err != nil {
			yield(record{}, errors.Unwrap(err))
			return
		}
		sheetOf("", records).records(yield)
	}}}, nil
}

func parquetRecords(file *parquet.File) ([]record, error) {
	columns := file.Schema().Columns()
	if file.NumRows() > maxCells/int64(len(columns)+1) {
		return nil, errTooManyCells
	}
	header := record{line: 1}
	scales := make([]int, len(columns))
	for i, path := range columns {
		header.cells = append(header.cells, strings.Join(path, "."))
		if leaf, ok := file.Schema().Lookup(path...); ok {
			_, _ = fmt.Sscanf(leaf.Node.Type().String(), "DECIMAL(%d,%d)", new(int), &scales[i]) // other types have no scale
		}
	}
	records := []record{header}
	reader := parquet.NewReader(file)
	defer reader.Close()
	batch := make([]parquet.Row, 1024)
	for {
		n, err := reader.ReadRows(batch)
		for _, row := range batch[:n] {
			cells := make([]string, len(columns))
			for _, value := range row {
				cells[value.Column()] = parquetText(value, scales[value.Column()])
			}
			records = append(records, record{len(records) + 1, cells, cells})
		}
		if errors.Is(err, io.EOF) {
			return records, nil
		} else if err != nil {
			return nil, err
		}
	}
}

func parquetText(value parquet.Value, scale int) string {
	switch {
	case value.IsNull():
		return ""
	case value.Kind() == parquet.Double:
		return strconv.FormatFloat(value.Double(), 'f', -1, 64)
	case value.Kind() == parquet.Float:
		return strconv.FormatFloat(float64(value.Float()), 'f', -1, 32)
	case scale > 0 && (value.Kind() == parquet.Int32 || value.Kind() == parquet.Int64):
		return value.String() + "e-" + strconv.Itoa(scale)
	}
	return norm.NFC.String(value.String())
}

type geoFeature struct {
	ID       json.RawMessage
	Geometry struct {
		Type        string
		Coordinates json.RawMessage
	}
	Properties map[string]json.RawMessage
}

// readGeoJSON makes a row of each point feature, with its properties and lat and lon.
func readGeoJSON(text []byte) ([]sheet, error) {
	var collection struct{ Features []geoFeature }
	if err := json.Unmarshal(text, &collection); err != nil {
		return nil, fmt.Errorf("not valid GeoJSON: %w", err)
	}
	names := map[string]bool{}
	for i, feature := range collection.Features {
		var position []json.RawMessage
		if err := json.Unmarshal(feature.Geometry.Coordinates, &position); err != nil || feature.Geometry.Type != "Point" || len(position) < 2 {
			return nil, fmt.Errorf("feature %d is not a point; sites must be points", i+1)
		}
		properties := map[string]json.RawMessage{}
		if feature.ID != nil {
			properties["id"] = feature.ID
		}
		for name, value := range feature.Properties {
			if folded := Fold(name); folded == "id" || folded == "lat" || folded == "lon" {
				name = folded
			}
			properties[name] = value
		}
		properties["lon"], properties["lat"] = position[0], position[1]
		for name := range properties {
			names[name] = true
		}
		collection.Features[i].Properties = properties
	}
	if len(names) > maxColumns || len(names)*len(collection.Features) > maxCells {
		return nil, errTooManyCells
	}
	records := []record{{line: 1, cells: slices.Sorted(maps.Keys(names))}}
	for i, feature := range collection.Features {
		r := record{line: i + 2, cells: make([]string, len(names)), exact: make([]string, len(names))}
		for k, name := range records[0].cells {
			if raw := feature.Properties[name]; raw != nil && json.Unmarshal(raw, &r.cells[k]) != nil {
				r.cells[k], r.exact[k] = string(raw), string(raw)
			}
		}
		records = append(records, r)
	}
	return []sheet{sheetOf("feature table", records)}, nil
}
