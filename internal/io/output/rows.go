package output

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"drss/internal/table"
)

// A Field describes one column to write.
type Field = table.RowField

// A Dialect makes a text file suit the options that it will be read with. The zero value is plain CSV.
type Dialect struct {
	// Separator replaces the one that the file's name implies, unless it is 0.
	Separator    byte
	DecimalComma bool
	// ByteOrderMark declares the file as UTF-8, whatever encoding is named.
	ByteOrderMark bool
	// BlankLines is the number of lines above the header.
	BlankLines int
}

// Rows writes a table block by block, in memory that does not grow with it.
type Rows interface {
	// Write adds rows: one column for each field, all of one length.
	Write(columns []table.Column) error
	// Close ends the table. It leaves the underlying writer open.
	Close() error
}

// NewRows starts a table in the format that name ends in: .parquet, .jsonl, .tsv or
// else CSV. The last three may be followed by .gz or .zst.
func NewRows(w io.Writer, name string, fields []Field) (Rows, error) {
	return Dialect{}.NewRows(w, name, fields)
}

// NewRows is the function of that name, for text in this dialect.
func (d Dialect) NewRows(w io.Writer, name string, fields []Field) (Rows, error) {
	if len(fields) == 0 {
		return nil, errors.New("a table needs at least one column")
	}
	name = strings.ToLower(name)
	var packer io.WriteCloser
	var err error
	switch filepath.Ext(name) {
	case ".parquet":
		return newParquetRows(w, fields)
	case ".gz":
		packer, err = gzip.NewWriterLevel(w, gzip.BestSpeed)
	case ".zst":
		packer, err = zstd.NewWriter(w, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1))
	}
	if err != nil {
		return nil, err
	}
	if packer != nil {
		w, name = packer, strings.TrimSuffix(name, filepath.Ext(name))
	}
	text := lines{out: w, packer: packer}
	if d.ByteOrderMark {
		text.pending = []byte("\uFEFF")
	}
	if holdsJSON(name) {
		return newJSONRows(text, fields), nil
	}
	if filepath.Ext(name) == ".tsv" {
		d.Separator = cmp.Or(d.Separator, '\t')
	}
	d.Separator = cmp.Or(d.Separator, ',')
	return newTextRows(text, d, fields), nil
}

// DeclaresTypes reports whether the format that name ends in tells text from numbers.
func DeclaresTypes(name string) bool {
	name = strings.ToLower(name)
	return filepath.Ext(name) == ".parquet" || holdsJSON(strings.TrimSuffix(strings.TrimSuffix(name, ".gz"), ".zst"))
}

// holdsJSON reports whether a name ends as that of JSON Lines does.
func holdsJSON(name string) bool {
	return filepath.Ext(name) == ".jsonl" || filepath.Ext(name) == ".ndjson"
}

// countRows checks the columns against their fields.
func countRows(fields []Field, columns []table.Column) (int, error) {
	if len(columns) != len(fields) {
		return 0, fmt.Errorf("got %d columns to write for %d fields", len(columns), len(fields))
	}
	rows := len(columns[0].Values)
	for j, column := range columns {
		if len(column.Values) != rows {
			return 0, fmt.Errorf("column %q has %d rows to write, not %d", fields[j].Name, len(column.Values), rows)
		}
	}
	return rows, nil
}

// appendNumber spells a number in the fewest digits that read back exactly.
func appendNumber(dst []byte, value float64) []byte {
	if math.IsInf(value, 1) {
		return append(dst, "Inf"...)
	}
	if size := math.Abs(value); size > 0 && size < 1e-5 {
		return strconv.AppendFloat(dst, value, 'e', -1, 64)
	} else if size >= 1 && size < 1<<53 && value == math.Trunc(value) {
		return strconv.AppendInt(dst, int64(value), 10)
	}
	return strconv.AppendFloat(dst, value, 'f', -1, 64)
}
