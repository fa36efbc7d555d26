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

// sitesAt returns the site that best tells where each node lies: one that is named for it, or else the first with a position.
func sitesAt(sites []Site, nodes map[string]string) map[string]*Site {
	at := map[string]*Site{}
	for i := range sites {
		site := &sites[i]
		if _, ok := nodes[site.RoadNode()]; ok && site.Located() && (at[site.RoadNode()] == nil || site.ID == site.RoadNode()) {
			at[site.RoadNode()] = site
		}
	}
	return at
}

func detoursOf(links []routing.Link, at map[string]*Site) (detours []float64) {
	for _, link := range links {
		detours = appendDetour(detours, link.Km, at[link.From], at[link.To])
	}
	return detours
}

// join puts each site on a node of the road table, and checks the two against each other.
// It also returns each site's new position.
func (r *Reader) join(sites *Sites, roads *RoadTable, c *config.Roads) (*Sites, []int, error) {
	nodes, list := neighbours(roads.Links), slices.Clone(sites.List)
	// Drawing coordinates are degrees if the roads' lengths say so, in km, miles or metres.
	if located, ok := asDegrees(list); ok {
		if detour := quantile(detoursOf(roads.Links, sitesAt(located, nodes)), 0.5); (detour > 0.5 && detour < 5) || (detour > 500 && detour < 5000) {
			r.Notices.Notef("%s", takenAsDegrees)
			list = located
		}
	}
	at := sitesAt(list, nodes)
	errScale := roads.scale.judge(detoursOf(roads.Links, at), &r.Notices)
	placed := slices.Sorted(maps.Keys(at))
	var faults table.Faults
	var offMap []int
	moved, farthest := 0, 0.0
	for i := range list {
		site := &list[i]
		if _, ok := nodes[site.RoadNode()]; ok {
			continue
		}
		node, km := nearestNode(site, placed, at)
		switch {
		case site.Node != "":
			faults.Add(site.Fault(fmt.Sprintf("is at the node %q, which the road table does not have; correct it, or add a road%s", site.Node, hint(site.Node, nodes, faults))))
		case node == "":
			faults.Add(site.Fault("has no node, and its id is none of the road table's; add a `node` column" + hint(site.ID, nodes, faults)))
		case km <= c.MaxSnapKm:
			site.Node, moved, farthest = node, moved+1, max(farthest, km)
		case site.Dispensable:
			offMap = append(offMap, i)
		default:
			faults.Add(site.Fault(fmt.Sprintf("has no node, and is %.1f km from the nearest whose position is known, above roads.max_snap_km (%g); %s", km, c.MaxSnapKm, site.OffMapAdvice())))
		}
	}
	if moved > 0 {
		r.Notices.Notef("%d sites have no node, and are put on the nearest whose position is known, up to %.1f km away", moved, farthest)
	}
	r.pointOutSlips(c.Table, nodes, list)
	joined, positions := sites.with(list).Without(offMap, &r.Notices)
	return joined, positions, errors.Join(errScale, faults.Err())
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

func nearestNode(site *Site, nodes []string, at map[string]*Site) (nearest string, km float64) {
	km = math.Inf(1)
	for i := 0; i < len(nodes) && site.Located() && site.Node == ""; i++ {
		// A degree of latitude is over 110 km, which rules out most nodes cheaply.
		if other := at[nodes[i]]; 110*math.Abs(other.Lat-site.Lat) < km && straightKm(site, other) < km {
			nearest, km = nodes[i], straightKm(site, other)
		}
	}
	return nearest, km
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
