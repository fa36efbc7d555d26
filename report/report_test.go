package report_test

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"image/png"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"crslp/internal/table"
	"crslp/internal/testenv"
	"crslp/pipeline"
)

// awkward names must stay text, and stay themselves, in every output.
var awkward = []string{"</script><script>window.broken=1</script>", "=1+1", `50%_a&b\input{x}`, "a|b", "Žďár 東京"}

// study runs a line of five stations with awkward names, which the trips all need, and returns the output folder.
func study(t *testing.T, published string) (options pipeline.Options) {
	t.Helper()
	sites := [][]string{{"id", "name", "kind", "node", "lat", "lon"}, {"A", "", "terminal", "0", "50", "8"}, {"B", "", "terminal", "6", "50.2", "14"}}
	roads := "from,to,km\n0,1,40\n1,2,90\n2,3,90\n3,4,90\n4,5,90\n5,6,40\n"
	for i, name := range awkward {
		sites = append(sites, []string{name, name, "station", fmt.Sprint(i + 1), fmt.Sprint(50 + i%2), fmt.Sprint(9 + i)})
	}
	quoted, err := json.Marshal(strings.Join(awkward, " "))
	testenv.Must(t, err)
	options = pipeline.Options{Out: t.TempDir(), Config: testenv.File(t, "study.yaml", fmt.Sprintf(`
name: %s
roads: {table: %s}
sites: %s
trips: %s
vehicle: {range_km: 100}
vehicles: {%[1]s: {range_km: 120}}
solve: {deviation_percent: 10, capacity: [2, 3, 4, 5, 6, 7, unlimited], method: [cut, path]}
report: {published: %[5]s, citation: %[1]s}`,
		quoted, testenv.File(t, "roads.csv", roads), testenv.File(t, "sites.csv", string(table.EncodeCSV(sites))),
		testenv.File(t, "trips.csv", "origin,destination,demand\nA,B,1\nB,A,2\n"),
		testenv.File(t, "published.csv", "range_km,deviation_percent,capacity,method,objective,gap_percent,seconds\n"+published)))}
	testenv.Must(t, pipeline.Run(t.Context(), pipeline.Report, options))
	return options
}

const agreeing = "100,10,3,cut,5,0,12\n100,10,4,cut,6,20,600\n"

func read(t *testing.T, elem ...string) []byte {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(elem...))
	testenv.Must(t, err)
	return content
}

