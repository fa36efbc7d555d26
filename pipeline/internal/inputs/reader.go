package inputs

import (
	"fmt"

	"crslp/internal/table"
	"crslp/pipeline/internal/config"
)

// Reader opens tables, and passes on what there is to note about them.
type Reader struct {
	// Locate returns the local path of a file.
	Locate func(config.File) (string, error)
	Note   func(string)
}

func (r Reader) open(from *config.Table, fields []table.Field) (*table.Table, error) {
	source := from.Source
	var err error
	if source.Path, err = r.Locate(from.File); err != nil {
		return nil, err
	}
	t, err := table.Open(source, fields)
	if err == nil {
		for _, note := range t.Notes {
			r.Note(note)
		}
	}
	return t, err
}

func field(name string, aliases ...string) table.Field {
	return table.Field{Name: name, Aliases: aliases}
}

func required(name string, aliases ...string) table.Field {
	return table.Field{Name: name, Aliases: aliases, Required: true}
}

// noteDefault points out empty cells in a column that the user did provide.
func (r Reader) noteDefault(file, column string, rows int, value float64) {
	if rows > 0 {
		r.Note(fmt.Sprintf("%s: taking a %s of %g where the cell is empty; rows: %d", file, column, value, rows))
	}
}
