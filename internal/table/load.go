package table

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
)

const formats = "a table may be CSV, TSV, xlsx, Parquet, TNTP, GeoJSON, GeoPackage or a shapefile"

// load lists the ways to read the file. release frees what only choosing among them needs.
func (t *Table) load(schema Schema) (sheets []sheet, release func(), err error) {
	release = func() {}
	data, err := readFile(t.source.Path)
	starts := func(magic string) bool { return bytes.HasPrefix(data, []byte(magic)) }
	switch {
	case err != nil:
	case starts("PK\x03\x04") && zippedShapefile(data):
		sheets, err = t.readWithGDAL("/vsizip/", schema)
	case starts("PK\x03\x04"):
		return readWorkbook(data)
	case starts("PAR1"):
		sheets, err = readParquet(t.source.Path)
	case starts("SQLite format 3\x00"), starts("\x00\x00\x27\x0a"):
		sheets, err = t.readWithGDAL("", schema)
	case starts("\xd0\xcf\x11\xe0"):
		err = errors.New("this is an old .xls or a password-protected workbook; save it as plain .xlsx or CSV")
	case starts("\x1f\x8b"):
		err = errors.New("this is a gzip archive; unpack it first")
	default:
		sheets, err = t.readText(data, schema)
	}
	return sheets, release, err
}

func readFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("cannot open the file (%w); a relative path starts from the config file's folder", errors.Unwrap(err))
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() || info.Size() > maxFileBytes {
		return nil, errors.New("this must be a regular file of at most 2 GiB")
	}
	data := make([]byte, info.Size())
	_, err = io.ReadFull(file, data)
	return data, err
}

func (t *Table) readText(data []byte, schema Schema) ([]sheet, error) {
	text, note, err := Decode(data, t.source.Encoding)
	if err != nil {
		return nil, err
	}
	if note != "" {
		t.Notices.Notef("%s: %s", t.source.Path, note)
	}
	switch start := bytes.TrimSpace(text); {
	case bytes.HasPrefix(start, []byte("{")):
		sheets, err := t.readGeoJSON(text, schema)
		if errors.Is(err, errProjected) {
			return t.readWithGDAL("", schema)
		}
		return sheets, err
	case bytes.HasPrefix(start, []byte("[")) && json.Valid(start):
		return nil, errNotGeoJSON
	case isTNTP(start):
		return t.readTNTP(text)
	}
	return delimited(text), nil
}
