package input

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go"
	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"

	"drss/internal/base/fault"
	"drss/internal/io/cell"
	"drss/internal/table"
	"drss/internal/warning"
)

func encoded(e encoding.Encoding, text string) string {
	out, _ := e.NewEncoder().String(text)
	return out
}

func citiesParquet(t *testing.T) string {
	type row struct {
		City string   `parquet:"city"`
		Y    *float64 `parquet:"y,optional"`
	}
	var out bytes.Buffer
	must(t, parquet.Write(&out, []row{{"Köln", new(1.5)}, {"São Paulo", nil}}))
	return out.String()
}

func citiesWorkbook(t *testing.T) string {
	book := excelize.NewFile()
	for i, row := range [][]any{{"city", "y"}, {"Köln", 1.5}, {"São Paulo"}} {
		must(t, book.SetSheetRow("Sheet1", fmt.Sprint("A", i+1), &row))
	}
	out, err := book.WriteToBuffer()
	must(t, err)
	return out.String()
}

func TestContentDecidesTheFormat(t *testing.T) {
	const lines = `{"city": "Köln", "y": 1.5}` + "\n" + `{"city": "São Paulo", "y": null}` + "\n"
	forms := map[string]string{
		"CSV": cities, "JSON Lines": lines, "Parquet": citiesParquet(t), "xlsx": citiesWorkbook(t),
		"JSON columns":      `{"city": ["Köln", "São Paulo"], "y": [1.5, null]}`,
		"UTF-16 JSON lists": encoded(utf16LE, `[["city", "y"], ["Köln", 1.5], ["São Paulo", null]]`),
		"UTF-16 JSON Lines": encoded(utf16LE, "\uFEFF"+lines),
		"bare UTF-16LE":     encoded(utf16LE, cities), "bare UTF-16BE": encoded(utf16BE, cities),
	}
	for _, bom := range byteOrderMarks {
		forms[fmt.Sprintf("mark %x", bom.mark)] = bom.mark + encoded(bom.encoding, cities)
	}
	for name, text := range forms {
		for packing, stored := range map[string]string{
			"plain": text, "gzip": gzipped(text), "zstd": zstded(text), "xz": xzed(t, text), "zip": zipped(t, "a",
				text),
			"twice":        gzipped(gzipped(text)),
			"gzip members": gzipped(text[:9]) + gzipped(text[9:]),
		} {
			if got, err := read(strings.NewReader(stored), cell.Options{}, "-"); err != nil || got != citiesRead {
				t.Errorf("%s, %s: got %s, %v", name, packing, got, err)
			}
		}
	}
}

func TestCodePages(t *testing.T) {
	for _, c := range []struct{ text, flag, want string }{
		{encoded(charmap.Windows1252, cities), "cp1252", citiesRead},
		{encoded(charmap.Macintosh, cities), "mac_roman", citiesRead},
		{encoded(charmap.CodePage850, cities), "cp850", citiesRead},
		{encoded(japanese.ShiftJIS, "名|y\nポ|1\n"), "cp932", "名|y| ポ|1|"}, // ポ ends in the byte of |
		{encoded(charmap.Windows1252, cities), "", citiesRead + ` encoding_assumed: stdin is not UTF-8, and was read as windows-1252, which gives "Köln"`},
		{strings.Replace(cities, "ã", "\xe3", 1), "", citiesRead + ` encoding_assumed: stdin is not UTF-8, and was read as windows-1252, which gives "São Paulo"`},
		{"a,y\n\x81 b,1\n", "shift_jis", "a|y| \uFFFD b|1| encoding_assumed: stdin has bytes that mean nothing"},
	} {
		got, err := read(strings.NewReader(c.text), cell.Options{Encoding: c.flag}, "-")
		if err != nil || !strings.HasPrefix(got, c.want) || strings.Contains(got, string(warning.EncodingAssumed)) != strings.Contains(c.want, string(warning.EncodingAssumed)) {
			t.Errorf("--encoding %q: got %s, %v", c.flag, got, err)
		}
	}
	_, err := read(strings.NewReader(encoded(charmap.Windows1252, cities)), cell.Options{Encoding: "utf-8"}, "-")
	wantError(t, err, "is not UTF-8", "Köln")
	for _, opts := range []cell.Options{{Encoding: "klingon"}, {Decimal: ";"}, {Delimiter: "||"}, {Skip: new(-1)}} {
		if _, err := read(strings.NewReader(cities), opts, "-"); !fault.IsUsage(err) {
			t.Errorf("%+v: got %v", opts, err)
		}
	}
}

func FuzzRepairer(f *testing.F) {
	f.Add([]byte("é€😀 \xe9\xf0\x9f"), 3)
	f.Add([]byte(strings.Repeat("😀é", 9)), 11)
	f.Fuzz(func(t *testing.T, text []byte, size int) {
		whole, _ := io.ReadAll(&repairer{source: bytes.NewReader(text), report: func(warning.Warning) {}})
		var pieces bytes.Buffer
		noted := false
		r := &repairer{source: iotest.HalfReader(bytes.NewReader(text)), report: func(warning.Warning) { noted = true }}
		_, _ = io.CopyBuffer(struct{ io.Writer }{&pieces}, r, make([]byte, 1+size&31))
		if !utf8.Valid(whole) || !bytes.Equal(whole, pieces.Bytes()) || noted == utf8.Valid(text) || !noted && !bytes.Equal(whole, text) {
			t.Errorf("%q gives %q, and %q in pieces", text, whole, pieces.Bytes())
		}
	})
}

