package output

import (
	"bytes"
	"compress/gzip"
	"io"
	"math"
	"strconv"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go"
	"pgregory.net/rapid"

	"drss/internal/table"
)

var (
	gap           = math.NaN()
	sampleFields  = []Field{{Name: "z", Text: true}, {Name: "=a"}}
	sampleColumns = []table.Column{
		{Values: []float64{gap, gap, gap, 7, gap}, Words: []string{`=1+"1"`, "-5", "a,b", "", ""}},
		{Values: []float64{0.1, 2e7, gap, -1e-9, 0}},
	}
)

func render(t *testing.T, name string, fields []Field, columns []table.Column, times int) *bytes.Reader {
	t.Helper()
	var out bytes.Buffer
	rows, err := NewRows(&out, name, fields)
	must(t, err)
	for range times {
		must(t, rows.Write(columns))
	}
	must(t, rows.Close())
	return bytes.NewReader(out.Bytes())
}

func TestText(t *testing.T) {
	const csv = "z,'=a\n\"'=1+\"\"1\"\"\",0.1\n-5,20000000\n\"a,b\",\n7,-1e-09\n,0\n"
	const tsv = "z\t'=a\n\"'=1+\"\"1\"\"\"\t0.1\n-5\t20000000\n\"a,b\"\t\n7\t-1e-09\n\t0\n"
	for name, want := range map[string]string{"a": csv, "a.TSV": tsv, "a.csv.gz": csv, "a.tsv.zst": tsv} {
		var in io.Reader = render(t, name, sampleFields, sampleColumns, 1)
		var err error
		switch name {
		case "a.csv.gz":
			in, err = gzip.NewReader(in)
		case "a.tsv.zst":
			in, err = zstd.NewReader(in, zstd.WithDecoderConcurrency(1))
		}
		must(t, err)
		if got, err := io.ReadAll(in); err != nil || string(got) != want {
			t.Errorf("%s: got %q (%v), want %q", name, got, err, want)
		}
	}
}

func TestTextDoesNotAllocate(t *testing.T) {
	rows, err := NewRows(io.Discard, "a.csv", sampleFields)
	must(t, err)
	if n := testing.AllocsPerRun(1000, func() { must(t, rows.Write(sampleColumns)) }); n > 0 {
		t.Errorf("%v allocations a block", n)
	}
}

func TestNumbersReadBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		value := rapid.Float64().Draw(t, "value")
		text := appendNumber(nil, value)
		if back, err := strconv.ParseFloat(string(text), 64); err != nil || math.Float64bits(back) != math.Float64bits(value) {
			t.Fatalf("%v was written as %s", value, text)
		}
	})
}

func TestParquet(t *testing.T) {
	in := render(t, "a.parquet", sampleFields, sampleColumns, 1)
	file, err := parquet.OpenFile(in, in.Size())
	must(t, err)
	if diff := cmp.Diff([][]string{{"z"}, {"=a"}}, file.Schema().Columns()); diff != "" {
		t.Error(diff)
	}
	type row struct {
		Z *string  `parquet:"z"`
		A *float64 `parquet:"=a"`
	}
	got, err := parquet.Read[row](in, in.Size())
	must(t, err)
	want := []row{{new(`=1+"1"`), new(0.1)}, {new("-5"), new(2e7)}, {new("a,b"), nil}, {new("7"), new(-1e-9)}, {nil, new(0.0)}}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestParquetRowGroupsAreBounded(t *testing.T) {
	const rows = rowGroupBytes / 8 / 64
	in := render(t, "a.parquet", []Field{{Name: "x"}}, []table.Column{{Values: make([]float64, rows)}}, 65)
	file, err := parquet.OpenFile(in, in.Size())
	must(t, err)
	if len(file.RowGroups()) != 2 || file.NumRows() != 65*rows {
		t.Errorf("%d rows in %d groups", file.NumRows(), len(file.RowGroups()))
	}
}
