package sas7bdat

import (
	"errors"
	"io"
)

var errRowCount = errors.New("its pages do not hold the number of rows that it states")

// A rowReader goes through the rows that are not deleted, and holds one page at a time.
type rowReader struct {
	*description
	file io.ReaderAt
	page *page
	// at is the next subheader, and packedAt the next of the page's packed rows, which follow its subheaders.
	at       place
	packed   packedRows
	packedAt int
	isLoaded bool
	expanded []byte
}

func newRowReader(file io.ReaderAt, h *header, d *description) *rowReader {
	return &rowReader{description: d, file: file, page: newPage(h), at: d.firstRow, expanded: make([]byte, d.rowBytes)}
}

// next returns a row that stays valid until the next call, or nil after the last page.
func (r *rowReader) next() ([]byte, error) {
	for r.at.page < r.page.pages {
		if err := r.load(); err != nil {
			return nil, err
		}
		row, err := r.nextOnPage()
		if row != nil || err != nil {
			return row, err
		}
		r.at, r.isLoaded = place{page: r.at.page + 1}, false
	}
	return nil, nil
}

func (r *rowReader) load() (err error) {
	if r.isLoaded {
		return nil
	}
	if err := r.page.read(r.file, r.at.page); err != nil {
		return err
	}
	r.packedAt, r.isLoaded = 0, true
	r.packed, err = r.page.packedRows(r.description)
	return err
}

func (r *rowReader) nextOnPage() ([]byte, error) {
	for r.at.subheader < r.page.subheaders {
		s, err := r.page.subheader(r.at.subheader)
		if err != nil {
			return nil, err
		}
		r.at.subheader++
		if r.holdsRow(r.page, s) {
			return r.unpack(s)
		}
	}
	for r.packedAt < r.packed.count {
		row := r.packedAt
		r.packedAt++
		if !r.packed.isDeleted(row) {
			return r.packed.data[int64(row)*r.rowBytes:][:r.rowBytes], nil
		}
	}
	return nil, nil
}

func (r *rowReader) unpack(s subheader) ([]byte, error) {
	switch {
	case s.storage&isCompressed == 0 && int64(len(s.data)) == r.rowBytes:
		return s.data, nil
	case s.storage&isCompressed == 0 || r.expand == nil:
		return nil, errRow
	}
	return r.expanded, r.expand(r.expanded, s.data)
}
