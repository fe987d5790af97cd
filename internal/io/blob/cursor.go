package blob

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
)

var errShort = errors.New("it ends early")

// A Cursor reads fields in order. After its first error, it gives only zeros.
type Cursor struct {
	file      io.ReaderAt
	in        *bufio.Reader
	At, Size  int64
	BigEndian bool
	Err       error
}

// NewCursor starts at the first byte, and reads numbers as little-endian.
func NewCursor(file io.ReaderAt, size int64) *Cursor {
	return &Cursor{file: file, Size: size, in: bufio.NewReader(io.NewSectionReader(file, 0, size))}
}

// Fail keeps err, which may be nil, unless there is an earlier error.
func (c *Cursor) Fail(err error) {
	if c.Err == nil {
		c.Err = err
	}
}

// Has reports whether n more bytes can be read, and fails if not.
func (c *Cursor) Has(n int64) bool {
	if n < 0 || n > c.Size-c.At {
		c.Fail(errShort)
	}
	return c.Err == nil
}

// Skip passes over n bytes.
func (c *Cursor) Skip(n int64) {
	if !c.Has(n) {
		return
	}
	c.At += n
	if n <= int64(c.in.Buffered()) {
		_, c.Err = c.in.Discard(int(n))
	} else {
		c.in.Reset(io.NewSectionReader(c.file, c.At, c.Size-c.At))
	}
}

// Bytes reads n bytes into memory of their own.
func (c *Cursor) Bytes(n int64) []byte {
	if !c.Has(n) {
		return nil
	}
	data := make([]byte, n)
	_, c.Err = io.ReadFull(c.in, data)
	c.At += n
	return data
}

// Number reads an unsigned integer of n bytes.
func (c *Cursor) Number(n int64) int64 { return int64(Unsigned(c.Bytes(n), c.BigEndian)) }

// Text reads a field of n bytes, which a NUL may end early.
func (c *Cursor) Text(n int64) []byte { return UntilNUL(c.Bytes(n)) }

// IsAt reports whether the tag comes next.
func (c *Cursor) IsAt(tag string) bool {
	next, _ := c.in.Peek(len(tag))
	return c.Err == nil && string(next) == tag
}

// Accept passes over the tag if it comes next.
func (c *Cursor) Accept(tag string) bool {
	if !c.IsAt(tag) {
		return false
	}
	c.Skip(int64(len(tag)))
	return true
}

// Expect passes over the tag, and fails if it does not come next.
func (c *Cursor) Expect(tag string) {
	found := c.Accept(tag)
	if !found {
		c.Fail(fmt.Errorf("%s is not where it belongs", tag))
	}
}

// UntilNUL returns what comes before the first NUL.
func UntilNUL(field []byte) []byte {
	text, _, _ := bytes.Cut(field, []byte{0})
	return text
}

// Unsigned reads an integer of up to eight bytes.
func Unsigned(data []byte, bigEndian bool) (value uint64) {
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
