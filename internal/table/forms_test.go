package table

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/xuri/excelize/v2"

	"crslp/internal/testenv"
)

var legSchema = Schema{Names: []string{"roads"}, Others: []string{"trips"}, Fields: []Field{
	{Name: "id", Required: true}, {Name: "km", Aliases: []string{"distance", "length"}, Quantity: Length},
	{Name: "minutes", Aliases: []string{"time", "travel_time"}, Quantity: Duration, Hints: []string{"time"}},
	{Name: "cost", Quantity: Money, Hints: []string{"cost"}}, {Name: "capacity", Quantity: Vehicles, Hints: []string{"capacity"}},
}}

// readLegs lists each row's id and the values that it has, and then the notices.
func readLegs(t *testing.T, source Source, content string) (rows, notices string, err error) {
	source.Path = testenv.File(t, "legs", content)
	table, err := Open(source, legSchema)
	if err != nil {
		return "", "", err
	}
	for row := range table.Rows() {
		rows += " " + row.Text("id")
		for _, field := range legSchema.Fields[1:] {
			if row.Text(field.Name) == "" {
				continue
			}
			var value float64
			if field.Quantity == Length || field.Quantity == Duration {
				value, _ = row.Measure(field.Name, field.Quantity, 1e9)
			} else {
				value, _ = row.Number(field.Name)
			}
			rows += fmt.Sprint(" ", math.Round(value*1e4)/1e4)
		}
	}
	return strings.TrimSpace(rows), fmt.Sprint(table.Notices), table.Err()
}

func TestUnitsInTheHeaderOrTheCell(t *testing.T) {
	for want, columns := range map[string][]string{
		"16.0934": {"Distance (miles);10", "distance_mi;10", "Miles;10", "lengthMiles;10", "LENGTHFT;52800", "Length in miles;10", "distance;10 mi", "mi_distance;10"},
		"1.5":     {"Length [m];1500", "length_m;1500", "Distance in Metres;1500", "meters;1500", "distance/km;1,5", "km;1500 m", "Kilometer;1.5"},
		"90": {
			"Time (h);1.5", "time_s;5400", "TravelTimeSec;5400", "hours;1,5", "time (min);90", "travel time [hrs];1.5", "time_ms;5400000",
			"time;1:30", "minutes;01:30:00", "Time (h:mm);1:30", "Time (mm:ss);90:00", "time;1h30", "time;1 h 30 min", "time;PT1H30M", "time;0 days 01:30:00", "time;1.5 hours",
		},
		"7": {"Cost (EUR);7", "cost_keur;7", "Cost in €;7", "COST USD;$7", "Capacity (trucks/day);7", "capacity per day;7", "Daily capacity;7"},
	} {
		for _, column := range columns {
			header, value, _ := strings.Cut(column, ";")
			if got, _, err := readLegs(t, Source{}, "id;"+header+"\na;"+value+"\n"); err != nil || got != "a "+want {
				t.Errorf("%s: %q, %v; want %s", column, got, err, want)
			}
		}
	}
}

func TestUnitsInTheConfigOrARow(t *testing.T) {
	for _, c := range []struct {
		source        Source
		content, want string
	}{
		{Source{Columns: map[string]string{"km": "Strecke in Meter"}}, "id,Strecke in Meter\na,2500\n", "a 2.5"},
		{Source{Units: map[string]string{"km": "feet", "minutes": "seconds"}}, "id,km,minutes\na,5280,90\n", "a 1.6093 1.5"},
		{Source{}, "id,distance,time,cost\n,[m],h,EUR\na,2500,2,3\n", "a 2.5 120 3"},
		{Source{}, "id,distance_miles,distance_km\na,1,1.6\n", "a 1.6"},
		{Source{Ignore: []string{"Costs"}}, "id,Costs\na,1\n", "a"},
	} {
		if got, _, err := readLegs(t, c.source, c.content); err != nil || got != c.want {
			t.Errorf("%q: %q, %v; want %q", c.content, got, err, c.want)
		}
	}
	_, _, err := readLegs(t, Source{Units: map[string]string{"km": "m"}}, "id,Length (miles)\na,1\n")
	testenv.WantError(t, err, "is in miles, but `units` says m")
	_, _, err = readLegs(t, Source{Units: map[string]string{"km": "leagues"}}, "id,km\na,1\n")
	testenv.WantError(t, err, "leagues", "km, m, miles")
}

