package download

import (
	"bytes"
	"crypto/md5"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"crslp/internal/store"
	"crslp/internal/testenv"
)

// mirror serves one file as Geofabrik does: behind a redirect, with ranges and an md5 file.
// Each download of it meets the next of its faults.
type mirror struct {
	mu      sync.Mutex
	content []byte
	faults  []string
	ranges  []string
	// movedOn says that the checksum of latest is already that of the next file.
	movedOn bool
}

func (m *mirror) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	m.mu.Lock()
	content, fault := m.content, ""
	if r.Method == http.MethodGet && r.URL.Path == "/dated.osm.pbf" {
		if m.ranges = append(m.ranges, r.Header.Get("Range")); len(m.faults) > 0 {
			fault, m.faults = m.faults[0], m.faults[1:]
		}
	}
	if fault == "drop, then change" {
		m.content = bytes.ToUpper(content)
	}
	m.mu.Unlock()
	w.Header().Set("ETag", fmt.Sprintf(`"%x"`, md5.Sum(content)))
	w.Header().Set("Content-Type", "application/octet-stream")
	switch {
	case r.URL.Path == "/latest.osm.pbf":
		http.Redirect(w, r, "/dated.osm.pbf", http.StatusFound)
	case r.URL.Path == "/latest.osm.pbf.md5" && m.movedOn:
		_, _ = fmt.Fprintf(w, "%x  latest.osm.pbf\n", md5.Sum([]byte("tomorrow's")))
	case r.URL.Path == "/latest.osm.pbf.md5":
		_, _ = fmt.Fprintf(w, "%x  latest.osm.pbf\n", md5.Sum(content))
	case r.URL.Path == "/dated.osm.pbf.md5" && m.movedOn:
		_, _ = fmt.Fprintf(w, "%x  dated.osm.pbf\n", md5.Sum(content))
	case r.URL.Path != "/dated.osm.pbf":
		http.NotFound(w, r)
	case fault == "busy":
		http.Error(w, "busy", http.StatusServiceUnavailable)
	case strings.HasPrefix(fault, "wait "):
		w.Header().Set("Retry-After", fault[5:])
		http.Error(w, "slow down", http.StatusTooManyRequests)
	case fault == "bare 416":
		w.WriteHeader(http.StatusRequestedRangeNotSatisfiable)
	case fault == "corrupt":
		_, _ = w.Write(bytes.Replace(content, []byte("r"), []byte("x"), 1))
	case fault != "":
		w.Header().Set("Content-Length", fmt.Sprint(len(content)))
		_, _ = w.Write(content[:4000])
		if _ = http.NewResponseController(w).Flush(); fault == "stall" {
			<-r.Context().Done()
		}
	default:
		http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(content))
	}
}

func start(t *testing.T, faults ...string) (*mirror, *Client, Item) {
	m := &mirror{content: bytes.Repeat([]byte("roads"), 2000), faults: faults}
	server := httptest.NewServer(m)
	t.Cleanup(server.Close)
	client := New(func(string) {}, func(string, int64, int64) {})
	client.Stall, client.Pause = time.Second, time.Millisecond
	return m, client, Item{URL: server.URL + "/latest.osm.pbf", Path: filepath.Join(t.TempDir(), "latest.osm.pbf")}
}

func TestEndsWithTheRightFileDespiteFaults(t *testing.T) {
	for fault, wantRanges := range map[string][]string{
		"drop": {"", "bytes=4000-"}, "stall": {"", "bytes=4000-"}, "drop, then change": {"", "bytes=4000-"}, "corrupt": {"", ""}, "busy": {"", ""},
	} {
		t.Run(fault, func(t *testing.T) {
			m, client, item := start(t, fault)
			testenv.Must(t, client.Get(t.Context(), []Item{item}))
			got, _ := os.ReadFile(item.Path)
			left, _ := os.ReadDir(filepath.Dir(item.Path))
			if !bytes.Equal(got, m.content) || len(left) != 1 || !slices.Equal(m.ranges, wantRanges) {
				t.Errorf("%d bytes in %d files, after asking for %q", len(got), len(left), m.ranges)
			}
		})
	}
}

