package expand

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"crslp/internal/parquetfile"
)

type nodeRow struct {
	Node int32  `parquet:"node"`
	ID   string `parquet:"id,dict"`
	Kind string `parquet:"kind,dict"`
	Site int32  `parquet:"site"`
}

type arcRow struct {
	From          string  `parquet:"from,dict"`
	To            string  `parquet:"to,dict"`
	FromNode      int32   `parquet:"from_node"`
	ToNode        int32   `parquet:"to_node"`
	Km            float64 `parquet:"km"`
	Minutes       float64 `parquet:"minutes"`
	RefuelMinutes float64 `parquet:"refuel_minutes"`
}

var (
	nodesFormat = parquetfile.Format[nodeRow]{Name: "nodes", Version: 1}
	arcsFormat  = parquetfile.Format[arcRow]{Name: "arcs", Version: 1}
)

// WriteDir stores the network as nodes.parquet and arcs.parquet, with the vehicle in their metadata.
func (n *Network) WriteDir(dir string) error {
	vehicle, err := json.Marshal(n.Vehicle)
	if err != nil {
		return err
	}
	metadata := map[string]string{"vehicle": string(vehicle), "nodes": strconv.Itoa(len(n.Nodes)), "arcs": strconv.Itoa(len(n.Arcs))}
	if n.Rules != (Rules{}) {
		rules, err := json.Marshal(n.Rules)
		if err != nil {
			return err
		}
		metadata["rules"] = string(rules)
	}
	if n.Aboard != nil {
		metadata["aboard"] = n.encodeAboard()
	}
	err = nodesFormat.Write(filepath.Join(dir, "nodes.parquet"), metadata, func(yield func(nodeRow) bool) {
		for i, node := range n.Nodes {
			if !yield(nodeRow{int32(i), node.ID, node.Kind.String(), int32(node.Site)}) {
				return
			}
		}
	})
	if err != nil {
		return err
	}
	return arcsFormat.Write(filepath.Join(dir, "arcs.parquet"), metadata, func(yield func(arcRow) bool) {
		for _, a := range n.Arcs {
			if !yield(arcRow{n.Nodes[a.From].ID, n.Nodes[a.To].ID, a.From, a.To, a.Km, a.Minutes, a.RefuelMinutes}) {
				return
			}
		}
	})
}

// encodeAboard has a line for each leg with a ferry: its two sites, and the minutes on board.
func (n *Network) encodeAboard() string {
	var lines []string
	for sites, minutes := range n.Aboard {
		lines = append(lines, fmt.Sprintln(sites[0], sites[1], minutes))
	}
	slices.Sort(lines)
	return strings.Join(lines, "")
}

func (n *Network) decodeAboard(text string) error {
	for line := range strings.Lines(text) {
		var from, to int
		var minutes float64
		if _, err := fmt.Sscan(line, &from, &to, &minutes); err != nil {
			return err
		}
		n.noteAboard(from, to, minutes)
	}
	return nil
}

// ReadDir opens a network that WriteDir stored.
func ReadDir(dir string) (*Network, error) {
	n := &Network{}
	var vehicle string
	err := nodesFormat.Read(filepath.Join(dir, "nodes.parquet"), func(metadata map[string]string) error {
		vehicle = metadata["vehicle"]
		return errors.Join(json.Unmarshal([]byte(vehicle), &n.Vehicle), json.Unmarshal([]byte(cmp.Or(metadata["rules"], "{}")), &n.Rules), n.decodeAboard(metadata["aboard"]))
	}, func(row nodeRow) error {
		kind, ok := map[string]Kind{Station.String(): Station, Terminal.String(): Terminal}[row.Kind]
		if !ok || int(row.Node) != len(n.Nodes) || row.Site < 0 {
			return fmt.Errorf("node %q is not valid", row.ID)
		}
		n.Nodes = append(n.Nodes, Node{row.ID, kind, int(row.Site)})
		return nil
	})
	if err != nil {
		return nil, err
	}
	is := func(node int32, id string) bool {
		return node >= 0 && int(node) < len(n.Nodes) && n.Nodes[node].ID == id
	}
	err = arcsFormat.Read(filepath.Join(dir, "arcs.parquet"), func(metadata map[string]string) error {
		if metadata["vehicle"] != vehicle || metadata["nodes"] != strconv.Itoa(len(n.Nodes)) {
			return fmt.Errorf("these arcs do not belong to the nodes in %s; run the expand stage again", dir)
		}
		if count, err := strconv.Atoi(metadata["arcs"]); err == nil && count > 0 && count <= len(n.Nodes)*len(n.Nodes) {
			n.Arcs = make([]Arc, 0, count)
		}
		return nil
	}, func(row arcRow) error {
		if valid := is(row.FromNode, row.From) && is(row.ToNode, row.To) && row.Km >= 0 && row.Minutes >= 0; !valid {
			return fmt.Errorf("the arc from %q to %q is not valid", row.From, row.To)
		}
		n.Arcs = append(n.Arcs, Arc{row.FromNode, row.ToNode, row.Km, row.Minutes, row.RefuelMinutes})
		return nil
	})
	if err != nil {
		return nil, err
	}
	return n, nil
}
