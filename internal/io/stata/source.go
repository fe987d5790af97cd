package stata

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
)

var errShort = errors.New("it ends early")

// A source reads fields in order. After its first error, it gives only zeros.
type source struct {
	file      io.ReaderAt
	in        *bufio.Reader
	at, size  int64
	bigEndian bool
	err       error
}

func newSource(file io.ReaderAt, size int64) *source {
	return &source{file: file, size: size, in: bufio.NewReader(io.NewSectionReader(file, 0, size))}
}

func (s *source) fail(err error) {
	if s.err == nil {
		s.err = err
	}
}

// has reports whether n more bytes can be read, and fails if not.
func (s *source) has(n int64) bool {
	if n < 0 || n > s.size-s.at {
		s.fail(errShort)
	}
	return s.err == nil
}

func (s *source) skip(n int64) {
	if !s.has(n) {
		return
	}
	if s.at += n; n <= int64(s.in.Buffered()) {
		_, s.err = s.in.Discard(int(n))
	} else {
		s.in.Reset(io.NewSectionReader(s.file, s.at, s.size-s.at))
	}
}

func (s *source) bytes(n int64) []byte {
	if !s.has(n) {
		return nil
	}
	data := make([]byte, n)
	_, s.err = io.ReadFull(s.in, data)
	s.at += n
	return data
}

// number reads an unsigned integer of n bytes.
func (s *source) number(n int64) int64 { return int64(unsigned(s.bytes(n), s.bigEndian)) }

// text reads a field of n bytes, which a NUL may end early.
func (s *source) text(n int64) []byte { return untilNUL(s.bytes(n)) }

// accept passes over the tag if it comes next.
func (s *source) accept(tag string) bool {
	if next, _ := s.in.Peek(len(tag)); s.err != nil || string(next) != tag {
		return false
	}
	s.skip(int64(len(tag)))
	return true
}

func (s *source) expect(tag string) {
	if !s.accept(tag) {
		s.fail(fmt.Errorf("%s is not where it belongs", tag))
	}
}

func untilNUL(field []byte) []byte {
	text, _, _ := bytes.Cut(field, []byte{0})
	return text
}

// unsigned reads an integer of up to eight bytes.
func unsigned(data []byte, bigEndian bool) (value uint64) {
	switch {
	case bigEndian:
		for _, b := range data {
			value = value<<8 | uint64(b)
		}
	case len(data) == 8:
		value = binary.LittleEndian.Uint64(data)
	case len(data) == 4:
		value = uint64(binary.LittleEndian.Uint32(data))
	default:
		for i, b := range data {
			value |= uint64(b) << (8 * i)
		}
	}
	return value
}
