package jsonl

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"drss/internal/io/block/blocktest"
	"drss/internal/io/cell"
	"drss/internal/table"
	"drss/internal/warning"
)

// series joins so many copies of a pattern, in which # is the position and % its square.
func series(n int, pattern, separator string) string {
	items := make([]string, n)
	for i := range items {
		items[i] = strings.ReplaceAll(strings.ReplaceAll(pattern, "#", strconv.Itoa(i)), "%", strconv.Itoa(i*i))
	}
	return strings.Join(items, separator)
}

// expand writes n copies, with commas, of each pattern that stands between < and >.
func expand(n int, template string) string {
	var out strings.Builder
	for {
		before, rest, found := strings.Cut(template, "<")
		out.WriteString(before)
		if !found {
			return out.String()
		}
		var pattern string
		pattern, template, _ = strings.Cut(rest, ">")
		out.WriteString(series(n, pattern, ","))
	}
}

func indented(text string) string {
	var out bytes.Buffer
	if json.Indent(&out, []byte(text), "", " ") != nil {
		return text
	}
	return out.String()
}

func names(part table.Part) string {
	var all []string
	for _, field := range part.Fields() {
		all = append(all, field.Name)
	}
	return strings.Join(all, " ")
}

const pandasSchema = `"schema":{"fields":[{"name":"index"},{"name":"x"},{"name":"w"}],"primaryKey":["index"],"pandas_version":"1.4.0"}`

var documents = []string{
	`{"count":3,"next":null,"results":[<{"x":%,"w":"a]#"}>],"errors":[]}`,
	`{"title":"t","meta":{"tags":["a"],"by":{"id":1}},"data":{"n":3,"items":[<{"x":%,"w":"a]#"}>]}}`,
	`{"result":{"records":[<{"x":%,"w":"a]#"}>],"fields":[<{"id":"f#"}>]}}`,
	`{` + pandasSchema + `,"data":[<{"index":#,"x":%,"w":"a]#"}>]}`,
	`{"x":{<"#":%>},"w":{<"#":"a]#">}}`,
	`{<"#":{"x":%,"w":"a]#"}>}`,
	`{"frame":{<"#":{"x":%,"w":"a]#"}>},"about":{"version":2}}`,
	`{"x":[<%>],"w":[<"a]#">]}`,
	`{"columns":["x","w"],"index":[<#>],"data":[<[%,"a]#"]>]}`,
	`{"rows":[<[%,"a]#"]>],"columns":[{"name":"x"},{"name":"w"}]}`,
	`[["x","w"],<[%,"a]#"]>]`,
	`{"range":"A1:B9","values":[["x","w"],<[%,"a]#"]>]}`,
}

func TestEveryFormGivesTheSameCells(t *testing.T) {
	for _, rows := range []int{2, 3, 2*table.BlockRows + 1} {
		want := map[string]string{"x": series(rows, "%", "|"), "w": series(rows, "<a]#>", "|")}
		texts := []string{"[\"x\",\"w\"]\n" + series(rows, `[%,"a]#"]`, "\r\n")}
		for _, template := range documents {
			texts = append(texts, expand(rows, template), indented(expand(rows, template)))
		}
		for _, text := range texts {
			t.Run(fmt.Sprintf("%d rows of %.40s", rows, text), func(t *testing.T) {
				part := mustOpen(t, text, cell.Options{})
				if got := blocktest.Expect(t, part, false, want); names(part) != "x w" || len(got.Notes) > 0 {
					t.Errorf("got the columns %s, and %v", names(part), got.Notes)
				}
			})
		}
	}
}

