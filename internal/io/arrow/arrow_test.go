package arrow

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"drss/internal/io/blob"
	"drss/internal/io/block/blocktest"
	"drss/internal/io/cell"
	"drss/internal/table"
	"drss/internal/warning"
)

var writers = []writer{{}, {isFile: true}, {codec: lz4Frames}, {isFile: true, codec: zstdFrames}}

func openData(data []byte) (table.Part, error) {
	return Open("t.arrow", blocktest.File(data), int64(len(data)), cell.Options{})
}

func mustOpen(t *testing.T, data []byte) table.Part {
	t.Helper()
	part, err := openData(data)
	if err != nil {
		t.Fatal(err)
	}
	return part
}

func encoded(f object, id int64, index object) object {
	f[4] = object{0: id, 1: index}
	return f
}

// everyType has three rows. The second is null wherever that can be.
func everyType(w writer) []byte {
	const long = "text that is too long for a view"
	uuid := field("uuid", typeFixedBinary, object{0: int32(16)})
	uuid[6] = []object{{0: "ARROW:extension:name", 1: "arrow.uuid"}}
	viewed := masked("101", le(int32(2), []byte("ab"), [10]byte{}, [4]int32{99, 0, 7, 7}, int32(len(long)), []byte(long[:4]), int32(1), int32(3)),
		[]byte("unused"), []byte("..."+long))
	viewed.isViews = true
	return w.begin(
		double("x"), field("single", typeFloat, object{0: int16(1)}), field("half", typeFloat, object{}),
		field("view", typeUtf8View, object{}),
		field("list", typeList, object{}, field("item", typeStruct, object{}, double("hidden"))),
		field("small", typeInt, integer(8, true)), field("large", typeInt, integer(64, false)),
		field("truth", typeBool, object{}), field("text", typeUtf8, object{}), field("sliced", typeLargeUtf8, object{}),
		field("bytes", typeBinary, object{}), uuid, field("none", typeNull, object{}),
		field("money", typeDecimal, object{0: int32(9), 1: int32(2)}),
		field("day", typeDate, object{0: int16(0)}), field("day64", typeDate, object{}),
		field("moment", typeTimestamp, object{0: int16(2)}), field("clock", typeTime, object{0: int16(0)}),
		field("wait", typeDuration, object{}),
		field("choice", typeUnion, object{0: int16(1)}, double("a")),
		field("s", typeStruct, object{}, double("a"), field("t", typeStruct, object{}, double("b"))),
		encoded(field("level", typeUtf8, object{}), 7, integer(16, true)),
	).dictionary(7, false, texts("111", "low", "02139", "2.5")).rows(
		masked("101", le(1.5, 9.0, math.Inf(-1))), masked("101", le([]float32{0.1, 9, -2})), masked("101", le([]uint16{0x3E00, 9, 0xC000})),
		viewed,
		masked("111", le([]int32{0, 1, 1, 1})), masked("1"), masked("1", le(1.0)),
		masked("101", le([]int8{-128, 9, 127})), masked("101", le([]uint64{math.MaxUint64, 9, 0})),
		masked("101", packBits("110")), texts("101", "Köln", "junk", "007"), masked("111", le([]int64{2, 3, 3, 5}), []byte("..abc")),
		texts("101", "\x00\xff", "", "ok"), masked("100", []byte(strings.Repeat("\x01\x23\x45\x67", 12))), arrayData{rows: 3, nulls: 3},
		masked("101", le([]int64{-1234, -1, 9, 9, 5, 0})),
		masked("101", le([]int32{19753, 9, -1})), masked("101", le([]int64{86400e3, 9, 0})),
		masked("101", le([]int64{129600e6, 9, -43200e6})), masked("101", le([]int32{21600, 9, 0})),
		masked("101", le([]int64{1500, 9, -2})),
		arrayData{rows: 3, buffers: [][]byte{{0, 0, 0}, le([]int32{0, 0, 0})}}, masked("1", le(1.0)),
		masked("101"), masked("111", le(1.0, 2.0, 3.0)), masked("110"), masked("111", le(4.0, 5.0, 6.0)),
		masked("101", le([]int16{1, 99, 0})),
	).end()
}

