package portfolio

import (
	"slices"
	"strings"
	"testing"

	"crslp/internal/testenv"
)

func TestAFeatureThatNoWorkerNamesExcludesAll(t *testing.T) {
	if workers := chosen(Shape{Features: Capacities | NoTrips<<1}, Settings{}); len(workers) > 0 {
		t.Errorf("%s takes part", workers[0].name)
	}
}

func TestEveryListedInstanceHasACompleteWorker(t *testing.T) {
	for features := range NoTrips << 1 {
		isComplete := func(e entry) bool { return e.isComplete }
		if !features.HasAny(Unlisted) && !slices.ContainsFunc(chosen(Shape{Features: features}, Settings{}), isComplete) {
			t.Fatalf("none for %b", features)
		}
	}
}

func TestASideRowSwitchesNoBoundOff(t *testing.T) {
	for features := range NoTrips << 1 {
		with := chosen(Shape{Features: features | SideRows}, Settings{})
		for _, e := range chosen(Shape{Features: features}, Settings{}) {
			if e.side == bounds && !slices.ContainsFunc(with, func(other entry) bool { return other.name == e.name }) {
				t.Fatalf("%s is off for %b", e.name, features)
			}
		}
	}
}

func TestImportsRunOneWay(t *testing.T) {
	layers := []string{"kernel", "model", "shared", "workers", "portfolio"}
	layerOf := func(path string) int {
		return slices.IndexFunc(layers, func(name string) bool { return strings.HasPrefix(path, "crslp/solve/internal/"+name) })
	}
	for line := range strings.Lines(testenv.Run(t, "go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, "../...")) {
		paths := strings.Fields(line)
		own := layerOf(paths[0])
		for _, imported := range paths[1:] {
			isOtherWorker := strings.Contains(paths[0], "/workers/") && strings.Contains(imported, "/workers/")
			if own >= 0 && (layerOf(imported) > own || isOtherWorker) {
				t.Errorf("%s imports %s", paths[0], imported)
			}
		}
	}
}
