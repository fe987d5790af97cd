package cli

import (
	"archive/tar"
	"bytes"
	"encoding/binary"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/xuri/excelize/v2"

	"drss/internal/io/block/blocktest"
)

// A testColumn has numbers, with NaN for a gap, or else words. Only Stata and SPSS files get its labels,
// and only the latter those of words.
type testColumn struct {
	name       string
	numbers    []float64
	words      []string
	labels     map[float64]string
	wordLabels map[string]string
}

type testTable []testColumn

func (t testTable) rows() int { return len(t[0].numbers) + len(t[0].words) }

// cell is a float64, a string or nil.
func (c testColumn) cell(i int) any {
	switch {
	case c.words != nil:
		return c.words[i]
	case math.IsNaN(c.numbers[i]):
		return nil
	}
	return c.numbers[i]
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// save writes the table in the format that the path ends in. A path without an ending is a folder of CSV files.
func (t testTable) save(tb testing.TB, path string) {
	tb.Helper()
	var data []byte
	switch filepath.Ext(path) {
	case "":
		must(tb, os.MkdirAll(path, 0o777))
		halves := t.halves()
		must(tb, os.WriteFile(filepath.Join(path, "a.csv"), halves[0], 0o666))
		path, data = filepath.Join(path, "b.csv"), halves[1]
	case ".tar":
		data = t.archive(tb)
	case ".csv":
		data = t.delimited(',', ".")
	case ".eu":
		data = t.delimited(';', ",")
	case ".jsonl":
		data = t.jsonLines(tb)
	case ".json":
		data = t.document(tb)
	case ".arrows":
		data = t.arrowStream()
	case ".sas7bdat":
		data = t.dataSet()
	case ".parquet":
		data = t.parquet(tb)
	case ".xlsx":
		data = t.workbook(tb)
	case ".dta":
		data = t.stata()
	case ".sav":
		data = t.spss()
	case ".xpt":
		data = t.transport()
	}
	must(tb, os.WriteFile(path, data, 0o666))
}

func (t testTable) delimited(separator rune, mark string) []byte {
	var out bytes.Buffer
	w := csv.NewWriter(&out)
	w.Comma = separator
	for i := -1; i < t.rows(); i++ {
		var record []string
		for _, c := range t {
			switch {
			case i < 0:
				record = append(record, c.name)
			case c.words != nil:
				record = append(record, strings.ReplaceAll(c.words[i], ".", mark))
			case c.cell(i) == nil:
				record = append(record, "")
			default:
				record = append(record, strings.ReplaceAll(strconv.FormatFloat(c.numbers[i], 'f', -1, 64), ".", mark))
			}
		}
		_ = w.Write(record) // a buffer cannot fail
	}
	w.Flush()
	return out.Bytes()
}

// halves are two CSV files.
func (t testTable) halves() [2][]byte {
	lines := bytes.SplitAfter(t.delimited(',', "."), []byte("\n"))
	half := len(lines) / 2
	return [2][]byte{bytes.Join(lines[:half], nil), slices.Concat(lines[0], bytes.Join(lines[half:], nil))}
}

func (t testTable) archive(tb testing.TB) []byte {
	var out bytes.Buffer
	w := tar.NewWriter(&out)
	for i, half := range t.halves() {
		must(tb, w.WriteHeader(&tar.Header{Name: fmt.Sprint(i, ".csv"), Size: int64(len(half))}))
		_, err := w.Write(half)
		must(tb, err)
	}
	must(tb, w.Close())
	return out.Bytes()
}

// document has the table under the key rows, after another.
func (t testTable) document(tb testing.TB) []byte {
	list := func(t testTable) []byte {
		return bytes.ReplaceAll(bytes.TrimSpace(t.jsonLines(tb)), []byte("\n"), []byte(",\n"))
	}
	return fmt.Appendf(nil, `{"other": [%s], "rows": [%s]}`, list(t[1:3]), list(t))
}

// jsonLines puts a column such as a.0.b within a list.
func (t testTable) jsonLines(tb testing.TB) (data []byte) {
	for i := range t.rows() {
		var members []string
		for _, c := range t {
			value, err := json.Marshal(c.cell(i))
			must(tb, err)
			name, key, isElement := strings.Cut(c.name, ".0.")
			if isElement {
				value = fmt.Appendf(nil, "[{%q:%s}]", key, value)
			}
			members = append(members, fmt.Sprintf("%q:%s", name, value))
		}
		data = fmt.Appendf(data, "{%s}\n", strings.Join(members, ","))
	}
	return data
}

// parquet sorts the columns by name.
func (t testTable) parquet(tb testing.TB) []byte {
	schema := parquet.Group{}
	for _, c := range t {
		schema[c.name] = parquet.Optional(parquet.Leaf(parquet.DoubleType))
		if c.words != nil {
			schema[c.name] = parquet.Optional(parquet.String())
		}
	}
	sorted := slices.SortedFunc(slices.Values(t), func(a, b testColumn) int { return strings.Compare(a.name, b.name) })
	var out bytes.Buffer
	w := parquet.NewWriter(&out, parquet.NewSchema("t", schema))
	for i := range t.rows() {
		var row parquet.Row
		for j, c := range sorted {
			value := parquet.NullValue().Level(0, 0, j)
			if c.cell(i) != nil {
				value = parquet.ValueOf(c.cell(i)).Level(0, 1, j)
			}
			row = append(row, value)
		}
		_, err := w.WriteRows([]parquet.Row{row})
		must(tb, err)
	}
	must(tb, w.Close())
	return out.Bytes()
}

func (t testTable) workbook(tb testing.TB) []byte {
	book := excelize.NewFile()
	for i := -1; i < t.rows(); i++ {
		var row []any
		for _, c := range t {
			if i < 0 {
				row = append(row, c.name)
			} else {
				row = append(row, c.cell(i))
			}
		}
		must(tb, book.SetSheetRow("Sheet1", fmt.Sprint("A", i+2), &row))
	}
	out, err := book.WriteToBuffer()
	must(tb, err)
	return out.Bytes()
}

// arrowStream has one batch, of doubles and strings.
func (t testTable) arrowStream() []byte {
	type flat = blocktest.FlatTable
	const schemaMessage, batchMessage, floatType, stringType, double, version5 = 1, 3, 3, 5, 2, 4
	var fields []flat
	var body []byte
	nodes, buffers := blocktest.FlatStructs{Each: 2}, blocktest.FlatStructs{Each: 2}
	for _, c := range t {
		field := flat{0: c.name, 2: uint8(floatType), 3: flat{0: int16(double)}}
		own := [][]byte{nil, blocktest.LittleEndian(c.numbers)} // no cell is null, and NaN is a gap
		if c.words != nil {
			ends := []int32{0}
			for i, word := range c.words {
				ends = append(ends, ends[i]+int32(len(word)))
			}
			field[2], field[3] = uint8(stringType), flat{}
			own = [][]byte{nil, blocktest.LittleEndian(ends), []byte(strings.Join(c.words, ""))}
		}
		fields, nodes.Longs = append(fields, field), append(nodes.Longs, int64(t.rows()), 0)
		for _, data := range own {
			buffers.Longs = append(buffers.Longs, int64(len(body)), int64(len(data)))
			body = slices.Concat(body, data, make([]byte, -len(data)&7))
		}
	}
	p := &packer{order: binary.LittleEndian}
	message := func(kind uint8, header flat, body []byte) {
		metadata := blocktest.Flatten(flat{0: int16(version5), 1: kind, 2: header, 3: int64(len(body))})
		p.put(-1, len(metadata), metadata, body)
	}
	message(schemaMessage, flat{1: fields}, nil)
	message(batchMessage, flat{0: int64(t.rows()), 1: nodes, 2: buffers}, body)
	p.put(-1, 0)
	return p.Bytes()
}

// A packer lays out a binary file. An int takes four bytes.
type packer struct {
	bytes.Buffer
	order binary.ByteOrder
}

func (p *packer) put(values ...any) {
	for _, value := range values {
		switch v := value.(type) {
		case string:
			p.WriteString(v)
		case int:
			p.put(int32(v))
		default:
			_ = binary.Write(p, p.order, v) // all have a fixed size
		}
	}
}

func padded(text string, width int, filler string) string {
	return text + strings.Repeat(filler, width-len(text))
}

// wordBytes is the width of every column of words, but for those with labels.
const wordBytes = 16

func (c testColumn) width() int {
	if c.words == nil || c.wordLabels != nil {
		return 8
	}
	return wordBytes
}

// stata writes format 114.
func (t testTable) stata() []byte {
	p := &packer{order: binary.LittleEndian}
	zeros := func(text string, width int) string { return padded(text, width, "\x00") }
	p.put("\x72\x02\x01\x00", int16(len(t)), t.rows(), zeros("", 81+18))
	var types, names, formats, sets string
	for _, c := range t {
		kind, set := "\xff", ""
		if c.words != nil {
			kind = string(rune(wordBytes))
		}
		if c.labels != nil {
			set = c.name
		}
		types, names, formats, sets = types+kind, names+zeros(c.name, 33), formats+zeros("%9.0g", 49), sets+zeros(set, 33)
	}
	p.put(types, names, zeros("", 2*len(t)+2), formats, sets, zeros("", 81*len(t)+5))
	for i := range t.rows() {
		for _, c := range t {
			switch cell := c.cell(i).(type) {
			case string:
				p.put(zeros(cell, wordBytes))
			case nil:
				p.put(uint64(0x7fe0000000000000))
			default:
				p.put(cell)
			}
		}
	}
	for _, c := range t {
		var offsets, codes []int32
		var texts string
		for _, code := range slices.Sorted(maps.Keys(c.labels)) {
			offsets, codes, texts = append(offsets, int32(len(texts))), append(codes, int32(code)), texts+c.labels[code]+"\x00"
		}
		if codes != nil {
			p.put(8+8*len(codes)+len(texts), zeros(c.name, 36), len(codes), len(texts), offsets, codes, texts)
		}
	}
	return p.Bytes()
}

// spss writes no compression.
func (t testTable) spss() []byte {
	p := &packer{order: binary.LittleEndian}
	p.put("$FL2", padded("@(#) SPSS DATA FILE", 60, " "), 2, -1, 0, 0, t.rows(), 100.0, padded("", 84, " "))
	slots, next := make([]int, len(t)), 1
	for j, c := range t {
		slots[j] = next
		next++
		if c.words == nil {
			p.put(2, 0, 0, 0, 5<<16, 0, padded(c.name, 8, " "))
			continue
		}
		p.put(2, c.width(), 0, 0, 1<<16, 0, padded(c.name, 8, " "))
		if c.width() > 8 {
			p.put(2, -1, 0, 0, 0, 0, padded("", 8, " "))
			next++
		}
	}
	for j, c := range t {
		if c.labels == nil && c.wordLabels == nil {
			continue
		}
		p.put(3, len(c.labels)+len(c.wordLabels))
		put := func(code any, label string) { p.put(code, uint8(len(label)), padded(label, len(label)/8*8+7, " ")) }
		for code, label := range c.labels {
			put(code, label)
		}
		for code, label := range c.wordLabels {
			put(padded(code, 8, " "), label)
		}
		p.put(4, 1, slots[j])
	}
	p.put(999, 0)
	for i := range t.rows() {
		for _, c := range t {
			switch cell := c.cell(i).(type) {
			case string:
				p.put(padded(cell, c.width(), " "))
			case nil:
				p.put(-math.MaxFloat64)
			default:
				p.put(cell)
			}
		}
	}
	return p.Bytes()
}

// dataSet writes a SAS data set of 32 bits: a page that describes the columns, and a page of rows.
func (t testTable) dataSet() []byte {
	const headerBytes, pageBytes, pageHeaderBytes, pointerBytes, dataPage = 1024, 1 << 16, 24, 12, 0x100
	pack := func(values ...any) string {
		p := &packer{order: binary.LittleEndian}
		p.put(values...)
		return p.String()
	}
	zeros := func(text string, width int) string { return padded(text, width, "\x00") }
	text, names, attributes := zeros(pack(uint32(0xFFFFFFFD)), 32), zeros(pack(-1), 12), zeros(pack(uint32(0xFFFFFFFC)), 12)
	var formats []string
	rowBytes := 0
	for _, c := range t {
		kind := int16(1)
		if c.words != nil {
			kind = 2
		}
		names += pack([]int16{0, int16(len(text) - 4), int16(len(c.name)), 0})
		attributes += pack(rowBytes, c.width(), int16(0), kind)
		text, rowBytes, formats = text+c.name, rowBytes+c.width(), append(formats, zeros(pack(uint32(0xFFFFFBFE)), 52))
	}
	subheaders := append([]string{
		zeros(pack(uint32(0xF7F7F7F7), [4]int32{}, rowBytes, t.rows()), 160), pack(uint32(0xF6F6F6F6), len(t), 0),
		text, names + zeros("", 8), attributes + zeros("", 8),
	}, formats...)
	count := int16(len(subheaders))
	description, at := pack([4]int32{}, []int16{0, count, count, 0}), pageHeaderBytes+pointerBytes*len(subheaders)
	for _, subheader := range subheaders {
		description, at = description+pack(at, len(subheader), 0), at+len(subheader)
	}
	rows := []any{[4]int32{}, []int16{dataPage, int16(t.rows()), 0, 0}}
	for i := range t.rows() {
		for _, c := range t {
			if c.words != nil {
				rows = append(rows, padded(c.words[i], c.width(), " "))
			} else {
				rows = append(rows, c.numbers[i])
			}
		}
	}
	header := zeros(zeros("", 12)+"\xc2\xea\x81\x60\xb3\x14\x11\xcf", 37) + "\x01"
	header = zeros(zeros(header, 156)+"DATA    ", 196) + pack(headerBytes, pageBytes, 2)
	return []byte(zeros(header, headerBytes) + zeros(description+strings.Join(subheaders, ""), pageBytes) + zeros(pack(rows...), pageBytes))
}

// transport writes version 5 of SAS's format.
func (t testTable) transport() []byte {
	p := &packer{order: binary.BigEndian}
	header := func(name, numbers string) {
		p.put(padded("", (80-p.Len()%80)%80, " "), fmt.Sprintf("HEADER RECORD*******%-8sHEADER RECORD!!!!!!!%030s  ", name, numbers))
	}
	header("LIBRARY", "")
	p.put(padded("", 160, " "))
	header("MEMBER", "1600000000140")
	header("DSCRPTR", "")
	p.put(padded("", 160, " "))
	header("NAMESTR", fmt.Sprint(len(t), strings.Repeat("0", 20)))
	for _, c := range t {
		kind, width := int16(1), int16(8)
		if c.words != nil {
			kind, width = 2, wordBytes
		}
		p.put(kind, int16(0), width, int16(0), padded(c.name, 132, " "))
	}
	header("OBS", "")
	for i := range t.rows() {
		for _, c := range t {
			switch cell := c.cell(i).(type) {
			case string:
				p.put(padded(cell, wordBytes, " "))
			case float64:
				p.put(ibmFloat(cell))
			default:
				p.put(padded(".", 8, "\x00"))
			}
		}
	}
	p.put(padded("", (80-p.Len()%80)%80, " "))
	return p.Bytes()
}

// ibmFloat has a sign, a power of 16 plus 64, and a fraction of 56 bits.
func ibmFloat(x float64) uint64 {
	if x == 0 {
		return 0
	}
	fraction, twos := math.Frexp(math.Abs(x))
	sixteens := (twos + 3) >> 2
	return math.Float64bits(x)&(1<<63) | uint64(sixteens+64)<<56 | uint64(math.Ldexp(fraction, 56+twos-4*sixteens))
}