func TestEveryType(t *testing.T) {
	for _, w := range writers {
		part := mustOpen(t, everyType(w))
		got := blocktest.Expect(t, part, false, map[string]string{
			"x": "1.5||-Inf", "half": "1.5||-2", "small": "-128||127", "truth": "<true>||<false>", "text": "<Köln>||<007>",
			"view": "<ab>||<text that is too long for a view>", "sliced": "<a>||<bc>", "bytes": `<\x00ff>||<ok>`,
			"uuid": "<01234567-0123-4567-0123-456701234567>||", "none": "||", "money": "-12.34||0.05",
			"day": "19753||-1", "day64": "1||0", "moment": "1.5||-0.5", "clock": "0.25||0", "wait": "1500||-2",
			"s.a": "1||3", "s.t.b": "4||", "level": "<02139>||<low>",
		})
		blocktest.Expect(t, part, true, map[string]string{
			"single": "<0.1>||<-2>", "large": "<18446744073709551615>||<0>", "day": "<2024-01-31>||<1969-12-31>",
			"moment": "<1970-01-02 12:00:00>||<1969-12-31 12:00:00>", "clock": "<06:00:00>||<00:00:00>",
		})
		var unusual []string
		for _, f := range part.Fields() {
			if f.Unreadable != "" || f.Unit != "" || f.Path != nil {
				unusual = append(unusual, fmt.Sprint(f.Name, ": ", f.Unreadable, f.Unit, len(f.Path)))
			}
		}
		want := []string{"list: it is a list0", "wait: milliseconds0", "choice: it holds values of several types0", "s.a: 2", "s.t.b: 3"}
		if diff := cmp.Diff(want, unusual); diff != "" || len(got.Notes) > 0 {
			t.Error(diff, got.Notes)
		}
	}
}

// counting numbers its rows, and leaves every third null.
func counting(w writer, sizes ...int) (data []byte, want []string) {
	out := w.begin(double("x"), field("word", typeUtf8, object{}))
	for _, size := range sizes {
		present, values, words := make([]byte, size), make([]float64, size), make([]string, size)
		for i := range size {
			row := len(want)
			present[i], values[i], words[i] = '1', float64(row), strconv.Itoa(row)
			want = append(want, words[i])
			if row%3 == 0 {
				present[i], want[row] = '0', ""
			}
		}
		out.rows(masked(string(present), le(values)), texts(string(present), words...))
	}
	return out.end(), want
}

func TestCellsDoNotDependOnTheBatches(t *testing.T) {
	const streamed = wholeBytes/4 + 5
	for _, w := range writers {
		data, want := counting(w, 3, 0, table.BlockRows, 1, streamed, 7, 11)
		got, err := blocktest.Read(mustOpen(t, data), false)
		if err != nil || !slices.Equal(got.Columns["x"], want) || !slices.Equal(got.Columns["word"], want) {
			t.Errorf("%+v: the cells differ, with the error %v", w, err)
		}
	}
}

// A meter notes the longest read.
type meter struct {
	blob.File
	longest *int
}

func (m meter) ReadAt(p []byte, offset int64) (int, error) {
	*m.longest = max(*m.longest, len(p))
	return m.File.ReadAt(p, offset)
}

func TestALargeBatchIsReadABlockAtATime(t *testing.T) {
	data, _ := counting(writer{}, 50*table.BlockRows)
	longest := 0
	open := func() (blob.File, error) {
		file, err := blocktest.File(data)()
		return meter{file, &longest}, err
	}
	part, err := Open("t.arrow", open, int64(len(data)), cell.Options{})
	if err == nil {
		_, err = part.Scan(context.Background(), []int{0}, func(table.Batch) error { return nil })
	}
	if err != nil || longest != 8*table.BlockRows {
		t.Errorf("the longest read took %d bytes: %v", longest, err)
	}
}

func TestDictionariesGrowAndAreReplaced(t *testing.T) {
	level := encoded(field("level", typeUtf8, object{}), 0, integer(8, false))
	stream := writer{}.begin(level).
		dictionary(0, false, texts("11", "a", "1")).rows(masked("11", []byte{1, 0})).
		dictionary(0, true, texts("10", "b", "")).rows(masked("111", []byte{0, 2, 3})).
		dictionary(0, false, texts("1", "c")).rows(masked("1", []byte{0})).end()
	blocktest.Expect(t, mustOpen(t, stream), false, map[string]string{"level": "1|<a>|<a>|<b>||<c>"})

	late := writer{isFile: true}.begin(level).rows(masked("1", []byte{0})).dictionary(0, false, texts("1", "a")).end()
	blocktest.Expect(t, mustOpen(t, late), false, map[string]string{"level": "<a>"})
}

