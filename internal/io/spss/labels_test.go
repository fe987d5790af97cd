package spss

import (
	"encoding/binary"
	"testing"

	"github.com/google/go-cmp/cmp"

	"drss/internal/io/block/blocktest"
	"drss/internal/io/cell"
	"drss/internal/table"
)

// labeledStrings lays out three cases of a short and a long string, both with value labels.
func labeledStrings(order binary.ByteOrder) []byte {
	w, long := writer{order: order}, writer{order: order}
	w.put("$FL2", pad("@(#) SPSS DATA FILE", 60), 2, -1, uncompressed, 0, 3, 100.0, pad("", 84))
	w.variable("SMOKES", 1, 1, 1, pad("8", 8))
	w.variable("PLAN", 12, 1, 0)
	w.put(labelsRecord, 4, pad("1", 8), "\x02No     ", pad("2", 8), "\x03Yes    ", pad("8", 8), "\x07Skipped",
		pad("X", 8), "\x07Refused", labeledRecord, 1, 1)
	w.extension(longNames, "SMOKES=smokes\tPLAN=health_plan")
	long.put(11, "health_plan", 12, 2, 12, pad("PRIVATE-01", 12), 7, "Private", 12, pad("01", 12), 6, "Public")
	w.extension(longStringsLabels, string(long.data))
	w.put(endRecord, 0, pad("2", 8), pad("PRIVATE-01", 16), pad("X", 8), pad("01", 16), pad("8", 8), pad("other", 16))
	return w.data
}

func TestStringsKeepTheirLabels(t *testing.T) {
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		part, err := openBytes(labeledStrings(order))
		if err != nil {
			t.Fatal(err)
		}
		blocktest.Expect(t, part, false, map[string]string{"smokes": "2|<X>|", "health_plan": "<PRIVATE-01>|<01>|<other>"})
		want := []table.Field{
			{Name: "smokes", Text: true, ValueLabels: table.ValueLabels{1: "No", 2: "Yes"}, TextLabels: table.TextLabels{"X": "Refused"}},
			{Name: "health_plan", Text: true, ValueLabels: table.ValueLabels{}, TextLabels: table.TextLabels{"PRIVATE-01": "Private", "01": "Public"}},
		}
		if diff := cmp.Diff(want, part.Fields()); diff != "" {
			t.Error(diff)
		}
	}
}

func TestALabelNamesAMissingString(t *testing.T) {
	data := labeledStrings(binary.LittleEndian)
	part, err := Open("t.sav", blocktest.File(data), int64(len(data)), cell.Options{Missing: []string{"refused", "Yes", "Private"}})
	if err != nil {
		t.Fatal(err)
	}
	blocktest.Expect(t, part, false, map[string]string{"smokes": "||", "health_plan": "|<01>|<other>"})
}
