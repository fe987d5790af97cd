package input

import (
	"bytes"
	"context"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"drss/internal/io/block/blocktest"
	"drss/internal/io/cell"
	"drss/internal/table"
)

func openStack(t *testing.T, opts cell.Options, paths ...string) (*table.Stack, *Files) {
	t.Helper()
	files, err := Open(context.Background(), paths, nil, opts)
	must(t, err)
	t.Cleanup(func() { files.Close() })
	stack, err := table.NewStack(files.Parts)
	must(t, err)
	return stack, files
}

// cellsOf reads a named column from every part.
func cellsOf(stack *table.Stack, name string) (string, error) {
	column, err := stack.Find(name)
	if err != nil {
		return "", err
	}
	if err := stack.Usable(column); err != nil {
		return "", err
	}
	var cells []string
	want := []table.Request{{Column: column}}
	decode := func(b *table.Block) ([]string, error) {
		dst := make([]table.Column, 1)
		err := b.Read(want, nil, dst)
		return blocktest.Show(&dst[0]), err
	}
	for part := range stack.Parts {
		_, err := table.Scan(context.Background(), stack, part, want, 1, func() func(*table.Block) ([]string, error) { return decode },
			func(more []string) error { cells = append(cells, more...); return nil })
		if err != nil {
			return "", err
		}
	}
	return strings.Join(cells, "|"), nil
}

func wantCells(t *testing.T, stack *table.Stack, name, want string) {
	t.Helper()
	if got, err := cellsOf(stack, name); got != want {
		t.Errorf("%s: got %s, %v", name, got, err)
	}
}

func TestAFolderMayHoldAnObjectForEachRow(t *testing.T) {
	write(t, "d/1.json", `{"y": 1, "turns": [{"n": 5}, {"n": 6}]}`, "d/2.json", `{"y": 0, "turns": [{"n": 7}, {"n": 8}]}`)
	stack, files := openStack(t, cell.Options{}, "d")
	wantCells(t, stack, "y", "1|0")
	_, err := cellsOf(stack, "n")
	wantError(t, err, `"turns.0.n"`, `--records "turns"`)

	late, err := table.NewStack(Reopen([]string{"d"}, cell.Options{}, files.Outline()).Parts)
	must(t, err)
	wantCells(t, late, "turns.1.n", "6|8")

	stack, _ = openStack(t, cell.Options{Records: "turns"}, "d")
	wantCells(t, stack, "n", "5|6|7|8")
}

func TestAFolderMayHoldPages(t *testing.T) {
	write(t, "d/1.json", `{"total": 3, "next": "2", "items": [{"y": 1}, {"y": 2}]}`, "d/2.json", `{"total": 3, "next": "3", "items": [{"y": 3}]}`,
		"d/3.json", `{"total": 3, "next": null, "items": []}`, "d/4.json", "[]")
	stack, _ := openStack(t, cell.Options{}, "d")
	wantCells(t, stack, "y", "1|2|3")
}

func TestAnElementIsAColumnOnceItIsNamed(t *testing.T) {
	write(t, "a.jsonl", `{"id": 1, "Bills": [{"cost": 5}, {"cost": 6}]}`+"\n"+`{"id": 2, "Bills": []}`,
		"b.csv", "id,Bills.1.cost\n3,7\n", "c.jsonl", `{"id": 4, "Bills": null}`)
	stack, _ := openStack(t, cell.Options{}, "a.jsonl", "b.csv", "c.jsonl")
	if got := strings.Join(stack.Names, " "); got != "id Bills Bills.1.cost" {
		t.Errorf("the columns are %s", got)
	}
	wantCells(t, stack, "Bills.1.cost", "6||7|")
	wantCells(t, stack, "bills.0.cost", "5|||")
	columns, err := stack.Select([]string{"Bills.0.cost,id"})
	if err != nil || len(columns) != 2 || len(stack.Names) != 4 {
		t.Errorf("selected %v of %v: %v", columns, stack.Names, err)
	}
	_, err = cellsOf(stack, "Bills.0.cots")
	wantError(t, err, `did you mean "Bills.0.cost"`)
	_, err = cellsOf(stack, "Bills")
	wantError(t, err, `such as "Bills.0.cost"`)
}

func TestAnElementIsNotLostInAFormatWithoutThem(t *testing.T) {
	var lists bytes.Buffer
	must(t, parquet.Write(&lists, []struct {
		A []int32 `parquet:"a,list"`
	}{{[]int32{1}}}))
	write(t, "a.jsonl", "{\"a\": [1]}\n{\"a\": [2]}", "b.parquet", lists.String())
	for _, paths := range [][]string{{"a.jsonl", "b.parquet"}, {"b.parquet"}} {
		stack, _ := openStack(t, cell.Options{}, paths...)
		_, err := cellsOf(stack, "a.0")
		wantError(t, err, "b.parquet", "JSON")
	}
}
