package table

import (
	"archive/zip"
	"bytes"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"crslp/internal/testenv"
)

var siteFields = []Field{{Name: "id", Aliases: []string{FeatureID}, Required: true}, {Name: "name"}, {Name: "lat", Aliases: []string{"latitude"}}, {Name: "cost"}}

func readSites(t testing.TB, source Source, content string) (string, error) {
	source.Path = testenv.File(t, "sites.csv", content)
	table, err := Open(source, Schema{Names: []string{"sites"}, Fields: siteFields})
	if err != nil {
		return "", err
	}
	var text strings.Builder
	for row := range table.Rows() {
		lat, _ := row.Degrees("lat", "NS")
		cost, _ := row.Number("cost")
		fmt.Fprintf(&text, "%s/%s/%g/%g ", row.Text("id"), row.Text("name"), math.Round(lat*1e6)/1e6, cost)
	}
	return text.String(), table.Err()
}

const cleanSites = "id,name,lat,cost\n007,Köln,50.5,1234.5\nb,\"A, B\",-1.25,2\n"

func workbook(t testing.TB) string {
	book := excelize.NewFile()
	_, err := book.NewSheet("Sites")
	testenv.Must(t, err)
	testenv.Must(t, book.SetCellStr("Sheet1", "A1", "Read me first"))
	testenv.Must(t, book.SetSheetRow("Sites", "B3", &[]string{"ID", "Name", "Lat", "Cost"}))
	testenv.Must(t, book.SetSheetRow("Sites", "B4", &[]any{7, "Köln", 50.5, 1234.5}))
	testenv.Must(t, book.SetSheetRow("Sites", "B6", &[]any{"b", "A, B", -1.25, 2}))
	// The id shows as 007 and must be read so; the cost shows as 1,235 and must not.
	for cell, format := range map[string]string{"B4": "000", "E4": "#,##0"} {
		style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &format})
		testenv.Must(t, err)
		testenv.Must(t, book.SetCellStyle("Sites", cell, cell, style))
	}
	content, err := book.WriteToBuffer()
	testenv.Must(t, err)
	return content.String()
}

func savedForms(t testing.TB) map[string]string {
	type row struct {
		ID   string  `parquet:"id"`
		Name string  `parquet:"name"`
		Lat  float32 `parquet:"lat"`
		Cost int64   `parquet:"cost,decimal(2:10)"`
	}
	var columnar bytes.Buffer
	testenv.Must(t, parquet.Write(&columnar, []row{{"007", "Köln", 50.5, 123450}, {"b", "A, B", -1.25, 200}}))
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(cleanSites)
	bare16, _ := unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(cleanSites)
	windows, _ := charmap.Windows1252.NewEncoder().String(cleanSites)
	return map[string]string{
		"clean": cleanSites, "byte-order mark": "\ufeff" + cleanSites, "utf-16": utf16, "utf-16 unmarked": bare16, "windows-1252": windows,
		"old mac line ends": strings.ReplaceAll(cleanSites, "\n", "\r"),
		"decomposed":        strings.ReplaceAll(cleanSites, "ö", "o\u0308"),
		"continental":       "sep=;\r\nID;Name;Latitude;Cost\r\n007;Köln;50,5;1.234,50 €\r\n;;;\r\nb;A, B;−1,25;2\r\n",
		"title and spaces":  "Sites, as of May\n\n id , NAME ,lat,cost,,\n 007 ,Köln\u00a0, 50.5 ,\"1,234.5\",,\n\nb, \"A, B\",-1.25,2e0\n",
		"tabs and degrees":  "cost\tid\tname\tlat\n1 234.5\t007\tKöln\t50°30'00\"N\n2\tb\tA, B\tS 1° 15′\n",
		"xlsx":              workbook(t), "parquet": columnar.String(),
		"geojson": `{"type":"FeatureCollection","features":[
			{"id":"007","geometry":{"type":"Point","coordinates":[7,50.5]},"properties":{"name":"Köln","cost":1234.5}},
			{"geometry":{"type":"Point","coordinates":[7,-1.25]},"properties":{"ID":"b","name":"A, B","cost":2,"note":null}}]}`,
	}
}

