package jsonl

import (
	"bytes"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"strings"

	"drss/internal/base/fault"
	"drss/internal/io/block"
	"drss/internal/io/cell"
	"drss/internal/table"
)

const readBytes = 256 << 10

var newline = []byte("\n")

// A survey is the pass that checks the syntax, finds every key, and cuts the
// stream into batches. It converts no number.
type survey struct {
	*part
	in     io.Reader
	buffer []byte
	data   []byte // starts inside the current batch
	at     int
	atEOF  bool
	line   int64 // of data[0]
	filled extent

	walker
	// onNewLine says that a line has ended since the last record.
	onNewLine bool
	parser    *cell.Parser
}

func (s *survey) run() error {
	for len(s.data) < 3 && !s.atEOF {
		if err := s.fill(); err != nil {
			return err
		}
	}
	if bytes.HasPrefix(s.data, []byte("\uFEFF")) {
		s.at = 3
	}
	first, err := s.peek()
	switch {
	case err != nil:
	case first == '[':
		err = s.readArray()
	default:
		err = s.readLines()
	}
	var syntax *syntaxError
	switch {
	case errors.Is(err, errShort):
		return fmt.Errorf("%s, line %d: the JSON that starts here is not closed; the file may be cut short, so copy or export it again", s.File, s.lineAt(s.at))
	case errors.As(err, &syntax):
		return fmt.Errorf("%s, line %d: %w; mend the JSON, or export it with one object a line", s.File, s.lineAt(syntax.at), err)
	case err == nil && s.Rows%table.BlockRows != 0:
		s.cut()
	}
	return err
}

func (s *survey) lineAt(at int) int64 { return s.line + int64(bytes.Count(s.data[:at], newline)) }

// readLines reads objects that follow one another, on one line each or not.
func (s *survey) readLines() error {
	for {
		if _, err := s.peek(); err != nil || s.at == len(s.data) {
			return err
		}
		if err := s.readRecord(); err != nil {
			return err
		}
	}
}

func (s *survey) readArray() error {
	for next := byte('['); next != ']'; {
		s.at++
		first, err := s.peek()
		if err == nil && (first != ']' || s.Rows > 0) {
			err = s.readRecord()
		}
		if err == nil {
			next, err = s.peek()
		}
		if err != nil {
			return err
		}
		if next != ',' && next != ']' {
			return unexpected(s.data, s.at, "a comma or a closing bracket")
		}
	}
	s.at++
	if _, err := s.peek(); err != nil || s.at == len(s.data) {
		return err
	}
	return unexpected(s.data, s.at, "the end of the file")
}

// peek passes over white space, and returns the next byte or 0 at the end.
func (s *survey) peek() (byte, error) {
	for {
		from := s.at
		s.at = skipSpace(s.data, s.at)
		s.onNewLine = s.onNewLine || bytes.IndexByte(s.data[from:s.at], '\n') >= 0
		if s.at < len(s.data) {
			return s.data[s.at], nil
		}
		if s.atEOF {
			return 0, nil
		}
		if err := s.fill(); err != nil {
			return 0, err
		}
	}
}

// settle moves the bytes that have been read into the current batch's account.
func (s *survey) settle() {
	done := s.data[:s.at]
	s.filled.length += len(done)
	s.filled.checksum = crc32.Update(s.filled.checksum, crc32.IEEETable, done)
	s.line, s.data, s.at = s.lineAt(s.at), s.data[s.at:], 0
}

func (s *survey) cut() {
	s.settle()
	s.extents = append(s.extents, s.filled)
	s.filled = extent{line: s.line}
}

func (s *survey) fill() error {
	s.settle()
	held := len(s.data)
	if held > MaxRecordBytes || s.filled.length > MaxBatchBytes {
		return fmt.Errorf("%s, line %d: a record may take %d MiB, and %d records %d MiB; check for an unclosed bracket, or export only the keys you need with one object a line",
			s.File, s.line, MaxRecordBytes>>20, table.BlockRows, MaxBatchBytes>>20)
	}
	// Doubling keeps the retries on a long record linear in all.
	if len(s.buffer) < held+max(readBytes, held) {
		s.buffer = make([]byte, 2*max(readBytes, held))
	}
	s.data = append(s.buffer[:0], s.data...)
	s.data = s.data[:cap(s.data)]
	for held < len(s.data) && !s.atEOF {
		n, err := s.in.Read(s.data[held:])
		// Only io.EOF itself is an end: io.ReadFull would hide a stream that is cut short.
		held += n
		s.atEOF = errors.Is(err, io.EOF)
		if err != nil && !s.atEOF {
			return err
		}
	}
	s.data = s.data[:held]
	return nil
}

func (s *survey) readRecord() error {
	for {
		s.members = s.members[:0]
		end, err := s.object(s.root, s.data, s.at)
		if err == nil {
			return s.noteRecord(end)
		}
		if s.atEOF || !errors.Is(err, errShort) {
			return err
		}
		if err := s.fill(); err != nil {
			return err
		}
	}
}

func (s *survey) noteRecord(end int) error {
	s.oneALine = s.oneALine && (s.Rows == 0 || s.onNewLine) && bytes.IndexByte(s.data[s.at:end], '\n') < 0
	s.Rows, s.onNewLine = s.Rows+1, false
	if len(s.root.children) > block.MaxColumns {
		return s.addColumns(s.nodes) // which refuses so many
	}
	for i := range s.members {
		m := &s.members[i]
		if m.lastRow == s.Rows && m.parent == s.root {
			return fmt.Errorf("%s, line %d: the key %s is given twice in one record; remove or rename one", s.File, s.lineAt(s.at), fault.Quote(m.path[0]))
		}
		if m.lastRow == s.Rows {
			m.parent.whole = true
		}
		m.lastRow = s.Rows
		if m.isNumber {
			m.marker.Stored, m.isValue = true, true
		} else if err := s.noteValue(m.node, s.data[m.start:m.end]); err != nil {
			return err
		}
	}
	s.at = end
	if s.Rows%table.BlockRows == 0 {
		s.cut()
	}
	return nil
}

func (s *survey) noteValue(n *node, value []byte) error {
	switch {
	case value[0] == '{' && !n.whole:
		return nil
	case !isValid(value):
		return fault.Cell(s.File, s.lineAt(s.at), strings.Join(n.path, "."), string(value), "is not valid JSON; mend it, or export the file again as UTF-8")
	case isNested(value):
		s.noteNested(n, value)
	default:
		s.mark(&n.marker, value)
	}
	n.isValue = n.isValue || value[0] != 'n'
	return nil
}

func (s *survey) noteNested(n *node, value []byte) {
	if n.unreadable == "" {
		n.unreadable = fmt.Sprintf("it holds a list or a deep object on line %d", s.lineAt(s.at))
	}
	if value[0] != '[' {
		return
	}
	if n.elements == nil {
		n.elements = new(element)
	}
	s.noteElement(n, n.elements, value, 0, 0)
}

// mark shows a marker a valid value that is not nested.
func (s *survey) mark(marker *block.Marker, value []byte) {
	switch {
	case value[0] == '-' || value[0] >= '0' && value[0] <= '9':
		marker.Stored = true
	case value[0] == '"' && !marker.Full():
		if text, _ := unquote(value); !s.parser.IsMissing(text) {
			marker.Add(s.Options, text)
		}
	}
}
