package config

import (
	"fmt"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"crslp/internal/table"
)

// Limits on a study's size, far above real use.
const (
	MaxSites = 100_000
	MaxTrips = 10_000_000
	maxCells = 10_000
)

// File is an input: a Path, or a URL whose base name is Name.
type File struct {
	Path, URL, Name string
	SHA256          string
}

// Table is a file of rows, and how to read it.
type Table struct {
	File
	Source table.Source
}

var epsgCode = regexp.MustCompile(`^EPSG:\d{4,6}$`)

var sha256Digits = regexp.MustCompile(`^[0-9a-f]{64}$`)

func (c *Config) readFile(v value, extraKeys ...string) File {
	location := v
	var f File
	if v.kind == mapping {
		location = v.section(append([]string{"file", "sha256"}, extraKeys...)...).get("file")
		if f.SHA256 = strings.ToLower(v.get("sha256").str("")); f.SHA256 != "" && !sha256Digits.MatchString(f.SHA256) {
			v.get("sha256").fault("expected 64 hexadecimal digits, as sha256sum prints them")
		}
	}
	text := location.str("")
	if text == "" {
		location.fault("expected a file name or a URL")
	} else if strings.Contains(text, "://") {
		address, err := url.Parse(text)
		if err != nil || (address.Scheme != "http" && address.Scheme != "https") || strings.Trim(path.Base(address.Path), "./") == "" {
			location.fault(fmt.Sprintf("%q must be an http or https address that ends in a file name", text))
			return f
		}
		f.URL, f.Name = text, path.Base(address.Path)
		return f
	}
	if f.Path, f.Name = text, filepath.Base(text); !filepath.IsAbs(text) {
		f.Path = filepath.Join(filepath.Dir(c.Path), text)
	}
	return f
}

func (c *Config) readTable(v value, extraKeys ...string) *Table {
	if !v.given() {
		return nil
	}
	t := &Table{File: c.readFile(v, append([]string{"columns", "header", "sheet", "decimal", "encoding", "units", "ignore", "where", "crs"}, extraKeys...)...)}
	t.Source = table.Source{
		Sheet: v.get("sheet").str(""), Header: v.get("header").strs(), Encoding: v.get("encoding").str(""),
		Decimal: v.get("decimal").choice("", "point", "comma"), Columns: v.get("columns").texts(), Units: v.get("units").texts(), Ignore: v.get("ignore").strs(),
	}
	if crs := v.get("crs"); crs.given() {
		t.Source.CRS = "EPSG:" + strings.TrimPrefix(strings.ToUpper(crs.str("")), "EPSG:")
		if !epsgCode.MatchString(t.Source.CRS) {
			crs.fault("expected a code such as EPSG:25832")
		}
	}
	t.Source.Where = readCondition(v.get("where"))
	return t
}

func readCondition(v value) *table.Condition {
	if !v.given() {
		return nil
	}
	condition, err := table.ParseCondition(v.str(""))
	if err != nil {
		v.fault(err.Error())
		return nil
	}
	return condition
}

// exclusive notes a fault when more than one of the keys is given.
func exclusive(v value, keys ...string) {
	given := slices.DeleteFunc(slices.Clone(keys), func(key string) bool { return !v.get(key).given() })
	if len(given) > 1 {
		v.get(given[1]).fault("give only one of " + strings.Join(keys, ", ") + "; remove " + given[0] + ", or set it to null")
	}
}

// recipe lets a bare word, as in `trips: all_pairs`, stand for that recipe with its defaults, unless a file has that name.
func (c *Config) recipe(v value, names ...string) value {
	if v.kind != scalar || !slices.Contains(names, v.text) {
		return v
	}
	if _, err := os.Stat(filepath.Join(filepath.Dir(c.Path), v.text)); err != nil {
		v.node = &node{kind: mapping, where: v.where, keys: []string{v.text}, items: []*node{{kind: mapping, where: v.where}}}
	}
	return v
}

var seeds = span{0, 1 << 53}

// Files lists every input file.
func (c *Config) Files() []File {
	files := slices.Clone(c.Roads.OSM)
	tables := []*Table{c.Roads.Table, c.Roads.Nodes, c.Roads.Matrix, c.Roads.Minutes}
	for _, source := range c.Trips.Sources() {
		tables = append(tables, source.Table, source.Matrix)
	}
	for _, t := range append(tables, c.Sizes.Hours, c.Regions, c.Report.Published) {
		if t != nil {
			files = append(files, t.File)
		}
	}
	for _, t := range c.Sites.Tables {
		files = append(files, t.File)
	}
	for _, corridor := range c.Corridors {
		files = append(files, corridor.File)
	}
	return files
}
