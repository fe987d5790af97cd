package jsonl

import (
	"context"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"drss/internal/io/block/blocktest"
	"drss/internal/io/cell"
	"drss/internal/table"
)

func readElement(part table.Part, request table.Request) (string, error) {
	var cells []string
	_, err := part.Scan(context.Background(), []int{request.Column}, func(b table.Batch) error {
		dst := make([]table.Column, 1)
		if err := b.Read([]table.Request{request}, nil, dst); err != nil {
			return err
		}
		cells = append(cells, blocktest.Show(&dst[0])...)
		return nil
	})
	return strings.Join(cells, "|"), err
}

// readEveryElement checks that each can be read, or is refused with its line.
func readEveryElement(t *testing.T, part table.Part) {
	for j, field := range part.Fields() {
		for pattern := range field.Elements {
			_, err := readElement(part, table.Request{Column: j, Element: pattern})
			if err != nil && !strings.Contains(err.Error(), ", line ") {
				t.Fatalf("%s.%s: %v", field.Name, pattern, err)
			}
		}
	}
}

func TestElementsOfLists(t *testing.T) {
	part := mustOpen(t, `{"a": [{"cost": 1.50, "zip": "02139", "b.c": [7, 8]}, {"cost": -999, "fee": "1,5"}]}
		{"a": [ ]}
		{"a": 5}
		{"a": [ null , { "cost" : 2e1, "s": "]\"", "ok": true, "fee": "2,25" } ]}
		{"b": 1}`, cell.Options{Missing: []string{"-999"}})
	for path, want := range map[string]string{
		"0.cost": "1.5||||", "1.cost": "|||20|", "2.cost": "||||", "0.zip": "<02139>||||", "0.b.c.1": "8||||",
		"1.fee": "1.5|||2.25|", "1.ok": "|||<true>|", "1.s": `|||<]">|`,
	} {
		if got, err := readElement(part, table.Request{Element: path}); got != want {
			t.Errorf("%s: got %s, %v", path, got, err)
		}
	}
	if _, err := readElement(part, table.Request{Element: "0"}); err == nil || !strings.Contains(err.Error(), `line 1, column "a.0"`) {
		t.Errorf("an object was read as a value: %v", err)
	}
	want := map[string]bool{"0": true, "0.cost": false, "0.zip": true, "0.b.c.0": false, "0.fee": true, "0.s": true, "0.ok": true}
	if diff := cmp.Diff(want, part.Fields()[0].Elements); diff != "" || names(part) != "a b" {
		t.Error(diff, names(part))
	}
}

func TestPatternsOfElementsAreLimited(t *testing.T) {
	part := mustOpen(t, `{"a":[{`+series(300, `"k#":{`+series(300, `"j%":1`, ",")+`}`, ",")+`}]}`+"\n{}", cell.Options{})
	if n := len(part.Fields()[0].Elements); n == 0 || n > maxElementPatterns {
		t.Errorf("there are %d patterns", n)
	}
}
