package jsonl

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"unicode/utf8"

	"drss/internal/fault"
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

// A member is a key with its quotes, and a value, both as written.
type member struct{ key, value []byte }

func skipSpace(data []byte, at int) int {
	for at < len(data) && data[at] <= ' ' && (data[at] == ' ' || data[at] == '\n' || data[at] == '\r' || data[at] == '\t') {
		at++
	}
	return at
}

// splitObject appends the members of the object at data[at] to dst, and returns
// where it ends. It finds the values' ends without checking their insides.
func splitObject(dst []member, data []byte, at int) ([]member, int, error) {
	if at >= len(data) || data[at] != '{' {
		return dst, 0, unexpected(data, at, `a record such as {"x": 1}`)
	}
	if at = skipSpace(data, at+1); at < len(data) && data[at] == '}' {
		return dst, at + 1, nil
	}
	for {
		if at >= len(data) || data[at] != '"' {
			return dst, 0, unexpected(data, at, "a key in double quotes")
		}
		end := endOfString(data, at)
		key := data[at:end]
		if at = skipSpace(data, end); at >= len(data) || data[at] != ':' {
			return dst, 0, unexpected(data, at, "a colon")
		}
		at = skipSpace(data, at+1)
		if end = endOfValue(data, at); end == at {
			return dst, 0, unexpected(data, at, "a value")
		}
		dst = append(dst, member{key, data[at:end]})
		if at = skipSpace(data, end); at < len(data) && data[at] == '}' {
			return dst, at + 1, nil
		}
		if at >= len(data) || data[at] != ',' {
			return dst, 0, unexpected(data, at, "a comma or a closing brace")
		}
		at = skipSpace(data, at+1)
	}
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
			if depth--; depth == 0 {
				return at + 1
			}
		}
	}
	return at
}

// isValid checks a value against RFC 8259. It also admits Python's NaN and Infinity.
func isValid(value []byte) bool {
	switch {
	case value[0] == '"':
		_, ok := unquote(value)
		return ok
	case isNested(value):
		return json.Valid(value) || json.Valid(withoutNonFinite(value))
	case isNumber(value):
		return true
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

func isNumber(text []byte) bool {
	start := 0
	if text[0] == '-' {
		start++
	}
	at := skipDigits(text, start)
	if at > start && at < len(text) && text[at] == '.' {
		start = at + 1
		at = skipDigits(text, start)
	}
	if at > start && at < len(text) && text[at]|0x20 == 'e' {
		if start = at + 1; start < len(text) && (text[start] == '+' || text[start] == '-') {
			start++
		}
		at = skipDigits(text, start)
	}
	return at > start && at == len(text)
}

func skipDigits(text []byte, at int) int {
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
