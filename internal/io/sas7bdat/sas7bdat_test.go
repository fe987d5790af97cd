package sas7bdat

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"drss/internal/io/block/blocktest"
	"drss/internal/io/cell"
	"drss/internal/table"
	"drss/internal/warning"
)

func everyWriter() (writers []writer) {
	for _, word := range []int{4, 8} {
		for _, bigEndian := range []bool{false, true} {
			for _, compression := range []string{"", "SASYZCRL", "SASYZCR2"} {
				writers = append(writers, writer{word: word, bigEndian: bigEndian, compression: compression, encoding: 62})
			}
		}
	}
	return writers
}

func openData(data []byte, opts cell.Options) (table.Part, error) {
	return Open("t.sas7bdat", blocktest.File(data), int64(len(data)), opts)
}

func mustOpen(t *testing.T, data []byte, opts cell.Options) table.Part {
	t.Helper()
	part, err := openData(data, opts)
	if err != nil {
		t.Fatal(err)
	}
	return part
}

// The missing values . and .A and ._
const missing, missingA, missingLine = uint64(0xFFFFFE) << 40, uint64(0xFFFFFD) << 40, uint64(0xFFFFFF) << 40

func claims(w writer) []byte {
	variables := []variable{
		{"paid", "DOLLAR", 8, false}, {"age", "", 3, false}, {"seen", "yymmdd", 4, false}, {"filed", "DATETIME", 8, false},
		{"took", "TIME", 8, false}, {"caf\xe9", "$", 120, true},
	}
	return w.write(variables, [][]any{
		{-0.1, 8191.0, 23406.0, 315619200.0 + 43200, 90.0, "K\xf6ln"},
		{missing, missingA, missingLine, missing, missing, ""},
		{0.0, -3.0, 0.0, 0.0, 0.0, "02139"},
	})
}

func TestEveryLayoutGivesTheSameCells(t *testing.T) {
	for _, w := range everyWriter() {
		for _, w.amends = range []bool{false, true} {
			t.Run(fmt.Sprintf("%+v", w), func(t *testing.T) {
				part := mustOpen(t, claims(w), cell.Options{})
				got := blocktest.Expect(t, part, false, map[string]string{
					"paid": "-0.1||0", "age": "8191||-3", "seen": "19753||-3653", "filed": "0.5||-3653", "took": "90||0",
					"café": "<Köln>||<02139>",
				})
				blocktest.Expect(t, part, true, map[string]string{"seen": "<2024-01-31>||<1960-01-01>"})
				if len(got.Notes) > 0 {
					t.Error(got.Notes)
				}
			})
		}
	}
}

func numbered(w writer, rows int) (data []byte, want []string) {
	var cells [][]any
	for i := range rows {
		// The first cell begins like the signature of a subheader, and the text keeps some rows from being compressed.
		x := math.Float64frombits(math.Float64bits(float64(i+1)) | 0xFFFFFFFF)
		cells = append(cells, []any{x, strings.Repeat("w", 40*(1-i%2))})
		if !w.deleted[i] {
			want = append(want, strconv.FormatFloat(x, 'f', -1, 64))
		}
	}
	return w.write([]variable{{"x", "", 8, false}, {"note", "", 40, true}}, cells), want
}

func TestManyPagesWithDeletedRows(t *testing.T) {
	const rows = table.BlockRows + 500
	for _, w := range everyWriter() {
		for _, w.deleted = range []map[int]bool{nil, {0: true, 9: true, 1000: true, rows - 1: true}} {
			data, want := numbered(w, rows)
			got, err := blocktest.Read(mustOpen(t, data, cell.Options{}), false)
			if err != nil || !slices.Equal(got.Columns["x"], want) {
				t.Errorf("%+v: got %d rows of %d, or other cells: %v", w, len(got.Columns["x"]), len(want), err)
			}
		}
	}
}

func TestNoRows(t *testing.T) {
	for _, w := range everyWriter() {
		data, _ := numbered(w, 0)
		part := mustOpen(t, data, cell.Options{})
		if got, err := blocktest.Read(part, false); err != nil || len(got.Lines) != 0 || len(part.Fields()) != 2 {
			t.Errorf("%+v: got %+v, %v", w, got, err)
		}
	}
}

func TestEncodings(t *testing.T) {
	for _, c := range []struct {
		code               byte
		flag, stored, want string
		isGuess            bool
	}{
		{20, "", "Köln", "Köln", false}, {20, "", "Köln\xc3", "Köln", false}, {61, "", "\xe4\xe0", "да", false},
		{138, "", "\x93\xfa\x96\x7b", "日本", false}, {62, "cp1251", "\xe4\xe0", "да", false},
		{0, "", "K\xf6ln", "Köln", true}, {119, "", "K\xf6ln", "Köln", true},
	} {
		data := writer{word: 8, encoding: c.code}.write([]variable{{"t", "", 6, true}}, [][]any{{c.stored}})
		got := blocktest.Expect(t, mustOpen(t, data, cell.Options{Encoding: c.flag}), false, map[string]string{"t": "<" + c.want + ">"})
		if warning.EncodingAssumed.In(got.Notes) != c.isGuess {
			t.Errorf("%+v: the notes are %v", c, got.Notes)
		}
	}
	for code, name := range encodings {
		if (&header{encoding: code}).declaredEncoding() == nil {
			t.Errorf("%s is not known", name)
		}
	}
}

