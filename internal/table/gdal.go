package table

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"
)

// GeoPackages, shapefiles and projections are left to GDAL, which knows them all. It is needed only for those.

const gdalPatience = 10 * time.Minute

func zippedShapefile(data []byte) bool {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	return err == nil && slices.ContainsFunc(archive.File, func(f *zip.File) bool { return strings.EqualFold(filepath.Ext(f.Name), ".shp") })
}

func runGDAL(program string, args ...string) ([]byte, error) {
	ctx, cancel := context.WithTimeout(context.Background(), gdalPatience)
	defer cancel()
	var stderr strings.Builder
	command := exec.CommandContext(ctx, program, args...)
	command.Stderr = &stderr
	out, err := command.Output()
	switch complaint, _, _ := strings.Cut(strings.TrimSpace(stderr.String()), "\n"); {
	case errors.Is(err, exec.ErrNotFound):
		return nil, fmt.Errorf("a GeoPackage, a shapefile or a projected file is read with GDAL, but its program %s is not installed; install it (gdal-bin on Debian and Ubuntu), or export the layer as GeoJSON in EPSG:4326", program)
	case err != nil:
		return nil, fmt.Errorf("GDAL cannot read it (%.300s); a shapefile needs its .dbf, .shx and .prj beside it; or export the layer as GeoJSON in EPSG:4326", complaint)
	}
	return out, nil
}

var listedLayer = regexp.MustCompile(`(?m)^\d+: (.+?)(?: \([^()]*\))?$`)

// readWithGDAL reads one layer in WGS 84. The file system is "" or one of GDAL's virtual ones.
func (t *Table) readWithGDAL(fileSystem string, schema Schema) ([]sheet, error) {
	path, err := filepath.Abs(t.source.Path) // which cannot pass for an option or an address
	if err != nil {
		return nil, err
	}
	path = fileSystem + path
	listing, err := runGDAL("ogrinfo", "-ro", "-q", path)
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
	args := []string{"-f", "GeoJSON", "-preserve_fid", "-sql", query, "/vsistdout/", path}
	if slices.ContainsFunc(schema.Fields, func(f Field) bool { return f.Name == "lat" }) {
		args = append(args, "-t_srs", "EPSG:4326")
	} else {
		args = append(args, "-a_srs", "NULL")
	}
	text, err := runGDAL("ogr2ogr", args...)
	if err != nil {
		return nil, err
	}
	t.Notices.Notef("%s: read the layer %q with GDAL, which gives positions in WGS 84", t.source.Path, layer)
	return t.readGeoJSON(text, schema)
}

func (t *Table) chooseLayer(layers []string, schema Schema) (string, error) {
	fitting := layers
	if t.source.Sheet != "" {
		fitting = slices.DeleteFunc(slices.Clone(layers), func(name string) bool { return !strings.EqualFold(name, t.source.Sheet) })
	} else if len(layers) > 1 {
		fitting = namedFor(layers, schema)
	}
	if len(fitting) != 1 {
		return "", fmt.Errorf("its layers are %q; name the one to read with `sheet` in the config", layers)
	}
	return fitting[0], nil
}
