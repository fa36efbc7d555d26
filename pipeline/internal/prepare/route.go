package prepare

import (
	"cmp"
	"context"
	"fmt"
	"reflect"
	"slices"
	"sync/atomic"
	"time"

	"crslp/internal/store"
	"crslp/pipeline/internal/config"
	"crslp/pipeline/internal/inputs"
	"crslp/pipeline/internal/workdir"
	"crslp/routing"
)

// Routed is a study's tables with its final sites, and the legs between those.
type Routed struct {
	inputs.Tables
	// Legs is by vehicle. Vehicles of one profile share an entry.
	Legs []*Legs
}

// Legs is the table of fastest routes under one profile.
type Legs struct {
	Matrix *routing.Matrix
	routeFacts
	// suffix is that of its files' names.
	digest, suffix string
	roads          *Roads // nil unless they come from a map
}

type routeFacts struct {
	// Outline holds lines to draw, each as longitude, latitude, longitude, …
	Outline [][]float64
	// Placed is by site, and Unread describes the limits that could not be read. Only a map has them.
	Placed []Placed
	Unread string
	// Seasonal says that some road closes for a part of the year.
	Seasonal bool
}

// Route makes the table of legs for each profile in use.
func (s Study) Route(ctx context.Context, tables inputs.Tables) (*Routed, error) {
	vehicles := s.Config.Vehicles()
	if len(vehicles) == 0 {
		vehicles = []config.VehicleType{s.Config.Default}
	}
	if s.Config.Roads.OSM == nil {
		tables, err := s.makeOnTable(tables)
		if err != nil || s.Config.OnlyCorridors() {
			return unrouted(tables, err)
		}
		legs := &Legs{Matrix: routing.NewPartialMatrix(tables.Sites.IDs())}
		if s.Config.HasRoads() {
			legs, err = s.legsOfTable(ctx, tables)
		}
		return &Routed{tables, slices.Repeat([]*Legs{legs}, len(vehicles))}, err
	}
	filtered, err := s.Filter(ctx)
	if err != nil {
		return nil, err
	}
	defer filtered.fresh.Store(nil)
	tables.Account = inputs.Account{Files: filtered.files}.With(tables.Account)
	// The default profile's table is always made: it is matrix.parquet.
	roads := s.roadsOf(filtered, s.Config.Default.Profile, "")
	tables, err = s.settleSites(ctx, tables, roads)
	if err != nil || s.Config.OnlyCorridors() {
		return unrouted(tables, err)
	}
	tables.Notices = slices.Clone(tables.Notices)
	first, err := s.legsOnMap(ctx, &tables, roads, "")
	routed, byProfile := &Routed{Tables: tables}, map[string]*Legs{workdir.Key(s.Config.Default.Profile): first}
	for _, vehicle := range vehicles {
		profile, suffix := workdir.Key(vehicle.Profile), "-"+store.Slug(vehicle.Name)
		if byProfile[profile] == nil && err == nil {
			byProfile[profile], err = s.legsOnMap(ctx, &routed.Tables, s.roadsOf(filtered, vehicle.Profile, suffix), suffix)
		}
		routed.Legs = append(routed.Legs, byProfile[profile])
	}
	return routed, err
}

// unrouted is for a study that has no trips, and so needs no legs.
func unrouted(tables inputs.Tables, err error) (*Routed, error) {
	if err != nil {
		return nil, err
	}
	tables.Trips = &inputs.Trips{}
	return &Routed{tables, []*Legs{{Matrix: routing.NewPartialMatrix(tables.Sites.IDs())}}}, nil
}

// mostCompared is the most sites whose new table is compared with the stored one.
const mostCompared = 3000

