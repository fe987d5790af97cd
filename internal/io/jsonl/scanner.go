package jsonl

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"
	"strconv"

	"drss/internal/base/fault"
)

// A scanner goes through JSON of any size, and holds one value at a time. It checks the
// containers that it enters, but not the values that it takes whole. After an error it gives nothing.
type scanner struct {
	name  string
	in    io.Reader
	data  []byte
	at    int
	atEOF bool
	err   error
	// passed counts the bytes before data, and lineAtCounted is the line of data[counted].
	passed        int64
	counted       int
	lineAtCounted int64
}

const scannerBytes = 64 << 10

// newScanner reads from a place in the named text.
func newScanner(name string, in io.Reader, from position, bufferBytes int) *scanner {
	return &scanner{name: name, in: in, data: make([]byte, 0, bufferBytes), passed: from.offset, lineAtCounted: from.line}
}

// A position is a place in the text.
type position struct{ offset, line int64 }

var beginning = position{line: 1}

// position is that of the next value.
func (s *scanner) position() position {
	s.peek()
	s.countLines()
	return position{s.passed + int64(s.at), s.lineAtCounted}
}

func (s *scanner) countLines() {
	s.lineAtCounted += int64(bytes.Count(s.data[s.counted:s.at], newline))
	s.counted = s.at
}

// fail keeps the first error, and says on which line it is.
func (s *scanner) fail(format string, args ...any) {
	if s.err == nil {
		s.countLines()
		s.err = fmt.Errorf("%s, line %d: %s", s.name, s.lineAtCounted, fmt.Sprintf(format, args...))
	}
}

func (s *scanner) failToFind(wanted string) {
	if err := unexpected(s.data, s.at, wanted); errors.Is(err, errShort) {
		s.fail("the JSON is not closed; the file may be cut short, so copy or export it again")
	} else {
		s.fail("%v; mend the JSON, or export it again", err)
	}
}

// fill reads more, and keeps what has not been passed.
func (s *scanner) fill() {
	s.countLines()
	rest := s.data[s.at:]
	if len(rest) > MaxRecordBytes {
		s.fail("a record may take %d MiB; check for an unclosed bracket or quote", MaxRecordBytes>>20)
		return
	}
	// Doubling keeps the retries on a long value linear in all.
	if 2*len(rest) > cap(s.data) {
		s.data = make([]byte, 0, 2*len(rest))
	}
	s.passed += int64(s.at)
	s.data, s.at, s.counted = append(s.data[:0], rest...), 0, 0
	for len(s.data) < cap(s.data) && !s.atEOF && s.err == nil {
		n, err := s.in.Read(s.data[len(s.data):cap(s.data)])
		s.data, s.atEOF = s.data[:len(s.data)+n], errors.Is(err, io.EOF)
		if !s.atEOF {
			s.err = err
		}
	}
}

// peek passes over white space, and returns the next byte, or 0 at the end.
func (s *scanner) peek() byte {
	for s.err == nil {
		s.at = skipSpace(s.data, s.at)
		if s.at < len(s.data) {
			return s.data[s.at]
		}
		if s.atEOF {
			break
		}
		s.fill()
	}
	return 0
}

// hasMore reports whether anything but white space is left.
func (s *scanner) hasMore() bool {
	s.peek()
	return s.err == nil && s.at < len(s.data)
}

// accept passes over c if it comes next.
func (s *scanner) accept(c byte) bool {
	if s.peek() != c {
		return false
	}
	s.at++
	return true
}

func (s *scanner) expect(c byte, wanted string) {
	isThere := s.accept(c)
	if !isThere {
		s.failToFind(wanted)
	}
}

// value takes the next value whole. Its bytes stay valid until the scanner goes on.
func (s *scanner) value() []byte {
	s.peek()
	for s.err == nil {
		switch end := endOfValue(s.data, s.at); {
		case end == len(s.data) && !s.atEOF:
			s.fill()
		case end == s.at:
			s.failToFind("a value")
		default:
			value := s.data[s.at:end]
			s.at = end
			return value
		}
	}
	return nil
}

// A container is a list or an object that a scanner is in.
type container struct {
	*scanner
	closer byte
	count  int64 // of the members so far
	key    []byte
}

// enter goes into the list or object that comes next.
func (s *scanner) enter() *container {
	c := &container{scanner: s, closer: '}'}
	if s.peek() == '[' {
		c.closer = ']'
		s.at++
	} else {
		s.expect('{', "a list or an object")
	}
	return c
}

// next goes to the value of the next member, which the caller must then read, or else leaves the container.
func (c *container) next() bool {
	isClosed := c.accept(c.closer)
	if isClosed {
		return false
	}
	if c.count > 0 {
		c.expect(',', "a comma or a closing bracket")
	}
	c.count++
	if c.closer == '}' {
		c.readKey()
	}
	return c.err == nil
}

func (c *container) readKey() {
	if c.peek() != '"' {
		c.failToFind("a key in double quotes")
		return
	}
	quoted := c.value()
	key, ok := unquote(quoted)
	switch {
	case !ok && c.at == len(c.data):
		c.failToFind("a colon")
	case !ok:
		c.fail("the key %s is not a valid string; mend the JSON, or export it again", fault.Quote(string(quoted)))
	}
	c.key = append(c.key[:0], key...)
	c.expect(':', "a colon")
}

// step names the current member: by its key, or by its place in a list.
func (c *container) step() string {
	if c.closer == ']' {
		return strconv.FormatInt(c.count-1, 10)
	}
	return string(c.key)
}

// members stops before each value of the list or object that comes next.
func (s *scanner) members() iter.Seq[*container] {
	return func(yield func(*container) bool) {
		for c := s.enter(); c.next(); {
			if !yield(c) {
				return
			}
		}
	}
}

// sequence stops before each value of a text that is a run of them.
func (s *scanner) sequence() iter.Seq[*container] {
	return func(yield func(*container) bool) {
		for s.hasMore() {
			if !yield(nil) {
				return
			}
		}
	}
}
