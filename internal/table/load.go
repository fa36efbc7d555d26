package table

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
)

const formats = "a table may be CSV, TSV, xlsx, Parquet, TNTP, OMX, JSON, GeoJSON, KML, GeoPackage or a shapefile, also zipped"

// load lists the ways to read a file. release frees what only choosing among them needs.
func (t *Table) load(path string, schema Schema) (sheets []sheet, release func(), err error) {
	release = func() {}
	data, err := readFile(path)
	t.size = len(data)
	starts := func(magic string) bool { return bytes.HasPrefix(data, []byte(magic)) }
	isZip := starts("PK\x03\x04")
	switch {
	case err != nil:
	case isZip && isWorkbook(data):
		return readWorkbook(data)
	case (isZip || starts("\x1f\x8b")) && path != t.source.Path:
		err = errors.New("this is an archive within an archive; unpack it first")
	case isZip || starts("\x1f\x8b"):
		return t.loadArchive(data, schema)
	case starts("PAR1"):
		sheets, err = readParquet(path, schema.MostRows*boolInt(t.source.Where == nil))
	case starts("SQLite format 3\x00"):
		sheets, err = t.readWithGDAL(path, RowID, schema)
	case starts("\x00\x00\x27\x0a"):
		sheets, err = t.readShapefile(path, schema)
	case starts("\x89HDF"):
		sheets, err = t.readOMX(path, schema)
	case starts("\xd0\xcf\x11\xe0"):
		err = errors.New("this is an old .xls or a password-protected workbook; save it as plain .xlsx or CSV")
	default:
		sheets, err = t.readText(path, data, schema)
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

func (t *Table) readText(path string, data []byte, schema Schema) ([]sheet, error) {
	text, err := t.decode(data)
	if err != nil {
		return nil, err
	}
	switch start := bytes.TrimSpace(text); {
	case bytes.HasPrefix(start, []byte("{")):
		sheets, err := t.readGeoJSON(text, FeatureID, schema)
		if errors.Is(err, errProjected) {
			return t.readWithGDAL(path, FeatureID, schema)
		}
		if errors.Is(err, errNotGeoJSON) {
			return t.readJSON(text, schema)
		}
		return sheets, err
	case bytes.HasPrefix(start, []byte("[")) && json.Valid(start):
		return t.readJSON(text, schema)
	case bytes.HasPrefix(start, []byte("<")) && bytes.Contains(start[:min(len(start), 2000)], []byte("<kml")):
		return t.readWithGDAL(path, RecordNumber, schema)
	case isTNTP(start):
		return t.readTNTP(text)
	}
	return delimited(text), nil
}

func (t *Table) decode(data []byte) ([]byte, error) {
	text, note, err := Decode(data, t.source.Encoding)
	if note != "" {
		t.Notices.Notef("%s: %s", t.source.Path, note)
	}
	return text, err
}
