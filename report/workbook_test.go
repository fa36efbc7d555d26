package report

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"github.com/xuri/excelize/v2"

	"crslp/internal/testenv"
)

func TestASheetPastItsLimitEndsWithANoteAndStatesItsSize(t *testing.T) {
	rows := slices.Values([]row{{"a", 1}, {"b", 2}, {"c", 3}, {"d", 4}})
	content, err := workbookOf([]sheet{{name: "Stations", header: []string{"Id", "Load"}, rows: rows, most: 2, file: "stations.csv"}})
	testenv.Must(t, err)
	book, err := excelize.OpenReader(bytes.NewReader(content))
	testenv.Must(t, err)
	defer book.Close()
	size, err := book.GetSheetDimension("Stations")
	testenv.Must(t, err)
	cells, err := book.GetRows("Stations")
	testenv.Must(t, err)
	want := "A1:B4 [[Id Load] [a 1] [b 2] [The list ends here. stations.csv has all its rows.]]"
	if got := fmt.Sprint(size, " ", cells); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}
