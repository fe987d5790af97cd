package jsonl

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/google/go-cmp/cmp"

	"drss/internal/io/blob"
	"drss/internal/io/block/blocktest"
	"drss/internal/io/cell"
	"drss/internal/table"
)

func openText(text *string, opts cell.Options) (table.Part, error) {
	open := func() (io.ReadCloser, error) { return io.NopCloser(iotest.HalfReader(strings.NewReader(*text))), nil }
	hold := func(r io.Reader) (io.ReaderAt, error) {
		data, err := io.ReadAll(r)
		return bytes.NewReader(data), err
	}
	head := []byte((*text)[:min(len(*text), 4096)])
	return Open(blob.Text{Name: "t.jsonl", Size: int64(len(*text)), Open: open, Head: head, Hold: hold}, opts)
}

func mustOpen(t *testing.T, text string, opts cell.Options) table.Part {
	t.Helper()
	part, err := openText(&text, opts)
	if err != nil {
		t.Fatal(err)
	}
	return part
}

var records = []string{
	`{"x": 1.0, "id": 9007199254740993, "w": " a\"}\u00e9 ", "deep": {"k": ["}", NaN]}}`,
	`{"w": "NA", "\u0078": -2.5e-1, "id": null, "y": true}`,
	`{"x": NaN, "w": "007", "y": -999}`,
	`{"x": -Infinity, "w": "1.50"}`,
}

func TestEveryLayoutGivesTheSameCells(t *testing.T) {
	for text, lines := range map[string][]int64{
		strings.Join(records, "\n"):                         {1, 2, 3, 4},
		"\uFEFF" + strings.Join(records, "\r\n\r\n") + "\n": {1, 3, 5, 7},
		"[\n" + strings.Join(records, " ,\n") + "\n]\n":     {2, 3, 4, 5},
		"[" + strings.Join(records, ",") + "]":              {1, 1, 1, 1},
	} {
		part := mustOpen(t, text, cell.Options{Missing: []string{"-999"}})
		got := blocktest.Expect(t, part, false, map[string]string{"x": "1|-0.25||-Inf", "w": `<a"}é>||<007>|1.5`,
			"y": "|<true>||"})
		blocktest.Expect(t, part, true, map[string]string{"x": "<1>|<-0.25>||<-Inf>", "id": "<9007199254740993>|||", "w": `<a"}é>||<007>|<1.50>`})
		if diff := cmp.Diff(lines, got.Lines); diff != "" {
			t.Error(diff)
		}
		if deep := part.Fields()[3]; deep.Name != "deep.k" || deep.Unreadable == "" {
			t.Errorf("the nested column is %+v", deep)
		}
	}
}

func TestNestedKeysAreColumns(t *testing.T) {
	var tokens []string
	for k := range maxNestedKeys + 1 {
		tokens = append(tokens, fmt.Sprintf(`"t%d": 1`, k))
	}
	records := []string{
		`{"review": null, "s": {"judge": {"value": 0.5, "why": "ok"}}, "twice": {"a": 1}, "map": {"t0": 1}}`,
		`{"s": {"judge": {"why": null, "value": -1e2}, "n": 3}, "review": {"correct": true}, "twice": {"a": 1, "a": 2}}`,
		`{"review": {}, "s": {"judge": "skipped"}, "map": {` + strings.Join(tokens, ",") + `}}`,
	}
	for _, separator := range []string{"\n", " "} {
		part := mustOpen(t, strings.Join(records, separator), cell.Options{})
		got := blocktest.Expect(t, part, false, map[string]string{
			"review.correct": "|<true>|", "s.judge.value": "0.5|-100|", "s.judge.why": "<ok>||", "s.n": "|3|", "s.judge": "||<skipped>",
		})
		var whole []string
		for _, field := range part.Fields() {
			if field.Unreadable != "" {
				whole = append(whole, field.Name)
			}
		}
		if len(got.Columns) != 5 || !cmp.Equal(whole, []string{"twice", "map"}) {
			t.Errorf("the fields are %+v", part.Fields())
		}
	}
}

func TestKeyThatComesLate(t *testing.T) {
	const rows = 3*table.BlockRows + 1
	var text strings.Builder
	for i := range rows - 1 {
		fmt.Fprintf(&text, "{\"x\": %d, \"pad\": %q}\n", i, strings.Repeat("p", i%200))
	}
	text.WriteString(`{"y": "2,5", "x": 0}`)
	got := blocktest.Expect(t, mustOpen(t, text.String(), cell.Options{}), false, map[string]string{"y": strings.Repeat("|", rows-1) + "2.5"})
	for i, x := range got.Columns["x"][:rows-1] {
		if x != strconv.Itoa(i) || got.Lines[i] != int64(i+1) {
			t.Fatalf("row %d has x = %s on line %d", i, x, got.Lines[i])
		}
	}
}

func TestRefusals(t *testing.T) {
	for text, words := range map[string]string{
		"{\"a\":1}\n{\"a\":1,\"\\u0061\":2}": `line 2: the key "a" is given twice`,
		"{\"a\":1}\n{\"a\":1":                "line 2: the JSON that starts here is not closed",
		"{\"a\":1}\n{\"a\":1\n{\"a\":1}":     "line 3: found",
		"{\"a\":1}\n{\"a\":1.}":              `line 2, column "a": "1." is not valid JSON`,
		`[{"a":1}`:                           "not closed",
		`[{"a":1},]`:                         "in place of a record",
		`[{"a":1}] x`:                        "in place of the end",
		`[{"a":1},[1,2]]`:                    "in place of a record",
		`{'a':1}`:                            "a key in double quotes",
		`{"a":[1],"b":[2,3]}`:                `orient="records"`,
		`{"a":"1,234"}`:                      "--decimal",
	} {
		part, err := openText(&text, cell.Options{})
		blocktest.Refused(t, part, err, words)
	}
}

func TestChangedFile(t *testing.T) {
	for _, later := range []string{`{"a":2}`, `{"a"`, `{"a":1}{"a":1}`} {
		text := `{"a":1}`
		part, err := openText(&text, cell.Options{})
		text = later
		blocktest.Refused(t, part, err, "changed while")
	}
}

// FuzzOpen also checks the numbers of a lone record against encoding/json.
func FuzzOpen(f *testing.F) {
	f.Add(records[1])
	f.Add(strings.Join(records, "\n"))
	f.Add("[" + strings.Join(records, ",") + "]")
	f.Fuzz(func(t *testing.T, text string) {
		part, err := openText(&text, cell.Options{})
		blocktest.Survive(t, part, err)
		var record map[string]any
		if err != nil || json.Unmarshal([]byte(text), &record) != nil {
			return
		}
		got, err := blocktest.Read(part, false)
		want, isNumber := record["x"].(float64)
		if err == nil && isNumber && len(got.Columns["x"]) == 1 && len(got.Columns) == len(record) {
			if x, _ := strconv.ParseFloat(got.Columns["x"][0], 64); x != want {
				t.Fatalf("x is %q, not %v", got.Columns["x"], want)
			}
		}
	})
}