func TestComparisonMarksEachCell(t *testing.T) {
	out := study(t, "100,10,2,cut,5,0,1\n"+agreeing+"100,10,5,cut,6,0,1\n100,10,6,cut,4,50,1\n100,10,7,cut,infeasible,,1\n").Out
	var got []string
	for _, row := range testenv.Rows(t, filepath.Join(out, "report", "tables", "comparison.csv")) {
		if row["Method"] == "cut" {
			got = append(got, row["Ours is"]+"/"+strings.TrimPrefix(row["Contradiction"], "contradiction: "))
		}
	}
	want := []string{
		"worse/we prove infeasible where they have a plan", "equal/", "better/", "better/our plan beats their proven optimum of 6",
		"worse/our bound rules out their plan of 4", "better/we have a plan where they report infeasible",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestOutputs(t *testing.T) {
	options := study(t, agreeing)
	dir, plan := filepath.Join(options.Out, "report"), filepath.Join(options.Out, "plans", "range100_dev10_cap3_cut")
	t.Run("figures", func(t *testing.T) {
		for _, name := range []string{"sites", "panels_range100_dev10", "plan_range100_dev10_cap3_cut", "cost-by-cap_range100_dev10"} {
			path := filepath.Join(dir, "figures", name)
			_, err := png.Decode(bytes.NewReader(read(t, path+".png")))
			testenv.Must(t, err)
			testenv.Must(t, xml.Unmarshal(read(t, path+".svg"), new(struct{})))
			if !bytes.HasPrefix(read(t, path+".pdf"), []byte("%PDF")) {
				t.Errorf("%s.pdf is no PDF", name)
			}
		}
	})
	t.Run("markdown", func(t *testing.T) {
		if text := string(read(t, dir, "tables", "methods_range100.md")); !strings.Contains(text, "| **5** / **5** |") || !strings.Contains(text, "| – / – |") {
			t.Errorf("the paper's layout:\n%s", text)
		}
		if text := string(read(t, dir, "tables", "networks.md")); !strings.Contains(text, `&lt;/script&gt; =1+1 50%\_a\&b\\input{x} a\|b`) {
			t.Errorf("names are not escaped:\n%s", text)
		}
	})
	t.Run("latex", func(t *testing.T) {
		for _, name := range []string{"all-tables.tex", "methods_range100.tex"} {
			log := testenv.Run(t, "pdflatex", "-halt-on-error", "-interaction=nonstopmode", "-output-directory", t.TempDir(), filepath.Join(dir, "tables", name))
			if !strings.Contains(log, "Output written") {
				t.Error(log)
			}
		}
	})
	t.Run("spreadsheets", func(t *testing.T) {
		if id := testenv.Rows(t, filepath.Join(plan, "stations.csv"))[1]["id"]; id != "'=1+1" {
			t.Errorf("the id is written as %q", id)
		}
		// Reading the tables back finds every station again.
		_, err := pipeline.Verify(t.Context(), options, plan)
		testenv.Must(t, err)
	})
	t.Run("workbook", func(t *testing.T) {
		book, err := excelize.OpenFile(filepath.Join(dir, "plans.xlsx"))
		testenv.Must(t, err)
		defer book.Close()
		id, _ := book.GetCellValue("Stations", "B3")
		if formula, _ := book.GetCellFormula("Stations", "B3"); id != "=1+1" || formula != "" || fmt.Sprint(book.GetSheetList()) != "[Cases Stations Routes]" {
			t.Errorf("the id is %q with the formula %q, in %v", id, formula, book.GetSheetList())
		}
	})
	t.Run("gdal", func(t *testing.T) {
		stations := testenv.Run(t, "ogrinfo", "-al", filepath.Join(plan, "stations.geojson"))
		for _, name := range awkward {
			if !strings.Contains(stations, "id (String) = "+name+"\n") {
				t.Errorf("GDAL does not see %q in\n%s", name, stations)
			}
		}
		if routes := testenv.Run(t, "ogrinfo", "-al", filepath.Join(plan, "routes.geojson")); !strings.Contains(routes, "LINESTRING (8 50,9 50,10 51,11 50,12 51,13 50,14.0 50.2)") {
			t.Error(routes)
		}
	})
	t.Run("browser", func(t *testing.T) { checkPage(t, filepath.Join(dir, "index.html")) })
}

func TestDroppedTripsNeverReadAsASaving(t *testing.T) {
	// At 50 km no trip can be served, and at 100 both, by one new station and one that exists.
	options := pipeline.Options{Out: t.TempDir(), Config: testenv.File(t, "study.yaml", fmt.Sprintf(
		"roads: {table: %s}\nsites: %s\ntrips: %s\nunits: {cost: k€}\nvehicle: {range_km: [50, 100]}\nsolve: {deviation_percent: 10}",
		testenv.File(t, "roads.csv", "from,to,km\nA,S,40\nS,T,90\nT,B,40\n"), testenv.File(t, "sites.csv", "id,kind,cost,build\nA,terminal,,\nB,terminal,,\nS,station,70,\nT,station,,existing\n"),
		testenv.File(t, "trips.csv", "origin,destination\nA,B\nB,A\n")))}
	testenv.Must(t, pipeline.Run(t.Context(), pipeline.Report, options))
	page := string(read(t, options.Out, "report", "index.html"))
	for _, want := range []string{
		"50 km (drops 2 trips)", "serves nothing", `"first":1`, "Build 1 station at a cost of 70 k€", "1 existing station", "every trip has to stop", `class="case drops"`,
	} {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
}
