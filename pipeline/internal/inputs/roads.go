package inputs

import (
	"fmt"
	"strings"

	"crslp/expand"
	"crslp/internal/table"
	"crslp/pipeline/internal/config"
	"crslp/routing"
)

var (
	fromField    = required("from", "origin", "tail_id", "tail", "source", "from_id", "from_node", "origin_id", "start")
	toField      = required("to", "destination", "head_id", "head", "target", "to_id", "to_node", "destination_id", "end")
	kmField      = required("km", "distance_km", "length_km", "edge_length_km", "kilometres", "kilometers", "distance", "length")
	minutesField = field("minutes", "time_min", "duration_min", "time_minutes", "time")
)

// Links reads a road table.
func (r Reader) Links(roads *config.Roads) ([]routing.Link, error) {
	t, err := r.open(roads.Table, []table.Field{fromField, toField, kmField, minutesField, field("oneway"), field("speed_kmh")})
	if err != nil {
		return nil, err
	}
	var links []routing.Link
	for row := range t.Rows() {
		link := routing.Link{From: row.Need("from"), To: row.Need("to"), OneWay: row.Flag("oneway")}
		link.Km, link.Minutes = measures(row, roads.SpeedKmh)
		links = append(links, link)
	}
	if a, b, found := nearTwins(links); found {
		r.Note(fmt.Sprintf("%s: the nodes %q and %q differ only in letter case, and count as two; if they are one, spell them alike", roads.Table.Name, a, b))
	}
	if len(links) == 0 && t.Err() == nil {
		return nil, fmt.Errorf("%s: there are no roads; add some below the header", roads.Table.Name)
	}
	return links, t.Err()
}

func nearTwins(links []routing.Link) (a, b string, found bool) {
	spelling := map[string]string{}
	for _, link := range links {
		for _, node := range [2]string{link.From, link.To} {
			if earlier, ok := spelling[strings.ToLower(node)]; ok && earlier != node {
				return earlier, node, true
			}
			spelling[strings.ToLower(node)] = node
		}
	}
	return "", "", false
}

func measures(row table.Row, kmh float64) (km, minutes float64) {
	row.Need("km")
	km, _ = row.Amount("km", maxMeasure)
	minutes, ok := row.Amount("minutes", maxMeasure)
	if own, given := row.Amount("speed_kmh", maxMeasure); given && own == 0 {
		row.Fault("speed_kmh", "the speed must be above 0")
	} else if given {
		kmh = own
	}
	if !ok {
		minutes = km * (60 / kmh)
	}
	return km, minutes
}

// Matrix reads the user's own legs between sites.
func (r Reader) Matrix(roads *config.Roads, sites *Sites) (*routing.Matrix, error) {
	minutes := minutesField
	minutes.Required = true
	t, err := r.open(roads.Matrix, []table.Field{fromField, toField, kmField, minutes})
	if err != nil {
		return nil, err
	}
	matrix := routing.NewMatrix(sites.IDs())
	for row := range t.Rows() {
		from, to := sites.find(row, "from", row.Need("from"), expand.Both), sites.find(row, "to", row.Need("to"), expand.Both)
		if row.Text("km") == "" && row.Text("minutes") == "" {
			continue // how routers export a pair with no route
		}
		var leg routing.Leg
		row.Need("minutes")
		if leg.Km, leg.Minutes = measures(row, roads.SpeedKmh); from < 0 || to < 0 || from == to {
			continue
		}
		if earlier, ok := matrix.Leg(from, to); ok && earlier != leg {
			row.Fault("", fmt.Sprintf("the leg from %q to %q is given twice, with different values; keep one", row.Text("from"), row.Text("to")))
		}
		matrix.Set(from, to, leg)
	}
	return matrix, t.Err()
}
