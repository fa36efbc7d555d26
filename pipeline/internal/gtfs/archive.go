package gtfs

import (
	"archive/zip"
	"bufio"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"path"
	"slices"
	"strconv"
	"strings"

	"crslp/internal/table"
)

// maxFileBytes bounds what one file of a feed may unfold into.
const maxFileBytes = 8 << 30

// archive is a feed's files, which may lie in one folder of it.
type archive struct {
	path  string
	files map[string]*zip.File
	table.Faults
}

func newArchive(name string, zipped *zip.Reader) (*archive, error) {
	var folders []string
	for _, file := range zipped.File {
		if strings.EqualFold(path.Base(file.Name), "stop_times.txt") && !strings.HasPrefix(file.Name, "__MACOSX/") {
			folders = append(folders, path.Dir(file.Name))
		}
	}
	if slices.Contains(folders, ".") {
		folders = []string{"."}
	}
	switch {
	case len(folders) == 0:
		return nil, fmt.Errorf("%s: the archive has no stop_times.txt, so it is no GTFS feed; if it holds further archives, unpack it and name one of those", name)
	case len(folders) > 1:
		return nil, fmt.Errorf("%s: the archive holds several feeds, in %.60q; zip the one to plan alone", name, folders)
	}
	a := &archive{path: name, files: map[string]*zip.File{}}
	for _, file := range zipped.File {
		if path.Dir(file.Name) == folders[0] {
			a.files[strings.ToLower(path.Base(file.Name))] = file
		}
	}
	return a, nil
}

func (a *archive) has(name string) bool { return a.files[name] != nil }

// row is one of a file's, and is valid until the next.
type row struct {
	archive *archive
	file    string
	line    int
	columns map[string]int
	cells   []string
}

// each visits the rows of a file that must be there, and must have some columns.
func (a *archive) each(name string, required []string, visit func(row)) {
	if !a.has(name) {
		a.Add(fmt.Errorf("%s: the feed has no %s, which the GTFS reference requires; get the whole feed", a.path, name))
		return
	}
	if err := a.read(name, required, visit); err != nil {
		a.Add(fmt.Errorf("%s, %s: %w", a.path, name, err))
	}
}

// eachIfThere is each for a file that may be absent.
func (a *archive) eachIfThere(name string, required []string, visit func(row)) {
	if a.has(name) {
		a.each(name, required, visit)
	}
}

func (a *archive) read(name string, required []string, visit func(row)) error {
	if a.files[name].UncompressedSize64 > maxFileBytes {
		return errors.New("unpacked, it is above the limit of 8 GiB")
	}
	packed, err := a.files[name].Open()
	if err != nil {
		return fmt.Errorf("cannot unpack it (%w); get the feed again", err)
	}
	defer packed.Close()
	text := bufio.NewReaderSize(packed, 1<<16)
	if start, _ := text.Peek(3); string(start) == "\ufeff" {
		_, _ = text.Discard(3) // they were just seen
	}
	reader := csv.NewReader(text)
	reader.FieldsPerRecord, reader.LazyQuotes, reader.TrimLeadingSpace, reader.ReuseRecord = -1, true, true, true
	r := row{archive: a, file: name}
	for {
		r.cells, err = reader.Read()
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return fmt.Errorf("cannot read it (%w); get the feed again", err)
		case r.columns == nil:
			r.columns, err = columnsOf(r.cells, required)
			if err != nil {
				return err
			}
		case slices.ContainsFunc(r.cells, isFilled):
			r.line, _ = reader.FieldPos(0)
			visit(r)
		}
	}
}

func isFilled(cell string) bool { return strings.TrimSpace(cell) != "" }

func columnsOf(header, required []string) (map[string]int, error) {
	columns := map[string]int{}
	for i, name := range header {
		columns[strings.ToLower(strings.TrimSpace(name))] = i
	}
	for _, name := range required {
		if _, isThere := columns[name]; !isThere {
			return nil, fmt.Errorf("there is no column %s, which the GTFS reference requires", name)
		}
	}
	return columns, nil
}

func (r row) text(column string) string {
	if i, isThere := r.columns[column]; isThere && i < len(r.cells) {
		return strings.ToValidUTF8(strings.TrimSpace(r.cells[i]), "\ufffd")
	}
	return ""
}

// where names a row of a file.
func (a *archive) where(file string, line int) string {
	return fmt.Sprintf("%s, %s row %d", a.path, file, line)
}

func (r row) fault(column, problem string) {
	r.archive.Add(fmt.Errorf("%s: %s is %.40q; %s", r.archive.where(r.file, r.line), column, r.text(column), problem))
}

// number returns NaN for an empty cell, and for one that it notes a fault for.
func (r row) number(column string) float64 {
	text := r.text(column)
	number, err := strconv.ParseFloat(text, 64)
	if err == nil && !math.IsInf(number, 0) && !math.IsNaN(number) {
		return number
	}
	if text != "" {
		r.fault(column, "it must be a number")
	}
	return math.NaN()
}

// needNumber also notes a fault for an empty cell.
func (r row) needNumber(column string) float64 {
	if r.text(column) == "" {
		r.fault(column, "it must be a number")
	}
	return r.number(column)
}

// minutes reads a time of the day of service, which may count on past 24:00:00. It returns NaN as number does.
func (r row) minutes(column string) float64 {
	text := r.text(column)
	if text == "" {
		return math.NaN()
	}
	parts := strings.Split(text, ":")
	isValid, seconds := len(parts) == 2 || len(parts) == 3, 0
	for i, part := range append(parts, "0")[:min(3, len(parts)+1)] {
		value, err := strconv.Atoi(part)
		isValid = isValid && err == nil && value >= 0 && value < []int{1000, 60, 60}[i]
		seconds = 60*seconds + value
	}
	if !isValid {
		r.fault(column, "it must be a time such as 07:30:00, or 25:10:00 for after midnight")
		return math.NaN()
	}
	return float64(seconds) / 60
}
