package delimited

import (
	"bytes"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"drss/internal/base/fault"
	"drss/internal/io/cell"
	"drss/internal/spec/option"
)

// candidates are in order of preference: commas are the likeliest to be part
// of a cell.
const candidates = "\t;|,"

// trialRows is how many rows each separator is tried on.
const trialRows = 3 * maxTitleRows

var delimiterNames = map[string]byte{
	"": 0, "auto": 0, "tab": '\t', `\t`: '\t', "comma": ',', "semicolon": ';', "pipe": '|', "space": ' ',
}

// ParseDelimiter returns the byte that --delimiter names, or 0 to detect it.
func ParseDelimiter(name string) (byte, error) {
	if separator, ok := delimiterNames[strings.ToLower(name)]; ok {
		return separator, nil
	}
	if len(name) != 1 || !maySeparate(name[0]) {
		return 0, fault.Usage("%s is %s; it must be one ASCII character other than a letter, digit or quote, "+
			"or one of tab, comma, semicolon, pipe and space", option.Delimiter, fault.Quote(name))
	}
	return name[0], nil
}

func maySeparate(c byte) bool {
	return c < utf8.RuneSelf && !unicode.IsLetter(rune(c)) && !unicode.IsDigit(rune(c)) && !strings.Contains("\x00\"\r\n", string(c))
}

// declaredSeparator reads Excel's first line sep=; and gives 0 for any other.
func declaredSeparator(line []byte) byte {
	line = bytes.TrimPrefix(line, []byte(`"`))
	const prefix = "sep="
	if len(line) <= len(prefix) || !bytes.EqualFold(line[:len(prefix)], []byte(prefix)) {
		return 0
	}
	separator := line[len(prefix)]
	if !maySeparate(separator) || len(bytes.Trim(line[len(prefix)+1:], `" `+candidates)) > 0 {
		return 0
	}
	return separator
}

// A trial is how well a separator cuts the first rows.
type trial struct {
	width, firstWidth int
	share             float64 // of rows that have the usual width
	numbers           float64 // the share of numbers among the cells of a few rows
}

func (s *sample) try(separator byte) trial {
	rows, _, _ := s.records(separator, trialRows)
	if len(rows) == 0 {
		return trial{}
	}
	cutter, counts := splitter{separator: separator}, make([]int, len(rows))
	for i, row := range rows {
		counts[i] = cutter.count(s.start.data, row.record)
	}
	width, agreeing := commonest(counts)
	t := trial{width: width, firstWidth: counts[0], share: float64(agreeing) / float64(len(rows))}
	if width > 1 && width <= MaxColumns {
		numbers, cells := 0, 1
		for _, row := range rows[len(rows)/2:][:min(3, len(rows)-len(rows)/2)] {
			for _, text := range cutter.cells(s.start.data, row.record) {
				cells += min(len(text), 1)
				if cell.IsNumber(text) {
					numbers++
				}
			}
		}
		t.numbers = float64(numbers) / float64(cells)
	}
	return t
}

// detectSeparator picks the candidate that gives the most rows one width.
func (s *sample) detectSeparator() byte {
	separator, best := byte(noSeparator), trial{}
	for _, candidate := range []byte(candidates) {
		if bytes.IndexByte(s.start.data[s.start.pos:], candidate) < 0 {
			continue
		}
		t := s.try(candidate)
		if t.width <= 1 && t.firstWidth <= 1 || t.firstWidth == 1 && s.isOneColumn(t) {
			continue
		}
		if t.width == 1 {
			t.share = 0 // only the header holds it
		}
		if separator == noSeparator || t.beats(best) {
			separator, best = candidate, t
		}
	}
	if separator == noSeparator {
		if t := s.try(' '); t.firstWidth > 1 && t.share > 0.6 && t.numbers > 0.4 && t.width-t.firstWidth <= 1 && !s.isOneColumn(t) {
			return ' '
		}
	}
	return separator
}

func (t trial) beats(other trial) bool {
	if t.share != other.share {
		return t.share > other.share
	}
	return other.numbers == 0 && t.numbers > 0
}

// isOneColumn reports whether what a trial cut at is more likely part of the
// cells: few rows agree, or the whole lines are numbers such as 1,5.
func (s *sample) isOneColumn(t trial) bool {
	rows, _, _ := s.records(noSeparator, trialRows)
	if len(rows) < 2 {
		return false
	}
	numbers, numbered := true, len(rows) > 3
	for i, row := range rows[1:] {
		text := s.text(row)
		numbers = numbers && (cell.IsNumber(text) || s.parser.IsMissing(text))
		numbered = numbered && bytes.HasPrefix(text, []byte(strconv.Itoa(i+1)+","))
	}
	return numbers && !numbered || t.share < 0.5 && t.numbers == 0
}
