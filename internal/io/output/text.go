package output

import (
	"bytes"
	"io"
	"math"
	"strings"

	"drss/internal/base/text"
	"drss/internal/table"
)

const flushBytes = 256 << 10

// textRows writes delimited text as RFC 4180 has it, but with Unix line ends.
type textRows struct {
	lines
	dialect Dialect
	fields  []Field
}

// lines gathers text, and writes it in large pieces.
type lines struct {
	out     io.Writer
	packer  io.Closer // nil if not compressed
	pending []byte
}

func newTextRows(text lines, dialect Dialect, fields []Field) *textRows {
	t := &textRows{lines: text, dialect: dialect, fields: fields}
	t.pending = append(t.pending, strings.Repeat("\n", dialect.BlankLines)...)
	for _, field := range fields {
		t.pending = append(t.appendWord(t.pending, field.Name, true), dialect.Separator)
	}
	t.pending[len(t.pending)-1] = '\n'
	return t
}

func (t *textRows) Write(columns []table.Column) error {
	rows, err := countRows(t.fields, columns)
	if err != nil {
		return err
	}
	for i := range rows {
		line := t.pending
		for j := range columns {
			switch value, word := columns[j].Values[i], columns[j].Word(i); {
			case word != "":
				line = t.appendWord(line, word, math.IsNaN(value))
			case !math.IsNaN(value):
				line = t.appendNumber(line, value)
			case len(columns) == 1:
				line = append(line, `""`...) // readers pass over an empty line
			}
			line = append(line, t.dialect.Separator)
		}
		line[len(line)-1] = '\n'
		t.pending = line
		if len(line) >= flushBytes {
			if err := t.flush(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (t *textRows) appendNumber(dst []byte, value float64) []byte {
	if !t.dialect.DecimalComma {
		return appendNumber(dst, value)
	}
	digits := bytes.Replace(appendNumber(nil, value), []byte("."), []byte(","), 1)
	return t.appendWord(dst, string(digits), false)
}

func (t *lines) flush() error {
	_, err := t.out.Write(t.pending)
	t.pending = t.pending[:0]
	return err
}

func (t *lines) Close() error {
	if err := t.flush(); err != nil || t.packer == nil {
		return err
	}
	return t.packer.Close()
}

// appendWord quotes every usual separator, since a spreadsheet splits on that
// of its own locale. It guards text, but not a number's spelling such as -5%.
func (t *textRows) appendWord(dst []byte, word string, isText bool) []byte {
	quoted := strings.ContainsAny(word, ",;\t\"\r\n") || strings.IndexByte(word, t.dialect.Separator) >= 0
	if quoted {
		dst = append(dst, '"')
	}
	if isText && text.IsFormula(word) {
		dst = append(dst, '\'')
	}
	if !quoted {
		return append(dst, word...)
	}
	for i := range len(word) {
		dst = append(dst, word[i])
		if word[i] == '"' {
			dst = append(dst, '"')
		}
	}
	return append(dst, '"')
}