func TestEverySavedFormReadsLikeTheCleanOne(t *testing.T) {
	for name, content := range savedForms(t) {
		got, err := readSites(t, Source{}, content)
		if want := "007/Köln/50.5/1234.5 b/A, B/-1.25/2 "; err != nil || got != want {
			t.Errorf("%s: %q, %v; want %q", name, got, err, want)
		}
	}
}

func TestANumberThatReadsBothWays(t *testing.T) {
	for _, c := range []struct{ decimal, content, want string }{
		{"", "id;cost\na;1,234\n", ""},
		{"", "id;cost\na;1.234\nb;800\n", ""},
		{"", "id,cost\na,1.234\n", "1.234"},
		{"", "id;cost\na;1,234\nb;0,5\n", "1.234"},
		{"", "id;cost\na;1,234\nb;1,000,000\n", "1234"},
		{"", "id;cost\na;1.234\nb;0,5\n", "1234"},
		{"point", "id;cost\na;1,234\n", "1234"},
		{"comma", "id;cost\na;1,234\n", "1.234"},
	} {
		got, err := readSites(t, Source{Decimal: c.decimal}, c.content)
		if c.want == "" {
			testenv.WantError(t, err, "sites.csv:2", "ambiguous", "decimal: comma")
		} else if err != nil || !strings.HasPrefix(got, "a//0/"+c.want+" ") {
			t.Errorf("%q: %q, %v; want %s", c.content, got, err, c.want)
		}
	}
}

func TestUnreadableTables(t *testing.T) {
	var bomb bytes.Buffer
	archive := zip.NewWriter(&bomb)
	_, err := archive.CreateRaw(&zip.FileHeader{Name: "xl/worksheets/sheet1.xml", Method: zip.Deflate, UncompressedSize64: 1 << 40})
	testenv.Must(t, err)
	testenv.Must(t, archive.Close())
	for content, want := range map[string]string{
		"":                             "empty",
		"code,cost\na,1\n":             `no column "id"`,
		"id,cost,Cost\na,1,2\n":        "two columns",
		"id,name\na,\"open\nb,next\n":  "line 2: a quote is opened",
		"id,cost\na,1,5\n":             "3 values but the header 2",
		"id,cost\na,inf\n":             "not a finite number",
		"id,cost\na,0x10\n":            "not a finite number",
		"id,cost\na,1e999\n":           "not a finite number",
		"id,lat\na,8°21'30\"W\n":       "not swapped",
		"\xd0\xcf\x11\xe0 old":         "old .xls",
		"PAR1 but no more":             "Parquet",
		"id,cost\na,\x00\x01\n":        "not a text file",
		`{"features":[{"id":"line"}]}`: "not a point",
		bomb.String():                  "256 MiB",
	} {
		_, err := readSites(t, Source{}, content)
		testenv.WantError(t, err, "sites.csv", want)
	}
}

func TestFormulasStayTextAndComeBackAsThemselves(t *testing.T) {
	for text, written := range map[string]string{"=1+1": "'=1+1", "@a": "'@a", "-a": "'-a", "'=b": "''=b", "-1.5": "-1.5", "'t Zand": "'t Zand"} {
		content := string(EncodeCSV([][]string{{"id"}, {text}}))
		got, err := readSites(t, Source{}, content)
		if content != "id\n"+written+"\n" || err != nil || got != text+"//0/0 " {
			t.Errorf("%q is written as %q, and read as %q, %v", text, content, got, err)
		}
	}
}

func FuzzTable(f *testing.F) {
	for _, content := range savedForms(f) {
		f.Add(content)
	}
	f.Fuzz(func(t *testing.T, content string) {
		got, err := readSites(t, Source{}, content)
		if err != nil && !strings.Contains(err.Error(), "sites.csv") {
			t.Errorf("the error %q does not name the file", err)
		} else if err == nil && (strings.HasSuffix(got, "/NaN ") || strings.HasSuffix(got, "Inf ")) {
			t.Errorf("accepted %q", got)
		}
	})
}
