package sas7bdat

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"drss/internal/io/block"
)

// The signatures with which the subheaders of a description begin.
const (
	rowSizeSignature    = 0xF7F7F7F7
	columnSizeSignature = 0xF6F6F6F6
	formatSignature     = 0xFFFFFBFE
	countsSignature     = 0xFFFFFC00
	attributesSignature = 0xFFFFFFFC
	textSignature       = 0xFFFFFFFD
	namesSignature      = 0xFFFFFFFF
	// leastListSignature and all above it are lists that can be as long as a row.
	leastListSignature = 0xFFFFFFF9
)

var errDescription = errors.New("its variables are not described in full, as happens if it is encrypted")

// A description is what the subheaders say of the table.
type description struct {
	rowBytes, storedRows, deletedRows, mixedPageRows int64
	columns                                          int64
	// expand undoes the compression of a row. It is nil if there is none.
	expand func(dst, src []byte) error
	// firstRow is where the description ends.
	firstRow place

	texts          [][]byte
	textBytes      int
	names, formats []textReference
	cells          []cellLayout
}

// A place is a page, and a subheader on it.
type place struct {
	page      int64
	subheader int
}

// A textReference points into one of the blocks of text.
type textReference struct{ block, offset, length int64 }

// A cellLayout says where a variable lies in a row.
type cellLayout struct {
	offset, width int64
	isText        bool
}

// A describer reads the subheaders.
type describer struct {
	*page
	description
	file io.ReaderAt
}

func readDescription(file io.ReaderAt, h *header) (description, error) {
	d := &describer{page: newPage(h), file: file, description: description{rowBytes: -1, columns: -1}}
	if err := d.readToFirstRow(); err != nil {
		return description{}, err
	}
	// A variable that was renamed, or given a format, may have its text on any later page.
	for index := d.firstRow.page + 1; index < h.pages; index++ {
		if !d.lacksText() {
			break
		}
		if err := d.readLaterText(index); err != nil {
			return description{}, err
		}
	}
	return d.description, d.check()
}

func (d *describer) readToFirstRow() error {
	for index := range d.pages {
		if err := d.read(d.file, index); err != nil {
			return err
		}
		for i := range d.subheaders {
			s, err := d.subheader(i)
			if err != nil {
				return err
			}
			if d.isRow(s) {
				d.firstRow = place{index, i}
				return nil
			}
			if err := d.add(s.data); err != nil {
				return err
			}
		}
		if d.is(dataPage | mixedPage) {
			d.firstRow = place{index, d.subheaders}
			return nil
		}
	}
	d.firstRow = place{page: d.pages}
	return nil
}

// isRow knows a row that compression would not shorten by its length. It may begin like any
// signature, which cannot count once every variable has its format.
func (d *describer) isRow(s subheader) bool {
	if s.storage&(isCompressed|isMoved) != 0 {
		return true
	}
	return d.expand != nil && int64(len(s.data)) == d.rowBytes &&
		(int64(len(d.formats)) == d.columns || !d.hasSignature(s.data))
}

// signature reads 32 bits, which 64-bit files pad on either side.
func (h *header) signature(data []byte) int64 {
	if len(data) < h.word {
		return 0
	}
	first := h.number(data, 0, 4)
	if !h.bigEndian || first == rowSizeSignature || first == columnSizeSignature {
		return first
	}
	return h.number(data, h.word-4, 4)
}

func (h *header) hasSignature(data []byte) bool {
	signature := h.signature(data)
	return signature >= leastListSignature ||
		slices.Contains([]int64{rowSizeSignature, columnSizeSignature, formatSignature, countsSignature}, signature)
}

