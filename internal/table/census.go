package table

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"drss/internal/spec/option"
)

// Kind is the type of a column.
type Kind uint8

// The kinds. Truth values are numbers, 0 and 1.
const (
	Empty Kind = iota
	Number
	Date
	Category
)

func (k Kind) String() string { return [...]string{"empty", "number", "date", "category"}[k] }

// Limits on what a census remembers, which keep its memory flat.
const (
	mostDistinctNumbers = 256
	mostDistinctWords   = 1 << 18
)

// A Census gathers what decides a column's type. Rows count from its first.
type Census struct {
	rows, missing, numbers int64
	distinctNumbers        map[float64]int64
	firstNumber            sighting
	words                  map[string]*sighting
	order                  []*sighting // the words, as they first appeared
	unlisted               int64       // cells whose word came past the limit
	// marks are the words such as NA of a literal reading. They are levels of a
	// category, and else gaps, as which they count in missing.
	marks []*sighting
}

type sighting struct {
	word       string
	row, count int64
	isMark     bool
}

func (s sighting) bad(problem string) *BadCell {
	return &BadCell{Row: int(s.row), Value: s.word, Problem: problem}
}

// Add counts the next cells of the column.
func (c *Census) Add(cells *Column) {
	if c.words == nil {
		c.words, c.distinctNumbers = map[string]*sighting{}, map[float64]int64{}
	}
	for i, v := range cells.Values {
		if !math.IsNaN(v) {
			c.numbers++
			if c.numbers == 1 {
				c.firstNumber = sighting{word: FormatNumber(v), row: c.rows + int64(i)}
			}
			if len(c.distinctNumbers) < mostDistinctNumbers {
				c.distinctNumbers[v]++
			}
			continue
		}
		word := cells.Word(i)
		switch seen := c.words[word]; {
		case word == "":
			c.missing++
		case seen != nil:
			seen.count++
			if seen.isMark {
				c.missing++
			}
		case IsMissingMark(word):
			c.words[word] = &sighting{word: word, count: 1, isMark: true}
			c.marks, c.missing = append(c.marks, c.words[word]), c.missing+1
		case len(c.order) >= mostDistinctWords:
			c.unlisted++
		default:
			c.words[word] = &sighting{word: word, row: c.rows + int64(i), count: 1}
			c.order = append(c.order, c.words[word])
		}
	}
	c.rows += int64(len(cells.Values))
}

func (c *Census) wordCells() int64 { return c.rows - c.missing - c.numbers }

// Hints are what is known of a column beside its cells.
type Hints struct {
	Categorical bool
	StoredDate  bool
	StoredText  bool
	ValueLabels ValueLabels
	DateOrder   string // dmy, mdy, or "" to detect it
}

// A Type says how a column's cells are read.
type Type struct {
	Kind       Kind
	MonthFirst bool
	// Clock is set for a Number whose words are times of day.
	Clock bool
}

var notANumber = "is not a number, but other cells of the column are; correct it, name it with " + option.Missing.String() + " if it marks a gap, " +
	"or read the column as categories with " + option.Categorical.String() + " (for another decimal mark, use " + option.Decimal.String() + ")"

// Type decides the column's type, or finds the cell that stands in the way.
func (c *Census) Type(hints Hints) (Type, *BadCell) {
	words := c.wordCells()
	switch {
	case words == 0 && c.numbers == 0 && len(c.marks) == 0:
		return Type{Kind: Empty}, nil
	case hints.Categorical || words == 0 && c.numbers == 0:
		return Type{Kind: Category}, nil
	case words == 0 && hints.StoredDate:
		return Type{Kind: Date}, nil
	case hints.StoredDate || c.mostlyDates():
		return c.dateType(hints)
	case c.onlyTruths():
		return Type{Kind: Number}, nil
	case hints.ValueLabels.nameLevels(c.distinctNumbers), hints.StoredText && c.numbers > 0 && c.holdsCodes():
		return Type{Kind: Category}, nil
	case words == 0:
		return Type{Kind: Number}, nil
	case c.onlyClocks():
		return Type{Kind: Number, Clock: true}, nil
	case hints.StoredText && IsPaddedCode(c.order[0].word):
		return Type{Kind: Category}, nil
	case c.numbers > 0 && c.isScale() && c.dressedNumber() == nil:
		return Type{Kind: Category}, nil
	case c.numbers >= words || len(c.distinctNumbers) > min(max(10, 2*len(c.order)), mostDistinctNumbers-1) && c.numbers*20 > words:
		return Type{}, c.order[0].bad(notANumber)
	case len(c.order) < 5 && len(c.distinctNumbers) > 10:
		return Type{}, c.order[0].bad(notANumber)
	}
	if dressed := c.dressedNumber(); dressed != nil {
		return Type{}, dressed.bad("looks like a number with a unit or another mark, as do most cells of the column; " +
			"remove the unit, set " + option.Decimal.String() + ", or read the column as categories with " + option.Categorical.String())
	}
	return Type{Kind: Category}, nil
}