func TestNamesOfRowsAreAColumn(t *testing.T) {
	for _, template := range []string{
		`{` + pandasSchema + `,"data":[<{"index":"p#","x":%,"z":1}>]}`,
		`{"x":{<"p#":%>},"z":{<"p#":1>}}`,
		`{<"p#":{"x":%,"z":1}>}`,
		`{"columns":["x","z"],"data":[<[%,1]>],"index":[<"p#">]}`,
	} {
		part := mustOpen(t, expand(12, template), cell.Options{})
		blocktest.Expect(t, part, false, map[string]string{"__index_level_0__": series(12, "<p#>", "|"), "x": series(12, "%", "|")})
	}
	part := mustOpen(t, `{"x":{"7":1,"2":{"a":2}},"y":{"7":null,"2":3}}`, cell.Options{})
	blocktest.Expect(t, part, false, map[string]string{"__index_level_0__": "7|2", "x.a": "|2", "y": "|3"})
}

func TestWhatIsAssumedIsSaid(t *testing.T) {
	for _, c := range []struct {
		template, columns string
		code              warning.Code
	}{
		{`[<[#,"a"]>]`, "0 1", ""},
		{`[["name","2020"],<["a",#]>]`, "name 2020", ""},
		{`[["name","size"],<["a","#"]>]`, "name size", ""},
		{`[["a","b"],<["c","d"]>]`, "a b", warning.HeaderAssumed},
		{`{"columns":[["a","x"],["a",1],["b",""]],"data":[<[1,2,3]>]}`, "a.x a.1 b", ""},
		{`{"0":{<"#":1>},"1":{<"#":2>}}`, "0 1", warning.HeaderAssumed},
		{`{"2019":{<"n#":1>},"2020":{<"n#":2>}}`, "__index_level_0__ 2019 2020", ""},
		{`{"links":[{"rel":"self"}],"items":[<{"x":#}>]}`, "x", warning.RowsSkipped},
		{"Exporting\n\n[INFO] 12 rows\n[<{\"x\":#}>]", "x", warning.RowsSkipped},
	} {
		part := mustOpen(t, expand(12, c.template), cell.Options{})
		got, err := blocktest.Read(part, false)
		hasWanted := c.code == "" && len(got.Notes) == 0 || c.code.In(got.Notes)
		if err != nil || names(part) != c.columns || len(got.Lines) != 12 || !hasWanted {
			t.Errorf("%s: got %d rows of %s, %v, %v", c.template, len(got.Lines), names(part), got.Notes, err)
		}
	}
}

func TestRecordsNamesTheRows(t *testing.T) {
	const rows = `[{"x":1},{"x":2}]`
	for _, c := range []struct{ text, key string }{
		{`{"train":[{"x":9},{"x":9}],"test":` + rows + `}`, "test"},
		{`{"a.b":{"c":` + rows + `},"d":[{"x":9}]}`, "a.b.c"},
		{`{"tables":[{"rows":[{"x":9}]},{"rows":` + rows + `}]}`, "tables.1.rows"},
		{`[{"page":1},` + rows + `]`, "1"},
		{`{"a":{"x":[9,9]},"b":{"x":[1,2]}}`, "b"},
		{`{"a":{"columns":["x"],"data":[[1],[2]]},"b":[{"x":9}]}`, "a"},
		{`{"d":{"r":[{"x":1}]}}` + "\n" + `{"d":null}{"d":{"r":[]}}` + "\n" + `{"n":3,"d":{"r":[{"x":2}]}}`, "d.r"},
		{`[{"r":[{"x":1}]},{"r":[{"x":2}]}]`, "r"},
		// The labels of a run may be a table with no such key.
		{rows, "r"}, {"{\"x\":1}\n{\"x\":2}", "r"}, {`{"x":[1,2]}`, "r"},
	} {
		if got := blocktest.Expect(t, mustOpen(t, c.text, cell.Options{Records: c.key}), false, map[string]string{"x": "1|2"}); len(got.Notes) > 0 {
			t.Errorf("%s: %v", c.text, got.Notes)
		}
	}
}

