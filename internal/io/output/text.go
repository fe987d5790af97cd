package output

import (
	"io"
	"math"
	"strings"

	"drss/internal/table"
	"drss/internal/text"
)

const flushBytes = 256 << 10

// textRows writes delimited text as RFC 4180 has it, but with Unix line ends.
type textRows struct {
	lines
	separator byte
	fields    []Field
}

// lines gathers text, and writes it in large pieces.
type lines struct {
	out     io.Writer
	packer  io.Closer // nil if not compressed
	pending []byte
}

func newTextRows(out io.Writer, packer io.Closer, separator byte, fields []Field) *textRows {
	t := &textRows{lines: lines{out: out, packer: packer}, separator: separator, fields: fields}
	for _, field := range fields {
		t.pending = append(appendWord(t.pending, field.Name), separator)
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
			if value := columns[j].Values[i]; !math.IsNaN(value) {
				line = appendNumber(line, value)
			} else if word := columns[j].Word(i); word != "" {
				line = appendWord(line, word)
			} else if len(columns) == 1 {
				line = append(line, `""`...) // readers pass over an empty line
			}
			line = append(line, t.separator)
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
// of its own locale.
func appendWord(dst []byte, word string) []byte {
	quoted := strings.ContainsAny(word, ",;\t\"\r\n")
	if quoted {
		dst = append(dst, '"')
	}
	if text.IsFormula(word) {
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
