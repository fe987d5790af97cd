package sas7bdat

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"drss/internal/io/blob"
	"drss/internal/io/block"
)

var errShort = errors.New("it ends early")

// A header says how the pages are laid out.
type header struct {
	// word is the size of most integers: 4, or 8 in a file from 64-bit Unix.
	word      int
	bigEndian bool
	encoding  byte
	// mayNotAlign says that rows need not start at a multiple of 8, as Stat/Transfer writes them.
	mayNotAlign bool

	firstPage, pageBytes, pages int64
}

func readHeader(in *blob.Cursor) (h header, err error) {
	const (
		wordAt, paddingAt, orderAt, encodingAt, typeAt, sizesAt = 32, 35, 37, 70, 156, 196
		// wide at wordAt means integers of 8 bytes, and at paddingAt 4 more bytes before the sizes.
		wide = 0x33
	)
	start := in.Bytes(sizesAt)
	if in.Err != nil {
		return h, in.Err
	}
	h = header{word: 4, bigEndian: start[orderAt] == 0, encoding: start[encodingAt]}
	if start[wordAt] == wide {
		h.word = 8
	}
	if start[paddingAt] == wide {
		in.Skip(4)
	}
	in.BigEndian = h.bigEndian
	h.firstPage = in.Number(4)
	h.pageBytes = in.Number(4)
	h.pages = in.Number(int64(h.word))
	in.Skip(8)
	h.mayNotAlign = string(in.Text(8)) == "9.0000M0"
	switch kind := strings.TrimRight(string(start[typeAt:][:8]), " \x00"); {
	case in.Err != nil:
		return h, in.Err
	case kind == "VIEW" || kind == "INDEX":
		return h, block.Refusal("it is a SAS " + strings.ToLower(kind) + ", which holds no rows; name the data set itself")
	case h.firstPage < in.At || h.pageBytes < int64(h.pointersAt()) || h.pages <= 0:
		return h, errors.New("its header gives impossible sizes")
	case h.pages > (in.Size-h.firstPage)/h.pageBytes:
		return h, errShort
	case h.pageBytes > maxPageBytes:
		return h, block.Refusal(fmt.Sprintf("its pages are over the limit of %d MiB; "+
			"copy the data set with a smaller BUFSIZE", maxPageBytes>>20))
	}
	return h, nil
}

// number reads an unsigned integer that data must hold.
func (h *header) number(data []byte, at, width int) int64 {
	return int64(blob.Unsigned(data[at:at+width], h.bigEndian))
}

// readPage fills dst with the start of a page, counted from 0.
func (h *header) readPage(file io.ReaderAt, index int64, dst []byte) error {
	_, err := io.ReadFull(io.NewSectionReader(file, h.firstPage+index*h.pageBytes, h.pageBytes), dst)
	return err
}
