package cli

import (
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
)

// A testColumn has numbers, with NaN for a gap, or else words. Only Stata and SPSS files get its labels.
type testColumn struct {
	name    string
	numbers []float64
	words   []string
	labels  map[float64]string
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
		lines := bytes.SplitAfter(t.delimited(',', "."), []byte("\n"))
		half := len(lines) / 2
		must(tb, os.WriteFile(filepath.Join(path, "a.csv"), bytes.Join(lines[:half], nil), 0o666))
		path, data = filepath.Join(path, "b.csv"), slices.Concat(lines[0], bytes.Join(lines[half:], nil))
	case ".csv":
		data = t.delimited(',', ".")
	case ".eu":
		data = t.delimited(';', ",")
	case ".jsonl":
		data = t.jsonLines(tb)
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

func (t testTable) jsonLines(tb testing.TB) (data []byte) {
	for i := range t.rows() {
		var members []string
		for _, c := range t {
			value, err := json.Marshal(c.cell(i))
			must(tb, err)
			members = append(members, fmt.Sprintf("%q:%s", c.name, value))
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

// wordBytes is the width of every column of words.
const wordBytes = 16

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
		p.put(2, wordBytes, 0, 0, 1<<16, 0, padded(c.name, 8, " "), 2, -1, 0, 0, 0, 0, padded("", 8, " "))
		next++
	}
	for j, c := range t {
		if c.labels == nil {
			continue
		}
		p.put(3, len(c.labels))
		for code, label := range c.labels {
			p.put(code, uint8(len(label)), padded(label, len(label)/8*8+7, " "))
		}
		p.put(4, 1, slots[j])
	}
	p.put(999, 0)
	for i := range t.rows() {
		for _, c := range t {
			switch cell := c.cell(i).(type) {
			case string:
				p.put(padded(cell, wordBytes, " "))
			case nil:
				p.put(-math.MaxFloat64)
			default:
				p.put(cell)
			}
		}
	}
	return p.Bytes()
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
