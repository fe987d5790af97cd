package delimited

import "bytes"

// A record is one row's bytes in a buffer, without its line end.
type record struct {
	start, end uint32
	line       int64
	quoted     bool // it holds a quote, so separators may be text
}

// status is the outcome of looking for a record or for a closing quote.
type status int

const (
	found     status = iota
	needMore         // the buffer ends too soon to tell
	exhausted        // there are no more records
	badQuote         // a quote opens a field, and nothing closes it properly
	literal          // the quote is part of the text, as in "Big" Joe
)

// A lexer cuts a buffer into records. Lines may end in LF, CRLF or CR.
type lexer struct {
	data      []byte
	separator byte
	final     bool // nothing follows data
	pos       int
	line      int64

	// The next place of each byte, kept so that no stretch is searched twice.
	lf, cr, quote cursor
	quotes        quotePlaces
}

// A cursor knows that its byte does not occur between where it was last asked
// and at.
type cursor struct{ at int }

// next returns the first place of c from the given one on, or len(data).
func (k *cursor) next(data []byte, from int, c byte) int {
	if k.at >= from && (k.at == len(data) || data[k.at] == c) {
		return k.at
	}
	return k.search(data, max(from, k.at), c)
}

func (k *cursor) search(data []byte, from int, c byte) int {
	k.at = len(data)
	if i := bytes.IndexByte(data[from:], c); i >= 0 {
		k.at = from + i
	}
	return k.at
}

// seek moves to pos, in data that may have changed.
func (l *lexer) seek(pos int) {
	l.pos = pos
	l.lf.at, l.cr.at, l.quote.at = pos, pos, pos
}

func (l *lexer) lineEnd(from int) int {
	return min(l.lf.next(l.data, from, '\n'), l.cr.next(l.data, from, '\r'))
}

// next returns the next record. Unless one is found, the lexer stays in place.
func (l *lexer) next() (record, status) {
	if l.pos == len(l.data) && l.final {
		return record{}, exhausted
	}
	r := record{start: uint32(l.pos), line: l.line}
	end, breaks := l.lineEnd(l.pos), 0
	r.end, r.quoted = uint32(end), l.quote.next(l.data, l.pos, '"') < end
	if r.quoted && l.quotes.simple(l.data, r, l.separator) == nil {
		var s status
		end, breaks, s = l.quotedEnd(end)
		if s != found {
			l.seek(l.pos)
			return r, s
		}
	}
	after := end + 1
	if after >= len(l.data) {
		if !l.final {
			l.seek(l.pos)
			return r, needMore
		}
		after = len(l.data)
	} else if l.data[end] == '\r' && l.data[after] == '\n' {
		after++
	}
	r.end = uint32(end)
	l.pos, l.line = after, l.line+1+int64(breaks)
	return r, found
}

// quotedEnd finds the end of a record whose first line holds a quote, and
// counts the line breaks within it.
func (l *lexer) quotedEnd(firstEnd int) (end, breaks int, s status) {
	rest := l.data[l.pos:]
	final := l.final || len(rest) > MaxLineBytes
	end = firstEnd - l.pos
	for from := 0; ; {
		open := openingQuote(rest[:end], from, l.separator)
		if open < 0 {
			return l.pos + end, breaks, found
		}
		closing, _, s := closingQuote(rest, open, l.separator, final)
		switch s {
		case literal:
			closing = open
		case needMore, badQuote:
			return 0, 0, s
		}
		from = closing + 1
		if closing > end {
			breaks += countBreaks(rest[end:closing])
			end = l.lineEnd(l.pos+closing) - l.pos
		}
	}
}

func countBreaks(text []byte) int {
	return bytes.Count(text, []byte("\n")) + bytes.Count(text, []byte("\r")) - bytes.Count(text, []byte("\r\n"))
}

// skipLines passes over n lines, whatever quotes they hold.
func (l *lexer) skipLines(n int) {
	for ; n > 0 && l.pos < len(l.data); n-- {
		end := l.lineEnd(l.pos)
		if bytes.HasPrefix(l.data[end:], []byte("\r\n")) {
			end++
		}
		l.pos, l.line = min(end+1, len(l.data)), l.line+1
	}
}