func TestANearMissIsNeverDroppedQuietly(t *testing.T) {
	for _, header := range []string{"Capactiy", "Building cost", "Capacity (kW)", "Time (fortnights)", "Cost (EUR/kWh)"} {
		_, _, err := readLegs(t, Source{}, "id,"+header+"\na,1\n")
		testenv.WantError(t, err, "legs:1", header, "columns:", "ignore:")
	}
	if _, notices, err := readLegs(t, Source{}, "id,CNG storage capacity\na,1\n"); err != nil || !strings.Contains(notices, "WARNING") {
		t.Errorf("%s, %v", notices, err)
	}
}

func TestConditions(t *testing.T) {
	const register = "id;Power (kW);fuel;land\na;150;ELEC;Bosnia and Herzegovina\nb;50;elec;Spain\nc;;CNG;Spain\nd;1.000,5;H2;\n"
	for condition, want := range map[string]string{
		"fuel = ELEC and Power (kW) > 100":                "a",
		"fuel = CNG or fuel = ELEC AND power_kw >= 150":   "a c",
		"(fuel = CNG or fuel == 'ELEC') and land = Spain": "b c",
		`"Power (kW)">1000||land=Bosnia and Herzegovina`:  "a d",
		"land = 'Bosnia and Herzegovina' and fuel <> CNG": "a",
		"land != '' && fuel != ELEC":                      "c",
		"fuel = ELEC or CNG":                              "error: a comparison of its own",
		"fuel in (ELEC, CNG)":                             "error: no comparison",
		"0 < power_kw < 100":                              "error: no single value",
		"fuel = ELEC, land = Spain":                       "error: no single value",
		"(fuel = ELEC":                                    "error: not closed",
		"fuel > ELEC":                                     "error: compares with a number",
		"fuell = ELEC":                                    `error: did you mean "fuel"`,
		"fuel = ELEC and power_kw > 500":                  "warning: keeps no row of 4",
		"fuel = ELECTRIC or fuel = CNG":                   `warning: no row has "ELECTRIC"`,
	} {
		where, err := ParseCondition(condition)
		var got, notices string
		if err == nil {
			got, notices, err = readLegs(t, Source{Where: where}, register)
		}
		if phrase, ok := strings.CutPrefix(want, "error: "); ok {
			testenv.WantError(t, err, phrase)
		} else if phrase, warns := strings.CutPrefix(want, "warning: "); err != nil || (warns && !strings.Contains(notices, phrase)) || (!warns && got != want) {
			t.Errorf("%s: %q, %s, %v; want %s", condition, got, notices, err, want)
		}
	}
}

// book makes a workbook. Each sheet is its name, a colon, and rows of cells; = begins a formula and ' text.
func book(t *testing.T, change func(*excelize.File) error, sheets ...string) string {
	f := excelize.NewFile()
	for _, s := range sheets {
		name, rows, _ := strings.Cut(s, ":")
		_, err := f.NewSheet(name)
		testenv.Must(t, err)
		for y, row := range strings.Split(rows, "\n") {
			for x, text := range strings.Split(row, "|") {
				cell, _ := excelize.CoordinatesToCellName(x+1, y+1)
				var number float64
				if stored, formula, ok := strings.Cut(text, "="); ok {
					testenv.Must(t, f.SetCellDefault(name, cell, stored))
					err = f.SetCellFormula(name, cell, formula)
				} else if _, notNumber := fmt.Sscanf(text+"$", "%g$", &number); notNumber == nil {
					err = f.SetCellFloat(name, cell, number, -1, 64)
				} else if text != "" {
					err = f.SetCellStr(name, cell, strings.TrimPrefix(text, "'"))
				}
				testenv.Must(t, err)
			}
		}
	}
	if change != nil {
		testenv.Must(t, change(f))
	}
	content, err := f.WriteToBuffer()
	testenv.Must(t, err)
	return content.String()
}

