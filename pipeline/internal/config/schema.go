package config

import (
	"encoding/json"
	"math"
	"slices"
	"strings"
)

// shape is all that the parser has read a key as.
type shape struct {
	keys, words []string
	numbers     *span
	// hasNames says that the user chooses its keys.
	hasNames, isList, isText, isFlag bool
}

// shape returns one that nobody looks at, unless a schema is being made.
func (v value) shape() *shape {
	if v.shapes == nil {
		return &shape{}
	}
	if v.shapes[v.path] == nil {
		v.shapes[v.path] = &shape{}
	}
	return v.shapes[v.path]
}

func union(a, b []string) []string {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b))))
}

func (s *shape) addKeys(keys []string)    { s.keys = union(s.keys, keys) }
func (s *shape) addWords(words ...string) { s.words = union(s.words, words) }

// anyName stands for a key that the user chooses.
const anyName = "*"

func (s *shape) children() []string {
	if s.hasNames {
		return []string{anyName}
	}
	return s.keys
}

// probe reads a config that has only one key, with each kind of value, and then does so for the keys within that.
func probe(path []string, shapes map[string]*shape) {
	for _, sample := range []*node{{kind: mapping}, {kind: scalar, text: "1"}, {kind: list, items: []*node{{kind: mapping}}}} {
		root := &node{kind: mapping}
		if path != nil {
			_ = root.putAt(path, sample, "") // there is no list on the way
		}
		_, _ = readVariants("", root, nil, shapes) // it is not meant to be valid
	}
	if own := shapes[strings.Join(path, ".")]; own != nil {
		for _, key := range own.children() {
			probe(append(slices.Clip(path), key), shapes)
		}
	}
}

// schema is the part of JSON Schema that is needed.
type schema struct {
	Dialect    string             `json:"$schema,omitempty"`
	Title      string             `json:"title,omitempty"`
	AnyOf      []*schema          `json:"anyOf,omitempty"`
	Type       string             `json:"type,omitempty"`
	Enum       []string           `json:"enum,omitempty"`
	Minimum    *float64           `json:"minimum,omitempty"`
	Maximum    *float64           `json:"maximum,omitempty"`
	Items      *schema            `json:"items,omitempty"`
	Properties map[string]*schema `json:"properties,omitempty"`
	Patterns   map[string]*schema `json:"patternProperties,omitempty"`
	Others     *bool              `json:"additionalProperties,omitempty"`
}

// Schema returns a JSON Schema of the config, made by watching the parser read each key.
// It knows each key's kind and range, but not the rules between keys.
func Schema() ([]byte, error) {
	shapes := map[string]*shape{}
	probe(nil, shapes)
	root := objectOf("", shapes)
	root.Dialect = "http://json-schema.org/draft-07/schema#"
	root.Title = "A study of crslp-pipeline"
	text, err := json.MarshalIndent(root, "", " ")
	return append(text, '\n'), err
}

func objectOf(path string, shapes map[string]*shape) *schema {
	object := &schema{Type: "object", Others: new(false), Properties: map[string]*schema{}}
	for _, key := range shapes[path].children() {
		child := schemaOf(strings.TrimPrefix(path+"."+key, "."), shapes)
		if key == anyName {
			object.Patterns = map[string]*schema{"": child}
		} else {
			object.Properties[key] = child
		}
	}
	return object
}

func schemaOf(path string, shapes map[string]*shape) *schema {
	s := shapes[path]
	if s == nil {
		return &schema{}
	}
	var forms []*schema
	words := s.words
	if s.children() != nil {
		forms = append(forms, objectOf(path, shapes))
	}
	if s.numbers != nil {
		number := &schema{Type: "number", Minimum: &s.numbers.low, Maximum: &s.numbers.high}
		if math.IsInf(s.numbers.high, 1) {
			number.Maximum = nil
			words = union(words, []string{"unlimited"})
		}
		forms = append(forms, number)
	}
	if s.isFlag {
		forms = append(forms, &schema{Type: "boolean"})
	}
	if s.isText {
		forms = append(forms, &schema{Type: "string"}, &schema{Type: "number"})
	}
	if len(words) > 0 {
		forms = append(forms, &schema{Enum: words})
	}
	if s.isList {
		forms = append(forms, &schema{Type: "array", Items: &schema{AnyOf: slices.Clone(forms)}})
	}
	return &schema{AnyOf: append(forms, &schema{Type: "null"})}
}
