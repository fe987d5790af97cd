package delimited

import (
	"bytes"
	"slices"
)

// noSeparator stands for the separator of a one-column file: it occurs in no
// record outside quotes.
const noSeparator = '\n'

func isPad(c, separator byte) bool { return (c == ' ' || c == '\t') && c != separator }

// quotePlaces is scratch space for the places of a record's quotes.
type quotePlaces []uint32

// simple returns the places of r's quotes if they come in pairs that each
// enclose a whole field, and else nil. That is the usual case, and a quick one.
func (q *quotePlaces) simple(data []byte, r record, separator byte) []uint32 {
	if need := int(r.end-r.start) + slack; len(*q) < need {
		*q = make([]uint32, 2*need)
	}
	places := (*q)[:separators(data, r.start, r.end, '"', *q)]
	if len(places)%2 == 1 {
		return nil
	}
	for i := 0; i+1 < len(places); i += 2 {
		open, after := places[i], places[i+1]+1
		if open > r.start && data[open-1] != separator || after < r.end && data[after] != separator {
			return nil
		}
	}
	return places
}

// indexQuote is bytes.IndexByte for a quote that is often very near.
func indexQuote(text []byte, from int) int {
	near := min(from+12, len(text))
	for ; from < near; from++ {
		if text[from] == '"' {
			return from
		}
	}
	if i := bytes.IndexByte(text[near:], '"'); i >= 0 {
		return near + i
	}
	return -1
}

// openingQuote returns the next quote that begins a field of row, or -1. Any
// other quote is text, as in 5'11".
func openingQuote(row []byte, from int, separator byte) int {
	for {
		at := indexQuote(row, from)
		if at < 0 {
			return -1
		}
		before := at
		for before > 0 && isPad(row[before-1], separator) {
			before--
		}
		if before == 0 || row[before-1] == separator {
			return at
		}
		from = at + 1
	}
}

// closingQuote finds the end of the field that opens at text[open]. A quote
// within it is doubled (RFC 4180) or, where that reading fails, follows a
// backslash, as Spark and R's write.table have it.
func closingQuote(text []byte, open int, separator byte, final bool) (at int, backslashes bool, s status) {
	at, s = closeField(text, open, separator, final, false)
	if s != badQuote {
		return at, false, s
	}
	if other, s := closeField(text, open, separator, final, true); s != badQuote {
		return other, true, s
	}
	if at < len(text) && !bytes.ContainsAny(text[open:at], "\r\n") {
		return at, false, literal
	}
	return at, false, badQuote
}

func closeField(text []byte, open int, separator byte, final, backslashes bool) (int, status) {
	for from := open + 1; ; {
		at := indexQuote(text, from)
		switch {
		case at < 0 && final:
			return len(text), badQuote
		case at < 0:
			return 0, needMore
		case backslashes && isEscaped(text[:at]):
			from = at + 1
			continue
		case !backslashes && at+1 < len(text) && text[at+1] == '"':
			from = at + 2
			continue
		}
		after := at + 1
		for after < len(text) && isPad(text[after], separator) {
			after++
		}
		switch {
		case after == len(text) && !final:
			return 0, needMore
		case after == len(text) || text[after] == separator || text[after] == '\n' || text[after] == '\r':
			return at, found
		}
		return at, badQuote
	}
}

func isEscaped(before []byte) bool {
	return (len(before)-len(bytes.TrimRight(before, `\`)))%2 == 1
}

// unquote returns a field's text. It uses *scratch if it must drop escapes.
func unquote(field []byte, separator byte, scratch *[]byte) []byte {
	if last := len(field) - 1; last > 0 && field[0] == '"' && indexQuote(field, 1) == last {
		return field[1:last]
	}
	open := 0
	for open < len(field) && isPad(field[open], separator) {
		open++
	}
	if open == len(field) || field[open] != '"' {
		return unwrapFormula(field)
	}
	closing, backslashes, s := closingQuote(field, open, separator, true)
	if s != found {
		return field
	}
	text := field[open+1 : closing]
	if indexQuote(text, 0) < 0 {
		return text
	}
	escape := byte('"')
	if backslashes {
		escape = '\\'
	}
	out := slices.Grow((*scratch)[:0], len(text))
	for i := 0; i < len(text); i++ {
		if text[i] == escape && i+1 < len(text) && (text[i+1] == '"' || text[i+1] == escape) {
			i++
		}
		out = append(out, text[i])
	}
	*scratch = out
	return unwrapFormula(out)
}

// unwrapFormula undoes ="007", which exports use to keep zeros in Excel.
func unwrapFormula(text []byte) []byte {
	if len(text) >= 3 && text[0] == '=' && text[1] == '"' && indexQuote(text, 2) == len(text)-1 {
		return text[2 : len(text)-1]
	}
	return text
}
