package output

import (
	"fmt"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go"

	"drss/internal/base/fault"
	"drss/internal/table"
)

// rowGroupBytes bounds memory, since a row group is held until it is complete.
const rowGroupBytes = 16 << 20

type parquetRows struct {
	writer *parquet.GenericWriter[any]
	fields []Field
	types  []parquetType
	// leaves lists the fields in the order of the file's columns, where those of a struct stand together.
	leaves []int
	held   int
	values []parquet.Value
}

// orderedGroup keeps its columns in order, where parquet.Group sorts them.
type orderedGroup struct {
	parquet.Group
	fields []parquet.Field
}

func (g orderedGroup) Fields() []parquet.Field { return g.fields }

func newParquetRows(w io.Writer, fields []Field) (Rows, error) {
	p := &parquetRows{fields: fields}
	named, all := map[string]bool{}, make([]int, len(fields))
	paths := nestedPaths(fields)
	for f, field := range fields {
		if named[field.Name] {
			return nil, fmt.Errorf("a Parquet file cannot hold two columns named %s; rename one, or write CSV", fault.Quote(field.Name))
		}
		// Only a file that declares its types has structs.
		if field.Source == nil || field.Source.Storage.Type == table.Undeclared {
			paths[f] = []string{field.Name}
		}
		named[field.Name], all[f] = true, f
		p.types = append(p.types, parquetTypeOf(field))
	}
	p.writer = parquet.NewGenericWriter[any](w, parquet.NewSchema("schema", p.group(all, paths, 0)),
		parquet.Compression(&parquet.Snappy), parquet.DataPageVersion(1))
	return p, nil
}

// group makes the struct of some fields, whose names in it are at this depth of their paths.
func (p *parquetRows) group(fields []int, paths [][]string, depth int) parquet.Node {
	g := orderedGroup{Group: parquet.Group{}}
	for _, f := range fields {
		name := paths[f][depth]
		switch {
		case g.Group[name] != nil:
			continue
		case len(paths[f]) == depth+1:
			g.Group[name] = parquet.Optional(p.types[f].node)
			p.leaves = append(p.leaves, f)
		default:
			inside := slices.DeleteFunc(slices.Clone(fields), func(other int) bool { return paths[other][depth] != name })
			g.Group[name] = p.group(inside, paths, depth+1)
		}
		g.fields = append(g.fields, parquet.Group{name: g.Group[name]}.Fields()...)
	}
	return g
}

func (p *parquetRows) Write(columns []table.Column) error {
	if rows, err := countRows(p.fields, columns); err != nil || rows == 0 {
		return err
	}
	for leaf, writer := range p.writer.ColumnWriters() {
		if err := p.convert(leaf, &columns[p.leaves[leaf]]); err != nil {
			return err
		}
		if _, err := writer.WriteRowValues(p.values); err != nil {
			return err
		}
	}
	if p.held < rowGroupBytes {
		return nil
	}
	p.held = 0
	return p.writer.Flush()
}

// convert fills p.values with one column's cells.
func (p *parquetRows) convert(leaf int, column *table.Column) error {
	f := p.leaves[leaf]
	p.values = p.values[:0]
	for i, number := range column.Values {
		word := column.Word(i)
		p.held += 8 + len(word)
		if column.Missing(i) {
			p.values = append(p.values, parquet.NullValue().Level(0, 0, leaf))
			continue
		}
		value, ok := p.types[f].convert(number, word)
		if !ok {
			return fmt.Errorf("cannot write %s in the column %s, whose Parquet type is %s; write CSV",
				fault.Quote(spelling(number, word)), fault.Quote(p.fields[f].Name), p.types[f].node.Type())
		}
		p.values = append(p.values, value.Level(0, 1, leaf))
	}
	return nil
}

func (p *parquetRows) Close() error { return p.writer.Close() }
