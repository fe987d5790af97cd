package jsonl

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math/bits"
	"unicode/utf8"

	"drss/internal/base/fault"
)

// errShort means that the data ended, which more data may mend.
var errShort = errors.New("the data ends inside a record")

// A syntaxError is at an offset into the data.
type syntaxError struct {
	at      int
	problem string
}

func (e *syntaxError) Error() string { return e.problem }

func unexpected(data []byte, at int, wanted string) error {
	if at >= len(data) {
		return errShort
	}
	found, _, _ := bytes.Cut(data[at:min(len(data), at+20)], []byte("\n"))
	return &syntaxError{at, fmt.Sprintf("found %s in place of %s", fault.Quote(string(found)), wanted)}
}

func skipSpace(data []byte, at int) int {
	for at < len(data) && data[at] <= ' ' && (data[at] == ' ' || data[at] == '\n' || data[at] == '\r' || data[at] == '\t') {
		at++
	}
	return at
}

// endOfString stops at a line break too, so that a lost quote is found on its own line.
func endOfString(data []byte, at int) int {
	for at++; at < len(data); at++ {
		switch data[at] {
		case '"':
			return at + 1
		case '\\':
			at++
		case '\n':
			return at
		}
	}
	return len(data)
}

var endsWord = [256]bool{',': true, '}': true, ']': true, ' ': true, '\t': true, '\r': true, '\n': true}

func endOfValue(data []byte, at int) int {
	switch {
	case at >= len(data):
		return at
	case data[at] == '"':
		return endOfString(data, at)
	case isNested(data[at:]):
		return endOfNested(data, at)
	}
	for at < len(data) && !endsWord[data[at]] {
		at++
	}
	return at
}

func isNested(value []byte) bool { return value[0] == '{' || value[0] == '[' }

func endOfNested(data []byte, at int) int {
	for depth := 0; at < len(data); at++ {
		switch data[at] {
		case '"':
			at = endOfString(data, at) - 1
		case '{', '[':
			depth++
		case '}', ']':
			depth--
			if depth == 0 {
				return at + 1
			}
		}
	}
	return at
}

// isValid checks a value that is no number against RFC 8259. It also admits Python's NaN and Infinity.
func isValid(value []byte) bool {
	switch {
	case value[0] == '"':
		_, ok := unquote(value)
		return ok
	case isNested(value):
		return json.Valid(value) || json.Valid(withoutNonFinite(value))
	}
	switch string(value) {
	case "null", "true", "false", "NaN", "Infinity", "-Infinity":
		return true
	}
	return false
}

func withoutNonFinite(value []byte) []byte {
	return bytes.ReplaceAll(bytes.ReplaceAll(value, []byte("NaN"), []byte("0")), []byte("Infinity"), []byte("0"))
}

// endOfNumber reports whether the value at data[at] is a valid number, and where that ends.
func endOfNumber(data []byte, at int) (end int, ok bool) {
	if at < len(data) && data[at] == '-' {
		at++
	}
	end = skipDigits(data, at)
	if end > at && end < len(data) && data[end] == '.' {
		at = end + 1
		end = skipDigits(data, at)
	}
	if end > at && end < len(data) && data[end]|0x20 == 'e' {
		at = end + 1
		if at < len(data) && (data[at] == '+' || data[at] == '-') {
			at++
		}
		end = skipDigits(data, at)
	}
	return end, end > at && end < len(data) && endsWord[data[end]]
}

// skipDigits looks at eight bytes at a time. A digit is the only byte that stays under 10 once 0x30
// is flipped, and a carry from another byte reaches only later ones.
func skipDigits(text []byte, at int) int {
	const eachByte = 0x0101010101010101
	for ; at+8 <= len(text); at += 8 {
		word := binary.LittleEndian.Uint64(text[at:]) ^ '0'*eachByte
		if others := (word | (word + 0x76*eachByte)) & (0x80 * eachByte); others != 0 {
			return at + bits.TrailingZeros64(others)/8
		}
	}
	for at < len(text) && text[at]-'0' < 10 {
		at++
	}
	return at
}

// unquote returns the text of a string.
func unquote(quoted []byte) (text []byte, ok bool) {
	if len(quoted) < 2 || quoted[len(quoted)-1] != '"' || !utf8.Valid(quoted) {
		return nil, false
	}
	if bytes.IndexByte(quoted, '\\') < 0 {
		return quoted[1 : len(quoted)-1], true
	}
	var unescaped string
	err := json.Unmarshal(quoted, &unescaped)
	return []byte(unescaped), err == nil
}
