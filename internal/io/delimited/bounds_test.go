package delimited

import (
	"fmt"
	"strings"
	"testing"

	"drss/internal/io/cell"
	"drss/internal/table"
)

func TestLaterReadsOfABatchUseItsKeptBounds(t *testing.T) {
	var text strings.Builder
	text.WriteString("id,note,x\n")
	for i := range table.BlockRows + 700 {
		fmt.Fprintf(&text, "%d,\"a,%d\",%d\n", i, i%13, 3*i)
	}
	p, err := openText(text.String(), cell.Options{})
	if err != nil {
		t.Fatal(err)
	}
	_, err = p.Scan(t.Context(), nil, func(b table.Batch) error {
		defer b.Release()
		ids, cells := make([]table.Column, 1), make([]table.Column, 2)
		if err := b.Read([]table.Request{{Column: 0}}, nil, ids); err != nil || !b.(*batch).hasBounds() {
			t.Fatal("the first read kept no bounds: ", err)
		}
		var some []int32
		for row := range b.Rows() {
			if row%7 < 4 || row%11 == 0 {
				some = append(some, int32(row))
			}
		}
		for _, rows := range [][]int32{nil, some} {
			if err := b.Read([]table.Request{{Column: 1}, {Column: 2}}, rows, cells); err != nil {
				return err
			}
			for i, x := range cells[1].Values {
				id := ids[0].Values[(&table.Selection{Chosen: rows}).Row(i)]
				if note := cells[0].Word(i); x != 3*id || note != fmt.Sprint("a,", int(id)%13) {
					t.Fatalf("row %v was read as %s and %v", id, note, x)
				}
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}