func (c *Census) onlyTruths() bool {
	for v := range c.distinctNumbers {
		if v != 0 && v != 1 {
			return false
		}
	}
	letters := map[string]bool{}
	for _, seen := range c.order {
		if _, ok := Truth(seen.word); !ok {
			return false
		}
		if len(seen.word) == 1 {
			letters[strings.ToLower(seen.word)] = true
		}
	}
	// A lone F may be a sex or a grade.
	return len(letters) == 0 || len(letters) == 2 && letters["t"] && letters["f"]
}

// onlyClocks reports whether the column holds more times of day than make good levels.
func (c *Census) onlyClocks() bool {
	const mostLevels = 24
	return c.numbers == 0 && len(c.order) > mostLevels && !slices.ContainsFunc(c.order, func(seen *sighting) bool {
		_, ok := parseClock(seen.word)
		return !ok
	})
}

// probe is how many distinct words are looked at to guess what they are.
const probe = 200

func (c *Census) mostlyDates() bool {
	var dates, others int64
	for _, seen := range c.order[:min(probe, len(c.order))] {
		d, ok := splitDate(seen.word)
		_, dayFirst := d.days(false)
		_, monthFirst := d.days(true)
		if ok && (dayFirst || monthFirst) {
			dates++
		} else {
			others++
		}
	}
	return dates > others && c.wordCells() > c.numbers
}

var notADate = "is not a date, but other cells of the column are; correct it, name it with " + option.Missing.String() + " if it marks a gap, " +
	"or read the column as categories with " + option.Categorical.String()

func (c *Census) dateType(hints Hints) (Type, *BadCell) {
	if c.numbers > 0 && !hints.StoredDate {
		return Type{}, c.firstNumber.bad(notADate)
	}
	var notDayFirst, notMonthFirst, twoWays, short *sighting
	earliest, latest := math.MaxInt, 0
	for _, seen := range c.order {
		d, ok := splitDate(seen.word)
		asDayFirst, dayFirst := d.days(false)
		asMonthFirst, monthFirst := d.days(true)
		switch {
		case !ok || !dayFirst && !monthFirst:
			return Type{}, seen.bad(notADate)
		case !dayFirst && notDayFirst == nil:
			notDayFirst = seen
		case !monthFirst && notMonthFirst == nil:
			notMonthFirst = seen
		case asDayFirst != asMonthFirst && twoWays == nil:
			twoWays = seen
		}
		if d.shortYear {
			short, earliest, latest = seen, min(earliest, d.year), max(latest, d.year)
		}
	}
	const longestShortYearSpan = 80 // a longer one has wrapped round a century
	switch {
	case short != nil && latest-earliest > longestShortYearSpan:
		return Type{}, short.bad("has a two-digit year, and the column's years fit more than one century; save them with four digits")
	case hints.DateOrder != "":
		return Type{Kind: Date, MonthFirst: hints.DateOrder == "mdy"}, nil
	case notDayFirst != nil && notMonthFirst != nil:
		return Type{}, notDayFirst.bad(fmt.Sprintf("has the month first, but %q has the day first; save the dates in one order", notMonthFirst.word))
	case notDayFirst == nil && notMonthFirst == nil && twoWays != nil:
		return Type{}, twoWays.bad("could be day/month or month/day; decide with " + option.DateOrder.String() + " dmy or " + option.DateOrder.String() + " mdy")
	}
	return Type{Kind: Date, MonthFirst: notDayFirst != nil}, nil
}

var numberWithUnit = regexp.MustCompile(`^[-+−]?\d[\d.,]*\s*(\D{0,12})$`)

// dressedNumber returns a word such as "12 kg" if the column is made of them.
// A few such words, as in 10mg and 20mg, are fine as levels.
func (c *Census) dressedNumber() *sighting {
	const fewLevels = 10
	if len(c.order) <= fewLevels {
		return nil
	}
	looked := c.order[:min(probe, len(c.order))]
	units := map[string]int{}
	for _, seen := range looked {
		if m := numberWithUnit.FindStringSubmatch(seen.word); m != nil {
			unit := strings.ToLower(m[1])
			units[unit]++
			if 10*units[unit] >= 8*len(looked) {
				return looked[0]
			}
		}
	}
	return nil
}

// distinctText reports whether the column is text that is nearly all distinct.
func (c *Census) distinctText() bool {
	const fewest = 10
	listed := c.wordCells() - c.unlisted
	return listed >= fewest && c.wordCells() > c.numbers && 10*int64(len(c.order)) > 9*listed &&
		!c.mostlyDates() && !c.onlyClocks() && (c.dressedNumber() == nil || IsPaddedCode(c.order[0].word))
}

// IsFreeText reports whether the column holds many long texts, such as prompts or answers.
func (c *Census) IsFreeText() bool {
	const fewTexts, longText = 30, 40
	long := 0
	for _, seen := range c.order {
		if len(seen.word) > longText && strings.Count(seen.word, " ") >= 4 {
			long++
		}
	}
	return long > fewTexts && 4*long > len(c.order)
}
