package table

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
)

// object is a JSON object with its values undecoded.
type object = map[string]json.RawMessage

const maxNesting = 6

// readJSON makes a table of a list of records, which may lie within objects, or of one record on each line.
func (t *Table) readJSON(text []byte, schema Schema) ([]sheet, error) {
	var values []json.RawMessage
	for decoder := json.NewDecoder(bytes.NewReader(text)); ; {
		var value json.RawMessage
		if err := decoder.Decode(&value); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, fmt.Errorf("not valid JSON near byte %d (%w); %s", decoder.InputOffset(), err, formats)
		}
		values = append(values, value)
	}
	if len(values) > 1 {
		text, _ = json.Marshal(values) // they were just decoded
	}
	lists := map[string][]object{}
	findLists(text, "", 0, lists)
	if len(lists) == 0 {
		return nil, errors.New("this is JSON, but it has no list of records, nor GeoJSON's features; " + formats)
	}
	name, err := t.chooseLayer(slices.Sorted(maps.Keys(lists)), schema)
	if err != nil {
		return nil, err
	}
	list := lists[name]
	if steps := stepsOf(list, schema.Steps); steps != nil {
		list = steps
	}
	var flat []object
	for _, nested := range list {
		row := object{}
		flatten(nested, "", 0, row)
		flat = append(flat, row)
	}
	records, err := recordsOf(flat)
	return []sheet{sheetOf("record table", records)}, err
}

func findLists(value json.RawMessage, path string, depth int, lists map[string][]object) {
	var list []object
	if json.Unmarshal(value, &list) == nil && len(list) > 0 {
		lists[path] = list
		return
	}
	var members object
	if depth == maxNesting || json.Unmarshal(value, &members) != nil {
		return
	}
	for key, member := range members {
		findLists(member, joinPath(path, key), depth+1, lists)
	}
}

func joinPath(path, key string) string {
	if path == "" {
		return key
	}
	return path + "." + key
}

// flatten names a nested value by its path. Of a list of objects it keeps the first, and their count.
func flatten(nested object, path string, depth int, row object) {
	for key, value := range nested {
		name := joinPath(path, key)
		var inner object
		var list []object
		switch {
		case depth < maxNesting && value[0] == '{' && json.Unmarshal(value, &inner) == nil:
			flatten(inner, name, depth+1, row)
		case depth < maxNesting && value[0] == '[' && json.Unmarshal(value, &list) == nil && len(list) > 0:
			row[name+".count"] = json.RawMessage(strconv.Itoa(len(list)))
			flatten(list[0], name, depth+1, row)
		default:
			row[name] = value
		}
	}
}

// recordsOf returns a header of all the objects' keys, and a record for each object.
func recordsOf(objects []object) ([]record, error) {
	keys := map[string]bool{}
	for _, row := range objects {
		for key := range row {
			keys[key] = true
		}
	}
	if len(keys) > maxColumns || len(keys)*len(objects) > maxCells {
		return nil, errTooManyCells
	}
	names := slices.Sorted(maps.Keys(keys))
	records := []record{{line: 1, cells: names}}
	for i, row := range objects {
		r := record{line: i + 2, cells: make([]string, len(names)), exact: make([]string, len(names))}
		for k, name := range names {
			if raw := row[name]; raw != nil && json.Unmarshal(raw, &r.cells[k]) != nil {
				r.cells[k] = string(raw)
				r.exact[k] = string(raw)
			}
		}
		records = append(records, r)
	}
	return records, nil
}