func TestWorkbooks(t *testing.T) {
	hide := func(f *excelize.File) error { return f.SetSheetVisible("Old", false) }
	stale := func(f *excelize.File) error {
		return f.SetCalcProps(&excelize.CalcPropsOptions{FullCalcOnLoad: new(true)})
	}
	format := func(style excelize.Style) func(*excelize.File) error {
		return func(f *excelize.File) error {
			id, _ := f.NewStyle(&style)
			return f.SetCellStyle("S", "B2", "B2", id)
		}
	}
	for name, c := range map[string]struct{ content, want string }{
		"hidden sheet":   {book(t, hide, "Old:id|cost|km\na|5|1", "New:id|cost\na|100"), "a 100"},
		"only hidden":    {book(t, hide, "Old:id|cost\na|5", "Notes:see Old"), "error: hidden"},
		"named sheet":    {book(t, nil, "Copy:id|cost|km\na|5|1", "Roads 2030:id|cost\na|100"), "a 100"},
		"another's name": {book(t, nil, "Trips:id|cost\na|5", "Data:id|cost\na|100"), "a 100"},
		"several fit":    {book(t, nil, "2025:id|cost\na|5", "2030:id|cost\na|100"), "error: sheet: 2025"},
		"formulas":       {book(t, nil, "S:id|cost|capacity\na|3|=B2*2\nb|4|0=B3+1\nc|5|9=B4"), "a 3 6 b 4 5 c 5 9"},
		"no such sum":    {book(t, stale, "S:id|cost\na|0=NOSUCH(1)"), "error: no stored value"},
		"merged":         {book(t, func(f *excelize.File) error { return f.MergeCell("S", "B2", "B3") }, "S:id|capacity\na|4\nb"), "a 4 b 4"},
		"notes":          {book(t, nil, "S:id|cost\na|1||check this\n|||and this\nb|2\n\nSource: our own count"), "a 1 b 2"},
		"text numbers":   {book(t, nil, "S:id|cost\na|'1.500\nb|'900,50\nc|2.5"), "a 1500 b 900.5 c 2.5"},
		"unclear text":   {book(t, nil, "S:id|cost\na|'1.500\nb|2.5"), "error: ambiguous"},
		"units row":      {book(t, nil, "S:id|length|time\n|mi|h\na|10|2"), "a 16.0934 120"},
		"h:mm":           {book(t, format(excelize.Style{NumFmt: 20}), "S:id|minutes\na|0.025"), "a 36"},
		"over a day":     {book(t, format(excelize.Style{NumFmt: 46}), "S:id|Time (h)\na|1.5"), "a 2160"},
		"[m]":            {book(t, format(excelize.Style{CustomNumFmt: new("[m]")}), "S:id|time\na|0.025"), "a 36"},
		"unit in format": {book(t, format(excelize.Style{CustomNumFmt: new(`0 "mi"`)}), "S:id|length\na|10.2"), "a 16.4153"},
		"a date":         {book(t, format(excelize.Style{NumFmt: 16}), "S:id|cost\na|45778"), "error: not a finite number"},
	} {
		got, _, err := readLegs(t, Source{}, c.content)
		if phrase, ok := strings.CutPrefix(c.want, "error: "); ok && (err == nil || !strings.Contains(err.Error(), phrase)) || !ok && (err != nil || got != c.want) {
			t.Errorf("%s: %q, %v; want %s", name, got, err, c.want)
		}
	}
}

func TestParquetDecimalsInEveryPhysicalForm(t *testing.T) {
	minus := append(bytes.Repeat([]byte{0xff}, 14), 0xd8, 0xd7) // -10025
	for _, c := range []struct {
		kind  parquet.Type
		value parquet.Value
		want  string
	}{
		{parquet.Int32Type, parquet.Int32Value(10025), "a 100.25"},
		{parquet.Int64Type, parquet.Int64Value(-10025), "a -100.25"},
		{parquet.FixedLenByteArrayType(3), parquet.FixedLenByteArrayValue([]byte{0, 0x27, 0x29}), "a 100.25"},
		{parquet.FixedLenByteArrayType(16), parquet.FixedLenByteArrayValue(minus), "a -100.25"},
		{parquet.ByteArrayType, parquet.ByteArrayValue([]byte{0x27, 0x29}), "a 100.25"},
	} {
		var file bytes.Buffer
		writer := parquet.NewWriter(&file, parquet.NewSchema("t", parquet.Group{"cost": parquet.Decimal(2, map[bool]int{false: 6, true: 12}[c.kind == parquet.Int64Type], c.kind), "id": parquet.String()}))
		_, err := writer.WriteRows([]parquet.Row{{c.value.Level(0, 0, 0), parquet.ValueOf("a").Level(0, 0, 1)}})
		testenv.Must(t, err)
		testenv.Must(t, writer.Close())
		if got, _, err := readLegs(t, Source{}, file.String()); err != nil || got != c.want {
			t.Errorf("%v: %q, %v; want %s", c.kind, got, err, c.want)
		}
	}
}

