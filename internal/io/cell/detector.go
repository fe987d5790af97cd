package cell

import (
	"bytes"
	"math"

	"drss/internal/base/fault"
)

// enoughEvidence is how many numbers with a clear decimal mark settle a column.
const enoughEvidence = 200

// A MarkDetector learns each column's Mark from the text of the first rows.
type MarkDetector struct {
	// Cautious lets the fallback read a lone separator as a decimal mark, but
	// never as one between thousands.
	Cautious bool

	opts    Options
	parser  *Parser
	columns []evidence
	union   Mark
	stale   bool // union is out of date
}

// evidence is what one column's cells have shown.
type evidence struct {
	numbers, words int
	point, comma   int // numbers that only this decimal mark can read
	unit           rune
	hasUnit        bool
	doubtful       []byte // the first number that the two marks read differently
	doubtfulLine   int64
	// The sizes of the doubtful numbers, read as decimals, and of the whole ones.
	decimals, wholes sizes
	// padded is set if a doubtful number ends in 0, as 1.250 does.
	padded bool
	// ungrouped is set if a number of four digits or more has no separator.
	ungrouped bool
}

type sizes struct{ count, logSum, largest float64 }

func (s *sizes) add(v float64) {
	v = math.Abs(v)
	if v > 0 {
		s.count, s.logSum, s.largest = s.count+1, s.logSum+math.Log(v), max(s.largest, v)
	}
}

// mayBeThousands reports whether the doubtful numbers would fit the whole ones
// better if their separator stood between thousands, as 1.234 does beside 897.
func (e *evidence) mayBeThousands() bool {
	if e.wholes.count == 0 || e.decimals.count == 0 || e.ungrouped {
		return false
	}
	return e.padded || e.wholes.logSum/e.wholes.count-e.decimals.logSum/e.decimals.count > math.Ln2
}

// NewMarkDetector returns a detector that honours --decimal and --missing.
func NewMarkDetector(opts Options) *MarkDetector {
	return &MarkDetector{opts: opts, parser: NewParser(opts)}
}

// Add shows the detector one text cell.
func (d *MarkDetector) Add(column int, line int64, text []byte) {
	e := d.column(column)
	text = Trim(text)
	if e.hasUnit && max(e.point, e.comma) >= enoughEvidence || d.parser.IsMissing(text) {
		return
	}
	d.stale = true
	n, isPoint := parseIfPossible(text, '.', ',')
	comma, isComma := parseIfPossible(text, ',', '.')
	switch {
	case !isPoint && !isComma:
		e.words++
		return
	case !isComma:
		e.point++
	case !isPoint:
		e.comma++
		n = comma
	case n != comma:
		if e.doubtful == nil {
			e.doubtful, e.doubtfulLine = bytes.Clone(text), line
		}
		e.decimals.add(min(math.Abs(n.value), math.Abs(comma.value)))
		e.padded = e.padded || text[len(text)-1] == '0'
	case e.point+e.comma == 0 && !e.ungrouped:
		e.wholes.add(n.value)
		e.ungrouped = math.Abs(n.value) >= 1000
	}
	e.numbers++
	if e.unit == 0 && (n.unit != 0 || n.value != 0) {
		e.unit, e.hasUnit = n.unit, true
	}
}

// AddStored shows the detector a number that the column stores beside its text.
func (d *MarkDetector) AddStored(column int, value float64) {
	if value == math.Trunc(value) {
		d.column(column).wholes.add(value)
	}
}

// MayReachThousands reports whether no column has shown a decimal mark, and this
// one only whole numbers of up to three digits, so that a later 1.234 is in doubt.
func (d *MarkDetector) MayReachThousands(column int) bool {
	e := d.column(column)
	given, _ := d.opts.Mark()
	return given == Unknown && d.shared() == Unknown && e.doubtful == nil && !e.ungrouped && e.wholes.largest >= 100
}

// parseIfPossible is parseWith, but quick to refuse a bare decimal of the other
// mark whose decimals cannot be a group of three.
func parseIfPossible(text []byte, point, other byte) (number, bool) {
	if at := bytes.IndexByte(text, other); at >= 0 && len(text)-at != 4 {
		if _, ok := plain(text, other); ok {
			return number{}, false
		}
	}
	return parseWith(text, point)
}

func (d *MarkDetector) column(i int) *evidence {
	for len(d.columns) <= i {
		d.columns = append(d.columns, evidence{})
	}
	return &d.columns[i]
}

// Settled reports whether the column has shown a number that fixes its unit.
func (d *MarkDetector) Settled(column int) bool { return d.column(column).hasUnit }

// Mark returns a column's mark: that of --decimal, or else the one its own
// cells show, or else the one the other columns agree on, or else fallback.
// If that leaves a cell with two readings, the error names both. File and name
// are for that message; raise it only if the column is read as numbers.
func (d *MarkDetector) Mark(column int, fallback Mark, file, name string) (Mark, error) {
	e := d.column(column)
	mark, err := d.opts.Mark()
	if mark == Unknown {
		mark = e.mark()
	}
	if mark == Unknown {
		mark = d.borrowed(e, fallback)
	}
	if mark == Unknown && e.doubtful != nil && e.numbers > e.words && err == nil {
		err = fault.Cell(file, e.doubtfulLine, name, string(e.doubtful), Ambiguity(e.doubtful))
	}
	return mark.withUnit(e.unit), err
}

func (e *evidence) mark() Mark {
	switch {
	case e.comma > e.point:
		return Comma
	case e.point > 0:
		return Point
	}
	return Unknown
}

// borrowed is the mark of a column with no evidence of its own.
func (d *MarkDetector) borrowed(e *evidence, fallback Mark) Mark {
	shared := d.shared()
	// Reading 1.234 as 1234 is the costly mistake, so it needs better grounds.
	thousands := func(m Mark) bool { return bytes.IndexByte(e.doubtful, m.Decimal()) < 0 }
	switch {
	case shared == Point || shared == Comma:
		if thousands(shared) && !d.Cautious && fallback != Unknown && fallback != shared {
			return Unknown
		}
		return shared
	case (d.Cautious || shared != Unknown && e.doubtful != nil) && thousands(fallback):
		return Unknown
	case !thousands(fallback) && e.mayBeThousands():
		return Unknown
	}
	return fallback
}

// shared is the union of the marks that the numeric columns show.
func (d *MarkDetector) shared() Mark {
	if d.stale {
		d.union, d.stale = Unknown, false
		for i := range d.columns {
			if e := &d.columns[i]; e.numbers > e.words {
				d.union |= e.mark()
			}
		}
	}
	return d.union
}

// Counts returns how many numbers and words the column has shown.
func (d *MarkDetector) Counts(column int) (numbers, words int) {
	e := d.column(column)
	return e.numbers, e.words
}
