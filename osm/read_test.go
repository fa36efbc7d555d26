package osm

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/paulmach/osm"
	"github.com/paulmach/osm/osmpbf"

	"crslp/internal/testenv"
)

// listing is osmium's text form of a file, as sorted lines.
func listing(t *testing.T, args ...string) []string {
	t.Helper()
	lines := strings.Split(testenv.Run(t, "osmium", append(args, "-f", "opl,add_metadata=false")...), "\n")
	slices.Sort(lines)
	return lines
}

func filterTo(t testing.TB, wanted *selection, paths ...string) string {
	t.Helper()
	roads, err := read(t.Context(), paths, wanted, Options{})
	testenv.Must(t, err)
	out := filepath.Join(t.TempDir(), "roads.osm.pbf")
	testenv.Must(t, roads.WriteFile(t.Context(), out, 0))
	return out
}

func mainRoads() *selection {
	var wanted selection
	wanted.allow("highway", MainRoads()...)
	return &wanted
}

func mainRoadsFilter() string { return "w/highway=" + strings.Join(MainRoads(), ",") }

func wantSame(t *testing.T, got, want []string) {
	t.Helper()
	if !slices.Equal(got, want) {
		for i := range min(len(got), len(want)) {
			if got[i] != want[i] {
				t.Fatalf("line %d is %q, want %q", i, got[i], want[i])
			}
		}
		t.Fatalf("%d objects, want %d", len(got), len(want))
	}
}

func TestKeepsWhatOsmiumKeeps(t *testing.T) {
	extracts, _ := filepath.Glob(testenv.Data(t, "osm", "*.pbf"))
	forms, _ := filepath.Glob(testenv.Data(t, "pbf-forms", "*", "*.pbf"))
	if len(extracts) == 0 || len(forms) == 0 {
		t.Fatal("no reference files")
	}
	for _, path := range slices.Concat(extracts, forms) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			if strings.Contains(path, ".osh.") {
				_, err := Read(t.Context(), []string{path}, Options{})
				testenv.WantError(t, err, filepath.Base(path), "history")
				return
			}
			out := filterTo(t, mainRoads(), path)
			testenv.Run(t, "osmium", "merge", out, "-f", "opl") // refuses unsorted input
			wantSame(t, listing(t, "cat", out), listing(t, "tags-filter", path, mainRoadsFilter()))

			// Most of the small files hold no road, so compare all their ways too.
			wantSame(t, listing(t, "cat", "-t", "way", filterTo(t, &selection{all: true}, path)), listing(t, "cat", "-t", "way", path))
		})
	}
}

func TestEveryFormGivesTheSameRoads(t *testing.T) {
	dir := t.TempDir()
	source := filepath.Join(dir, "dover.osm.pbf")
	testenv.Run(t, "osmium", "extract", "-b", "-75.56,39.13,-75.50,39.18", testenv.Delaware(t), "-o", source)
	want := listing(t, "tags-filter", source, mainRoadsFilter())
	if len(want) < 1000 {
		t.Fatalf("only %d objects in the sample", len(want))
	}
	for name, args := range map[string][]string{
		"plain.pbf":   {"cat", "-f", "pbf,pbf_dense_nodes=false"},
		"raw.pbf":     {"cat", "-f", "pbf,pbf_compression=none"},
		"lz4.pbf":     {"cat", "-f", "pbf,pbf_compression=lz4"},
		"bare.pbf":    {"cat", "-f", "pbf,add_metadata=false"},
		"located.pbf": {"add-locations-to-ways"},
		"located.osm": {"add-locations-to-ways"},
		"a.osm":       {"cat"},
		"a.osm.gz":    {"cat"},
		"a.osm.bz2":   {"cat"},
	} {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(dir, name)
			testenv.Run(t, "osmium", append(args, source, "-o", path)...)
			wantSame(t, listing(t, "cat", filterTo(t, mainRoads(), path)), want)
		})
	}
	t.Run("zstd, blocks reversed", func(t *testing.T) {
		wantSame(t, listing(t, "cat", filterTo(t, mainRoads(), reversedZstd(t, source))), want)
	})
	t.Run("overlapping halves", func(t *testing.T) {
		west, east := filepath.Join(dir, "west.osm.pbf"), filepath.Join(dir, "east.osm")
		testenv.Run(t, "osmium", "extract", "-b", "-80,30,-75.52,45", source, "-o", west)
		testenv.Run(t, "osmium", "extract", "-b", "-75.54,30,-70,45", source, "-o", east)
		wantSame(t, listing(t, "cat", filterTo(t, mainRoads(), west, east, west)), want)
	})
}

// reversedZstd puts ways before nodes, under a header that still claims the file is sorted.
func reversedZstd(t *testing.T, path string) string {
	data, err := os.ReadFile(path)
	testenv.Must(t, err)
	index, err := indexPBF(bytes.NewReader(data), int64(len(data)))
	testenv.Must(t, err)
	out := new(encoder).frame("OSMHeader", new(Roads).header())
	packer, err := zstd.NewWriter(nil)
	testenv.Must(t, err)
	for _, b := range slices.Backward(index.blobs) {
		plain, err := new(unpacker).unpack(bytes.NewReader(data), b)
		testenv.Must(t, err)
		blob := appendBytesField(appendNumberField(nil, blobRawSize, uint64(len(plain))), blobZstd, packer.EncodeAll(plain, nil))
		out = append(out, frameBlob("OSMData", blob)...)
	}
	return testenv.File(t, "zstd.pbf", string(out))
}

