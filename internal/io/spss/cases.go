package spss

import (
	"bufio"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"io"
	"math"

	"drss/internal/io/blob"
)

const readBytes = 256 << 10

// The codes of compressed data. Any other stands for a whole number.
const (
	paddingCode = 0
	endCode     = 252
	literalCode = 253
	spacesCode  = 254
	missingCode = 255
)

// A caseReader gives each case as an uncompressed file would hold it.
type caseReader struct {
	*dictionary
	in      *bufio.Reader
	order   binary.ByteOrder
	block   [slotBytes]byte
	codes   []byte // what is left of the block
	current []byte
}

func (p *part) newCaseReader(file io.ReaderAt) (*caseReader, error) {
	r := &caseReader{dictionary: &p.dictionary, order: binary.LittleEndian, current: make([]byte, p.caseBytes)}
	if p.bigEndian {
		r.order = binary.BigEndian
	}
	var data io.Reader = io.NewSectionReader(file, p.dataStart, p.Bytes-p.dataStart)
	if p.compression == zlibBlocks {
		in := blob.NewCursor(file, p.Bytes)
		in.BigEndian = p.bigEndian
		in.Skip(p.dataStart + 8)
		trailer, trailerBytes := in.Number(8), in.Number(8)
		if in.Err != nil || trailer < in.At || trailerBytes < 0 || trailerBytes > p.Bytes-trailer {
			return nil, io.ErrUnexpectedEOF
		}
		data = &blockReader{stored: bufio.NewReader(io.NewSectionReader(file, in.At, trailer-in.At))}
	}
	r.in = bufio.NewReaderSize(data, readBytes)
	return r, nil
}

// next reads a case into current. It returns io.EOF after the last.
func (r *caseReader) next() error {
	if r.compression == uncompressed {
		_, err := io.ReadFull(r.in, r.current)
		return err
	}
	for at := 0; at < len(r.current); at += slotBytes {
		err := r.readSlot(r.current[at : at+slotBytes])
		if errors.Is(err, io.EOF) && at > 0 {
			return io.ErrUnexpectedEOF
		} else if err != nil {
			return err
		}
	}
	return nil
}

func (r *caseReader) readSlot(slot []byte) error {
	for len(r.codes) == 0 || r.codes[0] == paddingCode {
		if len(r.codes) > 0 {
			r.codes = r.codes[1:]
		} else if _, err := io.ReadFull(r.in, r.block[:]); err != nil {
			return err
		} else {
			r.codes = r.block[:]
		}
	}
	switch code := r.codes[0]; code {
	case endCode:
		return io.EOF
	case literalCode:
		if _, err := io.ReadFull(r.in, slot); errors.Is(err, io.EOF) {
			return io.ErrUnexpectedEOF
		} else if err != nil {
			return err
		}
	case spacesCode:
		copy(slot, "        ")
	case missingCode:
		r.order.PutUint64(slot, math.Float64bits(r.systemMissing))
	default:
		r.order.PutUint64(slot, math.Float64bits(float64(code)-r.bias))
	}
	r.codes = r.codes[1:]
	return nil
}

// A blockReader unpacks zlib streams that follow one another.
type blockReader struct {
	stored *bufio.Reader // which zlib reads no further than it must
	block  io.Reader
}

func (b *blockReader) Read(p []byte) (n int, err error) {
	for n == 0 && err == nil && len(p) > 0 {
		if b.block == nil {
			if _, err := b.stored.Peek(1); err != nil {
				return 0, err
			}
			b.block, err = zlib.NewReader(b.stored)
			if err != nil {
				return 0, err
			}
		}
		n, err = b.block.Read(p)
		if errors.Is(err, io.EOF) {
			b.block, err = nil, nil
		}
	}
	return n, err
}