func TestExpansions(t *testing.T) {
	times := strings.Repeat
	for _, c := range []struct {
		expand      func(dst, src []byte) error
		stored, row string
	}{
		{expandRuns, "\x01\x02" + times("a", 322), times("a", 322)},
		{expandRuns, "\x10\x01" + times("a", 4161), times("a", 4161)},
		{expandRuns, "\x21" + times("a", 97), times("a", 97)},
		{expandRuns, "\x41\x02z", times("z", 276)},
		{expandRuns, "\x50\x01\x61\x00\x70\x00", times("@", 18) + times(" ", 273) + times("\x00", 17)},
		{expandRuns, "\x81ab\x90" + times("c", 17) + "\xa0" + times("d", 33) + "\xbf" + times("e", 64), "ab" + times("c", 17) + times("d", 33) + times("e", 64)},
		{expandRuns, "\xc1z\xd0\xe1\xf2", "zzzz@@   \x00\x00\x00\x00"},
		{expandRoss, "\xc0\x00\x01y\x12\x01z", "yyyy" + times("z", 37)},
		{expandRoss, "\x08\x00abcd\x31\x00", "abcdabc"},
		{expandRoss, "\x10\x00abc\x20\x00\x02", times("abc", 7)},
		{expandRoss, "\x00\x00abcdefghijklmnop\x80\x00\x00z", "abcdefghijklmnopzzz"},
	} {
		row := make([]byte, len(c.row))
		if err := c.expand(row, []byte(c.stored)); err != nil || string(row) != c.row {
			t.Errorf("%.20q gives %.20q, %v", c.stored, row, err)
		}
		for name, err := range map[string]error{
			"a shorter row": c.expand(row[1:], []byte(c.stored)), "a longer row": c.expand(append(row, 0), []byte(c.stored)),
			"a cut": c.expand(row, []byte(c.stored[:len(c.stored)-1])),
		} {
			if err == nil {
				t.Errorf("%.20q: %s is not noticed", c.stored, name)
			}
		}
	}
	if expandRoss(make([]byte, 4), []byte("\x40\x00a\x30\x00")) == nil {
		t.Error("a pattern may start before its row")
	}
}

func TestRefusals(t *testing.T) {
	const rowSizeAt = 1024 + testPageBytes - 160
	plain, packed := writer{word: 4}, writer{word: 4, compression: "SASYZCRL"}
	changed := func(w writer, at int, value uint64) []byte {
		data := claims(w)
		w.put(data[at:], 4, value)
		return data
	}
	for _, c := range []struct {
		data  []byte
		words string
	}{
		{claims(plain)[:2000], "ends early"},
		{claims(plain)[:100], "ends early"},
		{changed(plain, 200, 8), "impossible sizes"},
		{changed(plain, 204, 1<<31), "ends early"},
		{changed(plain, 1024+24, 1<<20), "outside itself"},
		{changed(plain, rowSizeAt, 0), "encrypted"},
		{changed(plain, rowSizeAt+20, 1<<30), "over the limit of 64 MiB"},
		{changed(plain, rowSizeAt+20, 16), "outside its row"},
		{changed(plain, rowSizeAt+24, 1<<31), "number of rows that it states"},
		{changed(plain, rowSizeAt+28, 1), "number of rows that it states"},
		{changed(plain, rowSizeAt+28, 4), "impossible number of rows"},
		{changed(packed, rowSizeAt+24, 2), "number of rows that it states"},
		{bytes.Replace(claims(packed), []byte("SASYZCRL"), []byte("SASYZCR9"), 1), "does not unpack"},
		{bytes.Replace(claims(plain), []byte("DATA"), []byte("VIEW"), 1), "SAS view"},
	} {
		part, err := openData(c.data, cell.Options{})
		blocktest.Refused(t, part, err, c.words)
	}
}

func TestDamageToAnyByteIsSurvived(t *testing.T) {
	for _, w := range []writer{{word: 4, deleted: map[int]bool{1: true}}, {word: 8, bigEndian: true, compression: "SASYZCR2", amends: true}} {
		data := claims(w)
		for at := range data {
			data[at] ^= 0x81
			part, err := openData(data, cell.Options{})
			blocktest.Survive(t, part, err)
			data[at] ^= 0x81
		}
	}
}

func FuzzOpen(f *testing.F) {
	for i, w := range everyWriter() {
		w.amends, w.deleted = i%2 == 0, map[int]bool{1: true}
		f.Add(claims(w))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		part, err := openData(data, cell.Options{})
		blocktest.Survive(t, part, err)
	})
}
