package step_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"

	"drss/internal/io/cell"
	"drss/internal/io/input"
	"drss/internal/step"
	"drss/internal/table"
	"drss/internal/warning"
)

func open(t *testing.T, texts ...string) []table.Part {
	var paths []string
	for i, text := range texts {
		paths = append(paths, filepath.Join(t.TempDir(), fmt.Sprintf("%d.csv", i+1)))
		if err := os.WriteFile(paths[i], []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	files, err := input.Open(t.Context(), paths, nil, cell.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { files.Close() })
	return files.Parts
}

func stackOf(t *testing.T, parts []table.Part) *table.Stack {
	stack, err := table.NewStack(parts)
	if err != nil {
		t.Fatal(err)
	}
	return stack
}

// A block is what a scan gave: all rows, every third row, and where each row stands.
type block struct {
	First            int64
	Rows, Thirds     []string
	lines, positions []int64
}

func spell(cells []table.Column) (rows []string) {
	for i := range cells[0].Values {
		var row []string
		for c := range cells {
			row = append(row, cells[c].Text(i))
		}
		rows = append(rows, strings.Join(row, ","))
	}
	return rows
}

func scan(t *testing.T, parts []table.Part, workers int) (blocks []block, err error) {
	stack := stackOf(t, parts)
	want := []table.Request{{Column: 0, AsText: true, Literal: true}}
	for column := 1; column < len(stack.Names); column++ {
		want = append(want, table.Request{Column: column, Literal: true})
	}
	newWorker := func() func(*table.Block) (block, error) {
		cells := make([]table.Column, len(want))
		return func(b *table.Block) (block, error) {
			out, thirds := block{First: b.First}, []int32{}
			for row := range b.Rows() {
				out.lines, out.positions = append(out.lines, b.Line(row)), append(out.positions, b.Position(row))
				if row%3 == 2 {
					thirds = append(thirds, int32(row))
				}
			}
			if err := b.Read(want, nil, cells); err != nil {
				return out, err
			}
			out.Rows = spell(cells)
			err := b.Read(want, thirds, cells)
			out.Thirds = spell(cells)
			return out, err
		}
	}
	for part := 0; part < len(parts) && err == nil; part++ {
		_, err = table.Scan(t.Context(), stack, part, want, workers, newWorker, func(b block) error {
			blocks = append(blocks, b)
			return nil
		})
	}
	return blocks, err
}

// apply returns the rows, and then the warnings.
func apply(t *testing.T, parts []table.Part, r step.Recipe) (string, error) {
	steps, err := step.Apply(t.Context(), parts, r)
	if err != nil {
		return "", err
	}
	blocks, err := scan(t, steps.Parts, 2)
	if err != nil {
		return "", err
	}
	var lines []string
	for _, b := range blocks {
		lines = append(lines, b.Rows...)
	}
	var tally step.Tally
	for part := range parts {
		tally.Add(steps.Tally(part))
	}
	warnings, err := steps.Check(tally)
	for _, w := range warnings {
		lines = append(lines, string(w.Code)+": "+w.Message)
	}
	return strings.Join(lines, " "), err
}

func TestFilterGivesTheBatchesOfAFileWithOnlyThoseRows(t *testing.T) {
	const rows = 9*table.BlockRows + 77
	for where, keeps := range map[string]func(i, u int) bool{
		"u >= 0":                    func(_, _ int) bool { return true },
		"u < 900":                   func(_, u int) bool { return u < 900 },
		"u < 250":                   func(_, u int) bool { return u < 250 },
		"twice < 6":                 func(_, u int) bool { return u < 3 },
		"id < 4096":                 func(i, _ int) bool { return i < 4096 },
		"id > 9000 or word == 'w3'": func(i, _ int) bool { return i > 9000 || i%7 == 3 },
	} {
		var all, twin strings.Builder
		all.WriteString("id,u,word\n")
		twin.WriteString("id,u,word,twice\n")
		var positions []int64
		for i := range rows {
			u := i * i % 997
			fmt.Fprintf(&all, "%d,%d,w%d\n", i, u, i%7)
			if keeps(i, u) {
				fmt.Fprintf(&twin, "%d,%d,w%d,%d\n", i, u, i%7, 2*u)
				positions = append(positions, int64(i))
			}
		}
		want, _ := scan(t, open(t, twin.String()), 1)
		for _, workers := range []int{1, 3} {
			recipe := step.Recipe{Where: []string{where}, Derive: []string{"twice=2*u"}, Workers: workers}
			steps, err := step.Apply(t.Context(), open(t, all.String()), recipe)
			if err != nil {
				t.Fatal(err)
			}
			got, err := scan(t, steps.Parts, workers)
			same := func(a, b block) bool {
				return a.First == b.First && slices.Equal(a.Rows, b.Rows) && slices.Equal(a.Thirds, b.Thirds)
			}
			if err != nil || !slices.EqualFunc(got, want, same) {
				t.Fatalf("%s with %d workers differs from its twin: %v", where, workers, err)
			}
			for _, b := range got {
				for row, position := range b.positions {
					if want := positions[int(b.First)+row]; position != want || b.lines[row] != want+2 {
						t.Fatalf("%s: row %d is said to be row %d, on line %d", where, want, position, b.lines[row])
					}
				}
			}
			if counts := steps.Tally(0).Filter; counts.Rows != rows || counts.Kept != int64(len(positions)) {
				t.Errorf("%s: counted %+v", where, counts)
			}
		}
	}
}

// A spy counts the cells that are decoded of each column, and the batches that are held at once.
type spy struct {
	table.Part
	mutex      sync.Mutex
	cells      map[int]int
	held, most int
}

func (s *spy) Scan(ctx context.Context, columns []int, emit func(table.Batch) error) ([]warning.Warning, error) {
	return s.Part.Scan(ctx, columns, func(b table.Batch) error {
		s.hold(1)
		return emit(spied{b, s})
	})
}

func (s *spy) hold(more int) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.held += more
	s.most = max(s.most, s.held)
}

type spied struct {
	table.Batch
	spy *spy
}

func (b spied) Release() { b.spy.hold(-1) }

func (b spied) Read(want []table.Request, rows []int32, dst []table.Column) error {
	err := b.Batch.Read(want, rows, dst)
	b.spy.mutex.Lock()
	defer b.spy.mutex.Unlock()
	for i, request := range want {
		b.spy.cells[request.Column] += len(dst[i].Values)
	}
	return err
}

func TestStepsReadEachCellOnceAndHoldFewBatches(t *testing.T) {
	const rows = 200_000
	m := &table.InMemory{Header: []table.Field{{Name: "u"}, {Name: "v"}}, Columns: make([]table.Column, 2)}
	for i := range 2 * rows {
		m.Columns[i%2].Values = append(m.Columns[i%2].Values, float64(i/2%1000))
	}
	for _, below := range []int{1, 300, 900} {
		s := &spy{Part: m, cells: map[int]int{}}
		recipe := step.Recipe{Where: []string{fmt.Sprint("u < ", below)}, Derive: []string{"a=u+v", "b=a*v"}, Workers: 1}
		steps, err := step.Apply(t.Context(), []table.Part{s}, recipe)
		if err != nil {
			t.Fatal(err)
		}
		clear(s.cells)
		var want []table.Request
		for column := range 4 {
			want = append(want, table.Request{Column: column, Literal: true})
		}
		_, err = table.ScanFor(t.Context(), steps.Parts[0], want, func(b table.Batch) error {
			defer b.Release()
			return b.Read(want, nil, make([]table.Column, len(want)))
		})
		if diff := cmp.Diff(map[int]int{0: rows, 1: rows / 1000 * below}, s.cells); diff != "" || err != nil {
			t.Error(diff, err)
		}
		if s.most > 10 || s.held != 0 {
			t.Errorf("u < %d held up to %d batches, and %d at the end", below, s.most, s.held)
		}
	}
}

func TestRecipes(t *testing.T) {
	const people = "id,age,region\n1,70,North\n2,,South\n3,30,South\n4,n.a.,Iran\n"
	const ledger = "id,book,audited\n1,10,\n2,20,15\n3,30,\n"
	where := func(conditions ...string) step.Recipe { return step.Recipe{Where: conditions} }
	derive := func(definitions ...string) step.Recipe { return step.Recipe{Derive: definitions} }
	for _, c := range []struct {
		files         []string
		labels        string
		recipe        step.Recipe
		want, refusal string
	}{
		{files: []string{people}, recipe: where("id < 4", "age > 65"), want: `1,70,North rows_skipped: 1 row had a gap in "age"`},
		{files: []string{people}, recipe: where("age > 65"), refusal: `1.csv, line 5, column "age": "n.a." is not a number`},
		{files: []string{people}, recipe: step.Recipe{Where: []string{"id == 3"}, Derive: []string{"half = age/2"}}, want: "3,30,South,15"},
		{files: []string{people}, recipe: step.Recipe{Where: []string{"id > 2"}, Derive: []string{"half = age/2"}}, refusal: "line 5"},
		{files: []string{people}, recipe: where("id > 9"), refusal: "true on none of the 4 rows"},
		{files: []string{people}, recipe: where("region != 'Nroth'"), refusal: `never "Nroth"; did you mean "North"?`},
		{files: []string{people}, recipe: derive("south = region == 'Suoth'"), refusal: `--derive south: column "region" is never`},
		{files: []string{people}, recipe: where("region == 'Atlantis'"), refusal: `it has "North", "South", "Iran"`},
		{files: []string{people}, recipe: where("region != 'NA'"), refusal: "missing(x)"},
		{files: []string{people}, recipe: where("region in ['Iran', 'Iraq']"), want: `4,n.a.,Iran unknown_level: --where: column "region" is never "Iraq"`},
		{files: []string{"id,g\n1,a\n", "G,id\nb,2\n", "id\n3\n"}, recipe: where("g == 'b'"), want: "2,b rows_skipped: 1 row"},
		{files: []string{"id,p\n1,$5\n", "id,p\n2,€5\n"}, recipe: where("p > 1"), refusal: "in one unit"},
		{files: []string{"id,a\n1,5\n", "id,b\n2,6\n"}, recipe: derive("c=missing(a) ? b : a", "d=a+1"), want: "1,5,5,6, 2,,6,,6"},
		{files: []string{people}, recipe: derive("AGE=1"), refusal: "already"},
		{files: []string{people}, recipe: derive("a=1", "a=2"), refusal: "already"},
		{files: []string{people}, recipe: derive("age>=65"), refusal: "NAME=EXPR"},
		{files: []string{people}, recipe: derive("a=b", "b=1"), refusal: `no column "b"`},
		{files: []string{ledger}, labels: "id,found\n3,28\n9,1\n3,28\n", recipe: derive("y=book-found"), want: "1,10,, 2,20,15, 3,30,,2"},
		{files: []string{ledger}, labels: "id,audited\n3,28\n2,15\n", recipe: derive("y=book-audited"), want: "1,10,, 2,20,15,5 3,30,,2"},
		{files: []string{ledger}, labels: "id,audited\n2,16\n", recipe: derive("y=book-audited"), refusal: "line 3, column \"audited\": \"15\" differs"},
		{files: []string{ledger}, labels: "id,found\n3,28\n3,27\n", recipe: derive("y=found"), refusal: "duplicate key"},
		{files: []string{ledger}, labels: "id,said\n1,fine\n3,wrong\n", recipe: derive("y=said=='wrong'"), want: "1,10,,0 2,20,15, 3,30,,1"},
		{files: []string{ledger}, labels: "id,said\n1,fine\n3,wrong\n", recipe: derive("y=said=='wrogn'"), refusal: `did you mean "wrong"?`},
		{files: []string{ledger}, labels: "id,found\n3,28\n", recipe: where("found > 1"), refusal: "label file"},
	} {
		if c.labels != "" {
			c.recipe.Labels, c.recipe.ID, c.recipe.Outcomes = stackOf(t, open(t, c.labels)), "id", []string{"y"}
		}
		got, err := apply(t, open(t, c.files...), c.recipe)
		rows, _, warned := strings.Cut(c.want, ": ")
		switch {
		case c.refusal != "" && !strings.Contains(fmt.Sprint(err), c.refusal):
			t.Errorf("%q %q: got %v, want %s", c.recipe.Where, c.recipe.Derive, err, c.refusal)
		case c.refusal == "" && (err != nil || !strings.HasPrefix(got, c.want) || !warned && got != rows):
			t.Errorf("%q %q: got %s (%v), want %s", c.recipe.Where, c.recipe.Derive, got, err, c.want)
		}
	}
}

func TestExpressionsSeeTheCodesOfTheWholeStack(t *testing.T) {
	coded := func(labels table.ValueLabels) table.Part {
		return &table.InMemory{Header: []table.Field{{Name: "g", ValueLabels: labels}}, Columns: []table.Column{{Values: []float64{1, 2, 2}}}}
	}
	parts := []table.Part{coded(table.ValueLabels{1: "North", 2: "South"}), coded(table.ValueLabels{1: "South", 2: "North"})}
	for _, where := range []string{"g == 'North'", "g == 1"} {
		if got, err := apply(t, parts, step.Recipe{Where: []string{where}}); got != "1 1 1" {
			t.Errorf("%s: got %s, %v", where, got, err)
		}
	}
}