func TestRowsKeepTheirLines(t *testing.T) {
	for text, want := range map[string][]int64{
		"{\"data\": [\n{\"x\":\n1},\n\n{\"x\": 2}]}":   {2, 5},
		"[[\"x\"],\n\n[\n1],\n[2]]":                    {3, 5},
		"Done\n{\"x\": 1}\n{\"x\": 2}":                 {2, 3},
		"{\"x\": [\n1,\n2], \"y\": [[\n3\n],\n[4]]\n}": {1, 2},
	} {
		got := blocktest.Expect(t, mustOpen(t, text, cell.Options{}), false, map[string]string{"x": "1|2"})
		if diff := cmp.Diff(want, got.Lines); diff != "" {
			t.Errorf("%q: %s", text, diff)
		}
	}
}

func TestDocumentsThatAreRefused(t *testing.T) {
	for _, c := range []struct{ template, key, words string }{
		{`{"train":[<{"x":1}>],"test":[<{"x":1}>]}`, "", `under "train", "test"; choose one with --records`},
		{`{"results":[<{"x":1}>]}`, "reslts", `did you mean "results"`},
		{`{"tags":[1,2],"results":[<{"x":1}>]}`, "tags", "no rows at --records"},
		{"{\"r\":[{\"x\":1}]}\n{\"error\":500}", "r", "line 2: the object that ends here has no list"},
		{`{"results":[<{"x":1}>`, "", "cut short"},
		{`{"results":[<{"x":1}>,7]}`, "", `found "7]}" in place of a record`},
		{`{"results":[<{"x":1}>,{"x":01.}]}`, "", "not valid JSON"},
		{"[[\"x\",\"y\"],\n[1,2],\n[3]]", "", "line 3: a JSON row has 1 value, but the table has 2 columns"},
		{`[["x","x"],[1,2]]`, "", "given twice"},
		{`[["x"],[1]] [["x"],[2]]`, "", "in place of the end of the file"},
		{`{"columns":["x"],"index":[5],"data":[[1],[2]]}`, "", "names 1 rows, but there are 2"},
		{`{"x":{"0":1,"1":2},"y":{"1":3,"0":4}}`, "", "the same rows in the same order"},
		{`{"x":{<"#":1>},"y":{"3":1}}`, "", "the same rows in the same order"},
		{`[1,2,3]`, "", "plain values"},
		{`[]`, "", "no rows"},
		{"ge\":65,\"x\":1,\"w\":\"\"\"}\n{\"x\":2}", "", "line 1"},
		{`{"data":[["` + strings.Repeat("a", 2*MaxRecordBytes+1), "", "a record may take 64 MiB"},
	} {
		text := expand(12, c.template)
		part, err := openText(&text, cell.Options{Records: c.key})
		blocktest.Refused(t, part, err, c.words)
	}
}

func TestWhatIsJSON(t *testing.T) {
	for head, want := range map[string]bool{
		`[["a","b"],[1,]`: true, "[1,2]\n[3,Na": true, "[\n  [\n    1": true, "[]": true, "Saved\n{\"a\":1}\n{\"a": true,
		"[id],[x]\n1,2": false, "[1],[2]\n3,4": false, "[1]\n2": false, "json\ty\n{\"a\":1}\t2": false,
		"json\ty\n{\"a\":\"long": false, "id,m\n1,\"\n[[1, 2], [3": false, "a\n{\"a\":1}\nb": false, "12\n": false, " ": false,
	} {
		if Is([]byte(head)) != want {
			t.Errorf("%q: want %v", head, want)
		}
	}
}

func FuzzDocument(f *testing.F) {
	for _, template := range documents {
		f.Add(expand(3, template), "")
	}
	f.Add("Saved\n[{\"a\":{\"b\":[{\"x\":[1,{\"y\":2}]}]}}]", "a.b")
	f.Add(`{"columns":["x"],"index":[5,4],"data":[[1],[2]]}`, "data")
	f.Fuzz(func(t *testing.T, text, key string) {
		Is([]byte(text))
		part, err := openText(&text, cell.Options{Records: key})
		blocktest.Survive(t, part, err)
		if err == nil {
			readEveryElement(t, part)
		}
	})
}
