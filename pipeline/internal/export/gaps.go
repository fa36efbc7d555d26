package export

import (
	"bytes"
	"slices"
	"strconv"

	"github.com/paulmach/orb"

	"crslp/internal/store"
	"crslp/internal/table"
)

func gapRows(cell *store.Cell) [][]string {
	if cell.Spacing == nil {
		return nil
	}
	rows := [][]string{{
		"corridor", "km", "direction", "from", "to", "from_station", "to_station",
		"from_lat", "from_lon", "to_lat", "to_lon", "mendable", "format_version",
	}}
	for _, gap := range cell.Spacing.Gaps {
		from, to := gap.From, gap.To
		rows = append(rows, []string{
			gap.Corridor, gap.Km.String(), gap.Direction, from.Place, to.Place, from.Station, to.Station,
			table.FormatNumber(from.Lat), table.FormatNumber(from.Lon), table.FormatNumber(to.Lat), table.FormatNumber(to.Lon),
			strconv.FormatBool(gap.Mendable), formatVersion,
		})
	}
	return rows
}

type gapProperties struct {
	Corridor  string       `json:"corridor"`
	Km        store.Number `json:"km"`
	Direction string       `json:"direction"`
	From      string       `json:"from"`
	To        string       `json:"to"`
	Mendable  bool         `json:"mendable"`
}

func gapFeatures(cell *store.Cell) []byte {
	if cell.Spacing == nil {
		return nil
	}
	var content bytes.Buffer
	// Nothing can fail: a buffer takes all, and the numbers are finite.
	_ = encodeFeatures(&content, len(cell.Spacing.Gaps), func(i int) (orb.Geometry, gapProperties, bool) {
		gap := cell.Spacing.Gaps[i]
		drawn := make(orb.MultiLineString, len(gap.Lines))
		for k, line := range gap.Lines {
			for point := range slices.Chunk(line, 2) {
				drawn[k] = append(drawn[k], orb.Point(point))
			}
		}
		return drawn, gapProperties{gap.Corridor, gap.Km, gap.Direction, gap.From.Place, gap.To.Place, gap.Mendable}, true
	})
	return content.Bytes()
}
