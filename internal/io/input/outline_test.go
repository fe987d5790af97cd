package input

import (
	"bytes"
	"encoding/gob"
	"os"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"drss/internal/io/cell"
	"drss/internal/table"
)

func TestReopenGivesTheSameParts(t *testing.T) {
	dir := t.TempDir()
	save := func(name, content string) {
		path := filepath.Join(dir, name)
		if os.MkdirAll(filepath.Dir(path), 0o700) != nil || os.WriteFile(path, []byte(content), 0o600) != nil {
			t.Fatal("cannot write ", path)
		}
	}
	save("year=1/a.csv", "x,y\n1,2\n")
	save("year=1/empty.csv", "")
	save("year=2/b.csv", "y,z\n3,4\n5,6\n")
	opened, err := Open(t.Context(), []string{dir}, nil, cell.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer opened.Close()
	var stored bytes.Buffer
	var outline Outline
	if gob.NewEncoder(&stored).Encode(opened.Outline()) != nil || gob.NewDecoder(&stored).Decode(&outline) != nil {
		t.Fatal("an outline cannot be stored")
	}
	reopened := Reopen([]string{dir}, cell.Options{}, outline)
	if reopened == nil {
		t.Fatal("the outline was not used")
	}
	defer reopened.Close()
	content := func(f *Files) (all []any) {
		for _, p := range f.Parts {
			want, cells := []table.Request{{Column: 0}, {Column: 2}}, make([]table.Column, 2)
			notes, err := p.Scan(t.Context(), []int{0, 2}, func(b table.Batch) error { return b.Read(want, nil, cells) })
			if err != nil {
				t.Fatal(err)
			}
			all = append(all, p.Name(), p.Size(), Stamp(p), p.Fields(), cells, notes)
		}
		return append(all, f.Paths)
	}
	if diff := cmp.Diff(content(opened), content(reopened), cmpopts.EquateEmpty()); diff != "" {
		t.Error(diff)
	}
	save("year=1/empty.csv", "x\n1\n")
	if Reopen([]string{dir}, cell.Options{}, outline) != nil {
		t.Error("the outline was used though an empty file has gained rows")
	}
}
