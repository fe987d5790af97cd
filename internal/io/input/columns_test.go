package input

import (
	"bytes"
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"drss/internal/io/cell"
	"drss/internal/table"
)

// inspect describes each column by its type, its gaps and any levels.
func inspect(opts cell.Options, paths ...string) (string, error) {
	files, err := Open(context.Background(), paths, nil, opts)
	if err != nil {
		return "", err
	}
	defer files.Close()
	stack, _ := table.NewStack(files.Parts)
	profile, err := table.Inspect(context.Background(), stack, table.InspectOptions{Workers: 1})
	if err != nil {
		return "", err
	}
	var columns []string
	for _, c := range profile.Columns {
		columns = append(columns, fmt.Sprint(c.Type, " ", c.Missing, " ", c.Levels))
	}
	return strings.Join(columns, "; "), nil
}

func TestDeclaredTextIsKept(t *testing.T) {
	type row struct {
		Region string `parquet:"region,dict"`
		Zip    string `parquet:"zip"`
		Amount string `parquet:"amount"`
	}
	var out bytes.Buffer
	must(t, parquet.Write(&out, []row{{"NA", "02139", "1.5"}, {"EU", "94110", "NA"}}))
	write(t, "a.parquet", out.String(),
		"a.jsonl", `{"region":"NA","zip":"02139","amount":"1.5"}{"region":"EU","zip":"94110","amount":"NA"}`)
	for _, file := range []string{"a.parquet", "a.jsonl"} {
		got, err := inspect(cell.Options{}, file)
		if want := "category 0 [{EU 1} {NA 1}]; category 0 [{02139 1} {94110 1}]; number 1 []"; got != want {
			t.Errorf("%s: got %s, %v", file, got, err)
		}
		if got, _ := inspect(cell.Options{Missing: []string{"NA"}}, file); !strings.HasPrefix(got,
			"category 1 [{EU 1}]") {
			t.Errorf("%s with --missing NA: got %s", file, got)
		}
	}
}

func TestMarksOfOtherPrograms(t *testing.T) {
	write(t, "a.csv", "x,y,kind\n1,.a,.go\n2,<NA>,.c\n3,.Z,.c\n4,2.5,\n")
	if got, err := inspect(cell.Options{}, "a.csv"); got != "number 0 []; number 3 []; category 1 [{.c 2} {.go 1}]" {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestStackedFilesWithOtherUnits(t *testing.T) {
	write(t, "percent.csv", "x,y\n1,5%\n", "bare.csv", "x,y\n1,5\n", "dollars.csv", "x,y\n1,$5\n",
		"euros.jsonl", `{"x":1,"y":"5 €"}`, "late.csv", "x,y\n"+strings.Repeat("1,\n", 3000)+"1,7%\n",
		"kg.csv", "x,y\n(m),(kg)\n1,2\n3,4\n5,6\n", "lb.csv", "x,y\n(m),(lb)\n1,2\n3,4\n5,6\n")
	for paths, mention := range map[string]string{
		"bare.csv percent.csv":    "with % in percent.csv, but without in bare.csv",
		"late.csv bare.csv":       "with % in late.csv",
		"dollars.csv euros.jsonl": "€ in euros.jsonl", "kg.csv lb.csv": `column "y" is in "kg" in kg.csv, but in "lb"`,
	} {
		_, err := inspect(cell.Options{}, strings.Fields(paths)...)
		wantError(t, err, mention)
	}
	for _, paths := range []string{"bare.csv dollars.csv", "late.csv percent.csv", "kg.csv bare.csv"} {
		_, err := inspect(cell.Options{}, strings.Fields(paths)...)
		must(t, err)
	}
}

func TestAPointAmongWholeNumbersIsNotGuessed(t *testing.T) {
	for rows, doubtful := range map[string]bool{
		"a,897\nb,1.234\n": true, "a,2\nb,1.250\n": true, strings.Repeat("a,640\n", 3000) + "b,2.000\n": true,
		"a,1\nb,1.333\nc,2\n": false, "a,8970\nb,1.234\n": false, "a,897\nb,1.234\nc,1.5\n": false,
		"0.5,897\n1.5,1.234\n": false, "a,0\nb,1.250\n": false, strings.Repeat("a,640\n", 3000) +
			"b,\"2,000\"\n": false,
	} {
		write(t, "a.csv", "k,y\n"+rows)
		if _, err := inspect(cell.Options{}, "a.csv"); doubtful {
			wantError(t, err, "--decimal")
		} else if err != nil {
			t.Error(err)
		}
		_, err := inspect(cell.Options{Decimal: "."}, "a.csv")
		must(t, err)
	}
}

func TestFolderValuesAreDeclaredText(t *testing.T) {
	const rows = "y\n1\n2\n"
	write(t, "d/zip=02139/market=NA/year=2023/a.csv", rows, "d/zip=94110/market=EU/year=2024/a.csv", rows,
		"d/zip=94110/market=NULL/year=NA/a.csv", rows)
	got, err := inspect(cell.Options{}, "d")
	if want := "number 0 []; category 0 [{94110 4} {02139 2}]; category 2 [{EU 2} {NA 2}]; number 2 []"; got != want {
		t.Errorf("got %s, %v", got, err)
	}
}
