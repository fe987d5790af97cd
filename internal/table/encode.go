package table

import (
	"math"
	"slices"
	"strings"

	"drss/internal/base/fault"
	"drss/internal/base/vec"
	"drss/internal/models"
	"drss/internal/spec/option"
	"drss/internal/warning"
)

// An Encoding turns one column into features: a category's codes, or numbers
// with their gaps filled and, if the sample had gaps, a flag that marks them.
type Encoding struct {
	Name string
	Type
	Fill    float64
	Flagged bool
	// Levels holds each level's first spelling. A gap is the level "".
	Levels    []string
	Commonest int32
	// ValueLabels name the levels of a category that they made, or else the
	// codes of a Number that stand for no answer and are read as gaps.
	ValueLabels ValueLabels
	// TextLabels name the levels whose codes are words.
	TextLabels TextLabels
}

// Learn finds the encoding of a sample of a column, whose census is given.
func Learn(name string, cells *Column, census *Census, hints Hints) (Encoding, *BadCell) {
	kind, bad := census.Type(hints)
	e := Encoding{Name: name, Type: kind}
	if bad != nil {
		return e, bad
	}
	if e.Kind == Category {
		e.learnLevels(cells)
		if !hints.Categorical {
			e.ValueLabels, e.TextLabels = hints.ValueLabels, hints.TextLabels
		}
		return e, nil
	}
	for _, code := range hints.ValueLabels.GapsAmong(census) {
		if e.ValueLabels == nil {
			e.ValueLabels = ValueLabels{}
		}
		e.ValueLabels[code] = hints.ValueLabels[code]
	}
	gaps := census.missing + e.clearNoAnswers(cells)
	if bad := e.ToNumbers(cells); bad != nil || gaps == 0 {
		e.Fill = vec.Sum(cells.Values) / float64(len(cells.Values))
		return e, bad
	}
	e.Flagged = true
	for _, v := range cells.Values {
		if !math.IsNaN(v) {
			e.Fill += v / float64(census.rows-gaps)
		}
	}
	return e, nil
}

// clearNoAnswers turns the codes for no answer into gaps, and counts them.
func (e *Encoding) clearNoAnswers(cells *Column) (cleared int64) {
	if len(e.ValueLabels) == 0 {
		return 0
	}
	for i, value := range cells.Values {
		if e.ValueLabels[value] != "" {
			cells.Values[i] = math.NaN()
			cleared++
		}
	}
	return cleared
}

// Warning says which codes Learn read as gaps, if the sample had gaps.
func (e *Encoding) Warning(census *Census) (warning.Warning, bool) {
	var codes, labels []string
	for _, code := range e.ValueLabels.codes() {
		if census.distinctNumbers[code] > 0 || len(census.distinctNumbers) == mostDistinctNumbers {
			codes = append(codes, e.ValueLabels.describe(code))
			labels = append(labels, e.ValueLabels.mark(code))
		}
	}
	if !e.Flagged || len(codes) == 0 {
		return warning.Warning{}, false
	}
	return warning.SuspiciousValue.New("column %s has codes that stand for no answer, which were "+
		"read as gaps: %s; %s silences this",
		fault.Quote(e.Name), strings.Join(codes, ", "), MissingIn(e.Name, labels...)), true
}

// LevelName spells a level for the user; "" is the gap.
func (e *Encoding) LevelName(level int) string {
	return Field{ValueLabels: e.ValueLabels, TextLabels: e.TextLabels}.LevelName(IDKey(e.Levels[level]))
}

func (e *Encoding) learnLevels(cells *Column) {
	keys, codes := KeyCache{}, map[string]int32{}
	var counts []int
	for i := range cells.Values {
		text := cells.Text(i)
		code, seen := codes[keys.Key(text)]
		if !seen {
			code = int32(len(e.Levels))
			codes[keys.Key(text)] = code
			e.Levels, counts = append(e.Levels, text), append(counts, 0)
		}
		counts[code]++
	}
	e.Commonest = int32(slices.Index(counts, slices.Max(counts)))
}

// largest keeps sums of squares finite.
const largest = 1e100

