package parquet

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	library "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/encoding"

	"drss/internal/io/block"
	"drss/internal/io/block/blocktest"
	"drss/internal/io/cell"
	"drss/internal/table"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func openBytes(data []byte, opts cell.Options) (table.Part, error) {
	return Open("t.parquet", blocktest.File(data), int64(len(data)), opts)
}

func mustOpen(t testing.TB, data []byte, missing ...string) table.Part {
	t.Helper()
	part, err := openBytes(data, cell.Options{Missing: missing})
	must(t, err)
	return part
}

// writeColumn has parquet-go write one column, named v. A nil value is a null.
func writeColumn(t testing.TB, node library.Node, values []any, options ...library.WriterOption) []byte {
	t.Helper()
	var out bytes.Buffer
	writer := library.NewWriter(&out, append(options, library.NewSchema("t", library.Group{"v": node}))...)
	for _, value := range values {
		defined := 0
		if value != nil && node.Optional() {
			defined = 1
		}
		_, err := writer.WriteRows([]library.Row{{library.ValueOf(value).Level(0, defined, 0)}})
		must(t, err)
	}
	must(t, writer.Close())
	return out.Bytes()
}

var (
	codecs = []compress.Codec{&library.Uncompressed, &library.Snappy, &library.Gzip, &library.Zstd, &library.Lz4Raw, &library.Brotli}

	forIntegers = []encoding.Encoding{&library.Plain, &library.RLEDictionary, &library.DeltaBinaryPacked, &library.ByteStreamSplit}
	forFloats   = []encoding.Encoding{&library.Plain, &library.RLEDictionary, &library.ByteStreamSplit}
)

var physicalTypes = []struct {
	node      library.Node
	encodings []encoding.Encoding
	draw      func(*rand.Rand) any
}{
	{library.Leaf(library.BooleanType), []encoding.Encoding{&library.Plain, &library.RLE}, func(r *rand.Rand) any { return r.IntN(9) > 0 }},
	{library.Int(32), forIntegers, func(r *rand.Rand) any { return int32(r.Uint32()) >> r.IntN(32) }},
	{library.Int(64), forIntegers, func(r *rand.Rand) any { return int64(r.Uint64()) >> r.IntN(64) }},
	{library.Int(64), forIntegers[2:3], func(r *rand.Rand) any { return r.Int64N(1 << 60) }},
	{library.Leaf(library.FloatType), forFloats, func(r *rand.Rand) any { return 1 + r.Float32() }},
	{library.Leaf(library.DoubleType), forFloats, func(r *rand.Rand) any { return 1 + r.Float64() }},
	{
		library.String(), []encoding.Encoding{&library.Plain, &library.RLEDictionary, &library.DeltaLengthByteArray, &library.DeltaByteArray},
		func(r *rand.Rand) any { return []string{"é", "0", "level "}[r.IntN(3)] + strconv.Itoa(r.IntN(300)) },
	},
	{
		library.Leaf(library.FixedLenByteArrayType(3)), []encoding.Encoding{&library.Plain, &library.RLEDictionary, &library.DeltaByteArray, &library.ByteStreamSplit},
		func(r *rand.Rand) any { return [3]byte{'k', 'a' + byte(r.IntN(2)), 'a' + byte(r.IntN(26))} },
	},
}

// eachLayout writes random values in every encoding, with and without nulls,
// and takes turns at the codecs and the page versions.
func eachLayout(t testing.TB, rows int, check func(name string, data []byte, cells []string)) {
	random, turn := rand.New(rand.NewPCG(1, 2)), 0
	for _, physical := range physicalTypes {
		for _, scheme := range physical.encodings {
			for _, optional := range []bool{false, true} {
				values, cells := make([]any, rows), make([]string, rows)
				for i := range values {
					// The stretches have no nulls, some, and only nulls.
					if !optional || random.IntN(2) >= 5*i/rows%3 {
						values[i] = physical.draw(random)
						cells[i] = fmt.Sprintf("<%v>", values[i])
						if array, ok := values[i].([3]byte); ok {
							cells[i] = "<" + string(array[:]) + ">"
						}
					}
				}
				node := library.Encoded(physical.node, scheme)
				if optional {
					node = library.Optional(node)
				}
				turn++
				codec, version := codecs[turn/2%len(codecs)], 1+turn/3%2
				data := writeColumn(t, node, values, library.Compression(codec), library.DataPageVersion(version),
					library.PageBufferSize(rows/2), library.MaxRowsPerRowGroup(int64(rows*2/3)))
				check(fmt.Sprint(node.Type(), scheme, codec, optional, version), data, cells)
			}
		}
	}
}

func TestEncodingsAndCodecs(t *testing.T) {
	eachLayout(t, table.BlockRows+500, func(name string, data []byte, cells []string) {
		t.Run(name, func(t *testing.T) {
			blocktest.Expect(t, mustOpen(t, data), true, map[string]string{"v": strings.Join(cells, "|")})
		})
	})
}

