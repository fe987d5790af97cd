package xlsx

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"drss/internal/base/fault"
	"drss/internal/io/block/blocktest"
	"drss/internal/io/cell"
	"drss/internal/table"
)

func must(t testing.TB, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func openBytes(data []byte, opts cell.Options) (table.Part, error) {
	return Open("t.xlsx", blocktest.File(data), int64(len(data)), opts)
}

func mustOpen(t *testing.T, data []byte, opts cell.Options) table.Part {
	t.Helper()
	part, err := openBytes(data, opts)
	must(t, err)
	return part
}

func save(t testing.TB, book *excelize.File) []byte {
	t.Helper()
	out, err := book.WriteToBuffer()
	must(t, err)
	return out.Bytes()
}

func put(t testing.TB, book *excelize.File, sheet string, column, row int, rows ...[]any) {
	t.Helper()
	_, err := book.NewSheet(sheet)
	must(t, err)
	for i := range rows {
		corner, err := excelize.CoordinatesToCellName(column, row+i)
		must(t, err, book.SetSheetRow(sheet, corner, &rows[i]))
	}
}

// measurements is a header and n rows.
func measurements(n int) (rows [][]any, x string) {
	rows = [][]any{{"group", "x", "y"}}
	var cells []string
	for i := range n {
		rows, cells = append(rows, []any{"g" + fmt.Sprint(i%3), float64(i) + 0.5, i * i % 7}), append(cells, fmt.Sprint(float64(i)+0.5))
	}
	return rows, strings.Join(cells, "|")
}

// assemble makes a workbook from a sheet's XML, as other writers than excelize have it.
func assemble(t testing.TB, book, formats, sheet string) []byte {
	t.Helper()
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for name, text := range map[string]string{
		"xl/workbook.xml": `<workbook>` + book + `<sheets><sheet name="s" r:id="1"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="1" Type="x/worksheet" Target="/xl/S.xml"/>` +
			`<Relationship Id="2" Type="x/styles" Target="styles.xml"/><Relationship Id="3" Type="x/sharedStrings" Target="texts.xml"/></Relationships>`,
		"xl/styles.xml": `<styleSheet><numFmts><numFmt numFmtId="170" formatCode="` + formats + `"/></numFmts><cellXfs><xf/><xf numFmtId="170"/></cellXfs></styleSheet>`,
		"xl/texts.xml":  `<sst><si><t>v</t></si><si><r><t>a_x000A_</t></r> <r><t>b</t></r><rPh><t>aid</t></rPh></si></sst>`,
		"xl/s.xml":      `<x:worksheet><x:sheetData>` + sheet + `</x:sheetData></x:worksheet>`,
	} {
		entry, err := archive.CreateHeader(&zip.FileHeader{Name: name})
		must(t, err)
		_, err = io.WriteString(entry, text)
		must(t, err)
	}
	must(t, archive.Close())
	return out.Bytes()
}

// column is the XML of a column v with the given cells, beside a column of numbers.
func column(cells ...string) string {
	sheet := `<row><c t="s"><v>0</v></c><c t="str"><v>n</v></c></row>`
	for _, c := range cells {
		sheet += `<row>` + c + `<c><v>0.5</v></c></row>`
	}
	return sheet
}

var variousCells = []string{
	`<c><v>0.30000000000000004</v></c>`, `<c t="s"><v>1</v></c>`, `<c t="inlineStr"><is><t> 007 </t></is></c>`,
	`<c t="b"><v>1</v></c>`, `<c t="e"><f>NA()</f><v>#N/A</v></c>`, `<c t="e"><v>#DIV/0!</v></c>`, `<c t="str"><f>""</f><v></v></c>`,
	`<c><f>1+1</f><v>2</v></c>`, `<c s="1"><v>45322</v></c>`, `<c t="d"><v>2024-01-31T12:00:00</v></c>`, `<c><v>-999</v></c>`, `<c s="1"/>`,
}

func TestCellTypes(t *testing.T) {
	part := mustOpen(t, assemble(t, "", "yyyy", column(variousCells...)), cell.Options{Missing: []string{"-999"}})
	const rest = "|<true>||<#DIV/0!>||%s|<2024-01-31>|<2024-01-31 12:00:00>||"
	blocktest.Expect(t, part, false, map[string]string{"v": "0.30000000000000004|<a\nb>|7" + fmt.Sprintf(rest, "2")})
	blocktest.Expect(t, part, true, map[string]string{"v": "<0.30000000000000004>|<a\nb>|<007>" + fmt.Sprintf(rest, "<2>")})
}

func TestNumberFormats(t *testing.T) {
	for _, c := range []struct{ book, format, stored, want string }{
		{"", `[$-409]d\-mmm\-yy;@`, "45322.25", "19753.25"},
		{`<workbookPr date1904="1"/>`, "yyyy", "43860", "19753"},
		{"", "mmm", "1", "-25567"},
		{"", "dd/mm/yyyy hh:mm:ss.000", "61", "-25508"},
		{"", "h:mm AM/PM", "0.75", "0.75"},
		{"", "[h]:mm", "1.5", "1.5"},
		{"", `0.0 &quot;days&quot;;[Red]0`, "1.234", "1.234"},
		{"", `General\ \d`, "100", "100"},
		{"", "0%", "0.125", "0.125"},
	} {
		part := mustOpen(t, assemble(t, c.book, c.format, column(`<c s="1"><v>`+c.stored+`</v></c>`)), cell.Options{})
		blocktest.Expect(t, part, false, map[string]string{"v": c.want})
		if part.Fields()[0].Date != (c.stored != c.want) {
			t.Errorf("%s: Date is %v", c.format, part.Fields()[0].Date)
		}
	}
}

func TestRefusals(t *testing.T) {
	sound := assemble(t, "", "", column(`<c><v>123456</v></c>`))
	for _, c := range []struct {
		data  []byte
		words string
	}{
		{assemble(t, "", "", column(`<c><f>B2</f><v/></c>`)), "the formula in A2 has no saved result"},
		{assemble(t, `<calcPr fullCalcOnLoad="1"/>`, "", column(`<c><f>B2</f><v>0</v></c>`)), "no saved result"},
		{assemble(t, "", "", column(`<c t="s"><v>9</v></c>`)), "cell A2"},
		{assemble(t, "", "", column(`<c t="str"><v>1,234</v></c>`)), "--decimal"},
		{assemble(t, "", "", column(`<c r="ZZZZZZZZZZZZZZZZ2"/>`)), "out of place"},
		{assemble(t, "", "", column(`<c><v>1</v></c>`)+`<row><c><v>&`), "damaged"},
		{assemble(t, "", "", ""), "every sheet is empty"},
		{bytes.Replace(sound, []byte("123456"), []byte("123457"), 1), "checksum"},
		{sound[:len(sound)/2], "cut short"},
	} {
		part, err := openBytes(c.data, cell.Options{})
		blocktest.Refused(t, part, err, c.words)
	}
}

func TestUnpackedSizeIsBounded(t *testing.T) {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	_, err := archive.CreateRaw(&zip.FileHeader{Name: "xl/workbook.xml", Method: zip.Deflate, UncompressedSize64: MaxUnpackedBytes + 1})
	must(t, err, archive.Close())
	part, err := openBytes(out.Bytes(), cell.Options{})
	blocktest.Refused(t, part, err, "unpacks to more than")
}

func TestTitlesUnitsAndTotals(t *testing.T) {
	const n = table.BlockRows + 3
	rows, x := measurements(n)
	book := excelize.NewFile()
	put(t, book, "Sheet1", 1, 1, []any{"Survey of 2024"}, []any{"Exported", time.Date(2024, 1, 31, 0, 0, 0, 0, time.UTC)})
	put(t, book, "Sheet1", 3, 4, slices.Insert(rows, 1, []any{nil, "(kg)", "(m)"})...)
	put(t, book, "Sheet1", 3, n+6, []any{"Total", n * n / 2.0, nil}, []any{"Everyone"}, []any{"Taken from the register"})
	must(t, book.SetCellFormula("Sheet1", fmt.Sprint("D", n+7), "AVERAGE(D6:D9)"))
	for _, opts := range []cell.Options{{}, {Skip: new(3)}} {
		part := mustOpen(t, save(t, book), opts)
		got := blocktest.Expect(t, part, false, map[string]string{"x": x})
		if len(part.Fields()) != 3 || got.Lines[0] != 6 || len(got.Notes) < 3 || got.Notes[0].Code != "rows_skipped" {
			t.Errorf("fields %v from line %d, with the notes %v", part.Fields(), got.Lines[0], got.Notes)
		}
	}
}

func TestAllRowsKeepsARowOfFormulas(t *testing.T) {
	rows, _ := measurements(4)
	book := excelize.NewFile()
	put(t, book, "Sheet1", 1, 1, append(rows, []any{"Everyone"})...)
	must(t, book.SetCellFormula("Sheet1", "B6", "SUM(B2:B5)"))
	for allRows, want := range map[bool]int{false: 4, true: 5} {
		if got := mustOpen(t, save(t, book), cell.Options{AllRows: allRows}).(*part).Rows; got != int64(want) {
			t.Errorf("with all rows %v, there are %d rows", allRows, got)
		}
	}
}

func TestQuestionsAndChoicesAreOneHeader(t *testing.T) {
	book := excelize.NewFile()
	put(t, book, "Sheet1", 1, 1, []any{"Respondent ID", "Rate us", nil, "Age?"}, []any{nil, "Price", "Speed", "Open-Ended Response"},
		[]any{11, 1, 2, 30}, []any{12, 3, 4, 41})
	part := mustOpen(t, save(t, book), cell.Options{})
	blocktest.Expect(t, part, false, map[string]string{"Rate us - Speed": "2|4", "Age?": "30|41"})
}

func TestMergedCells(t *testing.T) {
	rows, _ := measurements(4)
	book := excelize.NewFile()
	put(t, book, "Sheet1", 1, 1, rows...)
	must(t, book.MergeCell("Sheet1", "A2", "A4"))
	got := blocktest.Expect(t, mustOpen(t, save(t, book), cell.Options{}), false, map[string]string{"group": "<g0>|<g0>|<g0>|<g0>"})
	if len(got.Notes) != 1 || got.Notes[0].Code != "merged_cells" {
		t.Errorf("notes: %v", got.Notes)
	}
}

func TestChoiceOfSheet(t *testing.T) {
	rows, x := measurements(12)
	more, moreX := measurements(15)
	book := excelize.NewFile()
	put(t, book, "Sheet1", 1, 1, []any{"Notes"}, []any{"Year", 2024}, []any{"Wave", 2})
	put(t, book, "Data", 1, 1, rows...)
	put(t, book, "Old", 1, 1, more...)
	part, err := openBytes(save(t, book), cell.Options{})
	blocktest.Refused(t, part, err, `"Data", "Old" could each be the table; choose one with --sheet`)

	must(t, book.SetSheetVisible("Old", false))
	data := save(t, book)
	for sheet, want := range map[string]string{"": x, "data": x, "3": moreX, "Old": moreX} {
		got := blocktest.Expect(t, mustOpen(t, data, cell.Options{Sheet: sheet}), false, map[string]string{"x": want})
		if (len(got.Notes) == 1) != (sheet == "") {
			t.Errorf("--sheet %q gave the notes %v", sheet, got.Notes)
		}
	}
	if _, err := openBytes(data, cell.Options{Sheet: "Dta"}); !fault.IsUsage(err) || !strings.Contains(err.Error(), `did you mean "Data"`) {
		t.Errorf("a misspelt sheet gave %v", err)
	}

	must(t, book.SetSheetVisible("Data", false))
	part, err = openBytes(save(t, book), cell.Options{})
	blocktest.Refused(t, part, err, "hidden sheet")
}

// FuzzOpen changes the XML, since the archive's checksums would stop any change to its bytes.
func FuzzOpen(f *testing.F) {
	f.Add("", "yyyy", column(variousCells...))
	f.Add(`<workbookPr date1904="1"/><calcPr fullCalcOnLoad="1"/>`, "h:mm", column(`<c r="A2" s="1"><v>0.5</v></c>`, `<c/>`)+
		`<row r="7"><c r="B7"><f>SUM(B2:B3)</f><v>1</v></c></row></x:sheetData><mergeCells><mergeCell ref="A2:A3"/></mergeCells><x:sheetData>`)
	f.Fuzz(func(t *testing.T, book, format, sheet string) {
		part, err := openBytes(assemble(t, book, format, sheet), cell.Options{})
		blocktest.Survive(t, part, err)
	})
}
