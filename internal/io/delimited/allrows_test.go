package delimited

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"drss/internal/io/cell"
)

func TestAllRowsKeepsWhatWouldBeSkipped(t *testing.T) {
	all := cell.Options{AllRows: true}
	check(t, "total", clean+"Total,-1241.75,3.25\n", all, plain+" / <Total>|-1241.75|3.25", "")
	check(t, "sums", "s,x\na,1\nb,2\nc,3\nd,4\ne,5\n,15\n", all, "s|x / <a>|1 / <b>|2 / <c>|3 / <d>|4 / <e>|5 / |15", "")
	check(t, "units", head+",kg,cm\n"+body, all, strings.Replace(plain, " / ", " / |<kg>|<cm> / ", 1), "")
	check(t, "title", "a,,c\n"+clean, all, "a||c / <site>|<x>|<y>"+strings.TrimPrefix(plain, "site|x|y"), "")
	check(t, "a remark that is no row", clean+"Source: us\n", all, plain, "from line 6")
	check(t, "with --skip", "Report\n"+clean, cell.Options{AllRows: true, Skip: new(1)}, plain, "")
}

func TestDoublingIsNoTotal(t *testing.T) {
	for _, start := range []float64{1, 0.001, 3} {
		var rows []string
		for i := range 30 {
			rows = append(rows, fmt.Sprintf("%v,%d\n", start*math.Pow(2, float64(i)), i*7%11))
		}
		for range 2 {
			got, err := readText("size,load\n"+strings.Join(rows, ""), cell.Options{}, false)
			if err != nil || len(got.lines) != len(rows) || got.notes != "" {
				t.Errorf("from %s: %d rows, %s, %v", rows[0], len(got.lines), got.notes, err)
			}
			slices.Reverse(rows)
		}
	}
}

func TestWithheldNumbersAreNoUnits(t *testing.T) {
	const rest = "north,1,2\nsouth,3,4\nsite 7,5,6\nnorth,7,8\nsouth,2,1\neast,small,3\n"
	for first, isData := range map[string]bool{
		"west,<5,<5": true, "west,*,*": true, "west,(D),(D)": true, ",n.d.,<LOD": true, "west,-,-": true,
		"north,few,few": true, "site 12,few,few": true, "west,small,..": true,
		"unit,kg,kg": false, "-,(s),(m)": false, "-,-,-": false, ",-,-": false, ",%,-": false,
	} {
		got, err := readText(head+first+"\n"+rest, cell.Options{}, false)
		if err != nil || (got.lines[0] == 2) != isData || (got.notes == "") != isData {
			t.Errorf("%s: got %v, %s, %v", first, got, got.notes, err)
		}
	}
}

func TestPicksAreNotSearchedForTotals(t *testing.T) {
	const rows = "a,12.5,0,0.25\nb,7.25,1,0.5\nc,30,0,0.25\nd,41.5,0,\ne,9,0,0.25\n"
	for text, isData := range map[string]bool{
		"firm,x,pick,chance\n" + rows + "Total,100.25,1,1\n":     true,
		"firm,x,pick_3,chance_3\n" + rows + "Total,100.25,1,1\n": true,
		"firm,x,won,share\n" + rows + "Total,100.25,1,1\n":       false,
		"firm,x,pick,chance\n" + rows + "Total,100.25,1,1.25\n":  false, // someone has added it
	} {
		got, err := readText(text, cell.Options{}, false)
		if err != nil || (len(got.lines) == 6) != isData || (got.notes == "") != isData {
			t.Errorf("%s: got %v, %s, %v", text, got, got.notes, err)
		}
	}
}
