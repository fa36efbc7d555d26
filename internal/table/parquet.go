package table

import (
	"errors"
	"fmt"
	"io"
	"math/big"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go"
	"github.com/paulmach/orb/encoding/wkb"
	"github.com/paulmach/orb/encoding/wkt"
	"golang.org/x/text/unicode/norm"

	"crslp/internal/parquetfile"
)

// readParquet refuses more than mostRows, if that is above 0.
func readParquet(path string, mostRows int) ([]sheet, error) {
	var records []record
	err := parquetfile.Open(path, func(file *parquet.File) (err error) {
		if mostRows > 0 && file.NumRows() > int64(mostRows) {
			return fmt.Errorf("it has more than the limit of %d rows; merge some, or leave some out", mostRows)
		}
		records, err = parquetRecords(file)
		return err
	})
	if err != nil {
		return nil, errors.Unwrap(err)
	}
	return []sheet{sheetOf("data", records)}, nil
}

// notDecimal is the scale of a column of any other type, and maxScale the most that the format's writers use.
const notDecimal, maxScale = -1, 76

func parquetRecords(file *parquet.File) ([]record, error) {
	columns := file.Schema().Columns()
	if file.NumRows() > maxCells/int64(len(columns)+1) {
		return nil, errTooManyCells
	}
	header := record{line: 1}
	for _, path := range columns {
		header.cells = append(header.cells, strings.Join(path, "."))
	}
	scales, types := decimalScales(file), logicalTypes(file)
	records := []record{header}
	reader := parquet.NewReader(file)
	defer reader.Close()
	batch := make([]parquet.Row, 1024)
	for {
		n, err := reader.ReadRows(batch)
		for _, row := range batch[:n] {
			r := record{line: len(records) + 1, cells: make([]string, len(columns)), exact: make([]string, len(columns))}
			for _, value := range row {
				text, number := parquetText(value, scales[value.Column()])
				if own, ok := logicalText(value, types[value.Column()]); ok {
					text, number = own, false
				}
				if r.cells[value.Column()] = text; number {
					r.exact[value.Column()] = text
				}
			}
			records = append(records, r)
		}
		if errors.Is(err, io.EOF) {
			return records, nil
		} else if err != nil {
			return nil, err
		}
	}
}

// decimalScales reads the file's own schema, where older writers mark a decimal by its scale alone.
func decimalScales(file *parquet.File) (scales []int) {
	for _, path := range file.Schema().Columns() {
		scale := notDecimal
		if leaf, ok := file.Schema().Lookup(path...); ok {
			if _, arguments, isDecimal := strings.Cut(leaf.Node.Type().String(), "DECIMAL("); isDecimal {
				_, digits, _ := strings.Cut(strings.TrimSuffix(arguments, ")"), ",")
				scale, _ = strconv.Atoi(digits)
			}
		}
		scales = append(scales, min(scale, maxScale))
	}
	return scales
}

func logicalTypes(file *parquet.File) (types []string) {
	for _, path := range file.Schema().Columns() {
		name := ""
		if leaf, ok := file.Schema().Lookup(path...); ok {
			name = leaf.Node.Type().String()
		}
		types = append(types, name)
	}
	return types
}

// logicalText writes a value whose type gives the stored number or bytes another meaning.
func logicalText(value parquet.Value, logical string) (text string, ok bool) {
	tick := time.Nanosecond
	if strings.Contains(logical, "MILLIS") {
		tick = time.Millisecond
	} else if strings.Contains(logical, "MICROS") {
		tick = time.Microsecond
	}
	isUnsigned := strings.HasPrefix(logical, "INT(") && strings.HasSuffix(logical, "false)")
	switch {
	case value.IsNull():
	case isUnsigned && value.Kind() == parquet.Int32:
		return strconv.FormatUint(uint64(value.Uint32()), 10), true
	case isUnsigned:
		return strconv.FormatUint(value.Uint64(), 10), true
	case logical == "UUID" && len(value.ByteArray()) == 16:
		b := value.ByteArray()
		return fmt.Sprintf("%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:]), true
	case logical == "DATE":
		return time.Unix(0, 0).UTC().AddDate(0, 0, int(value.Int32())).Format(time.DateOnly), true
	case strings.HasPrefix(logical, "TIMESTAMP"):
		return time.Unix(0, value.Int64()*int64(tick)).UTC().Format(time.DateTime), true
	case strings.HasPrefix(logical, "TIME"):
		return time.Unix(0, value.Int64()*int64(tick)).UTC().Format("15:04:05.999"), true
	}
	return "", false
}

func parquetText(value parquet.Value, scale int) (text string, number bool) {
	switch kind := value.Kind(); {
	case value.IsNull():
		return "", false
	case scale != notDecimal:
		return decimalText(value, scale), true
	case kind == parquet.Double:
		return strconv.FormatFloat(value.Double(), 'f', -1, 64), true
	case kind == parquet.Float:
		return strconv.FormatFloat(float64(value.Float()), 'f', -1, 32), true
	case kind == parquet.Int32 || kind == parquet.Int64:
		return value.String(), true
	case kind == parquet.ByteArray && len(value.ByteArray()) > 0 && value.ByteArray()[0] <= 1:
		// GeoParquet keeps its geometry as well-known binary, which begins with its byte order.
		if shape, err := wkb.Unmarshal(value.ByteArray()); err == nil {
			return wkt.MarshalString(shape), false
		}
	}
	if text = value.String(); !utf8.ValidString(text) {
		text = strconv.Quote(text)
	}
	return norm.NFC.String(text), false
}

// decimalText writes the unscaled integer, which is big-endian two's complement where it is stored as bytes.
func decimalText(value parquet.Value, scale int) string {
	unscaled := new(big.Int)
	switch value.Kind() {
	case parquet.Int32:
		unscaled.SetInt64(int64(value.Int32()))
	case parquet.Int64:
		unscaled.SetInt64(value.Int64())
	default:
		stored := value.ByteArray()
		if unscaled.SetBytes(stored); len(stored) > 0 && stored[0] >= 0x80 {
			unscaled.Sub(unscaled, new(big.Int).Lsh(big.NewInt(1), uint(8*len(stored))))
		}
	}
	if scale <= 0 {
		return unscaled.String()
	}
	text := new(big.Rat).SetFrac(unscaled, new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(scale)), nil)).FloatString(scale)
	return strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
}
