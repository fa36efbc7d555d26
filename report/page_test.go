package report_test

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"crslp/internal/testenv"
	"crslp/pipeline"
)

func browser(t *testing.T) context.Context {
	names := []string{"chromium", "chromium-browser", "google-chrome"}
	i := slices.IndexFunc(names, func(name string) bool {
		_, err := exec.LookPath(name)
		return err == nil
	})
	if i < 0 {
		t.Skip("Chromium is not installed")
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(names[i]), chromedp.WindowSize(1280, 1600), chromedp.WSURLReadTimeout(2*time.Minute),
		chromedp.DisableGPU, chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("no-sandbox", os.Geteuid() == 0))
	ctx, stopClock := context.WithTimeout(context.WithoutCancel(t.Context()), 3*time.Minute)
	ctx, stopProcess := chromedp.NewExecAllocator(ctx, options...)
	ctx, stopTab := chromedp.NewContext(ctx)
	t.Cleanup(func() {
		stopTab()
		stopProcess()
		stopClock()
	})
	return ctx
}

// open shows a page, and returns a reader of a script's value and a check of it.
func open(ctx context.Context, t *testing.T, path string) (value func(script string) string, want func(script, part string)) {
	testenv.Must(t, chromedp.Do(ctx, chromedp.Navigate("file://"+path)))
	value = func(script string) string {
		t.Helper()
		text, err := chromedp.Run(ctx, chromedp.Evaluate[string]("String("+script+")"))
		testenv.Must(t, err)
		return text
	}
	return value, func(script, part string) {
		t.Helper()
		if got := value(script); !strings.Contains(got, part) {
			t.Errorf("%s is %q, want %q in it", script, got, part)
		}
	}
}

func text(selector string) string {
	return fmt.Sprintf("document.querySelector(%q).textContent", selector)
}

func TestThePageShowsATimetablesDay(t *testing.T) {
	ctx := browser(t)
	tours := "tour,site,arrival,departure,km\n<b>1,A,,7:00,\n<b>1,B,9:00,9:31,100\n<b>1,A,10:00,,30\nfar,A,,7:00,\nfar,B,9:00,,160\n"
	options := pipeline.Options{Out: t.TempDir(), Config: testenv.File(t, "study.yaml", fmt.Sprintf(
		"sites: %s\ntrips: {file: %s, layout: tours, timetable: true}\nvehicle: {battery: {kwh: 100, kwh_per_km: 1, charger_kw: 90}, start_percent: 100, reserve_percent: 0}",
		testenv.File(t, "sites.csv", "id,kind\nA,both\nB,both\n"), testenv.File(t, "tours.csv", tours)))}
	testenv.Must(t, pipeline.Run(t.Context(), pipeline.Report, options))
	_, want := open(ctx, t, filepath.Join(options.Out, "report", "index.html"))
	want(text("#day option"), "B: 1 charger, a peak of 60 kW")
	want(text("#day rect title"), "<b>1: 9:01 to 9:31, at 60 kW")
	want(`document.querySelector("#day polyline").points.length > 3`, "true")
	want(text("#dropped tbody td:last-child"), "160")
	want(text("#plan-detail"), "100 kWh")
	testenv.Must(t, chromedp.Do(ctx, chromedp.EmulateViewport(375, 700)))
	want("document.documentElement.scrollWidth <= 375", "true")
}

// checkPage uses the page of the awkward study as a reader would.
func checkPage(t *testing.T, path string) {
	ctx := browser(t)
	value, want := open(ctx, t, path)
	click := func(selector string) {
		t.Helper()
		testenv.Must(t, chromedp.Do(ctx, chromedp.Click(chromedp.CSS(selector))))
	}
	want(text("#plan-headline"), "Build 5 stations at a cost of 5")
	want("window.broken", "undefined")
	want(`"loaded " + performance.getEntriesByType("resource").filter(r => !r.name.startsWith("data:")).length`, "loaded 0")
	for _, name := range awkward {
		want(text("h1"), name)
		want(text("#panel"), name)
	}

	click("#map-marks circle:nth-child(2)")
	want(text("#panel h3"), "=1+1")
	want(text("#panel dl"), "Load3Capacity3Full (%)100Cost1Km refuelled270Trips2")

	const position = `document.querySelector("#map-marks circle").getAttribute("cx")`
	before := value(position)
	click("#zoom-in")
	_, err := chromedp.Run(ctx, chromedp.Poll[bool](fmt.Sprintf("%s !== %q", position, before)))
	testenv.Must(t, err)

	// On paper, the stations and the roads under them are painted for the same frame, 180 mm wide.
	value(`dispatchEvent(new Event("beforeprint"))`)
	want(`Math.round(map.canvas.width / devicePixelRatio / 10) + " " + Math.round(map.svg.viewBox.baseVal.width / 10)`, "68 68")
	value(`dispatchEvent(new Event("afterprint"))`)

	click("#tables .data th:nth-child(3)")
	click("#tables .data th:nth-child(3)")
	want(text("#tables .data tbody td:nth-child(3)"), "unlimited")

	click(".case.infeasible")
	want(text("#plan-detail"), "a capacity of 3 would do")

	testenv.Must(t, chromedp.Do(ctx, chromedp.EmulateViewport(375, 700)))
	want("document.documentElement.scrollWidth <= 375", "true")
}