// legs runs the step that fills a table, or reads the stored one.
func (s Study) legs(tables inputs.Tables, suffix, key string, earlier []string, fill func(*needs) (*routing.Matrix, routeFacts, error)) (*Legs, error) {
	sites := tables.Sites
	if len(sites.List) > config.MaxSites {
		return nil, fmt.Errorf("%s: %d sites are more than the limit of %d; thin out the candidates", s.Config.Path, len(sites.List), config.MaxSites)
	}
	needed, err := s.needsOf(tables)
	if err == nil {
		err = needed.afford(0)
	}
	if err != nil {
		return nil, err
	}
	for i := range earlier {
		earlier[i] += needed.key()
	}
	suffix += s.Shared.claim("matrix"+suffix, key+needed.key())
	start, output, legs := time.Now(), "matrix"+suffix+".parquet", &Legs{suffix: suffix}
	stamp, err := workdir.Step[routeFacts]{
		Label: "route" + suffix, Key: key + needed.key(), Earlier: earlier, Outputs: []string{output},
		Build: func() (facts routeFacts, err error) {
			if legs.Matrix, facts, err = fill(needed); err != nil {
				return facts, err
			}
			s.Log.Line(fmt.Sprintf("route: a table of %d × %[1]d sites in %s", len(sites.List), since(start)))
			// The file's digest is in later keys, and another build of the Parquet library would change it.
			if len(sites.List) <= mostCompared {
				if old, err := routing.ReadMatrix(s.Path(output)); err == nil && reflect.DeepEqual(old, legs.Matrix) {
					return facts, nil
				}
			}
			return facts, legs.Matrix.WriteFile(s.Path(output))
		},
	}.Run(s.Dir)
	if err != nil {
		return nil, err
	}
	legs.digest = stamp.Outputs[0]
	legs.routeFacts = stamp.Facts
	legs.Matrix, err = s.Shared.matrix(legs.digest, func() (*routing.Matrix, error) {
		if legs.Matrix != nil {
			return legs.Matrix, nil
		}
		return routing.ReadMatrix(s.Path(output))
	})
	return legs, err
}

// placesKey is a digest of the roads, and of where the sites lie on them.
func (s Study) placesKey(roads string, sites *inputs.Sites) string {
	places := []string{roads, fmt.Sprint(s.Config.Roads.MaxSnapKm)}
	for _, site := range sites.List {
		places = append(places, site.ID, site.Node, fmt.Sprint(site.Lat, site.Lon))
		if site.BothSides {
			places = append(places, "both sides")
		}
	}
	return workdir.Key(places)
}

// firstKey is that of the first release's legs on a map, if they are to be kept.
func (s Study) firstKey(roads *Roads, sites *inputs.Sites) string {
	if p := roads.profile; s.AsStored && !p.ByDistance {
		return s.placesKey(workdir.Key([]string{roads.filtered.digest, workdir.Key(struct {
			SpeedsKmh                               map[string]float64
			HeavyGoods                              bool
			TopSpeedKmh, WeightTonnes, HeightMetres float64
			Ferries                                 bool
		}{p.SpeedsKmh, p.HeavyGoods, p.TopSpeedKmh, p.WeightTonnes, p.HeightMetres, p.Ferries})}), sites)
	}
	return ""
}

// legsOnMap adds to the tables' notices.
func (s Study) legsOnMap(ctx context.Context, tables *inputs.Tables, roads *Roads, suffix string) (*Legs, error) {
	sites := tables.Sites
	defer roads.release()
	earlier := s.ifAsStored(s.firstKey(roads, sites), s.placesKey(roads.formerKey+roads.filtered.inputs, sites))
	legs, err := s.legs(*tables, suffix, s.placesKey(roads.key+roads.filtered.inputs, sites), earlier, func(needed *needs) (*routing.Matrix, routeFacts, error) {
		router, placements, err := s.place(ctx, roads, sites.List)
		if err != nil {
			return nil, routeFacts{}, err
		}
		matrix, err := needed.table(ctx, router, routing.Ends{From: placesOf(placements), To: placesOf(placements)})
		if err != nil {
			return nil, routeFacts{}, err
		}
		if filled := matrix.FillReverse(); filled > 0 {
			s.Log.Line(fmt.Sprintf("route: %d legs with no route took that of the reverse direction", filled))
		}
		facts := routeFacts{Outline: outline(router), Unread: router.Unread(), Seasonal: len(router.Seasonal()) > 0}
		for _, p := range placements {
			facts.Placed = append(facts.Placed, Placed{p.OffsetKm, p.Lat, p.Lon, p.Road, p.Side, p.Apart})
		}
		return matrix, facts, nil
	})
	if err != nil {
		return nil, err
	}
	legs.roads = roads
	return legs, s.accountFor(legs, sites, legs.suffix, &tables.Notices)
}

