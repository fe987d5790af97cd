package stata

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"drss/internal/io/block/blocktest"
	"drss/internal/io/cell"
	"drss/internal/table"
	"drss/internal/warning"
)

// A writer lays out a file of three observations by the format's description.
type writer struct {
	format    int
	bigEndian bool
	data      []byte
}

func (w *writer) numbers(width int, values ...int) {
	for _, value := range values {
		field := binary.LittleEndian.AppendUint64(nil, uint64(value))[:width]
		if w.bigEndian {
			slices.Reverse(field)
		}
		w.data = append(w.data, field...)
	}
}

func (w *writer) texts(width int, texts ...string) {
	for _, text := range texts {
		w.data = append(w.data, (text + "\x00leftovers" + string(make([]byte, width)))[:width]...)
	}
}

func (w *writer) tag(text string) {
	if w.format >= 117 {
		w.data = append(w.data, text...)
	}
}

func (w *writer) from(format, before, after int) int {
	if w.format < format {
		return before
	}
	return after
}

func (w *writer) ifWide(narrow, wide int) int {
	if w.format == 119 || w.format == 121 {
		return wide
	}
	return narrow
}

func (w *writer) accented() string {
	if w.format < 118 {
		return "caf\xe9"
	}
	return "café"
}

func (w *writer) start(count int) {
	if w.format < 117 {
		w.numbers(1, w.format, map[bool]int{true: 1, false: 2}[w.bigEndian], 1, 0)
		w.numbers(2, count)
		w.numbers(4, 3)
		w.texts(81+18, "label")
		return
	}
	w.tag(fmt.Sprintf("<stata_dta><header><release>%d</release><byteorder>%s</byteorder><K>", w.format, map[bool]string{true: "MSF", false: "LSF"}[w.bigEndian]))
	w.numbers(w.ifWide(2, 4), count)
	w.tag("</K><N>")
	w.numbers(w.from(118, 4, 8), 3)
	w.tag("</N><label>")
	w.numbers(w.from(118, 1, 2), 2)
	w.tag("hi</label><timestamp>\x00</timestamp></header><map>")
}

func (w *writer) describe() {
	switch {
	case w.format == 110:
		w.numbers(1, 'b', 'i', 'l', 'f', 'd', 127+5, 127+8)
	case w.format < 117:
		w.numbers(1, 251, 252, 253, 254, 255, 5, 8)
	default:
		w.tag("</map><variable_types>")
		w.numbers(2, 65530, 65529, 65528, 65527, 65526, 5, 32768)
	}
	w.tag("</variable_types><varnames>")
	w.texts(w.from(118, 33, 129), "byte", "int", "day", "float", "double", "str", "long")
	w.tag("</varnames><sortlist>")
	w.numbers(w.ifWide(2, 4), make([]int, 8)...)
	w.tag("</sortlist><formats>")
	w.texts(w.from(114, 12, w.from(118, 49, 57)), "%8.0g", "%ty", "%-tdCCYY", "%9.0g", "%10.0g", "%5s", "%9s")
	w.tag("</formats><value_label_names>")
	w.texts(w.from(118, 33, 129), "drinks", "", "", "", "", "", "")
	w.tag("</value_label_names><variable_labels>")
	w.texts(w.from(118, 81, 321), make([]string, 7)...)
	w.tag("</variable_labels><characteristics><ch>")
	w.numbers(w.from(117, 1, 0), 1)
	w.numbers(4, 6)
	w.texts(6, "note")
	w.numbers(w.from(117, 5, 0), 0)
	w.tag("</ch></characteristics><data>")
}

func (w *writer) observations() {
	for i := range 3 {
		w.numbers(1, []int{-127, 101, 127}[i])
		w.numbers(2, []int{2010, 32740, 32767}[i])
		w.numbers(4, []int{0, 23406, math.MaxInt32}[i])
		w.numbers(4, []int{int(math.Float32bits(-0.5)), 0x7f000000, 0x7f00d000}[i])
		w.numbers(8, []int{int(math.Float64bits(0.1)), 0x7fe0000000000000, 0x7fe01a0000000000}[i])
		w.texts(5, []string{w.accented(), "", "12345"}[i])
		if w.format < 117 {
			w.texts(8, []string{"far", "", "far"}[i])
			continue
		}
		variableBytes := w.from(118, 4, w.ifWide(2, 3))
		w.numbers(variableBytes, []int{7, 0, 7}[i])
		w.numbers(8-variableBytes, []int{1, 0, 1}[i])
	}
	if w.format >= 117 {
		w.tag("</data><strls>GSO")
		w.numbers(4, 7)
		w.numbers(w.from(118, 4, 8), 1)
		w.numbers(1, 130)
		w.numbers(4, 4)
		w.tag("far\x00</strls>")
	}
}

func sampleFile(format int, bigEndian bool) []byte {
	w := &writer{format: format, bigEndian: bigEndian}
	w.start(7)
	mapAt := len(w.data)
	w.tag(string(make([]byte, 14*8)))
	w.describe()
	w.observations()
	if format >= 117 {
		(&writer{bigEndian: bigEndian, data: w.data[:mapAt+11*8]}).numbers(8, len(w.data))
	}
	w.tag("<value_labels><lbl>")
	w.numbers(4, 8+16+10)
	w.texts(w.from(118, 33, 129)+3, "drinks")
	w.numbers(4, 2, 10, 0, 6, -127, math.MaxInt32)
	w.texts(6, w.accented())
	w.texts(4, "no")
	w.tag("</lbl></value_labels></stata_dta>")
	return w.data
}

