package block

import (
	"drss/internal/base/fault"
	"drss/internal/io/cell"
	"drss/internal/table"
)

// markedCells is how many of a column's texts decide how it writes numbers.
const markedCells = table.BlockRows

// A Marker learns how one column writes numbers that are stored as text. It
// counts only cells that are not missing, so a mostly empty column is served too.
type Marker struct {
	// Stored is set if the column holds stored numbers beside its text.
	Stored bool

	detector       *cell.MarkDetector
	numbers, words int
}

// Full reports whether the marker has seen enough.
func (m *Marker) Full() bool { return m.numbers+m.words >= markedCells }

// Add shows the marker a text that is not missing.
func (m *Marker) Add(opts cell.Options, text []byte) {
	if m.detector == nil {
		m.detector = cell.NewMarkDetector(opts)
		m.detector.Cautious = true
	}
	m.detector.Add(0, 0, text)
	if cell.IsNumber(text) {
		m.numbers++
	} else {
		m.words++
	}
}

// AddStored shows the marker the numbers that the column stores beside its text.
func (m *Marker) AddStored(values []float64) {
	if m.detector == nil {
		return
	}
	for _, value := range values {
		m.detector.AddStored(0, value)
	}
}

// Notation returns what the marker has learnt so far.
func (m *Marker) Notation() Notation {
	if m.detector == nil {
		return Notation{}
	}
	// Notation.Set raises an ambiguity at the cell that has it.
	mark, _ := m.detector.Mark(0, cell.Point, "", "")
	if m.Stored && mark.Percent() {
		// A stored 5 could be 5% or 500%, so percentages beside it stay words.
		mark = cell.Unknown
	}
	return Notation{mark: mark, doubtful: mark.Decimal() == 0 && (m.Stored || m.numbers > m.words)}
}

// A Notation is how a column writes numbers in text.
type Notation struct {
	mark     cell.Mark
	doubtful bool // a column of numbers, with no sign of its decimal mark
}

// Sign returns the column's percent or currency sign, or "".
func (n Notation) Sign() string { return n.mark.Sign() }

// Set reads text into cell i of a field. It reports false if the text is one
// number with a decimal point and another with a decimal comma.
func (n Notation) Set(parser *cell.Parser, dst *table.Column, i int, text []byte, field *table.Field,
	request table.Request,
) bool {
	asText := request.AsText || field.Text && table.IsPaddedCode(cell.Trim(text))
	parser.Set(dst, i, text, n.mark, asText)
	if field.Text && request.Literal {
		parser.KeepMark(dst, i, text)
	}
	return !n.doubtful || asText || dst.Word(i) == "" || cell.Ambiguity(text) == ""
}

// Ambiguous is the error for a text that Notation.Set could not read.
func Ambiguous(file string, line int64, column string, text []byte) error {
	return fault.Cell(file, line, column, string(text), cell.Ambiguity(text))
}