func TestALaterRunGoesOnFromThePart(t *testing.T) {
	m, client, item := start(t, "drop")
	client.Attempts, item.SHA256 = 1, store.Digest(m.content)
	testenv.WantError(t, client.Get(t.Context(), []Item{item}), item.URL)
	testenv.Must(t, client.Get(t.Context(), []Item{item}))
	if !slices.Equal(m.ranges, []string{"", "bytes=4000-"}) {
		t.Errorf("asked for %q", m.ranges)
	}
}

func TestRefusals(t *testing.T) {
	for want, spoil := range map[string]func(*mirror, *Client, *Item){
		"MD5":       func(m *mirror, _ *Client, _ *Item) { m.faults = slices.Repeat([]string{"corrupt"}, 9) },
		"SHA-256":   func(_ *mirror, _ *Client, item *Item) { item.SHA256 = strings.Repeat("0", 64) },
		"503":       func(m *mirror, _ *Client, _ *Item) { m.faults = slices.Repeat([]string{"busy"}, 9) },
		"404":       func(_ *mirror, _ *Client, item *Item) { item.URL += ".gone" },
		"free disk": func(_ *mirror, c *Client, _ *Item) { c.FreeBytes = func(string) (int64, error) { return 9999, nil } },
	} {
		m, client, item := start(t)
		spoil(m, client, &item)
		testenv.WantError(t, client.Get(t.Context(), []Item{item}), want)
		if _, err := os.Stat(item.Path); !errors.Is(err, os.ErrNotExist) {
			t.Errorf("%s: a file was left under the final name", want)
		}
	}
}

func TestACompletePartSurvivesApachesRefusal(t *testing.T) {
	for extra, wantRanges := range map[string][]string{"": {"bytes=10000-"}, "too long": {"bytes=10008-", ""}} {
		m, client, item := start(t, "bare 416")
		testenv.Must(t, os.WriteFile(item.Path+partSuffix, append(bytes.Clone(m.content), extra...), 0o600))
		testenv.Must(t, os.WriteFile(item.Path+tagSuffix, fmt.Appendf(nil, `"%x"`, md5.Sum(m.content)), 0o600))
		testenv.Must(t, client.Get(t.Context(), []Item{item}))
		if got, _ := os.ReadFile(item.Path); !bytes.Equal(got, m.content) || !slices.Equal(m.ranges, wantRanges) {
			t.Errorf("%d bytes, after asking for %q", len(got), m.ranges)
		}
	}
}

func TestTheChecksumIsThatOfTheDatedFile(t *testing.T) {
	m, client, item := start(t, "corrupt")
	m.movedOn = true
	testenv.Must(t, client.Get(t.Context(), []Item{item}))
	if got, _ := os.ReadFile(item.Path); !bytes.Equal(got, m.content) || len(m.ranges) != 2 {
		t.Errorf("%d bytes in %d tries", len(got), len(m.ranges))
	}
}

func TestRetryAfterIsHonoured(t *testing.T) {
	_, client, item := start(t, "wait 1", "wait "+time.Now().Add(5*time.Hour).UTC().Format(http.TimeFormat))
	var notes string
	client.Note = func(text string) { notes += text }
	testenv.WantError(t, client.Get(t.Context(), []Item{item}), "429", "asks us to wait 5h")
	if !strings.Contains(notes, "trying again in 1s") {
		t.Errorf("notes %q", notes)
	}
}

func TestAShortRangeThatNamesNoVersionIsContinued(t *testing.T) {
	content := bytes.Repeat([]byte("0123456789"), 100)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var from int
		if _, err := fmt.Sscanf(r.Header.Get("Range"), "bytes=%d-", &from); err != nil {
			http.NotFound(w, r)
			return
		}
		to := min(from+30, len(content))
		w.Header().Set("Content-Range", fmt.Sprintf("bytes %d-%d/%d", from, to-1, len(content)))
		w.WriteHeader(http.StatusPartialContent)
		_, _ = w.Write(content[from:to])
	}))
	defer server.Close()
	_, client, item := start(t)
	item.URL = server.URL + "/trips.csv"
	testenv.Must(t, os.WriteFile(item.Path+partSuffix, content[:100], 0o600))
	testenv.Must(t, os.WriteFile(item.Path+tagSuffix, []byte(`"first"`), 0o600))
	testenv.Must(t, client.Get(t.Context(), []Item{item}))
	if got, _ := os.ReadFile(item.Path); !bytes.Equal(got, content) {
		t.Errorf("got %d bytes of %d", len(got), len(content))
	}
}