// legsOfTable makes the legs from the user's roads or matrix. It goes by what was read, since the config says how to read the file.
func (s Study) legsOfTable(ctx context.Context, tables inputs.Tables) (*Legs, error) {
	var d store.Digester
	if s.Config.Roads.ByDistance {
		d.Texts("by distance")
	}
	if tables.Matrix != nil {
		for _, leg := range tables.Matrix.Legs {
			d.Numbers(float64(leg.From), float64(leg.To), leg.Km, leg.Minutes)
		}
	} else {
		for _, link := range tables.Roads.Links {
			d.Texts(link.From, link.To)
			d.Numbers(link.Km, link.Minutes)
			d.Flags(link.OneWay, tables.Roads.Zones[link.To])
		}
	}
	return s.legs(tables, "", s.placesKey(d.Sum(), tables.Sites), nil, func(needed *needs) (matrix *routing.Matrix, _ routeFacts, err error) {
		if tables.Matrix == nil {
			matrix, err = s.routeLinks(ctx, tables.Roads, needed)
			return matrix, routeFacts{}, err
		}
		keep := needed.keep()
		if matrix = routing.NewPartialMatrix(tables.Sites.IDs()); keep == nil {
			matrix = routing.NewMatrix(tables.Sites.IDs())
		}
		for _, leg := range tables.Matrix.Legs {
			if keep == nil || keep(int(leg.From), int(leg.To), leg.Leg) {
				matrix.Set(int(leg.From), int(leg.To), leg.Leg)
			}
		}
		return matrix, routeFacts{}, nil
	})
}

// routeLinks keeps routes from passing through a zone by letting the roads into it end at a twin, from which none leaves.
func (s Study) routeLinks(ctx context.Context, roads *inputs.RoadTable, needed *needs) (*routing.Matrix, error) {
	sites := needed.sites
	arrival := func(node string) string {
		if roads.Zones[node] {
			return node + "\x00"
		}
		return node
	}
	var links []routing.Link
	for _, link := range roads.Links {
		if !link.OneWay && (roads.Zones[link.From] || roads.Zones[link.To]) {
			link.OneWay = true
			links = append(links, routing.Link{From: link.To, To: arrival(link.From), Km: link.Km, Minutes: link.Minutes, OneWay: true})
		}
		link.To = arrival(link.To)
		links = append(links, link)
	}
	for _, site := range sites.List {
		if node := site.RoadNode(); roads.Zones[node] {
			links = append(links, routing.Link{From: node, To: arrival(node), OneWay: true})
		}
	}
	build := routing.FromLinks
	if s.Config.Roads.ByDistance {
		build = routing.FromLinksByDistance
	}
	router, err := build(ctx, links, s.Jobs)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s.Config.Roads.Table.Name, err)
	}
	ends := routing.Ends{From: make([]routing.Place, len(sites.List)), To: make([]routing.Place, len(sites.List))}
	for i, site := range sites.List {
		ends.From[i], _ = router.Node(site.RoadNode()) // reading has checked that they are there
		ends.To[i], _ = router.Node(arrival(site.RoadNode()))
	}
	return needed.table(ctx, router, ends)
}

// sampledSites is how many tell what share of the legs are in range.
const sampledSites = 300

// table routes the legs that are needed, once a sample has shown that they fit.
func (n *needs) table(ctx context.Context, router *routing.Router, ends routing.Ends) (*routing.Matrix, error) {
	if count := len(ends.From); count > 5*sampledSites {
		var few routing.Ends
		for i := range sampledSites {
			few.From, few.To = append(few.From, ends.From[i*count/sampledSites]), append(few.To, ends.To[i*count/sampledSites])
		}
		var inRange atomic.Int64
		_, err := router.TableWhere(ctx, make([]string, sampledSites), few, func(from, to int, leg routing.Leg) bool {
			if from != to && leg.Km <= n.rangeKm {
				inRange.Add(1)
			}
			return false
		}, n.Jobs)
		if err = cmp.Or(err, n.afford(float64(inRange.Load())/sampledSites/sampledSites)); err != nil {
			return nil, err
		}
	}
	n.Log.Live("route: filling the table")
	return router.TableWhere(ctx, n.sites.IDs(), ends, n.keep(), n.Jobs)
}
