package input

import (
	"bytes"
	"context"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"drss/internal/base/fault"
	"drss/internal/io/block/blocktest"
	"drss/internal/io/cell"
	"drss/internal/table"
)

func missingIn(items ...string) cell.Options { return cell.Options{MissingIn: items} }

func TestMarksOfOneColumnInEveryFormat(t *testing.T) {
	type row struct {
		A    float32 `parquet:"a"`
		B    float64 `parquet:"b"`
		Kind string  `parquet:"kind,dict"`
	}
	var stored bytes.Buffer
	must(t, parquet.Write(&stored, []row{{-1, -1, "none"}, {99.9, 99.9, "x"}, {2, 2, "NA"}}))
	write(t, "t.parquet", stored.String(), "t.csv", "a,b,kind\n-1.0,-1,none\n99.9,99.9,x\n2,2,NA\n",
		"t.jsonl", `{"a":-1,"b":-1,"kind":"none"}{"a":99.9,"b":99.9,"kind":"x"}{"a":2,"b":2,"kind":"NA"}`)
	for _, file := range []string{"t.parquet", "t.csv", "t.jsonl"} {
		files, err := Open(context.Background(), []string{file}, nil, missingIn("a=-1", "A=99.9", "kind=None"))
		must(t, err)
		blocktest.Expect(t, files.Parts[0], false, map[string]string{"a": "||2", "b": "-1|99.9|2", "kind": "|<x>|"})
		blocktest.Expect(t, files.Parts[0], true, map[string]string{"a": "||<2>", "b": "<-1>|<99.9>|<2>"})
		if Stamp(files.Parts[0]) == "" {
			t.Errorf("%s has lost its stamp", file)
		}
		must(t, files.Close())
	}
}

func TestMarksAreReadAsWritten(t *testing.T) {
	for _, c := range [][4]string{
		{"t.csv", "p,q\n-99,-99\n5%,1\n", "p=-99", "p|q| NaN|-99| 0.05|1|"},
		{"t.csv", "a=b,a\n1,1\n2,2\n", "a=b=1", "a=b|a| NaN|1| 2|2|"},
		{"t.csv", "a,b\n3,1\n<=5,2\n4,3\n", "a=<=5", "a|b| 3|1| NaN|2| 4|3|"},
		{"t.csv", "a,b\nNo,1\n\"No, never\",2\n", `a="No, never"`, "a|b| No|1| NaN|2|"},
		{"t.csv", "a;b\n-9,5;-9,5\n1,5;2\n", "a=-9.5", "a|b| NaN|-9.5| 1.5|2|"},
		{"d/site=0/t.csv", "y\n0\n", "site=0", "y|site| 0|NaN|"},
	} {
		write(t, c[0], c[1])
		path, _, _ := strings.Cut(c[0], "/")
		if got, err := read(nil, missingIn(c[2]), path); got != c[3] {
			t.Errorf("%s: got %q, %v; want %q", c[2], got, err, c[3])
		}
	}
}

func TestMarksOfAnElementLeaveTheOthersAlone(t *testing.T) {
	write(t, "t.jsonl", `{"a":[{"b":-1},{"b":-1}]}{"a":[{"b":2},{"b":3}]}`)
	opts := missingIn("a.0.b=-1")
	files, err := Open(t.Context(), []string{"t.jsonl"}, nil, opts)
	must(t, err)
	defer files.Close()
	must(t, CheckMissingIn(opts.MissingIn, files.Parts))
	cells := make([]table.Column, 2)
	_, err = files.Parts[0].Scan(t.Context(), []int{0}, func(b table.Batch) error {
		return b.Read([]table.Request{{Element: "0.b"}, {Element: "1.b"}}, nil, cells)
	})
	must(t, err)
	if !cells[0].Missing(0) || cells[0].Text(1) != "2" || cells[1].Text(0) != "-1" {
		t.Errorf("the elements are %v", cells)
	}
}

func TestMarksNameLabelsAndDates(t *testing.T) {
	labels := table.ValueLabels{1: "Yes", 2: "No", 8: "No, never asked", 9: "Refused"}
	codes := table.Column{Values: []float64{1, 2, 8, 9}}
	part := &table.InMemory{
		Header: []table.Field{
			{Name: "q", ValueLabels: labels}, {Name: "r", ValueLabels: labels}, {Name: "day", Date: true},
			{Name: "s", TextLabels: table.TextLabels{"A": "Agrees", "R": "Refused"}},
		},
		Columns: []table.Column{codes, codes, {Values: []float64{0, 1, 2, 3}}, {Values: make([]float64, 4)}},
	}
	for i, word := range []string{"A", "R", "A", "B"} {
		part.Columns[3].SetWord(i, word)
	}
	gapped := withGaps(part, missingIn("q=refused", "q=No, never asked", "day=0,1970-01-03", "s=Refused"))
	blocktest.Expect(t, gapped, false, map[string]string{"q": "1|2||", "r": "1|2|8|9", "day": "0|1||3", "s": "<A>||<A>|<B>"})
	if fields := gapped.Fields(); len(fields[0].ValueLabels) != 2 || len(fields[1].ValueLabels) != 4 || len(fields[3].TextLabels) != 1 {
		t.Errorf("the labels are %+v", fields)
	}
}

func TestAdviceNamesTheMarksThatItWasGiven(t *testing.T) {
	for want, marks := range map[string][]string{
		"q=-1": {"-1"}, "'q=-9, 99'": {"-9", "99"}, `'q="No, never",Refused'`: {"No, never", "Refused"},
	} {
		got := strings.TrimPrefix(table.MissingIn("q", marks...), "--missing-in ")
		readBack := missingIn(strings.Trim(got, "'")).MarksByPlace([]table.Field{{Name: "q"}})[table.Place{}]
		if got != want || strings.Join(readBack, "|") != strings.Join(marks, "|") {
			t.Errorf("%q is advised as %s, which names %q", marks, got, readBack)
		}
	}
}

func TestMarksOfAnUnknownColumnAreRefused(t *testing.T) {
	parts := []table.Part{
		&table.InMemory{Title: "t.csv", Header: []table.Field{{Name: "income"}}},
		&table.InMemory{Title: "labels.csv", Header: []table.Field{{Name: "verdict"}}},
	}
	must(t, CheckMissingIn([]string{"Income=-1", "verdict=<=0"}, parts))
	err := CheckMissingIn([]string{"incme=-1"}, parts)
	wantError(t, err, `no column "incme"`, `did you mean "income"?`)
	if !fault.IsUsage(err) {
		t.Errorf("%v is no error of usage", err)
	}
}
