package config

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/goccy/go-yaml"
	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/parser"
)

// Limits, far above real use, past which a config is refused.
const (
	maxBytes  = 1 << 20
	maxDepth  = 32
	maxValues = 100_000
)

type kind int

const (
	absent kind = iota
	scalar
	list
	mapping
)

// node is a YAML value that remembers where it came from. Scalars stay text until asked for.
type node struct {
	kind  kind
	where string // file and line, or the --set flag
	text  string
	keys  []string // of a mapping, in step with items
	items []*node
}

func (n *node) find(key string) *node {
	if i := slices.Index(n.keys, key); i >= 0 {
		return n.items[i]
	}
	return nil
}

func (n *node) put(key string, value *node) {
	if i := slices.Index(n.keys, key); i >= 0 {
		n.items[i] = value
	} else {
		n.keys, n.items = append(n.keys, key), append(n.items, value)
	}
}

func (n *node) copy() *node {
	return &node{n.kind, n.where, n.text, slices.Clone(n.keys), slices.Clone(n.items)}
}

type converter struct {
	where   func(line int) string
	anchors map[string]ast.Node
	values  int
}

func parseYAML(text string, where func(line int) string) (*node, error) {
	if line := tooDeep(text); line > 0 {
		return nil, fmt.Errorf("%s: values are nested more than %d deep", where(line), maxDepth)
	}
	file, err := parser.ParseBytes([]byte(text), 0)
	if err != nil {
		if located, ok := errors.AsType[yaml.Error](err); ok && located.GetToken() != nil {
			return nil, fmt.Errorf("%s: not valid YAML: %s; check the indentation (spaces, not tabs), brackets and quotes",
				where(located.GetToken().Position.Line), located.GetMessage())
		}
		return nil, fmt.Errorf("%s: not valid YAML: %w", where(1), err)
	}
	c := converter{where: where, anchors: map[string]ast.Node{}}
	root := &node{where: where(1)}
	for _, document := range file.Docs {
		if _, directive := document.Body.(*ast.DirectiveNode); document.Body == nil || directive {
			continue
		}
		if root.kind != absent {
			return nil, fmt.Errorf("%s: a second YAML document begins here; remove the ---", where(document.Body.GetToken().Position.Line))
		}
		if root, err = c.convert(document.Body, 0); err != nil {
			return nil, err
		}
	}
	return root, nil
}

// tooDeep finds runaway nesting before the parser, whose time grows with its square.
func tooDeep(text string) (line int) {
	depth := 0
	for row := range strings.Lines(text) {
		line++
		row, _, _ = strings.Cut(row, " #")
		if strings.HasPrefix(row, "#") {
			continue
		}
		if strings.Count(row, "- ") > 10*maxDepth {
			return line
		}
		for _, r := range row {
			switch r {
			case '[', '{':
				if depth++; depth > maxDepth {
					return line
				}
			case ']', '}':
				depth = max(0, depth-1)
			}
		}
	}
	return 0
}

func (c *converter) convert(from ast.Node, depth int) (*node, error) {
	n := &node{where: c.where(from.GetToken().Position.Line)}
	if c.values++; depth > maxDepth || c.values > maxValues {
		return nil, fmt.Errorf("%s: values are nested more than %d deep, or number more than %d", n.where, maxDepth, maxValues)
	}
	switch from := from.(type) {
	case *ast.NullNode:
	case *ast.AnchorNode:
		c.anchors[from.Name.GetToken().Value] = from.Value
		return c.convert(from.Value, depth+1)
	case *ast.AliasNode:
		target, ok := c.anchors[from.Value.GetToken().Value]
		if !ok {
			return nil, fmt.Errorf("%s: the alias *%s has no anchor before it", n.where, from.Value.GetToken().Value)
		}
		return c.convert(target, depth+1)
	case *ast.TagNode:
		return c.convert(from.Value, depth+1)
	case *ast.LiteralNode:
		n.kind, n.text = scalar, strings.TrimSpace(from.Value.Value)
	case *ast.SequenceNode:
		n.kind = list
		for _, value := range from.Values {
			item, err := c.convert(value, depth+1)
			if err != nil {
				return nil, err
			}
			n.items = append(n.items, item)
		}
	case *ast.MappingNode:
		return n, c.fill(n, from.Values, depth)
	case *ast.MappingValueNode:
		return n, c.fill(n, []*ast.MappingValueNode{from}, depth)
	default:
		n.kind, n.text = scalar, from.GetToken().Value
	}
	return n, nil
}

func (c *converter) fill(n *node, pairs []*ast.MappingValueNode, depth int) error {
	n.kind = mapping
	for _, pair := range pairs {
		value, err := c.convert(pair.Value, depth+1)
		if err != nil {
			return err
		}
		value.where = c.where(pair.Key.GetToken().Position.Line)
		if !pair.Key.IsMergeKey() {
			n.put(pair.Key.GetToken().Value, value)
			continue
		}
		for i, key := range value.keys {
			if n.find(key) == nil {
				n.put(key, value.items[i])
			}
		}
	}
	return nil
}

// set applies one KEY=VALUE flag.
func (n *node) set(assignment string) error {
	where := "--set " + assignment
	path, text, ok := strings.Cut(assignment, "=")
	keys := strings.Split(strings.TrimSpace(path), ".")
	if !ok || slices.Contains(keys, "") || len(keys) > maxDepth {
		return fmt.Errorf("%s: write KEY=VALUE, such as solve.capacity=[50,75]", where)
	}
	value, err := parseYAML(text, func(int) string { return where })
	if err != nil {
		return err
	}
	return n.putAt(keys, value, where)
}

// putAt replaces the value at a path of keys. It copies the mappings on the way, so that other configs may share them.
func (n *node) putAt(keys []string, value *node, where string) error {
	isForAllTrips := len(keys) == 2 && keys[0] == "trips" && slices.Contains([]string{"scale", "factor", "contested_percent"}, keys[1])
	if tables := n.find("trips"); isForAllTrips && tables != nil && tables.kind == list {
		n.put("trips", tables.withKeyInEach(keys[1], value, where))
		return nil
	}
	for _, key := range keys[:len(keys)-1] {
		child := n.find(key)
		switch {
		case child != nil && child.kind == list:
			return fmt.Errorf("%s: %s is a list, so set it as a whole", where, key)
		case child != nil && child.kind == scalar && slices.Contains([]string{"sites", "trips", "table", "matrix", "hours", "corridors", "regions"}, key):
			child = &node{kind: mapping, where: where, keys: []string{"file"}, items: []*node{child}}
		case child != nil && child.kind == scalar && key == "profile":
			child = &node{kind: mapping, where: where, keys: []string{"base"}, items: []*node{child}}
		case child == nil || child.kind != mapping:
			child = &node{kind: mapping, where: where}
		default:
			child = child.copy()
		}
		n.put(key, child)
		n = child
	}
	n.put(keys[len(keys)-1], value)
	return nil
}

// withKeyInEach returns a list of tables in which each has a key set.
func (n *node) withKeyInEach(key string, value *node, where string) *node {
	changed := &node{kind: list, where: n.where}
	for _, item := range n.items {
		if item.kind == mapping {
			item = item.copy()
		} else {
			item = &node{kind: mapping, where: where, keys: []string{"file"}, items: []*node{item}}
		}
		item.put(key, value)
		changed.items = append(changed.items, item)
	}
	return changed
}
