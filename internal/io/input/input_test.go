package input

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"drss/internal/io/cell"
	"drss/internal/table"
)

func TestFolderOfPartitions(t *testing.T) {
	write(t,
		"t/_SUCCESS", "", "t/.hidden", "x", "t/_temporary/0/part.csv", "y\n9\n",
		"t/year=2024/site=a%2Fb/part-1.csv", "y\n2\n", "t/year=2024/site=a%2Fb/part-0.csv.gz", gzipped("y\n1\n"),
		"t/year=2024/site=a%2Fb/part-0.csv.crc", "x", "t/year=2024/site=a%2Fb/part-2.csv", "",
		"t/year=2025/site=own/part-0.csv", "y,site\n3,kept\n",
		"t/year=__HIVE_DEFAULT_PARTITION__/site=c/part-0.csv", "y\n4\n")
	got, err := read(nil, cell.Options{}, "t")
	const want = "y|year|site| 1|2024|a/b|\ny|year|site| 2|2024|a/b|\ny|site|year| 3|kept|2025|\ny|year|site| 4|NaN|c|"
	if err != nil || got != want {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestPartitionAsTextForChosenRows(t *testing.T) {
	write(t, "t/month=01/a.csv", "y\n1\n2\n3\n")
	files, err := Open(context.Background(), []string{"t"}, nil, cell.Options{})
	must(t, err)
	dst := make([]table.Column, 3)
	_, err = files.Parts[0].Scan(context.Background(), []int{0, 1}, func(b table.Batch) error {
		return b.Read([]table.Request{{Column: 1, AsText: true}, {Column: 0}, {Column: 1}}, []int32{0, 2}, dst)
	})
	if err != nil || !slices.Equal(dst[0].Words, []string{"01", "01"}) || dst[1].Values[1] != 3 || dst[2].Values[1] != 1 || Stamp(files.Parts[0]) == "" {
		t.Errorf("got %v, %v", dst, err)
	}
}

func TestPatterns(t *testing.T) {
	write(t, "b.csv", "y\n2\n", "a.csv", "y\n1\n", ".a.csv", "x", "[a].txt", "y\n3\n", "a.txt", "y\n4\n")
	files, err := Open(context.Background(), []string{"[a].txt", "*.csv"}, nil, cell.Options{})
	must(t, err)
	if want := []string{"[a].txt", "a.csv", "b.csv"}; !slices.Equal(files.Paths, want) || files.Parts[2].Name() != "b.csv" {
		t.Errorf("got %v", files.Paths)
	}
}

func TestWrongPaths(t *testing.T) {
	write(t, "d/a.csv", cities, "marks/_SUCCESS", "", "void/part-0", "", "delta/_delta_log/0.json", "{}")
	for paths, mention := range map[string]string{
		"nothing.csv": "cannot read nothing.csv", "*.tsv": "no file matches", "d/a.csv d": "same file", "d/a.csv ./d/a.csv": "same file",
		"- -": "twice", "marks": "no data files", "void": "every file in void is empty", "delta": "Delta Lake", "": "no input",
	} {
		_, err := read(nil, cell.Options{}, strings.Fields(paths)...)
		wantError(t, err, mention)
	}
}

func TestChangedFile(t *testing.T) {
	later := time.Now().Add(time.Hour)
	for name, change := range map[string]func() error{
		"grown":   func() error { return os.WriteFile("a.csv", []byte(cities+"Ulm,1\n"), 0o600) },
		"touched": func() error { return os.Chtimes("a.csv", later, later) },
		"emptied": func() error { return os.Truncate("a.csv", 0) },
	} {
		t.Run(name, func(t *testing.T) {
			write(t, "a.csv", cities)
			files, err := Open(context.Background(), []string{"a.csv"}, nil, cell.Options{})
			must(t, err)
			_, err = files.Parts[0].Scan(context.Background(), nil, func(table.Batch) error { return change() })
			wantError(t, err, "a.csv changed")
			_, err = files.Parts[0].Scan(context.Background(), nil, func(table.Batch) error { panic("no batch is due") })
			wantError(t, err, "a.csv changed")
			if again, err := Open(context.Background(), []string{"a.csv"}, nil, cell.Options{}); err == nil && Stamp(again.Parts[0]) == Stamp(files.Parts[0]) {
				t.Error("the stamp is the same")
			}
		})
	}
}

func TestSpoolLeavesNoFile(t *testing.T) {
	folder := t.TempDir()
	t.Setenv("TMPDIR", folder)
	t.Setenv("TMP", folder)
	s, texts := &spool{memory: 5}, []string{"abc", "defgh", "ij", "klm"}
	var held []*io.SectionReader
	for _, text := range texts {
		r, err := s.hold("stdin", strings.NewReader(text))
		must(t, err)
		held = append(held, r)
	}
	for i, r := range held {
		if got, err := io.ReadAll(r); err != nil || string(got) != texts[i] {
			t.Errorf("got %q, %v", got, err)
		}
	}
	if left, _ := os.ReadDir(folder); s.size != 8 || len(left) > 0 && runtime.GOOS != "windows" {
		t.Errorf("%d bytes are in the file, and the folder holds %v", s.size, left)
	}
	must(t, s.close())
	if left, _ := os.ReadDir(folder); len(left) > 0 {
		t.Errorf("the folder holds %v", left)
	}
	t.Setenv("TMPDIR", filepath.Join(folder, "none"))
	t.Setenv("TMP", filepath.Join(folder, "none"))
	_, err := new(spool).hold("stdin", strings.NewReader("abc"))
	wantError(t, err, "cannot copy stdin", "TMPDIR")
}

func TestStdinCanBeReadTwice(t *testing.T) {
	write(t, "a.csv", cities)
	redirected, err := os.Open("a.csv")
	must(t, err)
	defer redirected.Close()
	for _, stdin := range []io.Reader{strings.NewReader(cities), redirected} {
		files, err := Open(context.Background(), []string{"-"}, stdin, cell.Options{})
		must(t, err)
		for range 2 {
			if got, err := dump(files.Parts[0]); err != nil || got != citiesRead {
				t.Errorf("got %s, %v", got, err)
			}
		}
		if guarded := slices.Contains(files.Paths, "a.csv"); guarded != (stdin == redirected) {
			t.Errorf("the paths are %v", files.Paths)
		}
	}
}

func TestInterruptWhileAPipeIsSilent(t *testing.T) {
	silent, writer := io.Pipe()
	defer writer.Close()
	ctx, cancel := context.WithCancel(context.Background())
	go func() {
		_, _ = writer.Write([]byte("y\n"))
		cancel()
	}()
	if _, err := Open(ctx, []string{"-"}, silent, cell.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestPatternsKeepTheirPartitions(t *testing.T) {
	write(t, "run=1/_SUCCESS", "", "run=1/k=a/0.csv", "y\n1\n", "run=1/k=b/0.csv", "y\n2\n")
	for _, paths := range []string{
		"run=1/*/*.csv", "run=1/k=*", "run=1/k=a/0.csv run=1/k=b/0.csv", "run=1/_SUCCESS run=1/k=a run=1/k=b/",
	} {
		if got, err := read(nil, cell.Options{}, strings.Fields(paths)...); got != "y|k| 1|a|\ny|k| 2|b|" {
			t.Errorf("%s: got %s, %v", paths, got, err)
		}
	}
}

func TestPatternsDoNotGetRoundATablesLog(t *testing.T) {
	part := citiesParquet(t)
	write(t, "d/_delta_log/0.json", "{}", "d/k=a/0.parquet", part, "d/k=a/1.parquet", part,
		"i/metadata/v1.metadata.json", "{}", "i/data/0.parquet", part)
	for paths, mention := range map[string]string{
		"d/*/*.parquet": "Delta Lake", "d/k=a/0.parquet d/k=a/1.parquet": "Delta Lake", "d/k=a": "Delta Lake",
		"i/data/*": "Iceberg", "i": "Iceberg",
	} {
		_, err := read(nil, cell.Options{}, strings.Fields(paths)...)
		wantError(t, err, mention)
	}
	if got, err := read(nil, cell.Options{}, "d/k=a/0.parquet"); got != citiesRead {
		t.Errorf("one file by its name: got %s, %v", got, err)
	}
}

func TestFilesThatAreNoPartOfTheTable(t *testing.T) {
	const skipped = " rows_skipped: skipped 1 file of documentation"
	for _, c := range [][3]string{
		{"README.txt", strings.Repeat("About the export\n", 9), skipped},
		{"codebook.csv", "city,meaning,type\ny,Yield,real\n", skipped},
		{"load.R", "x <- read.csv(\"a\n", skipped},
		{"notes.csv", cities, "\n" + citiesRead},
		{"weather.csv", "day,rain\n1,2.5\n", "weather.csv has no column in common with"},
		{"mayors.csv", "city,mayor\nUlm,Al\n", "have only one column in common"},
		{"cities.csv.gz", gzipped(cities), "one table in two formats"},
	} {
		write(t, "d/cities.csv", cities, "d/"+c[0], c[1])
		for _, paths := range [][]string{{"d"}, {"d/cities.csv", "d/" + c[0]}} {
			got, err := read(nil, cell.Options{}, paths...)
			if !strings.Contains(fmt.Sprint(got, err), c[2]) || c[2] == skipped && strings.Contains(got, "\n") {
				t.Errorf("%s: got %s, %v", c[0], got, err)
			}
		}
	}
}
