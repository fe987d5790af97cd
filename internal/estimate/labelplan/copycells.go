package labelplan

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"drss/internal/base/text"
	"drss/internal/io/cell"
	"drss/internal/spec"
	"drss/internal/table"
)

// sourceCells are one column of a block, read twice: as it is spelled, and as numbers where it can be.
type sourceCells struct{ spelled, read table.Column }

func requests(columns []*copiedColumn) (want []table.Request) {
	for _, c := range columns {
		want = append(want, table.Request{Column: c.column, AsText: true, Literal: true},
			table.Request{Column: c.column, AsText: c.readAsText(), Literal: true})
	}
	return want
}

// readCells reads the columns of a block. A column that the run does not use as numbers may have
// some with two readings, and is then only text.
func readCells(b *table.Block, columns []*copiedColumn) ([]sourceCells, error) {
	want := requests(columns)
	both := make([]table.Column, len(want))
	if b.Read(want, nil, both) != nil {
		for k, c := range columns {
			own, dst := want[2*k:2*k+2], both[2*k:2*k+2]
			err := b.Read(own, nil, dst)
			if err != nil && (c.isText || !c.isUsed) {
				own[1].AsText = true
				err = b.Read(own, nil, dst)
			}
			if err != nil {
				return nil, err
			}
		}
	}
	cells := make([]sourceCells, len(columns))
	for k := range cells {
		cells[k] = sourceCells{spelled: both[2*k], read: both[2*k+1]}
	}
	return cells, nil
}

// A copyFormat is how the copy will be read.
type copyFormat struct {
	// typed is set if it tells text from numbers, as Parquet and JSON do.
	typed bool
	mark  cell.Mark
	// allowsThousands is set if 1,234 will be read with that mark, though it has two readings.
	allowsThousands bool
	// readsTextAlike is set if a column that is declared as text will be read just as it is now.
	readsTextAlike bool
}

// newCopyFormat writes a decimal point, unless a named mark must go on serving a file of labels.
func newCopyFormat(s *spec.Settings, typed bool) copyFormat {
	named, _ := cell.Options{Decimal: s.Decimal}.Mark() // it has been checked
	if named != cell.Unknown && s.Labels != "" {
		return copyFormat{typed: typed, mark: named, allowsThousands: true, readsTextAlike: typed}
	}
	// In delimited text, the propensities show the mark for all columns.
	detected := named == cell.Unknown
	return copyFormat{
		typed: typed, mark: cell.Point, allowsThousands: detected && !typed, readsTextAlike: detected && typed,
	}
}

// A numberSpeller keeps a number's spelling where the copy will read it alike. It is for one goroutine.
type numberSpeller struct {
	copyFormat
	parser  *cell.Parser
	scratch table.Column
}

func (f copyFormat) newSpeller() *numberSpeller {
	return &numberSpeller{f, cell.NewParser(cell.Options{}), gaps(1)}
}

// spell returns the spelling to write, such as 007, 11.18% or $1,200.50. It changes the decimal mark
// of 11,18%, and returns "" for a bare number such as 1,5, which the writer spells.
func (s *numberSpeller) spell(value float64, word string) string {
	if plain, err := strconv.ParseFloat(word, 64); err == nil && plain == value && s.mark == cell.Point {
		return word
	}
	if signOf(word) == "" {
		if s.readsAs(word, value) && !isLikePhone(word) {
			return word
		}
		return ""
	}
	own, other := string(s.mark.Decimal()), ","
	if own == "," {
		other = "."
	}
	ungrouped := strings.ReplaceAll(word, other, "")
	remarked := strings.NewReplacer(own, "", other, own).Replace(word)
	for _, candidate := range []string{word, ungrouped, remarked} {
		if s.readsAs(candidate, value) {
			return candidate
		}
	}
	return ""
}

// isLikePhone reports whether a number is spelled as +1 555 123 is, which a spreadsheet would run as a formula.
func isLikePhone(word string) bool {
	return text.IsFormula(word) && strings.Contains(word, " ") && signOf(word) == ""
}

func (s *numberSpeller) readsAs(word string, value float64) bool {
	data := []byte(word)
	grouped := !slices.Contains(data, s.mark.Decimal())
	if grouped && !s.allowsThousands && cell.Ambiguity(data) != "" {
		return false
	}
	mark, _ := s.mark.Adopt(data)
	s.parser.Set(&s.scratch, 0, data, mark, false)
	return s.scratch.Values[0] == value
}

// signOf returns the percent or currency sign of a number with either decimal mark, or "".
func signOf(word string) string {
	point, _ := cell.Point.Adopt([]byte(word))
	if point.Sign() != "" {
		return point.Sign()
	}
	comma, _ := cell.Comma.Adopt([]byte(word))
	return comma.Sign()
}

// A cellSurvey gathers what all of a column's cells have in common.
type cellSurvey struct {
	sequence                 table.Sequence
	census                   table.Census
	numbers, truths, strings int64 // truths are the words true and false, and strings all others
	// Each of these is set by one number.
	signed, padded, long bool // as in 5%, 007 and 12345678901234567890
	phone                bool
	fraction             bool // not spelled as an integer
	timeOfDay            bool // a date with one
}

func (s *cellSurvey) add(cells *sourceCells, part int, isDate bool) {
	// So many words make a column text, and more would only take memory.
	const enoughWords = 1024
	if s.census.DistinctWords() < enoughWords {
		s.census.Add(&cells.read)
	}
	for _, value := range cells.read.Values {
		s.sequence.Add(part, value)
	}
	for i, word := range cells.spelled.Words {
		value := cells.read.Values[i]
		switch {
		case word == "":
		case word == "true" || word == "false":
			s.truths++
		case math.IsNaN(value):
			s.strings++
			s.padded = s.padded || table.IsPaddedCode(word) // a word in declared text
		case isDate:
			s.numbers++
			s.timeOfDay = s.timeOfDay || value != math.Floor(value)
		default:
			s.addNumber(value, word)
		}
	}
}

func (s *cellSurvey) addNumber(value float64, word string) {
	s.numbers++
	n, err := strconv.ParseInt(word, 10, 64)
	s.padded = s.padded || table.IsPaddedCode(word)
	if err == nil && float64(n) == value {
		return
	}
	s.fraction = true
	s.phone = s.phone || isLikePhone(word)
	s.long = s.long || math.Abs(value) >= math.MaxInt64 && strings.Trim(word, "-0123456789") == ""
	if !s.signed && strings.Trim(word, "-+.,0123456789e") != "" {
		s.signed = signOf(word) != ""
	}
}