func openBytes(data []byte) (table.Part, error) {
	return Open("t.dta", blocktest.File(data), int64(len(data)), cell.Options{})
}

var formats = []int{110, 111, 113, 114, 115, 117, 118, 119, 120, 121}

func TestEveryFormat(t *testing.T) {
	for _, format := range formats {
		for _, bigEndian := range []bool{false, true} {
			t.Run(fmt.Sprint(format, bigEndian), func(t *testing.T) {
				part, err := openBytes(sampleFile(format, bigEndian))
				if err != nil {
					t.Fatal(err)
				}
				want := map[string]string{
					"byte": "-127||", "int": "2010|32740|", "day": "-3653|19753|", "float": "-0.5||", "double": "0.1||",
					"str": "<café>||12345", "long": "<far>||<far>",
				}
				if format < 113 {
					want["byte"] = "-127|101|"
				}
				blocktest.Expect(t, part, false, want)
				blocktest.Expect(t, part, true, map[string]string{"day": "<1960-01-01>|<2024-01-31>|"})
				fields := []table.Field{{Name: "byte", ValueLabels: map[float64]string{-127: "café"}}, {Name: "int"}, {Name: "day", Date: true}}
				if diff := cmp.Diff(fields, part.Fields()[:3]); diff != "" {
					t.Error(diff)
				}
			})
		}
	}
}

func TestFormat119WithTheCellsOf118(t *testing.T) {
	data := sampleFile(119, false)
	changed := bytes.ReplaceAll(data, []byte{7, 0, 0, 1, 0, 0, 0, 0}, []byte{7, 0, 1, 0, 0, 0, 0, 0})
	part, err := openBytes(changed)
	if err != nil || bytes.Equal(data, changed) {
		t.Fatal("no such file was made:", err)
	}
	blocktest.Expect(t, part, false, map[string]string{"long": "<far>||<far>"})
}

func TestAnAliasHasNoData(t *testing.T) {
	// The last variable, a strL, becomes an alias, and its 8 bytes go to the string before it.
	data := bytes.Replace(sampleFile(120, false), []byte("\x05\x00\x00\x80</var"), []byte("\x0d\x00\xf5\xff</var"), 1)
	part, err := openBytes(data)
	if err != nil || !strings.Contains(part.Fields()[6].Unreadable, "alias") {
		t.Fatal(err)
	}
	blocktest.Expect(t, part, false, map[string]string{"int": "2010|32740|"})
}

func TestALegacyEncodingIsAssumedAloud(t *testing.T) {
	data := sampleFile(114, false)
	for encoding, word := range map[string]string{"": "café", "latin-1": "café", "cp1251": "cafй", "cp850": "cafÚ"} {
		part, err := Open("t.dta", blocktest.File(data), int64(len(data)), cell.Options{Encoding: encoding})
		if err != nil {
			t.Fatal(err)
		}
		got := blocktest.Expect(t, part, false, map[string]string{"str": "<" + word + ">||12345"})
		if warning.EncodingAssumed.In(got.Notes) != (encoding == "") {
			t.Errorf("--encoding %q gave the notes %v", encoding, got.Notes)
		}
	}
}

func TestMissingMayNameALabel(t *testing.T) {
	data := sampleFile(118, false)
	for _, mark := range []string{"CAFÉ", "-127"} {
		part, err := Open("t.dta", blocktest.File(data), int64(len(data)), cell.Options{Missing: []string{mark}})
		if err != nil || len(part.Fields()[0].ValueLabels) > 0 {
			t.Fatal(part.Fields(), err)
		}
		blocktest.Expect(t, part, false, map[string]string{"byte": "||"})
	}
}

func TestCalendars(t *testing.T) {
	for _, c := range []struct {
		format string
		count  int64
		want   string
	}{
		{"%d", -1, "1959-12-31 00:00:00"},
		{"%tc", 1479596223000, "2006-11-19 22:57:03"},
		{"%tC", 1479596223000, "2006-11-19 22:56:40"}, // after 23 leap seconds
		{"%tw", -1, "1959-12-24 00:00:00"},
		{"%tw", 53, "1961-01-08 00:00:00"},
		{"%tm", -1, "1959-12-01 00:00:00"},
		{"%tq", 5, "1961-04-01 00:00:00"},
		{"%th", 3, "1961-07-01 00:00:00"},
	} {
		if got := calendarOf(c.format)(c.count).UTC().Format(time.DateTime); got != c.want {
			t.Errorf("%d as %s is %s, not %s", c.count, c.format, c.want, got)
		}
	}
}

func TestRefusals(t *testing.T) {
	for _, format := range []int{108, 122} {
		part, err := openBytes(sampleFile(format, false))
		blocktest.Refused(t, part, err, fmt.Sprint("format ", format))
	}
	whole := sampleFile(118, false)
	for length := 30; length < len(whole)-len("</stata_dta>"); length += 7 {
		part, err := openBytes(whole[:length])
		blocktest.Refused(t, part, err, "cut short")
	}
}

func FuzzOpen(f *testing.F) {
	for _, format := range formats {
		f.Add(sampleFile(format, format%2 == 1))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		part, err := openBytes(data)
		blocktest.Survive(t, part, err)
	})
}
