package table

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/paulmach/orb"
)

// GeoPackages, shapefiles and projections are left to GDAL, which knows them all. It is needed only for those.

const gdalPatience = 10 * time.Minute

func runGDAL(input []byte, program string, args ...string) ([]byte, error) {
	ctx, cancel := context.WithTimeout(context.Background(), gdalPatience)
	defer cancel()
	var stderr strings.Builder
	command := exec.CommandContext(ctx, program, args...)
	command.Stdin = bytes.NewReader(input)
	command.Stderr = &stderr
	out, err := command.Output()
	switch complaint, _, _ := strings.Cut(strings.TrimSpace(cmp.Or(stderr.String(), strings.TrimPrefix(string(out[:min(len(out), 500)]), "FAILURE:"))), "\n"); {
	case errors.Is(err, exec.ErrNotFound):
		return nil, fmt.Errorf("this format, or projection, is read with GDAL, but its program %s is not installed; install it (gdal-bin on Debian and Ubuntu), or export the layer as GeoJSON in EPSG:4326", program)
	case err != nil:
		return nil, fmt.Errorf("GDAL cannot read it (%.300s); a shapefile needs its .dbf, .shx and .prj beside it; or export the layer as GeoJSON in EPSG:4326", complaint)
	}
	return out, nil
}

var listedLayer = regexp.MustCompile(`(?m)^Layer name: (.+)$`)

// readShapefile lets the config's encoding stand in for a missing .cpg.
func (t *Table) readShapefile(path string, schema Schema) ([]sheet, error) {
	var options []string
	if _, err := os.Stat(strings.TrimSuffix(path, filepath.Ext(path)) + ".cpg"); err != nil && t.source.Encoding != "" {
		options = []string{"-oo", "ENCODING="}
	}
	sheets, err := t.readWithGDAL(path, RecordNumber, schema, options...)
	if err == nil {
		sheets[0].cutNames = true
	}
	return sheets, err
}

// readWithGDAL reads one layer in WGS 84, with the features' own ids under the name given.
func (t *Table) readWithGDAL(path, idName string, schema Schema, options ...string) ([]sheet, error) {
	path, err := filepath.Abs(path) // which cannot pass for an option or an address
	if err != nil {
		return nil, err
	}
	listing, err := runGDAL(nil, "ogrinfo", "-ro", "-so", "-al", path)
	if err != nil {
		return nil, err
	}
	var layers []string
	for _, m := range listedLayer.FindAllSubmatch(listing, -1) {
		if name := string(m[1]); name != "layer_styles" { // where QGIS keeps its colours
			layers = append(layers, name)
		}
	}
	layer, err := t.chooseLayer(layers, schema)
	if err != nil {
		return nil, err
	}
	// The layer is named inside a query, since a bare name that begins with a dash would be taken for an option.
	query := `SELECT * FROM "` + strings.ReplaceAll(layer, `"`, `""`) + `"`
	convert := func(projection ...string) ([]byte, error) {
		return runGDAL(nil, "ogr2ogr", slices.Concat(options, projection, []string{"-f", "GeoJSON", "-preserve_fid", "-sql", query, "/vsistdout/", path})...)
	}
	text, err := convert("-t_srs", "EPSG:4326")
	onGlobe := err == nil
	if !onGlobe && (!schema.has("lat") || t.source.CRS != "") {
		text, err = convert("-a_srs", "NULL")
	}
	if err == nil && !utf8.Valid(text) {
		text, err = t.decode(text)
	}
	if err != nil {
		return nil, err
	}
	t.Notices.Notef("%s: read the layer %q with GDAL, which gives positions in WGS 84", t.source.Path, layer)
	sheets, err := t.readGeoJSON(text, idName, schema)
	if err == nil {
		sheets[0].onGlobe = onGlobe
	}
	return sheets, err
}

// ToDegrees converts points from the source's CRS, in place. It does nothing without one, or where the file names its own.
func (t *Table) ToDegrees(points []*orb.Point) error {
	if !t.Projected() || len(points) == 0 {
		return nil
	}
	var input []byte
	for _, p := range points {
		input = fmt.Appendf(input, "%f %f\n", p[0], p[1])
	}
	output, err := runGDAL(input, "gdaltransform", "-s_srs", t.source.CRS, "-t_srs", "OGC:CRS84", "-output_xy")
	results := bytes.NewReader(output)
	for i := 0; i < len(points) && err == nil; i++ {
		_, err = fmt.Fscan(results, &points[i][0], &points[i][1])
	}
	if err != nil {
		return fmt.Errorf("%s: cannot convert its positions from %s; check `crs`, and that x is the easting: %w", t.source.Path, t.source.CRS, err)
	}
	t.Notices.Notef("%s: positions are converted from %s", t.source.Path, t.source.CRS)
	return nil
}

// Projected reports that the positions are in the source's CRS.
func (t *Table) Projected() bool { return t.source.CRS != "" && !t.sheet.onGlobe }

func (t *Table) chooseLayer(layers []string, schema Schema) (string, error) {
	fitting := layers
	if t.source.Sheet != "" {
		fitting = slices.DeleteFunc(slices.Clone(layers), func(name string) bool { return !strings.EqualFold(name, t.source.Sheet) })
	} else if len(layers) > 1 {
		fitting = namedFor(layers, schema)
	}
	if len(fitting) != 1 {
		return "", fmt.Errorf("its layers or lists are %q; name the one to read with `sheet` in the config", layers)
	}
	return fitting[0], nil
}
