package table

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

var (
	tableSuffixes = strings.Fields(".csv .tsv .xlsx .parquet .tntp .omx .json .geojson .kml .gpkg .shp")
	// ShapefileParts are the suffixes of the files that belong to a .shp.
	ShapefileParts = []string{".shx", ".dbf", ".prj", ".cpg"}
)

// isWorkbook also holds for a zip archive that cannot be read, which most often is a damaged workbook.
func isWorkbook(data []byte) bool {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	return err != nil || slices.ContainsFunc(archive.File, func(f *zip.File) bool { return strings.HasPrefix(f.Name, "xl/") || f.Name == "mimetype" })
}

// loadArchive unpacks the table in a gzip or zip archive, under a name of our own, and loads that.
func (t *Table) loadArchive(data []byte, schema Schema) (sheets []sheet, release func(), err error) {
	dir, err := os.MkdirTemp("", "crslp-table-")
	if err != nil {
		return nil, nil, err
	}
	defer func() { _ = os.RemoveAll(dir) }() // it is the system's to clear otherwise
	unpacked := filepath.Join(dir, "table")
	if bytes.HasPrefix(data, []byte("PK")) {
		unpacked, err = t.unzip(data, unpacked, schema)
	} else {
		unpacked += filepath.Ext(strings.TrimSuffix(t.source.Path, ".gz"))
		err = unpack(func() (io.ReadCloser, error) { return gzip.NewReader(bytes.NewReader(data)) }, unpacked)
	}
	if err != nil {
		return nil, nil, err
	}
	return t.load(unpacked, schema)
}

func unpack(open func() (io.ReadCloser, error), to string) error {
	file, err := os.Create(to)
	if err != nil {
		return err
	}
	var size int64
	packed, err := open()
	if err == nil {
		size, err = io.Copy(file, io.LimitReader(packed, maxFileBytes+1))
	}
	if err = errors.Join(err, file.Close()); err != nil {
		return fmt.Errorf("cannot unpack the archive (%w); get it again", err)
	}
	if size > maxFileBytes {
		return errors.New("unpacked, the table is above the limit of 2 GiB")
	}
	return nil
}

func suffixOf(name string) string { return strings.ToLower(path.Ext(name)) }
func stemOf(name string) string   { return strings.TrimSuffix(name, path.Ext(name)) }

// unzip returns the path of the table, which is stem with its own suffix.
func (t *Table) unzip(data []byte, stem string, schema Schema) (string, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return "", err
	}
	member, err := t.chooseMember(archive.File, schema)
	if err != nil {
		return "", err
	}
	t.Notices.Notef("%s: reading %q from the archive", t.source.Path, member)
	suffix := suffixOf(member)
	if !slices.Contains(tableSuffixes, suffix) {
		suffix = ""
	}
	for _, file := range archive.File {
		switch {
		case file.Name == member:
			err = unpack(file.Open, stem+suffix)
		case stemOf(file.Name) == stemOf(member) && slices.Contains(ShapefileParts, suffixOf(file.Name)):
			err = unpack(file.Open, stem+suffixOf(file.Name))
		}
		if err != nil {
			return "", err
		}
	}
	return stem + suffix, nil
}

func (t *Table) chooseMember(files []*zip.File, schema Schema) (string, error) {
	var all, tables, shapefiles []string
	for _, file := range files {
		if file.FileInfo().IsDir() || strings.HasPrefix(path.Base(file.Name), ".") {
			continue
		}
		all = append(all, file.Name)
		if slices.Contains(tableSuffixes, suffixOf(file.Name)) {
			tables = append(tables, file.Name)
		}
		if suffixOf(file.Name) == ".shp" {
			shapefiles = append(shapefiles, file.Name)
		}
	}
	for _, name := range all {
		isNamed := strings.EqualFold(name, t.source.Sheet) || strings.EqualFold(path.Base(name), t.source.Sheet)
		if isNamed || (slices.Contains(tables, name) && strings.EqualFold(stemOf(path.Base(name)), t.source.Sheet)) {
			t.source.Sheet = ""
			return name, nil
		}
	}
	fitting := all
	if shapefiles != nil {
		fitting = shapefiles
	} else if tables != nil {
		fitting = tables
	}
	if len(fitting) > 1 {
		fitting = namedFor(fitting, schema)
	}
	if len(fitting) != 1 {
		return "", fmt.Errorf("the archive holds %.60q; name the table to read with `sheet` in the config", all[:min(len(all), 20)])
	}
	return fitting[0], nil
}
