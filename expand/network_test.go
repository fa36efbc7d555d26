package expand

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/apache/arrow-go/v18/parquet"
	"github.com/apache/arrow-go/v18/parquet/file"

	"crslp/internal/testenv"
	"crslp/routing"
)

// line has sites on one road, driven at 60 km/h.
func line(km ...float64) *routing.Matrix {
	matrix := routing.NewMatrix([]string{"A", "s", "t", "B"}[:len(km)])
	for i := range km {
		for j := range km {
			d := max(km[i]-km[j], km[j]-km[i])
			matrix.Set(i, j, routing.Leg{Km: d, Minutes: d})
		}
	}
	return matrix
}

func describe(n *Network) (arcs []string) {
	for _, a := range n.Arcs {
		arcs = append(arcs, fmt.Sprintf("%s>%s %g", n.Nodes[a.From].ID, n.Nodes[a.To].ID, a.Minutes))
	}
	return arcs
}

func TestRangeRules(t *testing.T) {
	kinds := []Kind{Terminal, Station, Station, Terminal}
	for name, c := range map[string]struct {
		matrix  *routing.Matrix
		kinds   []Kind
		vehicle Vehicle
		want    []string
	}{
		// Legs of exactly half and exactly the whole range count; only arcs into stations take refuelling.
		"half tank":       {line(0, 50, 150, 201), kinds, HalfTank(100, 30), []string{"A>s 65", "s>A 50", "s>t 130", "t>s 130"}},
		"no direct trips": {line(0, 0), []Kind{Terminal, Terminal}, HalfTank(100, 0), nil},
		"full start":      {line(0, 80), []Kind{Terminal, Terminal}, Vehicle{100, 100, 20, 30}, []string{"A>s 80", "s>A 80"}},
		"both roles":      {line(0), []Kind{Both}, HalfTank(100, 30), []string{"A>A 0", "A>A 0"}},
	} {
		network, err := Build(c.matrix, c.kinds, c.vehicle)
		testenv.Must(t, err)
		if got := describe(network); !slices.Equal(got, c.want) {
			t.Errorf("%s: arcs %q, want %q", name, got, c.want)
		}
	}
}

func readColumn[T any](t *testing.T, read func(int64, []T, []int16, []int16) (int64, int, error)) []T {
	values := make([]T, 100)
	_, n, err := read(100, values, nil, nil)
	testenv.Must(t, err)
	return values[:n]
}

// readWithArrow prints each column of a small file as Apache Arrow's reader sees it.
func readWithArrow(t *testing.T, path string) map[string]string {
	reader, err := file.OpenParquetFile(path, false)
	testenv.Must(t, err)
	defer reader.Close()
	columns := map[string]string{"version": *reader.MetaData().KeyValueMetadata().FindValue("crslp.format_version")}
	for i, column := range reader.MetaData().Schema.Columns() {
		columns[column.Name()] = "[]"
		if column.MaxDefinitionLevel() != 0 {
			t.Errorf("column %s may hold nulls", column.Name())
		}
		for group := range reader.NumRowGroups() {
			chunk, err := reader.RowGroup(group).Column(i)
			testenv.Must(t, err)
			switch chunk := chunk.(type) {
			case *file.Float64ColumnChunkReader:
				columns[column.Name()] = fmt.Sprint(readColumn(t, chunk.ReadBatch))
			case *file.Int32ColumnChunkReader:
				columns[column.Name()] = fmt.Sprint(readColumn(t, chunk.ReadBatch))
			case *file.ByteArrayColumnChunkReader:
				columns[column.Name()] = fmt.Sprint(readColumn[parquet.ByteArray](t, chunk.ReadBatch))
			}
		}
	}
	return columns
}

func TestFilesOpenInOurReaderAndInArrow(t *testing.T) {
	for name, c := range map[string]struct {
		matrix *routing.Matrix
		ends   string
		km     string
	}{
		"zeros": {line(0, 0), "[A s]", "[0 0]"},
		"plain": {line(0, 7.5), "[A s]", "[7.5 7.5]"},
		"empty": {routing.NewMatrix([]string{"A", "s"}), "[]", "[]"},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			network, err := Build(c.matrix, []Kind{Terminal, Station}, HalfTank(100, 0))
			testenv.Must(t, err)
			testenv.Must(t, network.WriteDir(dir))
			testenv.Must(t, c.matrix.WriteFile(filepath.Join(dir, "matrix.parquet")))
			for _, table := range []string{"arcs.parquet", "matrix.parquet"} {
				got := readWithArrow(t, filepath.Join(dir, table))
				if got["from"] != c.ends || got["km"] != c.km || got["minutes"] != c.km || got["version"] != "1" {
					t.Errorf("Arrow reads %s as %v", table, got)
				}
			}
			if got := readWithArrow(t, filepath.Join(dir, "nodes.parquet")); got["kind"] != "[terminal station]" || got["node"] != "[0 1]" {
				t.Errorf("Arrow reads the nodes as %v", got)
			}
			again, err := ReadDir(dir)
			testenv.Must(t, err)
			matrix, err := routing.ReadMatrix(filepath.Join(dir, "matrix.parquet"))
			testenv.Must(t, err)
			if !reflect.DeepEqual(again, network) || !reflect.DeepEqual(matrix, c.matrix) {
				t.Errorf("read back %+v and %+v", again, matrix)
			}
		})
	}
}

func TestWrongFileIsRefused(t *testing.T) {
	dir := t.TempDir()
	nodes := filepath.Join(dir, "nodes.parquet")
	testenv.Must(t, line(0, 1).WriteFile(nodes))
	_, err := ReadDir(dir)
	testenv.WantError(t, err, "nodes.parquet", "not a stored nodes table")
	testenv.Must(t, os.Truncate(nodes, 100))
	_, err = ReadDir(dir)
	testenv.WantError(t, err, "nodes.parquet", "damaged")
}
