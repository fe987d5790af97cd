package delimited

import (
	"context"
	"fmt"
	"io"
	"math"
	"strings"

	"drss/internal/io/cell"
	"drss/internal/table"
)

func openText(text string, opts cell.Options) (table.Part, error) {
	open := func() (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(text)), nil }
	return Open("f.csv", open, int64(len(text)), opts)
}

// contents is a whole file as it was read. Words are in <>, and gaps are empty.
type contents struct {
	rows    [][]string // the header first
	lines   []int64
	batches []int
	bytes   int64
	notes   string
}

func (c contents) String() string {
	lines := make([]string, len(c.rows))
	for i, row := range c.rows {
		lines[i] = strings.Join(row, "|")
	}
	return strings.Join(lines, " / ")
}

func readText(text string, opts cell.Options, asText bool) (contents, error) {
	p, err := openText(text, opts)
	if err != nil {
		return contents{}, err
	}
	c := contents{rows: [][]string{nil}}
	var want []table.Request
	for i, field := range p.Fields() {
		want, c.rows[0] = append(want, table.Request{Column: i, AsText: asText}), append(c.rows[0], field.Name)
	}
	columns := make([]table.Column, len(want))
	notes, err := p.Scan(context.Background(), nil, func(b table.Batch) error {
		defer b.Release()
		if err := b.Read(want, nil, columns); err != nil {
			return err
		}
		c.batches, c.bytes = append(c.batches, b.Rows()), c.bytes+b.Bytes()
		for i := range b.Rows() {
			row := make([]string, len(columns))
			for j := range columns {
				row[j] = showCell(&columns[j], i)
			}
			c.rows, c.lines = append(c.rows, row), append(c.lines, b.Line(i))
		}
		return nil
	})
	for _, note := range notes {
		c.notes += string(note.Code) + ": " + note.Message + "\n"
	}
	return c, err
}

func showCell(c *table.Column, i int) string {
	if word := c.Word(i); word != "" {
		return "<" + word + ">"
	}
	if math.IsNaN(c.Values[i]) {
		return ""
	}
	return fmt.Sprint(c.Values[i])
}
