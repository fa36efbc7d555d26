package gtfs

import (
	"archive/zip"
	"bytes"
	"fmt"
	"maps"
	"math"
	"strings"
	"testing"
	"time"

	"crslp/internal/testenv"
)

type files map[string]string

// The stops lie on the equator, where a tenth of a degree is 11.12 km. 7 January 2030 is a Monday.
var plain = files{
	"stops.txt":    "stop_id,stop_lat,stop_lon\nA,0,0\nB,0,0.1\nC,0,0.2\n",
	"routes.txt":   "route_id,route_type\nbus,3\ntram,0\ncoach,202\n",
	"calendar.txt": "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\nweek,1,1,1,1,1,0,0,20300107,20300118\nend,0,0,0,0,0,1,1,20300101,20300118\n",
	"trips.txt":    "route_id,service_id,trip_id,block_id,shape_id\nbus,week,back,1,\ncoach,week,out,1,\nbus,end,rare,2,\ntram,week,rail,3,\n",
	"stop_times.txt": "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n" +
		"out,23:50:00,23:50:00,C,30\nout,,,B,9\nout,23:00:00,23:10:00,A,1\nback,24:05:00,24:05:00,C,1\nback,25:00:00,25:00:00,A,2\n" +
		"rare,8:00:00,8:00:00,A,1\nrare,8:30:00,8:30:00,B,2\nrail,8:00:00,8:00:00,A,1\nrail,8:30:00,8:30:00,B,2\n",
}

// zipped is the plain feed with some files changed, or left out if they are empty.
func zipped(t *testing.T, folder string, changes files) string {
	all := maps.Clone(plain)
	maps.Copy(all, changes)
	var content bytes.Buffer
	archive := zip.NewWriter(&content)
	for name, text := range all {
		if text == "" {
			continue
		}
		file, err := archive.Create(folder + name)
		testenv.Must(t, err)
		_, err = file.Write([]byte(text))
		testenv.Must(t, err)
	}
	testenv.Must(t, archive.Close())
	return testenv.File(t, "feed.zip", content.String())
}

func edited(name, old, replacement string) files {
	return files{name: strings.ReplaceAll(plain[name], old, replacement)}
}

func january(day int) time.Time { return time.Date(2030, 1, day, 0, 0, 0, 0, time.UTC) }

func describe(feed *Feed) string {
	var blocks []string
	for _, block := range feed.Blocks {
		text := block.Name + ":"
		for _, trip := range block.Trips {
			text += fmt.Sprintf(" %s%g-%s%g", trip.From.ID, trip.Departure, trip.To.ID, trip.Arrival)
		}
		blocks = append(blocks, text)
	}
	return strings.Join(blocks, "; ")
}

func TestTheBlocksOfADay(t *testing.T) {
	const weekday, weekend = "1: A1390-C1430 C1445-A1500", "2: A480-B510"
	holiday := files{"calendar_dates.txt": "service_id,date,exception_type\nweek,20300108,2\nend,20300108,1\nend,20300110,1\n"}
	headways := files{"frequencies.txt": "trip_id,start_time,end_time,headway_secs\nrare,06:00:00,07:20:00,1200\n"}
	for name, c := range map[string]struct {
		folder  string
		changes files
		date    time.Time
		want    string
	}{
		"the busiest day":      {want: weekday},
		"a Saturday":           {date: january(12), want: weekend},
		"the last day":         {date: january(18), want: weekday},
		"in a folder":          {folder: "export/2030/", want: weekday},
		"a holiday":            {changes: holiday, date: january(8), want: weekend},
		"an added service":     {changes: holiday, want: weekday + "; " + weekend},
		"dates alone":          {changes: files{"calendar.txt": "", "calendar_dates.txt": "service_id,date,exception_type\nend,20300301,1\n"}, want: weekend},
		"a byte-order mark":    {changes: edited("trips.txt", "route_id,", "\ufeff\"route_id\", "), want: weekday},
		"a slight overlap":     {changes: edited("stop_times.txt", "24:05", "23:48"), want: "1: A1390-C1430 C1430-A1500"},
		"two buses in a block": {changes: edited("stop_times.txt", "24:05", "23:20"), want: "1#1: A1390-C1430; 1#2: C1400-A1500"},
		// The way back takes 29 minutes, so the first bus makes the fourth departure.
		"headways": {changes: headways, want: "2#1: A360-B390 A420-B450; 2#2: A380-B410; 2#3: A400-B430"},
	} {
		feed, err := Read(zipped(t, c.folder, c.changes), c.date)
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if got := describe(feed); got != c.want {
			t.Errorf("%s: %s, want %s", name, got, c.want)
		}
	}
}

func TestATripsLength(t *testing.T) {
	const header, tenth = "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\n", 11.12
	for name, c := range map[string]struct {
		shapes string
		tenths float64
	}{
		"no shape":             {"", 1.2},
		"a detour":             {header + "s,0,0.1,40\ns,0,0,1\ns,0.1,0,2\ns,0.1,0.1,10\n", 3},
		"a part of its shape":  {header + "s,0,-0.3,1\ns,0,0.5,2\n", 1},
		"a fragment for shape": {header + "s,0,0,1\ns,0,0.01,2\n", 1.2},
	} {
		changes := edited("trips.txt", "rare,2,", "rare,2,s")
		changes["shapes.txt"] = c.shapes
		feed, err := Read(zipped(t, "", changes), january(12))
		testenv.Must(t, err)
		if km := feed.Blocks[0].Trips[0].Km; math.Abs(km/tenth-c.tenths) > 0.01 {
			t.Errorf("%s: %g km, want %g", name, km, c.tenths*tenth)
		}
	}
}

func TestAFeedThatCannotServeIsRefusedWithTheReason(t *testing.T) {
	for want, changes := range map[string]files{
		"has a block_id":                       edited("trips.txt", "block_id", "other"),
		"no stop_times.txt":                    {"stop_times.txt": ""},
		"is by bus":                            {"routes.txt": "route_id,route_type\nbus,1\ntram,0\ncoach,11\n"},
		`stop_times.txt row 4: stop_id is "A"`: edited("stops.txt", "A,", "Z,"),
		"row 5: arrival_time":                  edited("stop_times.txt", "24:05", "24h05"),
		"write a time after midnight":          edited("stop_times.txt", "25:00", "01:00"),
		"calendar.txt row 2: start_date":       edited("calendar.txt", "20300107", "2030-01-07"),
		"headway_secs":                         {"frequencies.txt": "trip_id,start_time,end_time,headway_secs\nout,06:00:00,07:00:00,0\n"},
	} {
		_, err := Read(zipped(t, "", changes), time.Time{})
		testenv.WantError(t, err, want)
	}
	_, err := Read(zipped(t, "", nil), january(19))
	testenv.WantError(t, err, "no bus runs on 2030-01-19", "from 2030-01-05 to 2030-01-18")
}
