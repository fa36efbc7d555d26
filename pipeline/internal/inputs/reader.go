package inputs

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"crslp/internal/notice"
	"crslp/internal/store"
	"crslp/internal/table"
	"crslp/pipeline/internal/config"
)

// Folder holds the inputs that the config gives as URLs.
type Folder string

// Path returns where a file lies on this machine.
func (f Folder) Path(file config.File) string {
	if file.URL == "" {
		return file.Path
	}
	return filepath.Join(string(f), file.Name)
}

// Lacks reports that a file has yet to be downloaded.
func (f Folder) Lacks(file config.File) bool {
	_, err := os.Stat(f.Path(file))
	return err != nil && file.URL != ""
}

// Describe hashes a file, and checks it if it is pinned.
func (f Folder) Describe(file config.File) (input store.Input, err error) {
	path := f.Path(file)
	if info, err := os.Stat(path); err != nil {
		return input, fmt.Errorf("%s: cannot open the file (%w); a relative path starts from the config file's folder", path, errors.Unwrap(err))
	} else if !info.Mode().IsRegular() {
		return input, fmt.Errorf("%s: this is a folder or a device; name a file", path)
	}
	if input.SHA256, input.Bytes, err = store.DigestFile(path); err != nil {
		return input, err
	}
	if strings.EqualFold(filepath.Ext(path), ".shp") {
		alone := input.SHA256
		addShapefileParts(&input, path)
		if file.SHA256 == alone && alone != input.SHA256 {
			return input, fmt.Errorf("%s: the config pins the .shp alone, but its values lie in the files beside it; the pin of them all is %s", path, input.SHA256)
		}
	}
	if input.Name = file.Name; file.SHA256 != "" && file.SHA256 != input.SHA256 {
		return input, fmt.Errorf("%s: wrong checksum: its SHA-256 is %s, but the config pins %s; get the file again, or correct the config", path, input.SHA256, file.SHA256)
	}
	return input, nil
}

// addShapefileParts makes the digest that of the digests of all a shapefile's files.
func addShapefileParts(input *store.Input, path string) {
	digests, stem := input.SHA256, strings.TrimSuffix(path, filepath.Ext(path))
	for _, suffix := range table.ShapefileParts {
		for _, spelling := range []string{suffix, strings.ToUpper(suffix)} {
			if digest, size, err := store.DigestFile(stem + spelling); err == nil {
				digests += suffix + digest
				input.Bytes += size
				break
			}
		}
	}
	input.SHA256 = store.Digest([]byte(digests))
}

// Account is what reading leaves beside the values: which files were read, and how they were taken.
type Account struct {
	Files   []store.Input
	Notices notice.List
}

// With returns both accounts in one.
func (a Account) With(other Account) Account {
	a.Files, a.Notices = slices.Clone(a.Files), slices.Clone(a.Notices)
	for _, file := range other.Files {
		if !slices.Contains(a.Files, file) {
			a.Files = append(a.Files, file)
		}
	}
	a.Notices.Add(other.Notices...)
	return a
}

// Reader opens tables, and keeps their account.
type Reader struct {
	Folder Folder
	// roads is the road table, once it is read.
	roads *RoadTable
	Account
}

// unopened is the error of a table whose rows were never reached.
type unopened struct{ error }

func (u unopened) Unwrap() error { return u.error }

// read hands an open table to use, and returns the faults that this found.
func (r *Reader) read(from *config.Table, schema table.Schema, use func(t *table.Table)) error {
	input, err := r.Folder.Describe(from.File)
	if err != nil {
		return err
	}
	source := from.Source
	source.Path = r.Folder.Path(from.File)
	t, err := table.Open(source, schema)
	if err != nil {
		return unopened{err}
	}
	use(t)
	r.Account = r.With(Account{[]store.Input{input}, t.Notices})
	return t.Err()
}

// What the sheets of a workbook tend to be called.
var (
	siteSheets = []string{"sites", "stations", "candidates", "depots", "terminals", "locations", "nodes", "chargers", "standorte"}
	tripSheets = []string{"trips", "flows", "demand", "demands", "od", "odpairs", "journeys", "fahrten"}
	roadSheets = []string{"roads", "links", "edges", "arcs", "network", "legs", "distances", "strecken"}
)

func field(name string, aliases ...string) table.Field {
	return table.Field{Name: name, Aliases: aliases}
}

func required(name string, aliases ...string) table.Field {
	return table.Field{Name: name, Aliases: aliases, Required: true}
}

// noteRows points out how many rows were taken in some way, if any.
func noteRows(t *table.Table, from *config.Table, rows int, how string) {
	if rows > 0 {
		t.Notices.Notef("%s: %s; rows: %d", from.Name, how, rows)
	}
}

func noteTotal(t *table.Table, from *config.Table) {
	t.Notices.Notef("%s: leaving out what is labelled as a total", from.Name)
}

// someOf lists the first few names.
func someOf(names []string) string {
	const most = 5
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}
