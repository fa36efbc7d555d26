package parquetfile

import (
	"errors"
	"fmt"
	"io"

	"github.com/parquet-go/parquet-go"
)

// Group is some rows of a file. Reading them a column at a time makes no string for each, and so is many times faster.
type Group struct{ rows parquet.RowGroup }

// ReadGroups is Read by groups.
func (f Format[Row]) ReadGroups(path string, begin func(metadata map[string]string) error, visit func(Group) error) error {
	return f.open(path, begin, func(file *parquet.File) error {
		for _, rows := range file.RowGroups() {
			if err := visit(Group{rows}); err != nil {
				return err
			}
		}
		return nil
	})
}

func (g Group) eachPage(name string, visit func(parquet.Page) bool) error {
	leaf, ok := g.rows.Schema().Lookup(name)
	if !ok {
		return fmt.Errorf("the column %s is missing", name)
	}
	pages := g.rows.ColumnChunks()[leaf.ColumnIndex].Pages()
	defer func() { _ = pages.Close() }() // they are only read
	for count := int64(0); ; {
		page, err := pages.ReadPage()
		if errors.Is(err, io.EOF) && count == g.rows.NumRows() {
			return nil
		} else if err != nil {
			return err
		}
		count += page.NumValues()
		ok := page.NumNulls() == 0 && visit(page)
		parquet.Release(page)
		if !ok {
			return fmt.Errorf("the column %s is not as this program writes it", name)
		}
	}
}

// Numbers appends a column of float64.
func (g Group) Numbers(numbers []float64, name string) ([]float64, error) {
	err := g.eachPage(name, func(page parquet.Page) bool {
		if page.Dictionary() != nil || page.Type().Kind() != parquet.Double {
			return false
		}
		data := page.Data()
		numbers = append(numbers, data.Double()...)
		return true
	})
	return numbers, err
}

// Codes appends a column of strings as their positions in an index, or as -1.
func (g Group) Codes(codes []int, name string, index map[string]int) ([]int, error) {
	var known []int
	err := g.eachPage(name, func(page parquet.Page) bool {
		dictionary := page.Dictionary()
		if dictionary == nil {
			return false
		}
		for len(known) < dictionary.Len() {
			code, ok := index[dictionary.Index(int32(len(known))).String()]
			if !ok {
				code = -1
			}
			known = append(known, code)
		}
		data := page.Data()
		for _, entry := range data.Int32() {
			codes = append(codes, known[entry])
		}
		return true
	})
	return codes, err
}