func TestLogicalTypes(t *testing.T) {
	wide := [16]byte{0: 0xff, 1: 0xff, 2: 0xff, 3: 0xff, 4: 0xff, 5: 0xff, 6: 0xff, 7: 0xff} // -2^64
	for _, c := range []struct {
		node          library.Node
		values        []any
		numbers, text string
	}{
		{library.Uint(32), []any{int32(-1)}, "4294967295", "<4294967295>"},
		{library.Uint(64), []any{int64(-1)}, "18446744073709552000", "<18446744073709551615>"},
		{library.Int(64), []any{int64(1<<53 + 1), -999}, "9007199254740992|", "<9007199254740993>|"},
		{library.Leaf(library.FloatType), []any{float32(0.1), float32(-99.9)}, "0.10000000149011612|", "<0.1>|"},
		{library.Decimal(2, 9, library.Int32Type), []any{int32(-1230), int32(7), int32(-99900)}, "-12.3|0.07|", "<-12.3>|<0.07>|"},
		{library.Decimal(20, 38, library.FixedLenByteArrayType(16)), []any{wide}, "-0.1844674407370955", "<-0.18446744073709551616>"},
		{library.Date(), []any{int32(19753), int32(-999), int32(-25567)}, "19753|-999|", "<2024-01-31>|<1967-04-08>|"},
		{library.Timestamp(library.Millisecond), []any{int64(-21600e3)}, "-0.25", "<1969-12-31 18:00:00>"},
		{library.Timestamp(library.Microsecond), []any{int64(1706702400e6 + 1)}, "19753.50000000001", "<2024-01-31 12:00:00.000001>"},
		{library.Timestamp(library.Nanosecond), []any{int64(1706702400e9 + 1)}, "19753.5", "<2024-01-31 12:00:00.000000001>"},
		{library.Leaf(library.Int96Type), []any{deprecated.Int96{0, 0, 2440589}}, "1", "<1970-01-02>"},
		{library.Time(library.Millisecond), []any{int32(43200e3)}, "0.5", "<12:00:00>"},
		{library.UUID(), []any{wide}, "<ffffffff-ffff-ffff-0000-000000000000>", "<ffffffff-ffff-ffff-0000-000000000000>"},
		{library.String(), []any{" 1,5", "NA", "caf\xe9", "-999"}, "1.5||<café>|", "<1,5>||<café>|"},
		{library.Encoded(library.String(), &library.RLEDictionary), []any{"007", "x", "null", ""}, "<007>|<x>||",
			"<007>|<x>||"},
		{library.Leaf(library.ByteArrayType), []any{"plain", "\x00\xff"}, `<plain>|<\x00ff>`, `<plain>|<\x00ff>`},
	} {
		t.Run(c.node.Type().String(), func(t *testing.T) {
			part := mustOpen(t, writeColumn(t, library.Optional(c.node), append(c.values, nil)), "-999", "-99.9", "1900-01-01")
			blocktest.Expect(t, part, false, map[string]string{"v": c.numbers + "|"})
			blocktest.Expect(t, part, true, map[string]string{"v": c.text + "|"})
			if isDate := strings.HasPrefix(c.text, "<19") || strings.HasPrefix(c.text, "<20"); part.Fields()[0].Date != isDate {
				t.Errorf("Date is not %v", isDate)
			}
		})
	}
}

func TestHalf(t *testing.T) {
	for bits, want := range map[uint16]float64{0x3c00: 1, 0xc000: -2, 0x7bff: 65504, 1: 0x1p-24, 0x0400: 0x1p-14, 0xfc00: math.Inf(-1)} {
		if got := block.Half(bits); got != want {
			t.Errorf("%#x is %v, not %v", bits, want, got)
		}
	}
	if !math.IsNaN(block.Half(0x7e00)) {
		t.Error("NaN became a number")
	}
}

func TestStructsAreColumnsAndListsLeaveTheRestReadable(t *testing.T) {
	type row struct {
		List  []int32 `parquet:"list,list"`
		Inner *struct {
			A string
			B *float64
		}
		Bare []string
		Last float64
	}
	var out bytes.Buffer
	rows := []row{{List: []int32{1, 2}, Last: 0.5}, {Bare: []string{"a"}, Last: 2}, {}}
	for i, b := range []*float64{new(1.5), nil} {
		rows[i+1].Inner = &struct {
			A string
			B *float64
		}{"a", b}
	}
	must(t, library.Write(&out, rows))
	part := mustOpen(t, out.Bytes())
	if got := blocktest.Expect(t, part, false, map[string]string{"Last": "0.5|2|0", "Inner.A": "|<a>|<a>", "Inner.B": "|1.5|"}); len(got.Columns) != 3 || len(part.Fields()) != 5 {
		t.Errorf("fields: %+v", part.Fields())
	}
	_, err := part.Scan(context.Background(), []int{0}, func(batch table.Batch) error {
		return batch.Read([]table.Request{{Column: 0}}, nil, make([]table.Column, 1))
	})
	blocktest.Refused(t, part, err, `column "list" cannot be read: it is a list`)
}

func TestDamageIsRefused(t *testing.T) {
	data := writeColumn(t, library.String(), []any{"first", "second"}, library.DataPageStatistics(false))
	for words, damaged := range map[string][]byte{
		"cut short":   data[:len(data)-1],
		"is encrypt":  append(bytes.Clone(data[:len(data)-1]), 'E'),
		"checksum":    bytes.ReplaceAll(data, []byte("second"), []byte("sekond")),
		`column "v",`: append(make([]byte, 12), data[12:]...),
	} {
		part, err := openBytes(damaged, cell.Options{})
		blocktest.Refused(t, part, err, words)
	}
}

func BenchmarkScan(b *testing.B) {
	values := make([]any, 1<<18)
	for i := range values {
		values[i] = math.Round(1e4*math.Sin(float64(i))) / 1e4
	}
	for _, scheme := range forFloats {
		node := library.Optional(library.Encoded(library.Leaf(library.DoubleType), scheme))
		part, dst := mustOpen(b, writeColumn(b, node, values, library.Compression(&library.Snappy))), make([]table.Column, 1)
		b.Run(scheme.String(), func(b *testing.B) {
			b.SetBytes(8 * int64(len(values)))
			for b.Loop() {
				_, err := part.Scan(context.Background(), []int{0}, func(batch table.Batch) error {
					defer batch.Release()
					return batch.Read([]table.Request{{}}, nil, dst)
				})
				must(b, err)
			}
		})
	}
}
