package output

import (
	"fmt"
	"io"
	"math"

	"github.com/parquet-go/parquet-go"

	"drss/internal/fault"
	"drss/internal/table"
)

// rowGroupBytes bounds memory, since a row group is held until it is complete.
const rowGroupBytes = 16 << 20

type parquetRows struct {
	writer *parquet.GenericWriter[any]
	fields []Field
	held   int
	values []parquet.Value
	text   []byte
}

// orderedGroup keeps its columns in order, where parquet.Group sorts them.
type orderedGroup struct {
	parquet.Group
	fields []parquet.Field
}

func (g orderedGroup) Fields() []parquet.Field { return g.fields }

func newParquetRows(w io.Writer, fields []Field) (Rows, error) {
	root := orderedGroup{Group: parquet.Group{}}
	for _, field := range fields {
		if root.Group[field.Name] != nil {
			return nil, fmt.Errorf("a Parquet file cannot hold two columns named %s; rename one, or write CSV", fault.Quote(field.Name))
		}
		node := parquet.Optional(parquet.Leaf(parquet.DoubleType))
		if field.Text {
			node = parquet.Optional(parquet.Encoded(parquet.String(), &parquet.Plain))
		}
		root.Group[field.Name] = node
		root.fields = append(root.fields, parquet.Group{field.Name: node}.Fields()...)
	}
	writer := parquet.NewGenericWriter[any](w, parquet.NewSchema("schema", root),
		parquet.Compression(&parquet.Snappy), parquet.DataPageVersion(1))
	return &parquetRows{writer: writer, fields: fields}, nil
}

func (p *parquetRows) Write(columns []table.Column) error {
	if rows, err := countRows(p.fields, columns); err != nil || rows == 0 {
		return err
	}
	for j, writer := range p.writer.ColumnWriters() {
		if err := p.convert(j, &columns[j]); err != nil {
			return err
		}
		if _, err := writer.WriteRowValues(p.values); err != nil {
			return err
		}
		p.held += 8*len(p.values) + len(p.text)
	}
	if p.held < rowGroupBytes {
		return nil
	}
	p.held = 0
	return p.writer.Flush()
}

func (p *parquetRows) convert(j int, column *table.Column) error {
	p.values, p.text = p.values[:0], p.text[:0]
	for i, number := range column.Values {
		value, defined := parquet.NullValue(), 1
		start := len(p.text)
		switch word := column.Word(i); {
		case word != "" && !p.fields[j].Text:
			return fmt.Errorf("cannot write the word %s in the column of numbers %s", fault.Quote(word), fault.Quote(p.fields[j].Name))
		case word != "":
			p.text = append(p.text, word...)
			value = parquet.ByteArrayValue(p.text[start:])
		case math.IsNaN(number):
			defined = 0
		case p.fields[j].Text:
			p.text = appendNumber(p.text, number)
			value = parquet.ByteArrayValue(p.text[start:])
		default:
			value = parquet.DoubleValue(number)
		}
		p.values = append(p.values, value.Level(0, defined, j))
	}
	return nil
}

func (p *parquetRows) Close() error { return p.writer.Close() }
