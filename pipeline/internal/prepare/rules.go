package prepare

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"crslp/expand"
	"crslp/internal/store"
	"crslp/pipeline/internal/config"
	"crslp/pipeline/internal/corridor"
	"crslp/pipeline/internal/workdir"
)

// Rule is a corridor with the study's sites as its stations. It is safe for concurrent use.
type Rule struct {
	config.Corridor
	Network *corridor.Network

	mu sync.Mutex
	// covers is by a digest of which sites are candidates.
	covers map[string][][]int
}

// layRules also adds those that are enforced to the digest.
func (in *Instance) layRules() {
	stations := make([]corridor.Station, len(in.Sites.List))
	for i, site := range in.Sites.List {
		stations[i] = corridor.Station{At: site.Point(), BothSides: site.BothSides}
		if site.Kind&expand.Station == 0 || site.Excluded {
			stations[i].At[0] = math.NaN()
		}
	}
	for i, lines := range in.Corridors {
		rule := &Rule{Corridor: in.Config.Corridors[i], covers: map[string][][]int{}}
		rule.Network = corridor.New(lines.Lines, lines.Groups, stations, rule.Rule)
		in.Rules = append(in.Rules, rule)
		in.checkRule(rule)
		if !rule.Enforce {
			continue
		}
		var d store.Digester
		d.Texts(in.Digest, workdir.Key(lines), workdir.Key(rule.Rule))
		d.Numbers(rule.LeastKW, rule.LeastCapacity)
		for _, site := range rule.Network.Near {
			s := &in.Sites.List[site]
			d.Numbers(float64(site), s.Lat, s.Lon, s.PowerIn(in.Config), float64(s.Chargers))
			d.Flags(s.BothSides)
		}
		in.Digest = d.Sum()
	}
}

func (in *Instance) checkRule(rule *Rule) {
	unplaced, unpowered := 0, 0
	for _, site := range in.Sites.List {
		if site.Kind&expand.Station != 0 && !site.Located() {
			unplaced++
		}
	}
	for _, site := range rule.Network.Near {
		s := &in.Sites.List[site]
		if rule.LeastKW > 0 && (s.PowerIn(in.Config) == 0 || (s.Existing && s.Chargers == 0)) {
			unpowered++
		}
	}
	warn := func(count int, why string) {
		if count > 0 {
			in.Notices.Warnf("%s: %d stations do not count for its rule, as %s", rule.Name, count, why)
		}
	}
	warn(unplaced, "they have no lat and lon")
	warn(unpowered, "their power is not known; give the sites `chargers`, and a column charger_kw or sizes.chargers.kw")
	if rule.Network.Near == nil {
		in.Notices.Warnf("%s: no station lies within %g km of its lines; check their positions, and within_km", rule.Name, rule.WithinKm)
	}
}

// Counts reports that a station with so many chargers and this capacity is large enough for a rule.
func (in *Instance) Counts(rule *Rule, site, chargers int, capacity float64) bool {
	s, times := &in.Sites.List[site], 1-1e-12
	if s.BothSides && rule.Side != corridor.Either {
		times *= 2
	}
	return float64(chargers)*s.PowerIn(in.Config) >= times*rule.LeastKW && capacity >= times*rule.LeastCapacity
}

// Needs returns, by site, the least capacity with which it counts for a rule in a cell, or NaN if it cannot.
// A shortlist does not change that.
func (in *Instance) Needs(rule *Rule, cell store.Spec) []float64 {
	needs, sizes := slices.Repeat([]float64{math.NaN()}, len(in.Sites.List)), in.Config.SizesIn(cell)
	for _, site := range rule.Network.Near {
		if !in.IsOpen(site) {
			continue
		}
		s := &in.Sites.List[site]
		offers := in.allOffers(s, sizes)
		most := in.Capacity(site, cell, offers)
		if offers == nil && (s.Existing || sizes.Menu == nil) && in.Counts(rule, site, s.Chargers, most) {
			needs[site] = 0
		}
		for _, offer := range offers {
			if offer.Capacity <= most && !(offer.Capacity > needs[site]) && in.Counts(rule, site, offer.Chargers, offer.Capacity) {
				needs[site] = offer.Capacity
			}
		}
	}
	return needs
}

// Candidates marks the sites that have a need.
func Candidates(needs []float64) []bool {
	isCandidate := make([]bool, len(needs))
	for site, need := range needs {
		isCandidate[site] = !math.IsNaN(need)
	}
	return isCandidate
}

// Covers returns sets of sites, of each of which one must count.
func (r *Rule) Covers(needs []float64) [][]int {
	r.mu.Lock()
	defer r.mu.Unlock()
	isCandidate := Candidates(needs)
	key := workdir.Key(isCandidate)
	if _, known := r.covers[key]; !known {
		r.covers[key] = r.Network.Covers(isCandidate)
	}
	return r.covers[key]
}

// Enforced lists the rules that the instance's plans must keep. A shortlist is only measured.
func (in *Instance) Enforced() []*Rule {
	return slices.DeleteFunc(slices.Clone(in.Rules), func(rule *Rule) bool { return !rule.Enforce || in.Shortlist != nil })
}

// WithoutRules returns the instance with no corridors.
func (in *Instance) WithoutRules() *Instance {
	other := *in
	other.Rules = nil
	other.Digest = fmt.Sprint(in.Digest, " without rules")
	return &other
}
