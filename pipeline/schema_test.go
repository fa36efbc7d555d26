package pipeline

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/goccy/go-yaml"
	"github.com/santhosh-tekuri/jsonschema/v6"

	"crslp/internal/testenv"
)

func TestTheSchemaTakesEveryShippedConfigAndNoSlip(t *testing.T) {
	text, err := Schema()
	testenv.Must(t, err)
	document, err := jsonschema.UnmarshalJSON(bytes.NewReader(text))
	testenv.Must(t, err)
	compiler := jsonschema.NewCompiler()
	testenv.Must(t, compiler.AddResource("schema.json", document))
	schema, err := compiler.Compile("schema.json")
	testenv.Must(t, err)
	validate := func(config []byte) error {
		asJSON, err := yaml.YAMLToJSON(config)
		testenv.Must(t, err)
		instance, err := jsonschema.UnmarshalJSON(bytes.NewReader(asJSON))
		testenv.Must(t, err)
		return schema.Validate(instance)
	}
	for _, pattern := range []string{"../configs/*.yaml", "samples/*/*.yaml"} {
		paths, _ := filepath.Glob(pattern)
		if len(paths) < 3 {
			t.Errorf("%s matches only %v", pattern, paths)
		}
		for _, path := range paths {
			config, err := os.ReadFile(path)
			testenv.Must(t, err)
			if err := validate(config); err != nil {
				t.Errorf("%s: %v", path, err)
			}
		}
	}
	for _, slip := range []string{
		"vehicle: {rang_km: 1}", "vehicles: {van: {range_km: far}}", "solve: {serve_percent: [90, 101]}", "solve: {split: maybe}",
		"sizes: {chargers: {upgrades: [{kwh: 1}]}}", "corridors: [{file: a, rule: afir}]", "sites: [{along_roads: {km: 3}}]",
	} {
		if validate([]byte(slip)) == nil {
			t.Errorf("the schema takes %q", slip)
		}
	}
}
