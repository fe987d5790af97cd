package delimited

import (
	"bytes"
	"cmp"
	"slices"
	"unicode"

	"drss/internal/base/fault"
	"drss/internal/io/cell"
	"drss/internal/spec/option"
	"drss/internal/table"
	"drss/internal/warning"
)

func (s *sample) layout() (layout, error) {
	l, p := layout{separator: s.separator}, s.profile()
	at, hasChoices := p.locateHeader()
	header, last := s.rows[at], at
	if s.opts.Skip == nil && len(s.rows) > 1 && p.isData(header) {
		return l, lineError(s.name, header.line, "%s looks like data, not like a header; add a first line that names the columns, "+
			"or give "+option.Skip.String()+" %d if these are their names", fault.Quote(string(s.text(header))), header.line-1)
	}
	if at > 0 {
		l.notes = append(l.notes, skipped(s.name, "%s above the header on line %d, starting with %s; %s sets where the header is",
			counted(at, "row"), header.line, fault.Quote(string(s.text(s.rows[0]))), option.Skip))
	}
	if hasChoices {
		last++
		header.cells, l.choices = joinQuestions(header, s.rows[last]), bytes.Clone(s.text(s.rows[last]))
		if !respondentID.Match(header.cell(0)) {
			l.notes = append(l.notes, warning.HeaderAssumed.New("%s: lines %d and %d were read as one header, of questions "+
				"and their choices; if the second is data, give %s", s.name, header.line, s.rows[last].line, option.AllRows))
		}
	}
	units := p.unitRows(last + 1)
	for _, row := range units {
		l.notes = append(l.notes, skipped(s.name, "line %d, which has words under the header where the columns have numbers: %s; %s keeps every row",
			row.line, fault.Quote(string(s.text(row))), option.AllRows))
	}
	last += len(units)
	l.header, l.bodyOffset, l.bodyLine = bytes.Clone(s.text(header)), s.rows[last].nextOffset, s.rows[last].nextLine

	body := slices.DeleteFunc(slices.Clone(s.rows[last+1:]), func(row sampleRow) bool {
		return bytes.Equal(s.text(row), l.header) || bytes.Equal(s.text(row), l.choices)
	})
	names := s.names(&l, header, body)
	for _, name := range names {
		l.fields = append(l.fields, table.Field{Name: cell.Name(string(name))})
	}
	for _, row := range units {
		for i, text := range row.cells[:min(len(row.cells), len(l.fields))] {
			l.fields[i].Unit = cmp.Or(l.fields[i].Unit, unitIn(text))
		}
	}
	body = slices.DeleteFunc(body, func(row sampleRow) bool { return len(row.cells) != l.width })
	l.allRows = s.opts.AllRows || holdsPicks(l.fields, body)
	s.describeColumns(&l, body)
	return l, nil
}

// unitIn returns the unit in a cell under the header, or "" for a rule or a question.
func unitIn(text []byte) string {
	const longest = 16
	text = bytes.Trim(text, "()[]-=:+ ")
	if len(text) > longest || bytes.Count(text, []byte(" ")) > 1 {
		return ""
	}
	return cell.Name(string(text))
}

// names returns the columns' names and sets the rows' width. They differ where
// rows or the header end in separators, or the header leaves out row names.
func (s *sample) names(l *layout, header sampleRow, body []sampleRow) [][]byte {
	names := header.cells
	l.width = len(names)
	counts := make([]int, len(body))
	for i, row := range body {
		counts[i] = len(row.cells)
	}
	width, agreeing := commonest(counts)
	if agreeing == 0 {
		width = l.width
	}
	used := 1 // how many fields reach to the last one with a name or a value
	for _, row := range append([]sampleRow{header}, body...) {
		if len(row.cells) == width || row.line == header.line {
			for n := len(row.cells); n > used; n-- {
				if len(row.cells[n-1]) > 0 {
					used = n
				}
			}
		}
	}
	if width == len(names)+1 && !slices.Contains(counts, len(names)) || width == len(names)+1 && agreeing > 9*len(counts)/10 {
		if distinct, certain := s.rowNames(body, width); distinct && (used == width || certain) {
			l.width = width
			if !certain {
				l.notes = append(l.notes, warning.HeaderAssumed.New(
					"%s: the header has one name fewer than the rows have fields, so the first field was read as row names, "+
						"as R writes them; if it is another name that is lacking, add it", s.name))
			}
			return append([][]byte{nil}, names...)
		}
	}
	if used > min(width, len(names)) || width != len(names) && 2*agreeing <= len(body) {
		return names // rows of another width are errors
	}
	l.width = width
	return names[:used]
}

// rowNames reports whether the rows' first fields could name them, and whether
// they are written as R does it: in quotes, where other numbers are not.
func (s *sample) rowNames(body []sampleRow, width int) (distinct, certain bool) {
	seen, cutter := map[string]bool{}, splitter{separator: s.separator}
	quoted, bareNumber, numbered := true, false, true
	for _, row := range body {
		if len(row.cells) != width {
			continue
		}
		name := row.cells[0]
		whole := len(bytes.Trim(name, "0123456789")) == 0
		fields := cutter.fields(s.start.data, row.record)
		inQuotes := bytes.HasPrefix(fields[0], []byte(`"`))
		if len(name) == 0 || seen[string(name)] || !whole && !inQuotes && cell.IsNumber(name) {
			return false, false
		}
		seen[string(name)] = true
		quoted, numbered = quoted && inQuotes, numbered && whole
		bareNumber = bareNumber || slices.ContainsFunc(fields[1:], cell.IsNumber)
	}
	lastUsed := slices.ContainsFunc(body, func(row sampleRow) bool { return len(row.cells) == width && len(row.cells[width-1]) > 0 })
	return true, quoted && (lastUsed || numbered && bareNumber)
}

func (s *sample) describeColumns(l *layout, body []sampleRow) {
	detector := cell.NewMarkDetector(s.opts)
	// Where commas separate fields they are hardly decimal marks; semicolons
	// are chosen because they are.
	detector.Cautious = s.separator != ','
	fallback := cell.Point
	if s.separator == ';' {
		fallback = cell.Comma
	}
	l.totalLines, l.columns = map[string]int64{}, make([]column, len(l.fields))
	ownParsers := make([]*cell.Parser, len(l.fields))
	for place, marks := range s.opts.MarksByPlace(l.fields) {
		l.columns[place.Column].marks, ownParsers[place.Column] = marks, cell.NewParser(s.opts.WithMissing(marks))
	}
	for _, row := range body {
		for i, text := range row.cells[:len(l.fields)] {
			if ownParsers[i] != nil && ownParsers[i].IsMissing(text) {
				continue
			}
			detector.Add(i, row.line, text)
			if len(text) > 2 && text[0] == '.' && !cell.IsNumber(text) && unicode.IsLetter(rune(text[1])) {
				l.columns[i].dotted = true
			}
		}
		if _, label := firstFilled(row.cells); isTotalLabel(label) && l.totalLines[string(label)] == 0 {
			l.totalLines[string(label)] = row.line
		}
	}
	for i := range l.columns {
		c := &l.columns[i]
		c.mark, c.doubt = detector.Mark(i, fallback, s.name, l.fields[i].Name)
		numbers, words := detector.Counts(i)
		c.numeric, c.wordy = numbers > words, words > numbers
		c.unsettled = !detector.Settled(i) && !c.wordy
		c.onlyWhole = c.numeric && c.mark.Decimal() == '.' && detector.MayReachThousands(i)
		l.fields[i].Sign = c.mark.Sign()
	}
}