func (d *describer) add(data []byte) error {
	w := d.word
	switch signature := d.signature(data); {
	case signature == rowSizeSignature && len(data) >= 16*w:
		d.rowBytes, d.storedRows = d.number(data, 5*w, w), d.number(data, 6*w, w)
		d.deletedRows, d.mixedPageRows = d.number(data, 7*w, w), d.number(data, 15*w, w)
	case signature == columnSizeSignature && len(data) >= 2*w:
		d.columns = d.number(data, w, w)
	case signature == textSignature:
		d.addText(data[w:])
	case signature == namesSignature:
		for entry := range slices.Chunk(d.entries(data, 8), 8) {
			d.names = append(d.names, d.reference(entry))
		}
	case signature == attributesSignature:
		const characters = 2
		for entry := range slices.Chunk(d.entries(data, w+8), w+8) {
			d.cells = append(d.cells, cellLayout{d.number(entry, 0, w), d.number(entry, w, 4), entry[w+6] == characters})
		}
	case signature == formatSignature && len(data) >= 3*w+28:
		d.formats = append(d.formats, d.reference(data[3*w+22:]))
	}
	if max(len(d.names), len(d.cells), len(d.formats)) > block.MaxColumns || d.textBytes > maxTextBytes {
		return block.Refusal(fmt.Sprintf("it is over the limit of %d variables, or of %d MiB of their names and labels; "+
			"keep only those you need", block.MaxColumns, maxTextBytes>>20))
	}
	return nil
}

// entries returns the whole entries of a list, which has 8 bytes after its signature, and a word and 4 at its end.
func (d *describer) entries(data []byte, each int) []byte {
	count := (len(data) - 2*d.word - 12) / each
	if count <= 0 {
		return nil
	}
	return data[d.word+8:][:count*each]
}

func (d *describer) reference(data []byte) textReference {
	return textReference{d.number(data, 0, 2), d.number(data, 2, 2), d.number(data, 4, 2)}
}

// addText finds the name of the compression near the start of the first block.
func (d *describer) addText(text []byte) {
	const nameEnds, overhead = 28, 32
	switch start := text[:min(len(text), nameEnds)]; {
	case len(d.texts) > 0:
	case bytes.Contains(start, []byte("SASYZCRL")):
		d.expand = expandRuns
	case bytes.Contains(start, []byte("SASYZCR2")):
		d.expand = expandRoss
	}
	d.texts, d.textBytes = append(d.texts, bytes.Clone(text)), d.textBytes+len(text)+overhead
}

func (d *describer) lacksText() bool {
	isLacking := func(r textReference) bool { return r.length > 0 && r.block >= int64(len(d.texts)) }
	return slices.ContainsFunc(d.names, isLacking) || slices.ContainsFunc(d.formats, isLacking)
}

func (d *describer) readLaterText(index int64) error {
	start := d.data[:d.pointersAt()]
	if err := d.readPage(d.file, index, start); err != nil || d.number(start, d.kindAt(), 2)&dataPage != 0 {
		return err
	}
	if err := d.read(d.file, index); err != nil {
		return err
	}
	for i := range d.subheaders {
		s, err := d.subheader(i)
		if err == nil && !d.holdsRow(d.page, s) && d.signature(s.data) == textSignature {
			err = d.add(s.data)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// holdsRow is isRow for a subheader that comes after the first row.
func (d *description) holdsRow(p *page, s subheader) bool {
	if s.storage&(isCompressed|isMoved) != 0 {
		return true
	}
	return d.expand != nil && int64(len(s.data)) == d.rowBytes && (!p.is(amendedPage) || !p.hasSignature(s.data))
}

// text returns nil for a reference that points nowhere.
func (d *description) text(r textReference) []byte {
	if r.block >= int64(len(d.texts)) || r.offset+r.length > int64(len(d.texts[r.block])) {
		return nil
	}
	return d.texts[r.block][r.offset:][:r.length]
}

func (d *description) check() error {
	isLost := func(r textReference) bool { return r.length > 0 && d.text(r) == nil }
	isOutside := func(c cellLayout) bool {
		return c.offset < 0 || c.width > d.rowBytes-c.offset || !c.isText && (c.width < 2 || c.width > 8)
	}
	switch {
	case d.columns == 0:
		return block.Refusal("it has no variables; export the table again")
	case d.rowBytes <= 0 || int64(len(d.names)) != d.columns || int64(len(d.cells)) != d.columns ||
		len(d.formats) != 0 && int64(len(d.formats)) != d.columns,
		slices.ContainsFunc(d.names, isLost), slices.ContainsFunc(d.formats, isLost):
		return errDescription
	case d.rowBytes > maxRowBytes:
		return block.Refusal(fmt.Sprintf("a row is over the limit of %d MiB; keep only the variables you need", maxRowBytes>>20))
	case slices.ContainsFunc(d.cells, isOutside):
		return errors.New("a variable lies outside its row")
	case d.deletedRows < 0 || d.deletedRows > d.storedRows:
		return errors.New("it gives an impossible number of rows")
	}
	return nil
}
