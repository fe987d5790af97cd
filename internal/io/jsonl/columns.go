package jsonl

import (
	"fmt"
	"slices"

	"drss/internal/base/fault"
	"drss/internal/io/block"
)

// The scanners of all columns share columnBytes, but each needs leastColumnBytes.
const (
	columnBytes      = 16 << 20
	leastColumnBytes = 256
)

// columns rewrites an object that has a column under each key. It reads them side by side from a
// copy of the text, so that memory does not grow with the rows. A row's line is its position.
func (d *document) columns(c *candidate) (rewriting, error) {
	if c.count > block.MaxColumns || int64(len(c.nested)) != c.count {
		return nil, fmt.Errorf("%s has more than %d columns, which is the limit; export only those you need", d.Name, block.MaxColumns)
	}
	if i := slices.IndexFunc(c.nested, func(m *shape) bool { return !m.linesUpWith(c.inner) }); i >= 0 {
		return nil, d.errorAt(c.nested[i].line, "the JSON columns %s and %s do not list the same rows in the same order; "+
			`export the table with one object a row, as pandas does with orient="records"`,
			fault.Quote(c.inner.key), fault.Quote(c.nested[i].key))
	}
	var keys [][]byte
	var starts []position
	for _, column := range c.nested {
		keys, starts = append(keys, quotedKey(column.key)), append(starts, column.position)
	}
	rows, rowLabels := c.inner.count, c.inner.labels
	if c.holds == listKind {
		rowLabels = labels{} // lists do not name their rows
	}
	held, err := d.hold()
	return func(out *rowWriter) error {
		bufferBytes := min(scannerBytes, max(leastColumnBytes, columnBytes/len(starts)))
		cursors := make([]*container, len(starts))
		for j, start := range starts {
			cursors[j] = d.scannerAt(held, start, bufferBytes).enter()
		}
		for row := range rows {
			if err := joinCells(cursors, keys, rowLabels, out); err != nil {
				return err
			}
			if err := out.end(row + 1); err != nil {
				return err
			}
		}
		return nil
	}, err
}

// joinCells begins a row with the next cell of each column.
func joinCells(cursors []*container, keys [][]byte, rowLabels labels, out *rowWriter) error {
	for j, column := range cursors {
		column.next()
		if j == 0 {
			out.begin(rowName(column.key, rowLabels))
		}
		start := len(out.row)
		out.add(keys[j], column.value())
		joinLines(out.row[start:])
		if len(out.row) > MaxRecordBytes {
			column.fail("a record may take %d MiB; export only the columns you need", MaxRecordBytes>>20)
		}
		if column.err != nil {
			return column.err
		}
	}
	return nil
}

// joinLines keeps a nested cell from moving later rows to other lines.
func joinLines(value []byte) {
	if last := value[len(value)-1]; last != ']' && last != '}' {
		return
	}
	for i, c := range value {
		if c == '\n' {
			value[i] = ' '
		}
	}
}
