// Package parquetfile stores tables as Parquet files that name their format and its version.
package parquetfile

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/parquet-go/parquet-go"

	"crslp/internal/atomicfile"
)

const (
	prefix    = "crslp."
	batchRows = 4096
)

// Format is a kind of table. Row's columns must be required and its strings
// tagged dict: parquet-go writes an optional zero as null, and older readers
// reject its default string encoding.
type Format[Row any] struct {
	Name    string
	Version int
}

// Write stores rows and metadata at path, whole or not at all.
func (f Format[Row]) Write(path string, metadata map[string]string, rows iter.Seq[Row]) error {
	options := []parquet.WriterOption{
		parquet.Compression(&parquet.Snappy),
		parquet.MaxRowsPerRowGroup(1 << 20),
		parquet.DataPageVersion(1),
		parquet.KeyValueMetadata(prefix+"format", f.Name),
		parquet.KeyValueMetadata(prefix+"format_version", strconv.Itoa(f.Version)),
	}
	for _, key := range slices.Sorted(maps.Keys(metadata)) {
		options = append(options, parquet.KeyValueMetadata(prefix+key, metadata[key]))
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		writer := parquet.NewGenericWriter[Row](w, options...)
		batch := make([]Row, 0, batchRows)
		for row := range rows {
			if batch = append(batch, row); len(batch) == batchRows {
				if _, err := writer.Write(batch); err != nil {
					return err
				}
				batch = batch[:0]
			}
		}
		if _, err := writer.Write(batch); err != nil {
			return err
		}
		return writer.Close()
	})
}

// Read hands the metadata to begin, and then each row to visit.
func (f Format[Row]) Read(path string, begin func(metadata map[string]string) error, visit func(Row) error) error {
	return f.open(path, begin, func(file *parquet.File) error {
		reader := parquet.NewGenericReader[Row](file)
		defer reader.Close()
		batch := make([]Row, batchRows)
		for {
			n, err := reader.Read(batch)
			for _, row := range batch[:n] {
				if err := visit(row); err != nil {
					return err
				}
			}
			if errors.Is(err, io.EOF) {
				return nil
			} else if err != nil {
				return err
			}
		}
	})
}

// open checks the file's format, hands its metadata to begin, and then the file to use.
func (f Format[Row]) open(path string, begin func(metadata map[string]string) error, use func(*parquet.File) error) error {
	return Open(path, func(file *parquet.File) error {
		metadata := map[string]string{}
		for _, entry := range file.Metadata().KeyValueMetadata {
			metadata[strings.TrimPrefix(entry.Key, prefix)] = entry.Value
		}
		version, err := strconv.Atoi(metadata["format_version"])
		if err != nil || metadata["format"] != f.Name {
			return fmt.Errorf("this is not a stored %s table", f.Name)
		}
		if version > f.Version {
			return fmt.Errorf("format version %d is newer than this program's %d; upgrade crslp-pipeline", version, f.Version)
		}
		if err := begin(metadata); err != nil {
			return err
		}
		return use(file)
	})
}

// Open runs use on any Parquet file. The library panics on some damaged files, which becomes an error here.
func Open(path string, use func(*parquet.File) error) (err error) {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("damaged Parquet data (%v)", cause)
		}
		if err != nil {
			err = fmt.Errorf("%s: %w", path, err)
		}
	}()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	opened, err := parquet.OpenFile(file, info.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return fmt.Errorf("damaged, or not a Parquet file (%w)", err)
	}
	return use(opened)
}
