package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
)

func TestParquetPicksKeepEveryTypeAndValue(t *testing.T) {
	const rows = 30
	leaf := parquet.Leaf
	columns := map[string]struct {
		node  parquet.Node
		value func(i int) any
	}{
		"x":       {leaf(parquet.DoubleType), func(i int) any { return float64(i*7%11) / 3 }},
		"single":  {leaf(parquet.FloatType), func(i int) any { return float32(i) / 10 }},
		"small":   {parquet.Int(8), func(i int) any { return int32(-i) }},
		"large":   {parquet.Int(64), func(i int) any { return int64(1<<62 + i) }},
		"count":   {parquet.Uint(64), func(i int) any { return int64(-1 - i) }},
		"flag":    {leaf(parquet.BooleanType), func(i int) any { return i%2 == 0 }},
		"day":     {parquet.Date(), func(i int) any { return int32(100_000*i - 100_000) }},
		"moment":  {parquet.Timestamp(parquet.Nanosecond), func(i int) any { return int64(i-3)*99_999_999_999_999_999 + 1 }},
		"local":   {parquet.TimestampAdjusted(parquet.Millisecond, false), func(i int) any { return int64(i) * 86_400_123 }},
		"spark":   {leaf(parquet.Int96Type), func(i int) any { return deprecated.Int96{uint32(i), 7, 2_460_000} }},
		"clock":   {parquet.Time(parquet.Microsecond), func(i int) any { return int64(i) * 1_234_567_891 }},
		"money":   {parquet.Decimal(2, 9, parquet.FixedLenByteArrayType(4)), func(i int) any { return [4]byte{255, 255, 3, byte(i)} }},
		"wide":    {parquet.Decimal(10, 38, parquet.FixedLenByteArrayType(16)), func(i int) any { return [16]byte{1, 2, 15: byte(i)} }},
		"uuid":    {parquet.UUID(), func(i int) any { return [16]byte{200, 15: byte(i)} }},
		"bytes":   {leaf(parquet.ByteArrayType), func(i int) any { return []byte{0, 255, byte(i)} }},
		"text":    {parquet.String(), func(i int) any { return []string{"007", "NA", "=1+1", "1,5", "true", "-5%"}[i%6] }},
		"judge.a": {parquet.Int(32), func(i int) any { return int32(i) }},
	}
	root := parquet.Group{}
	for name, c := range columns {
		if parent, field, nested := strings.Cut(name, "."); nested {
			root[parent] = parquet.Group{field: parquet.Optional(c.node)}
		} else {
			root[name] = parquet.Optional(c.node)
		}
	}
	schema, in, out := parquet.NewSchema("t", root), filepath.Join(t.TempDir(), "in.parquet"), filepath.Join(t.TempDir(), "out.parquet")
	file, err := os.Create(in)
	must(t, err)
	w := parquet.NewWriter(file, schema)
	for i := range rows {
		var row parquet.Row
		for j, path := range schema.Columns() {
			name := strings.Join(path, ".")
			value := parquet.ValueOf(columns[name].value(i)).Level(0, 1, j)
			if i == 4 {
				value = parquet.NullValue().Level(0, 0, j)
			}
			row = append(row, value)
		}
		_, err := w.WriteRows([]parquet.Row{row})
		must(t, err)
	}
	must(t, w.Close())
	must(t, file.Close())
	runHere(t, "plan", in, "-y", "y", "-x", "x", "--budget", "5", "--picks", out)

	got := parquetCells(t, out)
	for name, want := range parquetCells(t, in) {
		if diff := cmp.Diff(want, got[name]); diff != "" || len(want) != 1+rows {
			t.Errorf("column %s (-table +picks):\n%s", name, diff)
		}
	}
}

// parquetCells has each column's type, and then the bytes of its values.
func parquetCells(t *testing.T, path string) map[string][]string {
	t.Helper()
	file, err := os.Open(path)
	must(t, err)
	defer file.Close()
	reader := parquet.NewReader(file)
	rows := make([]parquet.Row, reader.NumRows())
	_, _ = reader.ReadRows(rows) // it ends with EOF
	cells := map[string][]string{}
	for j, path := range reader.Schema().Columns() {
		column, _ := reader.Schema().Lookup(path...)
		own := []string{strings.Join(path, "/") + " " + column.Node.Type().String()}
		for _, row := range rows {
			own = append(own, string(row[j].Bytes()))
		}
		cells[strings.Join(path, ".")] = own
	}
	return cells
}
