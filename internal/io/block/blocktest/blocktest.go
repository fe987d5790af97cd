// Package blocktest helps to test readers.
package blocktest

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"

	"drss/internal/io/blob"
	"drss/internal/table"
	"drss/internal/warning"
)

type memory struct{ *bytes.Reader }

func (memory) Close() error { return nil }

// File opens data as a file.
func File(data []byte) func() (blob.File, error) {
	return func() (blob.File, error) { return memory{bytes.NewReader(data)}, nil }
}

// A Table is all that a scan gave. A cell is a number, a word in angle
// brackets, or "" if missing.
type Table struct {
	Columns map[string][]string
	Lines   []int64
	Notes   []warning.Warning
}

// ErrContract marks a reader's breach of the rules of table.Part.
var ErrContract = errors.New("broken contract")

// maxCells stops a small file that unpacks to a vast table.
const maxCells = 1 << 22

// Read scans every readable column, and checks the rules of table.Part.
func Read(part table.Part, asText bool) (result Table, err error) {
	result.Columns = map[string][]string{}
	var columns []int
	var want []table.Request
	for j, field := range part.Fields() {
		if field.Unreadable == "" {
			columns, want = append(columns, j), append(want, table.Request{Column: j, AsText: asText})
		}
	}
	all, last := make([]table.Column, len(want)), make([]table.Column, len(want))
	result.Notes, err = part.Scan(context.Background(), columns, func(batch table.Batch) error {
		defer batch.Release()
		rows := batch.Rows()
		if len(result.Lines)%table.BlockRows != 0 || rows < 1 || rows > table.BlockRows {
			return fmt.Errorf("%w: %d rows after %d", ErrContract, rows, len(result.Lines))
		}
		if len(result.Lines)*(len(want)+1) > maxCells {
			return errors.New("too many cells for a test")
		}
		if err := errors.Join(batch.Read(want, []int32{int32(rows - 1)}, last), batch.Read(want, nil, all)); err != nil {
			return err
		}
		for i := range rows {
			result.Lines = append(result.Lines, batch.Line(i))
		}
		for k, j := range columns {
			name, cells := part.Fields()[j].Name, Show(&all[k])
			if len(cells) != rows || !slices.Equal(Show(&last[k]), cells[rows-1:]) || !utf8.ValidString(name+strings.Join(cells, " ")) {
				return fmt.Errorf("%w: column %q", ErrContract, name)
			}
			result.Columns[name] = append(result.Columns[name], cells...)
		}
		return nil
	})
	return result, err
}

// Show spells a column's cells as Table has them.
func Show(column *table.Column) []string {
	cells := make([]string, len(column.Values))
	for i, value := range column.Values {
		if word := column.Word(i); word != "" {
			cells[i] = "<" + word + ">"
		} else if !math.IsNaN(value) {
			cells[i] = strconv.FormatFloat(value, 'f', -1, 64)
		}
	}
	return cells
}

// Expect checks the named columns, each given as its cells joined by "|".
func Expect(t testing.TB, part table.Part, asText bool, want map[string]string) Table {
	t.Helper()
	result, err := Read(part, asText)
	if err != nil {
		t.Fatal(err)
	}
	for name, cells := range want {
		if diff := cmp.Diff(strings.Split(cells, "|"), result.Columns[name]); diff != "" {
			t.Errorf("column %q (-want +got):\n%s", name, diff)
		}
	}
	return result
}

// Refused checks that opening or else reading a part fails with the given words.
func Refused(t testing.TB, part table.Part, err error, words string) {
	t.Helper()
	if err == nil {
		_, err = Read(part, false)
	}
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("got the error %v, want one with %q", err, words)
	}
}

// Survive checks that a part of any content is either refused or read by the rules.
func Survive(t testing.TB, part table.Part, err error) {
	t.Helper()
	for _, asText := range []bool{false, true} {
		if err == nil {
			_, err = Read(part, asText)
		}
	}
	if errors.Is(err, ErrContract) || err != nil && strings.Contains(err.Error(), "runtime error") {
		t.Fatal(err)
	}
}
