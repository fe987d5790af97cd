package xlsx

import (
	"strings"
	"testing"

	"drss/internal/io/block/blocktest"
	"drss/internal/io/cell"
	"drss/internal/warning"
)

func TestReadFormula(t *testing.T) {
	for source, want := range map[string]formula{ // in D10
		"SUM(D2:D9)": sum, "ROUND(SUM($D$2:$D$9),0)": sum, "SUBTOTAL(9,D9:D9)": sum, "D2+D3+D4": sum,
		"SUM(C11:E99)":         sum,
		"_xlfn.STDEV.S(D2:D9)": statistic, "IFERROR(PERCENTILE(D2:D9,0.5),0)": statistic, "D9/8": follower,
		"SUBTOTAL(109,Claims[paid])": aggregate, "SUM(C2:C9)": aggregate, "D9+C10": computed, "SUM(A10:C10)": computed,
		"C10/SUM(C$2:C$99)": computed, "Claims[[#This Row],[a]]/SUM(Claims[a])": computed, "LOG10(5)": computed,
		`LEN("SUM(D2:D9)")`: computed, "VLOOKUP(1,Rates!C2:D5,2)": computed,
	} {
		if got := readFormula(source, 3, 10).formula; got != want {
			t.Errorf("%s is of kind %d, want %d", source, got, want)
		}
	}
}

// sheetOf takes rows of two cells with "|" between them. A formula is written as in SUM(A2:A3)=5.
func sheetOf(rows ...string) string {
	sheet := `<row><c t="s"><v>0</v></c><c t="str"><v>n</v></c></row>`
	for _, r := range rows {
		sheet += "<row>"
		for text := range strings.SplitSeq(r, "|") {
			if source, value, ok := strings.Cut(text, "="); ok {
				sheet += `<c><f si="` + strings.Repeat("0", strings.Count(r, "|=")) + `">` + source + "</f><v>" +
					value + "</v></c>"
			} else {
				sheet += "<c><v>" + text + "</v></c>"
			}
		}
		sheet += "</row>"
	}
	return sheet
}

func TestFormulasOverTheirOwnColumn(t *testing.T) {
	for _, c := range []struct{ sheet, want string }{
		{sheetOf("SUM(A3:A5)=9|", "2|1", "3|1", "4|1"), "2|3|4"},
		{sheetOf("2|1", "3|1", "SUBTOTAL(9,A2:A3)=5|7", "4|2", "1|2", "SUBTOTAL(9,A5:A6)=5|8", "A4+A7=10|"), "2|3|4|1"},
		{sheetOf("2|1", "3|1", "4|1", "ROUND(SUM(A2:A4),0)=9|=3", "_xlfn.STDEV.S(A2:A4)=1|"), "2|3|4"},
		{sheetOf("2|1", "4|1", "AVERAGE(A2:A3)=3|1", "8|1"), "2|4|3|8"},
		{sheetOf("2|1", "A2+1=3|1", "A3+1=4|1"), "2|3|4"},
		{sheetOf("1|1", "MAX(A2:A2)+1=2|1", "MAX(A2:A3)+1=3|1", "MAX(A2:A4)+1=4|1", "MAX(A2:A5)+1=5|1"), "1|2|3|4|5"},
	} {
		got := blocktest.Expect(t, mustOpen(t, assemble(t, "", "", c.sheet), cell.Options{}), false,
			map[string]string{"v": c.want})
		if skipped := strings.Count(c.sheet, "<row>") - 1 - len(got.Lines); len(got.Notes) != min(1, skipped) {
			t.Errorf("%s: the notes are %v", c.want, got.Notes)
		}
	}
}

func TestOneSavedResultDoesNotVouchForOthers(t *testing.T) {
	const uncounted = `<calcPr fullCalcOnLoad="1"/>`
	for _, sheet := range []string{
		sheetOf("B2/2=0|1+1=2", "B3/2=0|4"), sheetOf("B2/2=0|2", "B3/2=0|4", "SUM(A2:A3)=3|"),
	} {
		part, err := openBytes(assemble(t, uncounted, "", sheet), cell.Options{})
		blocktest.Refused(t, part, err, "no saved result")
	}
	sheet := sheetOf("B2/2=1|2", "B3/2=0|4", "B4/2=0|4", "B5/2=0|6")
	got, err := blocktest.Read(mustOpen(t, assemble(t, uncounted, "", sheet), cell.Options{}), false)
	if !warning.SuspiciousValue.In(got.Notes) {
		t.Errorf("got %v, %v", got.Notes, err)
	}
}