func TestDelawareCountsInASecondReader(t *testing.T) {
	file, err := os.Open(filterTo(t, mainRoads(), testenv.Delaware(t)))
	testenv.Must(t, err)
	defer file.Close()
	counts := map[osm.Type]int{}
	scanner := osmpbf.New(t.Context(), file, 1)
	for scanner.Scan() {
		counts[scanner.Object().ObjectID().Type()]++
	}
	testenv.Must(t, scanner.Err())
	if counts[osm.TypeWay] != 5741 || counts[osm.TypeNode] != 44494 {
		t.Errorf("got %v; osmium keeps 5741 ways and 44494 nodes", counts)
	}
}

func xmlRoad(version int, lat float64) string {
	return fmt.Sprintf(`<osm><node id="1" version="%d" lat="%g" lon="2"/><node id="2" lat="1" lon="3"/>
<way id="7" version="%[1]d"><nd ref="1"/><nd ref="2"/><nd ref="3"/><tag k="highway" v="primary"/><tag k="ref" v="v%[1]d"/></way></osm>`, version, lat)
}

func TestMergeKeepsTheNewestVersion(t *testing.T) {
	older, newer := testenv.File(t, "old.osm", xmlRoad(1, 10)), testenv.File(t, "new.osm", xmlRoad(2, 20))
	for _, paths := range [][]string{{older, newer}, {newer, older}} {
		roads, err := Read(t.Context(), paths, Options{})
		testenv.Must(t, err)
		if len(roads.Ways) != 1 || roads.Ways[0].Tags.Get("ref") != "v2" || roads.Points[0] != PointAt(20, 2) {
			t.Errorf("got %+v, want version 2 alone", roads)
		}
		if got := roads.AppendNodeIndices(nil, &roads.Ways[0]); !slices.Equal(got, []int32{0, 1, -1}) {
			t.Errorf("node indices %v, want the third missing", got)
		}
	}
}

func TestBadFilesAreNamedWithTheirCause(t *testing.T) {
	pbf, err := os.ReadFile(filterTo(t, mainRoads(), testenv.File(t, "a.osm", xmlRoad(1, 10))))
	testenv.Must(t, err)
	flipped := slices.Clone(pbf)
	flipped[len(flipped)-10] ^= 0x55
	bomb := appendBytesField(appendNumberField(nil, blobRawSize, 1<<40), blobZlib, []byte("x"))
	inflating := func(filler string) string {
		var packed bytes.Buffer
		writer := gzip.NewWriter(&packed)
		_, _ = writer.Write([]byte("<osm>" + strings.Repeat(filler, 40<<20/len(filler))))
		testenv.Must(t, writer.Close())
		return packed.String()
	}
	for name, c := range map[string]struct{ content, cause string }{
		"empty.pbf":      {"", "empty"},
		"cut.pbf":        {string(pbf[:len(pbf)-5]), "cut off"},
		"stub.pbf":       {string(pbf[:3]), "cut off"},
		"flipped.pbf":    {string(flipped), "damaged"},
		"huge.pbf":       {string(frameBlob("OSMHeader", bomb)), "32 MiB"},
		"404.pbf":        {"\n<!DOCTYPE html><title>Not found</title>", "HTML"},
		"xhtml.pbf":      {`<?xml version="1.0"?><html></html>`, "HTML"},
		"blank.osm.gz":   {inflating(" "), "32 MiB"},
		"endless.osm.gz": {inflating("<a/>"), "inflates"},
		"zip.pbf":        {"PK\x03\x04 and more", "neither"},
		"cut.osm":        {xmlRoad(1, 10)[:100], "cut off"},
		"change.osm":     {"<osmChange/>", "change file"},
		"gone.osm":       {`<osm><node id="1" visible="false"/></osm>`, "history"},
		"twice.osm":      {`<osm><way id="1" version="1"/><way id="1" version="2"/></osm>`, "history"},
		"pole.osm":       {xmlRoad(1, 91), "line 1"},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := Read(t.Context(), []string{testenv.File(t, name, c.content)}, Options{})
			testenv.WantError(t, err, name, c.cause)
		})
	}
}

func FuzzBlock(f *testing.F) {
	roads, err := Read(f.Context(), []string{testenv.File(f, "a.osm", xmlRoad(1, 10))}, Options{})
	testenv.Must(f, err)
	f.Add(new(encoder).nodeBlock(roads, 0, 2))
	f.Add(new(encoder).wayBlock(roads.Ways))
	f.Fuzz(func(t *testing.T, data []byte) {
		var b block
		var batch wayBatch
		if b.parse(data) != nil || b.collectWays(&selection{all: true}, &batch) != nil {
			return
		}
		nodes, _ := b.collectNodes(&idCursor{ids: []int64{1, 2}}, nil)
		for _, n := range nodes {
			if lat, _ := n.point.Degrees(); lat > 90 || lat < -90 || (n.id != 1 && n.id != 2) {
				t.Errorf("accepted %+v", n)
			}
		}
	})
}
