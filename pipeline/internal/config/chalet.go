package config

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
)

// chaletParameters is CHALET's parameters.json.
type chaletParameters struct {
	Range        float64  `json:"truck_range"`
	Margin       float64  `json:"safety_margin"`
	Battery      float64  `json:"battery_capacity"`
	Power        float64  `json:"charger_power"`
	MaxStop      float64  `json:"max_fuel_time"`
	Factor       float64  `json:"dev_factor"`
	MinDeviation float64  `json:"min_deviation"`
	Budget       *float64 `json:"cost_budget"`
	Seconds      float64  `json:"max_run_time"`
	// These do not bear on the answer.
	Tolerance float64 `json:"tolerance"`
	Processes int     `json:"num_proc"`
	Log       bool    `json:"log_to_file"`
}

// IsChalet reports that a folder holds the input of Amazon's CHALET.
func IsChalet(dir string) bool {
	for _, name := range []string{"nodes.csv", "arcs.csv", "od_pairs.csv"} {
		if _, err := os.Stat(filepath.Join(dir, name)); err != nil {
			return false
		}
	}
	return true
}

// FromChalet returns the config for such a folder, to be stored in it.
func FromChalet(dir string) ([]byte, error) {
	p, path := chaletParameters{Range: 300, Margin: 50, Battery: 540, Power: 360, MaxStop: 45, Factor: 1.1, MinDeviation: 30, Seconds: 3600}, filepath.Join(dir, "parameters.json")
	text, err := os.ReadFile(path)
	if err == nil {
		// Python writes an unlimited budget as Infinity, which is no JSON.
		decoder := json.NewDecoder(bytes.NewReader(bytes.ReplaceAll(bytes.TrimPrefix(text, []byte("\xef\xbb\xbf")), []byte("Infinity"), []byte("null"))))
		decoder.DisallowUnknownFields()
		err = decoder.Decode(&p)
	}
	if err != nil && !errors.Is(err, os.ErrNotExist) {
		return nil, fmt.Errorf("%s: %w; correct it, or remove it to take CHALET's defaults", path, err)
	}
	if p.Margin < 0 || p.Range <= p.Margin || min(p.Battery, p.Power, p.Factor, p.Seconds) <= 0 || p.MaxStop < 0 {
		return nil, fmt.Errorf("%s: truck_range must be above safety_margin, and no value negative; correct it", path)
	}
	budget := ""
	if p.Budget != nil {
		budget = fmt.Sprintf("  budget: %.12g\n", *p.Budget)
	}
	return fmt.Appendf(nil, `# Made from a CHALET input folder. docs/chalet.md says where the answers can differ.
name: CHALET study

roads:
  matrix: {file: arcs.csv, directed: true, columns: {from: TAIL_ID, to: HEAD_ID, km: DISTANCE, minutes: TIME}, units: {km: km, minutes: minutes}}
sites: nodes.csv
trips: od_pairs.csv
units: {energy: kWh}

vehicle:
  range_km: %.12g
  margin_km: %.12g # never used; the two shares below are of the rest
  start_percent: 50
  reserve_percent: 50
  refuel: ahead
  battery: {kwh: %.12g, charger_kw: %.12g, taper_from_percent: 80}
  max_stop_minutes: %.12g
  min_leg_km: %.12g

solve:
  deviation_percent: %.12g
  detour_minutes: %.12g
  measure: driving
  breaks: {every_minutes: 270, minutes: 45}
%s  time_limit: %.0fs
`, p.Range, p.Margin, p.Battery, p.Power, max(p.MaxStop, 1e-6), (p.Range-p.Margin)/5, max(0, 100*(p.Factor-1)), max(0, p.MinDeviation), budget, math.Ceil(p.Seconds)), nil
}
