package inputs

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/paulmach/orb"
	"golang.org/x/text/unicode/norm"

	"crslp/internal/suggest"
	"crslp/internal/table"
	"crslp/pipeline/internal/config"
	"crslp/routing"
)

// neighbours lists, for each node of a road table, one neighbour, or "" where it has several.
func neighbours(links []routing.Link) map[string]string {
	only := map[string]string{}
	for _, link := range links {
		for _, ends := range [2][2]string{{link.From, link.To}, {link.To, link.From}} {
			if other, seen := only[ends[0]]; seen && other != ends[1] {
				ends[1] = ""
			}
			only[ends[0]] = ends[1]
		}
	}
	return only
}

// positionsOf returns where the nodes lie: by the roads themselves, or by a site that is named for one, or else by the first on it.
func positionsOf(roads *RoadTable, sites []Site, nodes map[string]string) map[string]orb.Point {
	at := map[string]orb.Point{}
	for i := range sites {
		site := &sites[i]
		_, isNode := nodes[site.RoadNode()]
		_, isPlaced := at[site.RoadNode()]
		if isNode && site.Located() && (!isPlaced || site.ID == site.RoadNode()) {
			at[site.RoadNode()] = site.Point()
		}
	}
	for node, p := range roads.At {
		if _, isNode := nodes[node]; isNode {
			at[node] = p
		}
	}
	return at
}

func detoursOf(links []routing.Link, at map[string]orb.Point) (detours []float64) {
	for _, link := range links {
		from, hasFrom := at[link.From]
		to, hasTo := at[link.To]
		if hasFrom && hasTo {
			detours = appendDetour(detours, link.Km, from, to)
		}
	}
	return detours
}

// join puts each site on a node of the road table, which may gain nodes for them, and checks the two against each other.
// It also returns the sites that are off the map and may be left out.
func (r *Reader) join(sites *Sites, roads *RoadTable, c *config.Roads) (*Sites, []Stray, error) {
	nodes, list := neighbours(roads.Links), slices.Clone(sites.List)
	if located, ok := asDegrees(list); ok {
		detour := quantile(detoursOf(roads.Links, positionsOf(&RoadTable{}, located, nodes)), 0.5)
		if agreesWithDegrees(detour) || len(roads.At) > 0 {
			r.Notices.Notef("%s", takenAsDegrees)
			list = located
		}
	}
	at := positionsOf(roads, list, nodes)
	detours := roads.scale.detours
	if !roads.HasShapes() {
		detours = detoursOf(roads.Links, at)
	}
	errScale := roads.scale.judge(detours, &r.Notices)
	snap := newSnapper(roads, at, c.MaxSnapKm)
	var faults table.Faults
	var strays []Stray
	for i := range list {
		site := &list[i]
		_, isNode := nodes[site.RoadNode()]
		switch {
		case isNode:
			roads.Locate(site)
		case site.Node != "":
			faults.Add(site.Fault(fmt.Sprintf("is at the node %q, which the road table does not have; correct it, or add a road%s", site.Node, hint(site.Node, nodes, faults))))
		case !site.Located() || len(at) == 0:
			faults.Add(site.Fault("has no node, and its id is none of the road table's; add a `node` column" + positionAdvice(site) + hint(site.ID, nodes, faults)))
		case snap.place(site):
		case site.Dispensable:
			strays = append(strays, Stray{i, snap.reaches(orb.Point{site.Lat, site.Lon})})
		default:
			_, km := snap.nearestNode(site.Point())
			faults.Add(site.Fault(fmt.Sprintf("has no node, and is %.1f km from the nearest whose position is known, above roads.max_snap_km (%g); %s", km, c.MaxSnapKm, site.OffMapAdvice())))
		}
	}
	snap.conclude(&r.Notices)
	if !roads.HasShapes() {
		r.pointOutSlips(c.Table, nodes, list)
	}
	faults.Add(r.closeZones(roads, c, list))
	return sites.with(list), strays, errors.Join(errScale, faults.Err())
}

func positionAdvice(site *Site) string {
	if math.IsNaN(site.X + site.Y) {
		return ""
	}
	return ", or name the projection of its x and y, as in `crs: EPSG:25832`"
}

// Locate gives a site with no position that of its node, if the roads know it.
func (t *RoadTable) Locate(site *Site) {
	if site.Located() || !math.IsNaN(site.X+site.Y) {
		return
	}
	if p, known := t.At[site.RoadNode()]; known {
		site.Lon, site.Lat = p[0], p[1]
	} else if p, known := t.Drawn[site.RoadNode()]; known {
		site.X, site.Y = p[0], p[1]
	}
}

// hint proposes a node for the first site that lacks one.
func hint(name string, nodes map[string]string, earlier table.Faults) string {
	if earlier.Err() == nil {
		if nearest, plausible := suggest.Nearest(name, slices.Sorted(maps.Keys(nodes))); plausible {
			return fmt.Sprintf(" (did you mean %q?)", nearest)
		}
	}
	return ""
}

// likenesses lists keys of which two names share one if they may be meant as the same.
func likenesses(name string) []string {
	if number, err := strconv.ParseFloat(strings.Replace(name, ",", ".", 1), 64); err == nil {
		return []string{"#" + strconv.FormatFloat(number, 'g', -1, 64)}
	}
	folded := []rune(table.Fold(norm.NFKC.String(name)))
	keys := []string{string(folded)}
	for i := 0; i < len(folded) && len(folded) > 3 && len(folded) < 60; i++ {
		if unicode.IsLetter(folded[i]) { // another digit makes another node
			keys = append(keys, string(folded[:i])+string(folded[i+1:]))
		}
	}
	return keys
}

// pointOutSlips warns of a dead end with no site that resembles another node, since a slip of the pen cuts a road.
func (r *Reader) pointOutSlips(from *config.Table, nodes map[string]string, sites []Site) {
	used := map[string]bool{}
	for i := range sites {
		used[sites[i].RoadNode()] = true
	}
	names, alike := slices.Sorted(maps.Keys(nodes)), map[string][]string{}
	for _, name := range names {
		for _, key := range likenesses(name) {
			alike[key] = append(alike[key], name)
		}
	}
	const most = 10
	found := 0
	for _, name := range names {
		for _, key := range likenesses(name) {
			i := slices.IndexFunc(alike[key], func(other string) bool { return other != name && other != nodes[name] })
			if i < 0 || found == most {
				continue
			}
			if other := alike[key][i]; nodes[name] != "" && !used[name] {
				r.Notices.Warnf("%s: the node %q is a dead end with no site, and resembles %q; if they are one, spell them alike", from.Name, name, other)
			} else if strings.EqualFold(name, other) && name < other && (nodes[other] == "" || used[other]) {
				r.Notices.Warnf("%s: the nodes %q and %q differ only in letter case, and count as two; if they are one, spell them alike", from.Name, name, other)
			} else {
				continue
			}
			found++
			break
		}
	}
}
