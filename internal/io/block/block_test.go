package block

import (
	"context"
	"math"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"drss/internal/io/block/blocktest"
	"drss/internal/io/cell"
	"drss/internal/table"
	"drss/internal/warning"
)

// cells is a part of one column. Each value is a float64, a string or a time.Time.
type cells struct {
	Layout
	values []any
}

func newCells(style Style, opts cell.Options, values ...any) *cells {
	layout := Layout{File: "t", Bytes: 1000, Rows: int64(len(values)), Options: opts, Columns: []table.Field{{Name: "v"}}, Styles: []Style{style}}
	return &cells{layout, values}
}

func (c *cells) Scan(_ context.Context, columns []int, emit func(table.Batch) error) ([]warning.Warning, error) {
	scan := NewScan(&c.Layout, columns)
	for batch := scan.Next(); batch != nil; batch = scan.Next() {
		for _, value := range c.values[batch.First:][:batch.Rows()] {
			switch v := value.(type) {
			case float64:
				batch.Columns[0].AddNumber(v)
			case string:
				batch.Columns[0].AddText([]byte(v))
			case time.Time:
				batch.Columns[0].AddTime(v, Date)
			}
		}
		if err := emit(scan.Seal(batch)); err != nil {
			return nil, err
		}
	}
	return nil, nil
}

// afterBatchOf puts a whole batch of one value before the others.
func afterBatchOf(first any, rest ...any) (values []any) {
	for range table.BlockRows {
		values = append(values, first)
	}
	return append(values, rest...)
}

func TestNumbersInTextBeyondTheFirstBatch(t *testing.T) {
	for _, c := range []struct {
		values        []any
		leading, want string
	}{
		{afterBatchOf("NA", "1.234", "2,5"), "|", "1234|2.5"},
		{afterBatchOf(math.NaN(), "1.234"), "|", "1.234"},
		{afterBatchOf("0.5", "2,5"), "0.5|", "<2,5>"},
		{afterBatchOf(5.0, "5%"), "5|", "<5%>"},
	} {
		want := strings.Repeat(c.leading, table.BlockRows) + c.want
		blocktest.Expect(t, newCells(Number, cell.Options{}, c.values...), false, map[string]string{"v": want})
	}
}

func TestAmbiguousNumberNeedsTheFlag(t *testing.T) {
	blocktest.Refused(t, newCells(Number, cell.Options{}, "7", "1,234"), nil, `t, line 2, column "v": "1,234" is 1234`)
	blocktest.Expect(t, newCells(Number, cell.Options{Decimal: ","}, 1.234, "1,234"), false, map[string]string{"v": "1.234|1.234"})
	blocktest.Expect(t, newCells(Number, cell.Options{}, "a", "b", "1,234"), false, map[string]string{"v": "<a>|<b>|<1,234>"})
}

func TestTimesAreSpelledExactly(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		unit := rapid.SampledFrom([]int64{1, 1e3, 1e6}).Draw(r, "unit")
		moment := time.Unix(rapid.Int64Range(-4e9, 4e9).Draw(r, "second"), unit*rapid.Int64Range(1, 1e9/unit-1).Draw(r, "part")).UTC()
		want := "<" + moment.Format("2006-01-02 15:04:05.999999999") + ">"
		if got, err := blocktest.Read(newCells(Date, cell.Options{}, moment), true); err != nil || got.Columns["v"][0] != want {
			r.Fatalf("%s became %v (%v)", want, got.Columns, err)
		}
	})
}

func TestSharesSumToTheSize(t *testing.T) {
	layout := Layout{Bytes: 1<<50 + 1, Rows: 1<<40 + 7}
	if sum := layout.Share(0, 1<<39) + layout.Share(1<<39, 1<<39+7); sum != layout.Bytes {
		t.Errorf("the shares sum to %d", sum)
	}
}
