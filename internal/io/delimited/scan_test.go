package delimited

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"golang.org/x/sync/errgroup"

	"drss/internal/io/cell"
	"drss/internal/table"
)

// Quoted breaks, CRLF and blank lines fall on the borders of reads and batches.
func TestRandomTablesSurviveEncodingCSV(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	pieces := []string{"a", "é", ",", "\"", "\n", "\\", " ", strings.Repeat("long", 40)}
	for _, n := range []int{1, table.BlockRows - 1, table.BlockRows, table.BlockRows + 1, table.BlockRows + maxFooterRows, 3*table.BlockRows + 5} {
		var text strings.Builder
		w := csv.NewWriter(&text)
		w.UseCRLF = n%2 == 0
		_ = w.Write([]string{"i", "text", "x"})
		want, lines, line := [][]string{{"i", "text", "x"}}, []int64{}, int64(2)
		for i := range n {
			word := "["
			for range random.IntN(6) {
				word += pieces[random.IntN(len(pieces))]
			}
			row := []string{fmt.Sprint(i), word + "]", fmt.Sprint(random.NormFloat64())}
			_ = w.Write(row)
			lines, line = append(lines, line), line+1+int64(strings.Count(word, "\n"))
			row[1] = "<" + row[1] + ">"
			if w.UseCRLF {
				row[1] = strings.ReplaceAll(row[1], "\n", "\r\n")
			}
			want = append(want, row)
		}
		w.Flush()
		text.WriteString("\nTotal,,5\n")
		got, err := readText(text.String(), cell.Options{}, false)
		if err != nil || !slices.EqualFunc(got.rows, want, slices.Equal) || !slices.Equal(got.lines, lines) {
			t.Fatalf("%d rows: read %d others, %v", n, len(got.lines), err)
		}
		if len(got.batches) != (n-1)/table.BlockRows+1 || got.batches[0] != min(n, table.BlockRows) || got.bytes != int64(text.Len()) {
			t.Errorf("%d rows: batches of %v with %d of %d bytes", n, got.batches, got.bytes, text.Len())
		}
	}
}

func TestLongRunsOfBlankLines(t *testing.T) {
	const gap = 3 * readBytes
	got, err := readText("y\n1\n"+strings.Repeat("\n", gap)+"2\n"+strings.Repeat("\n", gap), cell.Options{}, false)
	if err != nil || len(got.lines) != gap+2 || got.rows[gap+2][0] != "2" || got.lines[gap] != gap+2 || got.batches[1] != table.BlockRows {
		t.Errorf("one column: %d rows, %v", len(got.lines), err)
	}
	check(t, "two columns", "x,y\n1,2\n"+strings.Repeat("\r\n", gap)+"3,4\n", cell.Options{}, "x|y / 1|2 / 3|4", "")
}

func numbered(rows, columns int) string {
	var text strings.Builder
	text.WriteString("i" + strings.Repeat(",x", columns-1) + "\n")
	random := rand.New(rand.NewPCG(7, 8))
	for i := range rows {
		fmt.Fprint(&text, i)
		for range columns - 1 {
			fmt.Fprintf(&text, ",%.5f", random.NormFloat64())
		}
		text.WriteByte('\n')
	}
	return text.String()
}

func scanAll(t testing.TB, p table.Part) (batches []table.Batch) {
	if _, err := p.Scan(context.Background(), nil, func(b table.Batch) error { batches = append(batches, b); return nil }); err != nil {
		t.Fatal(err)
	}
	return batches
}