// ToNumbers reads the words of a column of numbers or dates, in place.
func (t Type) ToNumbers(cells *Column) *BadCell {
	if len(cells.Words) == 0 && vec.Dot(cells.Values, cells.Values) < largest*largest {
		return nil
	}
	known := map[string]float64{}
	for i, v := range cells.Values {
		word := cells.Word(i)
		if word == "" {
			if math.Abs(v) > largest {
				return &BadCell{i, FormatNumber(v), "is infinite or too large to use; correct it, or name it with " + option.Missing.String()}
			}
			continue
		}
		v, ok := known[word]
		if !ok {
			problem := notANumber
			switch {
			case IsMissingMark(word):
				v, ok = math.NaN(), true
			case t.Kind == Date:
				v, ok = parseDate(word, t.MonthFirst)
				problem = notADate
			case t.Clock:
				v, ok = parseClock(word)
			default:
				v, ok = Truth(word)
			}
			if !ok {
				return &BadCell{i, word, problem}
			}
			known[word] = v
		}
		cells.Values[i] = v
	}
	cells.Words = cells.Words[:0]
	return nil
}

// Width is the number of features that the encoding makes.
func (e *Encoding) Width() int {
	if e.Flagged {
		return 2
	}
	return 1
}

// An Encoder applies encodings, and is for one goroutine.
type Encoder struct {
	encodings []Encoding
	codes     []map[string]int32
	keys      KeyCache
	frame     models.Frame
	// Gaps counts, by column, the cells that the last Encode filled; Unseen
	// holds the first of its rows with a level that the encoding lacks, or -1.
	Gaps, Unseen []int
}

// NewEncoder returns an encoder with scratch space of its own.
func NewEncoder(encodings []Encoding) *Encoder {
	n := len(encodings)
	e := &Encoder{encodings: encodings, codes: make([]map[string]int32, n), keys: KeyCache{}, Gaps: make([]int, n), Unseen: make([]int, n)}
	for j, encoding := range encodings {
		e.codes[j] = make(map[string]int32, len(encoding.Levels))
		for code, level := range encoding.Levels {
			e.codes[j][LevelKey(level)] = int32(code)
		}
		e.frame.Features = append(e.frame.Features, make([]models.Feature, encoding.Width())...)
	}
	return e
}

// Encode turns the columns into a frame that shares their memory and lasts
// until the next call. For a bad cell it also gives the column's position.
func (e *Encoder) Encode(rows int, columns []Column) (*models.Frame, int, *BadCell) {
	e.frame.Rows = rows
	features := e.frame.Features
	for j := range e.encodings {
		encoding, cells := &e.encodings[j], &columns[j]
		e.Gaps[j], e.Unseen[j] = 0, -1
		if encoding.Kind == Category {
			e.encodeLevels(j, cells, &features[0])
		} else if bad := e.encodeNumbers(j, cells, features); bad != nil {
			return nil, j, bad
		}
		features = features[encoding.Width():]
	}
	return &e.frame, 0, nil
}

func (e *Encoder) encodeLevels(j int, cells *Column, dst *models.Feature) {
	dst.Levels, dst.Codes = len(e.encodings[j].Levels), dst.Codes[:0]
	for i := range cells.Values {
		text := cells.Text(i)
		if text == "" {
			e.Gaps[j]++
		}
		code, seen := e.codes[j][e.keys.Key(text)]
		if !seen {
			code = e.encodings[j].Commonest
			if e.Unseen[j] < 0 {
				e.Unseen[j] = i
			}
		}
		dst.Codes = append(dst.Codes, code)
	}
}

func (e *Encoder) encodeNumbers(j int, cells *Column, dst []models.Feature) *BadCell {
	encoding := &e.encodings[j]
	dst[0].Values = cells.Values
	encoding.clearNoAnswers(cells)
	if !encoding.Flagged && len(cells.Words) == 0 && vec.Dot(cells.Values, cells.Values) < largest*largest {
		return nil
	}
	if bad := encoding.ToNumbers(cells); bad != nil {
		return bad
	}
	if encoding.Flagged {
		dst[1].Values = append(dst[1].Values[:0], make([]float64, len(cells.Values))...)
	}
	for i, v := range cells.Values {
		if math.IsNaN(v) {
			e.Gaps[j]++
			cells.Values[i] = encoding.Fill
			if encoding.Flagged {
				dst[1].Values[i] = 1
			}
		}
	}
	return nil
}