func TestACutAnywhereIsNoticed(t *testing.T) {
	for _, w := range writers {
		data, _ := counting(w, 3, 4)
		for length := range data {
			part, err := openData(data[:length])
			if err != nil {
				blocktest.Refused(t, part, err, "cut short")
				continue
			}
			if got, err := blocktest.Read(part, false); err != nil || !warning.RowsSkipped.In(got.Notes) {
				t.Errorf("%+v, cut at %d: %v, %v", w, length, got.Notes, err)
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	one := func(f object, a arrayData) []byte { return writer{}.begin(f).rows(a).end() }
	withHeader := func(w writer, change func(header object, body []byte)) []byte {
		out := w.begin(double("x"))
		header, body := out.layOut([]arrayData{masked("1", le(1.0))})
		change(header, body)
		out.message(recordMessage, header, body)
		return out.end()
	}
	deep := double("x")
	for range maxDepth {
		deep = field("s", typeStruct, object{}, deep)
	}
	bigEndian := &writer{}
	bigEndian.message(schemaMessage, object{0: int16(1), 1: []object{double("x")}}, nil)
	badView := masked("1", le([]int32{20, 0, 0, 1}), make([]byte, 20))
	badView.isViews = true
	valid := one(double("x"), masked("1", le(1.0)))
	for words, data := range map[string][]byte{
		"a file of its own":          slices.Concat(valid, valid),
		"big-endian":                 bigEndian.end(),
		"64 levels":                  writer{}.begin(deep).end(),
		"not a known one; export":    writer{}.begin(field("x", 99, object{})).end(),
		"shorter than its rows need": one(double("x"), masked("11", le(1.0))),
		"does not match the schema":  one(double("x"), texts("1", "a")),
		"out of order":               one(field("x", typeUtf8, object{}), masked("11", le([]int32{0, 3, 2}), []byte("abc"))),
		"outside its text":           one(field("x", typeUtf8View, object{}), badView),
		"outside its dictionary":     one(encoded(double("x"), 0, integer(8, true)), masked("1", []byte{0})),
		"impossible number of rows":  withHeader(writer{}, func(h object, _ []byte) { h[0] = int64(1) << 50 }),
		"outside its batch":          withHeader(writer{}, func(h object, _ []byte) { h[2] = structs{Each: 2, Longs: []int64{0, 0, 8, 8}} }),
		"LZ4, zstd or none":          withHeader(writer{}, func(h object, _ []byte) { h[3] = object{0: int8(5)} }),
		"stated size":                withHeader(writer{codec: zstdFrames}, func(_ object, body []byte) { body[6] = 1 }),
	} {
		part, err := openData(data)
		blocktest.Refused(t, part, err, words)
	}
}

func TestAPackedBufferMustHaveItsStatedSize(t *testing.T) {
	for _, packing := range []codec{lz4Frames, zstdFrames} {
		for _, change := range []int{-1, 1} {
			packed := (&writer{codec: packing}).pack(make([]byte, 100))
			packed[0] = byte(100 + change)
			if err := new(buffer).open(io.NewSectionReader(strings.NewReader(string(packed)), 0, int64(len(packed))), packing); err == nil {
				t.Errorf("codec %d accepts a size that is off by %d", packing, change)
			}
		}
	}
}

func TestDamageToAnyByteIsSurvived(t *testing.T) {
	for _, w := range []writer{{}, {isFile: true, codec: lz4Frames}} {
		data := everyType(w)
		if w.isFile {
			data, _ = counting(w, 3, 4)
		}
		for at := range data {
			data[at] ^= 0x81
			part, err := openData(data)
			blocktest.Survive(t, part, err)
			data[at] ^= 0x81
		}
	}
}

func FuzzOpen(f *testing.F) {
	for _, w := range writers {
		small, _ := counting(w, 3, 4)
		f.Add(small)
		f.Add(everyType(w))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		part, err := openData(data)
		blocktest.Survive(t, part, err)
	})
}

func TestFieldsDeclareTheirStorage(t *testing.T) {
	got := map[string]table.Storage{}
	zoned := writer{}.begin(field("zoned", typeTimestamp, object{1: "Europe/Oslo"})).rows(masked("1", le(int64(0)))).end()
	for _, f := range slices.Concat(mustOpen(t, everyType(writer{})).Fields(), mustOpen(t, zoned).Fields()) {
		got[f.Name] = f.Storage
	}
	for name, want := range map[string]table.Storage{
		"x": {Type: table.AsFloat, Bits: 64}, "half": {Type: table.AsFloat, Bits: 32}, "truth": {Type: table.AsBoolean},
		"small": {Type: table.AsSigned, Bits: 8}, "large": {Type: table.AsUnsigned, Bits: 64}, "wait": {Type: table.AsSigned, Bits: 64},
		"view": {Type: table.AsString}, "level": {Type: table.AsString}, "bytes": {Type: table.AsBytes}, "uuid": {Type: table.AsUUID},
		"money": {Type: table.AsDecimal, Precision: 9, Scale: 2}, "day": {Type: table.AsDay}, "none": {}, "list": {},
		"day64":  {Type: table.AsTimestamp, Unit: time.Millisecond},
		"moment": {Type: table.AsTimestamp, Unit: time.Microsecond},
		"zoned":  {Type: table.AsTimestamp, Unit: time.Millisecond, UTC: true},
		"clock":  {Type: table.AsTimeOfDay, Unit: time.Millisecond},
	} {
		if storage, found := got[name]; !found || storage != want {
			t.Errorf("%s is declared as %+v, not %+v", name, storage, want)
		}
	}
}
