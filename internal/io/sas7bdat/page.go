package sas7bdat

import (
	"errors"
	"io"
)

// The bits of a page's type. One with none of the first three holds only subheaders.
const (
	dataPage    = 0x0100 // holds only rows
	mixedPage   = 0x0200 // holds subheaders, and then rows
	amendedPage = 0x0400 // holds what was added to the description later
	indexPage   = 0x8000 // says where compressed rows lie
	hasDeleted  = 0x0080
)

// How a subheader is stored. These are bits, and a row that is compressed is a subheader too.
const (
	isVoid       = 1 // it is cut short, deleted, or only says where a row has moved
	isMoved      = 2
	isCompressed = 4
)

var errPage = errors.New("a page points outside itself")

// A page holds pointers to subheaders, then rows, and at its end the subheaders.
type page struct {
	*header
	data []byte
	kind int64
	// blocks counts its subheaders and its rows together.
	blocks, subheaders int
}

type subheader struct {
	data    []byte
	storage byte
}

func newPage(h *header) *page { return &page{header: h, data: make([]byte, h.pageBytes)} }

func (h *header) kindAt() int       { return 4 * h.word }
func (h *header) pointersAt() int   { return h.kindAt() + 8 }
func (h *header) pointerBytes() int { return 3 * h.word }

func (p *page) read(file io.ReaderAt, index int64) error {
	if err := p.readPage(file, index, p.data); err != nil {
		return err
	}
	p.kind = p.number(p.data, p.kindAt(), 2)
	p.blocks, p.subheaders = int(p.number(p.data, p.kindAt()+2, 2)), int(p.number(p.data, p.kindAt()+4, 2))
	switch {
	case p.is(indexPage):
		p.kind, p.blocks, p.subheaders = indexPage, 0, 0
	case p.is(dataPage):
		p.subheaders = 0
	}
	if p.pointersEnd() > len(p.data) {
		return errPage
	}
	return nil
}

func (p *page) is(kind int64) bool { return p.kind&kind != 0 }
func (p *page) pointersEnd() int   { return p.pointersAt() + p.subheaders*p.pointerBytes() }

// subheader has no data if it is void.
func (p *page) subheader(i int) (subheader, error) {
	pointer := p.data[p.pointersAt()+i*p.pointerBytes():]
	offset, length, storage := p.number(pointer, 0, p.word), p.number(pointer, p.word, p.word), pointer[2*p.word]
	switch {
	case length == 0 || storage&isVoid != 0:
		return subheader{}, nil
	case offset < int64(p.pointersEnd()) || length < 0 || length > int64(len(p.data))-offset:
		return subheader{}, errPage
	}
	return subheader{p.data[offset : offset+length], storage}, nil
}

// packedRows are those that lie end to end on a page.
type packedRows struct {
	data  []byte
	count int
	// deleted has a bit for each row, from the highest of each byte, or is nil.
	deleted []byte
}

func (r *packedRows) isDeleted(row int) bool {
	return r.deleted != nil && r.deleted[row/8]&(0x80>>(row%8)) != 0
}

func (p *page) packedRows(d *description) (rows packedRows, err error) {
	if !p.is(dataPage | mixedPage) {
		return rows, nil
	}
	start, count := int64(p.rowsAt()), int64(max(0, p.blocks-p.subheaders))
	if p.is(mixedPage) && d.mixedPageRows > 0 && (count == 0 || count > d.mixedPageRows) {
		count = min(d.mixedPageRows, d.storedRows) // not every writer counts them in the page
	}
	size := int64(len(p.data))
	if count > size || start+count*d.rowBytes > size {
		return rows, errPage
	}
	end := start + count*d.rowBytes
	rows = packedRows{data: p.data[start:end], count: int(count)}
	if !p.is(hasDeleted) || count == 0 {
		return rows, nil
	}
	unused, flagBytes := p.number(p.data, 3*p.word, p.word), (count+7)/8
	if unused < 0 || unused > size-end-flagBytes {
		return rows, errPage
	}
	rows.deleted = p.data[end+unused:][:flagBytes]
	return rows, nil
}

// rowsAt is the next multiple of 8 after the pointers, unless the writer left no padding there.
func (p *page) rowsAt() int {
	end := p.pointersEnd()
	if end%8 == 0 || end+4 > len(p.data) {
		return end
	}
	if gap := string(p.data[end : end+4]); p.mayNotAlign && gap != "\x00\x00\x00\x00" && gap != "    " {
		return end
	}
	return end + 4
}