func TestOtherFilesAreNamed(t *testing.T) {
	long := cities + strings.Repeat("Bonn,1\nUlm,2.5\n", 20_000)
	packed := gzipped(long)
	for text, mention := range map[string]string{
		"": "is empty", "\uFEFF\r\n": "is empty", gzipped(""): "is empty",
		strings.Repeat("\x00", 12) + "\xc2\xea\x81\x60\xb3\x14\x11\xcf": "SAS",
		"$FL2@(#)":                                     "SPSS",
		"\xd0\xcf\x11\xe0\xa1\xb1":                     ".xls",
		gzipped("X\n\x00\x00\x00\x03"):                 "R data",
		"\n<!DOCTYPE html>\n<html>":                    "HTML",
		"<?xml version=\"1.0\"?><Workbook>":            "XML",
		"<stata_dta><header>":                          "Stata",
		"\x72\x02\x01\x00\x01\x00":                     "Stata",
		"%PDF-1.7":                                     "PDF",
		"ARROW1\x00\x00":                               "Arrow file is damaged",
		"FEA1\x00\x00\x00\x00":                         "Feather file of version 1",
		"checksumDUCK\x40\x00\x00\x00\x00\x00\x00\x00": "DuckDB",
		"ORC\n\x07\x12\x05\x08\xac\x02":                "ORC file",
		"ORC\x33\x00\x00abc":                           "ORC file",
		"A\n3\n263171\n197888\n5\nUTF-8\n":             "R data",
		"\x09\x04\x06\x00\x00\x00\x10\x00":             ".xls",
		"SQLite format 3\x00":                          "SQLite",
		xzed(t, "RDX3\nX\n"):                           "R data",
		"7z\xbc\xaf\x27\x1c":                           "7z",
		"**COMPRESSED** **COMPRESSED** ":               "CPORT",
		"\x7fELF\x02\x01\x01\x00\x03":                  "neither text nor",
		zipped(t, "a.zip", zipped(t, "a.csv", cities)): "within another archive",
		zipped(t, "content.xml", ""):                   ".ods",
		citiesWorkbook(t)[:500]:                        "cut short",
		packed[:len(packed)-4]:                         "cut short",
		packed[:5]:                                     "cut short",
		zstded(long)[:len(zstded(long))-5]:             "cut short",
		packed[:len(packed)-8] + "12345678":            "damaged",
		gzipped(gzipped(gzipped(packed))):              "more than 3 times",
	} {
		write(t, "data.csv", text)
		_, err := read(nil, cell.Options{}, "data.csv")
		wantError(t, err, "data.csv", mention)
	}
}

func TestAColumnNamedLikeATagIsNoWebPage(t *testing.T) {
	for text, page := range map[string]bool{
		"<script>,y\n1,2\n":                      false,
		"<script>alert(1)</script>,y\n1,2\n":     false,
		"<table>\t<div>\na\t2\n":                 false,
		"<div class=\"a\">;y\n\"a;b\";2\n":       false,
		"<script>\nf(1, 2)\n</script>":           true,
		"<html>\t<head>\n\t<title>":              true,
		"<table><tr><td>a,b</td>\n<tr><td>1,2\n": true,
	} {
		_, err := read(strings.NewReader(text), cell.Options{}, "-")
		if page {
			wantError(t, err, "HTML")
		} else if err != nil {
			t.Errorf("%q: %v", text, err)
		}
	}
}

func TestHeadersThatResembleMagicNumbers(t *testing.T) {
	for _, name := range []string{"PAR1", "PARENT", "ORC", "X", "A", "MALLARD_DUCK", "[1]", "[[a]]", "BZh", "{x}", "[id]", "<5", "<script>"} {
		got, err := read(strings.NewReader(name+"\n1.5\n"), cell.Options{}, "-")
		if err != nil || got != name+"| 1.5|" {
			t.Errorf("%s: got %s, %v", name, got, err)
		}
	}
}

func TestUnpackedSizeIsLimited(t *testing.T) {
	packed := gzipped(strings.Repeat("a", 3<<20))
	s := &source{name: "big.gz", size: int64(len(packed)), open: shared(strings.NewReader(packed))}
	_, err := s.unpacked(context.Background(), wrappers[:1], &spool{memory: memoryBytes}, 2<<20)
	wantError(t, err, "big.gz unpacks to more than 2 MiB")
	if small, huge := unpackLimit(10), unpackLimit(1<<62); small != alwaysUnpackedBytes || huge > maxUnpackedBytes || huge < maxUnpackedBytes/2 {
		t.Errorf("the limits are %d and %d", small, huge)
	}
}

func TestBatchesAccountForTheStoredBytes(t *testing.T) {
	long := cities + strings.Repeat("Bonn,1\nUlm,2.5\n", 20_000)
	for _, stored := range []string{long, gzipped(long), encoded(utf16LE, long), zstded(citiesParquet(t))} {
		files, err := Open(context.Background(), []string{"-"}, strings.NewReader(stored), cell.Options{})
		must(t, err)
		p, sum := files.Parts[0], int64(0)
		_, err = p.Scan(context.Background(), []int{0}, func(b table.Batch) error { sum += b.Bytes(); return nil })
		if size := int64(len(stored)); err != nil || p.Size() != size || sum > size || sum < size-1 {
			t.Errorf("%d of %d bytes, with size %d: %v", sum, size, p.Size(), err)
		}
	}
}
