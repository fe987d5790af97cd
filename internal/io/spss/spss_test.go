package spss

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"drss/internal/io/block/blocktest"
	"drss/internal/io/cell"
	"drss/internal/table"
	"drss/internal/warning"
)

// A writer lays out a file of three cases by the format's description.
type writer struct {
	order       binary.ByteOrder
	compression int
	cases       int
	encoding    string
	data        []byte
}

// put writes an int as 32 bits, a string as it is, and any other number at its own size.
func (w *writer) put(values ...any) {
	for _, value := range values {
		switch v := value.(type) {
		case int:
			value = int32(v)
		case string:
			value = []byte(v)
		}
		w.data, _ = binary.Append(w.data, w.order, value)
	}
}

func pad(text string, width int) string { return text + strings.Repeat(" ", width-len(text)) }

func (w *writer) variable(name string, width, format, count int, missing ...any) {
	w.put(variableRecord, width, 1, count, format<<16, 0, pad(name, 8), 5, "label   ")
	w.put(missing...)
	for ; width > slotBytes; width -= slotBytes {
		w.put(variableRecord, -1, 0, 0, 0, 0, pad("", 8))
	}
}

func (w *writer) extension(subtype int, text string) {
	w.put(extensionRecord, subtype, 1, len(text), text)
}

var longText = strings.Repeat("abcdefg", 40)

func (w *writer) dictionary() {
	w.put("$FL2", pad("@(#) SPSS DATA FILE", 60), 2, -1, w.compression, 0, w.cases, 100.0, pad("", 84))
	w.variable("CITY", 9, 1, 0)
	w.variable("ANSWER", 0, 5, 1, 9.0)
	w.variable("PAY", 0, 5, -3, -math.MaxFloat64, -1.0, 999.0)
	w.variable("DAY", 0, 20, 0)
	w.variable("NOTE", 255, 1, 0)
	w.variable("NOTE0", 28, 1, 0)
	w.put(labelsRecord, 3, 1.0, "\x03Yes    ", 2.0, "\x08Not ever       ", 9.0, "\x07Refused", labeledRecord, 1, 3)
	w.put(documentRecord, 1, pad("", 80))
	w.extension(longNames, "CITY=city\tANSWER=first_answer")
	w.extension(veryLongStrings, "NOTE=00280\x00\t")
	w.extension(encodingName, w.encoding)
	w.put(extensionRecord, longStringsMissing, 1, 21, 4, "city", "\x01", 8, pad("none", 8), endRecord, 0)
}

func slots() (all []any) {
	text := func(text string, width int) {
		for rest := pad(text, width); rest != ""; rest = rest[slotBytes:] {
			all = append(all, rest[:slotBytes])
		}
	}
	for i, city := range []string{"Caf\xe9 Nord", "none", ""} {
		text(city, 16)
		all = append(all, []float64{1, 2, 9}[i], []float64{0.1, -5, 999}[i], []float64{13926038400,
			-math.MaxFloat64, 86400}[i])
		text([]string{longText[:255], "", "x"}[i], 256)
		text([]string{longText[255:], "", ""}[i], 32)
	}
	return all
}

func (w *writer) compress(all []any) {
	for ; len(all) > 0; all = all[min(len(all), 7):] {
		codes, literals := make([]byte, 8), []any{}
		for i, slot := range all[:min(len(all), 7)] { // the eighth code is padding
			switch slot {
			case 1.0, -5.0:
				codes[i] = byte(slot.(float64) + 100)
			case pad("", 8):
				codes[i] = spacesCode
			case -math.MaxFloat64:
				codes[i] = missingCode
			default:
				codes[i], literals = literalCode, append(literals, slot)
			}
		}
		w.put(codes)
		w.put(literals...)
	}
}

func (w writer) file() []byte {
	w.dictionary()
	start := len(w.data)
	if w.compression == uncompressed {
		w.put(slots()...)
		return w.data
	}
	w.compress(slots())
	if w.compression == bytecode {
		return w.data
	}
	var blocks bytes.Buffer
	for _, plain := range [][]byte{w.data[start : start+100], w.data[start+100:]} {
		packer := zlib.NewWriter(&blocks)
		_, _ = packer.Write(plain)
		_ = packer.Close()
	}
	w.data = w.data[:start]
	w.put(int64(start), int64(start+24+blocks.Len()), int64(72), blocks.Bytes(), make([]byte, 72))
	return w.data
}

func openBytes(data []byte) (table.Part, error) {
	return Open("t.sav", blocktest.File(data), int64(len(data)), cell.Options{})
}

func eachWriter(visit func(writer)) {
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		for compression := range 3 {
			visit(writer{order: order, compression: compression, cases: 3, encoding: "windows-1251"})
			visit(writer{order: order, compression: compression, cases: -1})
		}
	}
}

func TestEveryLayout(t *testing.T) {
	eachWriter(func(w writer) {
		t.Run(fmt.Sprint(w.order, w.compression, w.cases), func(t *testing.T) {
			part, err := openBytes(w.file())
			if err != nil {
				t.Fatal(err)
			}
			got := blocktest.Expect(t, part, false, map[string]string{
				"city":         map[string]string{"": "<Café Nord>||", "windows-1251": "<Cafй Nord>||"}[w.encoding],
				"first_answer": "1|2|", "PAY": "0.1||", "DAY": "19753||-141427", "NOTE": "<" + longText + ">||<x>",
			})
			want := []table.Field{
				{Name: "city", Text: true}, {Name: "first_answer", ValueLabels: table.ValueLabels{1: "Yes",
					2: "Not ever"}},
				{Name: "PAY"}, {Name: "DAY", Date: true}, {Name: "NOTE", Text: true},
			}
			if diff := cmp.Diff(want, part.Fields()); diff != "" ||
				warning.EncodingAssumed.In(got.Notes) != (w.encoding == "") {
				t.Error(diff, got.Notes)
			}
		})
	})
}

func TestDamageIsNoticed(t *testing.T) {
	eachWriter(func(w writer) {
		whole := w.file()
		if w.cases > 0 {
			for length := 4; length < len(whole)-slotBytes; length += 13 {
				part, err := openBytes(whole[:length])
				blocktest.Refused(t, part, err, "cut short")
			}
		}
		w.cases = 2
		part, err := openBytes(w.file())
		blocktest.Refused(t, part, err, "more than the 2 cases")
	})
}

func FuzzOpen(f *testing.F) {
	eachWriter(func(w writer) { f.Add(w.file()) })
	f.Fuzz(func(t *testing.T, data []byte) {
		part, err := openBytes(data)
		blocktest.Survive(t, part, err)
	})
}