func TestChosenRowsOfBatchesAtOnceAfterTheScan(t *testing.T) {
	p, err := openText(numbered(4*table.BlockRows, 3), cell.Options{})
	if err != nil {
		t.Fatal(err)
	}
	var group errgroup.Group
	for i, b := range scanAll(t, p) {
		group.Go(func() error {
			dst, row := make([]table.Column, 3), i*table.BlockRows+2000
			want := []table.Request{{Column: 2}, {Column: 0, AsText: true}, {Column: 0}}
			if err := b.Read(want, []int32{3, 2000}, dst); err != nil || dst[1].Word(1) != fmt.Sprint(row) || dst[2].Values[1] != float64(row) {
				return errors.Join(err, fmt.Errorf("row %d is %v", row, dst))
			}
			if err := b.Read(want, []int32{}, dst); err != nil || len(dst[0].Values) > 0 {
				return errors.Join(err, errors.New("no row was asked for"))
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		t.Error(err)
	}
}

func TestScanStops(t *testing.T) {
	p, err := openText(numbered(3*table.BlockRows, 2), cell.Options{})
	if err != nil {
		t.Fatal(err)
	}
	stop, calls := errors.New("stop"), 0
	if _, err := p.Scan(context.Background(), nil, func(table.Batch) error { calls++; return stop }); !errors.Is(err, stop) || calls != 1 {
		t.Errorf("%v after %d batches", err, calls)
	}
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	if _, err := p.Scan(ctx, nil, func(table.Batch) error { return nil }); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestSeparatorKernelsAtAllLengths(t *testing.T) {
	random := rand.New(rand.NewPCG(9, 10))
	data, out := make([]byte, 300+slack), make([]uint32, 300+slack)
	for _, alphabet := range []string{",", "a", ",-\xac", ",1234567"} {
		for i := range data {
			data[i] = alphabet[random.IntN(len(alphabet))]
		}
		for from := range uint32(3) {
			var want []uint32
			for to := from; to <= 300; to++ {
				for _, kernel := range []func([]byte, uint32, uint32, byte, []uint32) int{separators, separatorsGo} {
					if got := out[:kernel(data, from, to, ',', out)]; !slices.Equal(got, want) {
						t.Fatalf("%q from %d to %d: got %v, want %v", alphabet, from, to, got, want)
					}
				}
				if data[to] == ',' {
					want = append(want, to)
				}
			}
		}
	}
}

// FuzzReader reads anything without a panic, and agrees with encoding/csv where
// both accept a text and no row is set aside.
func FuzzReader(f *testing.F) {
	for _, seed := range []string{clean, "\"a\r\nb\",\"\"\"\",1\r\n", "a;b\n1,5;\"2\\\"\"\n\nTotal;3", "T\n\nx\n1\n\n2", "sep=|\n,,\n5'1\",2,3\n"} {
		f.Add(seed)
	}
	parser, noSkip := cell.NewParser(cell.Options{}), 0
	f.Fuzz(func(t *testing.T, text string) {
		_, _ = readText(text, cell.Options{}, false)
		text = head + text
		got, err := readText(text, cell.Options{Delimiter: ",", Skip: &noSkip}, true)
		records, csvErr := csv.NewReader(strings.NewReader(text)).ReadAll()
		// Only we take a lone CR for a line end, ="1" for 1, and 0x1A for padding.
		if err != nil || csvErr != nil || got.notes != "" || strings.ContainsAny(strings.ReplaceAll(text, "\r\n", ""), "\r=\x1a") {
			return
		}
		var want []string
		for _, record := range records[1:] {
			var c table.Column
			c.Reset(len(record))
			for i, field := range record {
				parser.Set(&c, i, []byte(field), cell.Point, true)
				record[i] = showCell(&c, i)
			}
			want = append(want, strings.Join(record, "|"))
		}
		var rows []string
		for _, row := range got.rows[1:] {
			rows = append(rows, strings.Join(row, "|"))
		}
		empty := func(row string) bool { return row == "||" }
		flatten := func(rows []string) string {
			return strings.ReplaceAll(strings.Join(slices.DeleteFunc(rows, empty), " / "), "\r", "")
		}
		if got, want := flatten(rows), flatten(want); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	})
}

func BenchmarkScan(b *testing.B) {
	text := numbered(8*table.BlockRows, 21)
	p, _ := openText(text, cell.Options{})
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		for _, batch := range scanAll(b, p) {
			batch.Release()
		}
	}
}

func BenchmarkRead(b *testing.B) {
	p, _ := openText(numbered(8*table.BlockRows, 21), cell.Options{})
	batches, want, dst := scanAll(b, p), make([]table.Request, 21), make([]table.Column, 21)
	for i := range want {
		want[i].Column = i
	}
	b.SetBytes(p.Size())
	for b.Loop() {
		for _, batch := range batches {
			if err := batch.Read(want, nil, dst); err != nil {
				b.Fatal(err)
			}
		}
	}
}