func TestJSONRecords(t *testing.T) {
	for _, content := range []string{`{"sites": [{"id": "a", "cost": 2}]}`, `[{"id": "a", "cost": 2}]`} {
		got, err := readSites(t, Source{}, content)
		testenv.Must(t, err)
		if !strings.HasPrefix(fmt.Sprint(got), "a//0/2") {
			t.Errorf("%s: got %v", content, got)
		}
	}
	_, err := readSites(t, Source{}, `{"id": "a"}`)
	testenv.WantError(t, err, "no list of records", "CSV")
}

func TestGISFilesInAnyProjection(t *testing.T) {
	original := testenv.File(t, "sites.geojson", `{"type":"FeatureCollection","features":[
		{"type":"Feature","geometry":{"type":"MultiPoint","coordinates":[[7,50.5]]},"properties":{"id":"007","name":"Köln","cost":1234.5}}]}`)
	for _, name := range []string{"a.gpkg", "a.shp", "a.shp.zip", "a.geojson"} {
		path := filepath.Join(t.TempDir(), name)
		testenv.Run(t, "ogr2ogr", "-t_srs", "EPSG:25832", path, original)
		table, err := Open(Source{Path: path}, Schema{Names: []string{"sites"}, Fields: siteFields})
		testenv.Must(t, err)
		got := ""
		for row := range table.Rows() {
			lat, _ := row.Degrees("lat", "NS")
			got += fmt.Sprintf("%s %s %.5f", row.Text("id"), row.Text("name"), lat)
		}
		if got != "007 Köln 50.50000" {
			t.Errorf("%s: %s", name, got)
		}
		t.Run("without GDAL", func(t *testing.T) {
			t.Setenv("PATH", "")
			_, err = Open(Source{Path: path}, legSchema)
			testenv.WantError(t, err, "gdal-bin", "GeoJSON in EPSG:4326")
		})
	}
}

func TestParquetsLogicalTypes(t *testing.T) {
	id := [16]byte{0xa0, 15: 1}
	for want, c := range map[string]struct {
		node  parquet.Node
		value parquet.Value
	}{
		"4000000000":                           {parquet.Uint(32), parquet.ValueOf(uint32(4e9))},
		"a0000000-0000-0000-0000-000000000001": {parquet.UUID(), parquet.FixedLenByteArrayValue(id[:])},
		"00:15:00":                             {parquet.Time(parquet.Millisecond), parquet.Int32Value(900_000)},
	} {
		if got, _ := logicalText(c.value, c.node.Type().String()); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestAWorkbooksLongIDsAndTimesWithWords(t *testing.T) {
	book := excelize.NewFile()
	bold, errBold := book.NewStyle(&excelize.Style{Font: &excelize.Font{Bold: true}})
	clock, errClock := book.NewStyle(&excelize.Style{CustomNumFmt: new(`h "h" mm "min"`)})
	path := filepath.Join(t.TempDir(), "legs.xlsx")
	testenv.Must(t, errors.Join(errBold, errClock,
		book.SetSheetRow("Sheet1", "A1", &[]string{"id", "time"}), book.SetSheetRow("Sheet1", "A2", &[]float64{300000000007, 0.0625}),
		book.SetCellStyle("Sheet1", "A2", "A2", bold), book.SetCellStyle("Sheet1", "B2", "B2", clock), book.SaveAs(path)))
	legs, err := Open(Source{Path: path}, Schema{Names: []string{"legs"}, Fields: []Field{{Name: "id", Required: true}, {Name: "time", Quantity: Duration}}})
	testenv.Must(t, err)
	got := ""
	for row := range legs.Rows() {
		minutes, _ := row.Measure("time", Duration, 1e6)
		got += fmt.Sprint(row.Text("id"), " ", minutes)
	}
	if got != "300000000007 90" {
		t.Errorf("got %q", got)
	}
}

func TestAReturnWithinARowEndsNoLine(t *testing.T) {
	for text, want := range map[string]string{"a,b\n1,x\ry\n": "a,b\n1,x y\n", "a,b\r1,2\r": "a,b\n1,2\n", "a,b\n1,2\r3,4\n": "a,b\n1,2\n3,4\n"} {
		if got, _, _ := Decode([]byte(text), ""); string(got) != want {
			t.Errorf("%q: got %q", text, got)
		}
	}
}
