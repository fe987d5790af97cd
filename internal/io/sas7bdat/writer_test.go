package sas7bdat

import (
	"bytes"
	"math"
	"slices"
)

const testPageBytes = 2048

type variable struct {
	name, format string
	width        int
	isText       bool
}

// A writer makes a data set. A cell is a float64, a string, or the bits of a missing value.
type writer struct {
	word        int
	bigEndian   bool
	compression string
	encoding    byte
	// deleted marks rows, and amends puts the text of the names on the last page.
	deleted map[int]bool
	amends  bool
}

func (w writer) put(dst []byte, width int, value uint64) {
	for i := range width {
		at := i
		if w.bigEndian {
			at = width - 1 - i
		}
		dst[at] = byte(value >> (8 * i))
	}
}

func (w writer) subheader(signature uint32, length int) []byte {
	data := make([]byte, length)
	if signature < formatSignature {
		w.put(data, 4, uint64(signature))
	} else {
		w.put(data, w.word, uint64(int32(signature)))
	}
	return data
}

func (w writer) row(variables []variable, cells []any) (row []byte) {
	for j, v := range variables {
		field := bytes.Repeat([]byte(" "), v.width)
		switch cell := cells[j].(type) {
		case string:
			copy(field, cell)
		case float64:
			w.put(field, v.width, math.Float64bits(cell)>>(64-8*v.width))
		case uint64:
			w.put(field, v.width, cell>>(64-8*v.width))
		}
		row = append(row, field...)
	}
	return row
}

// describe returns the subheaders that come before the rows, and any that comes after them.
func (w writer) describe(variables []variable, rows int) (before [][]byte, after []byte) {
	n, word := len(variables), w.word
	first := w.subheader(textSignature, word+28)
	copy(first[word+12:], w.compression)
	text, block := first, 0
	if w.amends {
		text, block = w.subheader(textSignature, word+12), 1
	}
	refer := func(dst []byte, s string) {
		w.put(dst, 2, uint64(block))
		w.put(dst[2:], 2, uint64(len(text)-word))
		w.put(dst[4:], 2, uint64(len(s)))
		text = append(text, s...)
	}
	names, attributes := w.subheader(namesSignature, 2*word+12+8*n), w.subheader(attributesSignature, 2*word+12+(word+8)*n)
	var formats [][]byte
	rowBytes := 0
	for j, v := range variables {
		refer(names[word+8+8*j:], v.name)
		entry := attributes[word+8+(word+8)*j:]
		w.put(entry, word, uint64(rowBytes))
		w.put(entry[word:], 4, uint64(v.width))
		entry[word+6] = map[bool]byte{false: 1, true: 2}[v.isText]
		formats = append(formats, w.subheader(formatSignature, 3*word+40))
		refer(formats[j][3*word+22:], v.format)
		rowBytes += v.width
	}
	rowSize, columnSize := w.subheader(rowSizeSignature, 40*word), w.subheader(columnSizeSignature, 3*word)
	w.put(rowSize[5*word:], word, uint64(rowBytes))
	w.put(rowSize[6*word:], word, uint64(rows))
	w.put(rowSize[7*word:], word, uint64(len(w.deleted)))
	w.put(columnSize[word:], word, uint64(n))
	if w.amends {
		text, after = first, text
	}
	return append([][]byte{rowSize, columnSize, text, names, attributes}, formats...), after
}

// A draft is a page that is being filled.
type draft struct {
	writer
	data                  []byte
	kind                  int64
	subheaders, rows      int
	frontEnd, subheaderAt int
	flags                 []bool
}

func (w writer) newDraft(kind int64) *draft {
	return &draft{writer: w, data: make([]byte, testPageBytes), kind: kind, frontEnd: 4*w.word + 8, subheaderAt: testPageBytes}
}

func (d *draft) hasRoom(data []byte) bool {
	return d.frontEnd+len(data)+3*d.word+8+d.rows/8 < d.subheaderAt
}

func (d *draft) addSubheader(data []byte, storage byte) {
	d.subheaderAt -= len(data)
	copy(d.data[d.subheaderAt:], data)
	d.put(d.data[d.frontEnd:], d.word, uint64(d.subheaderAt))
	d.put(d.data[d.frontEnd+d.word:], d.word, uint64(len(data)))
	d.data[d.frontEnd+2*d.word] = storage
	d.frontEnd, d.subheaders = d.frontEnd+3*d.word, d.subheaders+1
}

func (d *draft) addRow(row []byte, isDeleted bool) {
	if d.rows == 0 {
		d.frontEnd += -d.frontEnd & 7
	}
	d.frontEnd += copy(d.data[d.frontEnd:], row)
	d.rows, d.flags = d.rows+1, append(d.flags, isDeleted)
	if d.kind == 0 {
		d.kind = mixedPage
	}
}

func (d *draft) finish() []byte {
	flagsAt := d.subheaderAt - (d.rows+7)/8
	for i, isDeleted := range d.flags {
		if isDeleted {
			d.data[flagsAt+i/8] |= 0x80 >> (i % 8)
			d.kind |= hasDeleted
		}
	}
	d.put(d.data[3*d.word:], d.word, uint64(flagsAt-d.frontEnd))
	d.put(d.data[4*d.word:], 2, uint64(d.kind))
	d.put(d.data[4*d.word+2:], 2, uint64(d.subheaders+d.rows))
	d.put(d.data[4*d.word+4:], 2, uint64(d.subheaders))
	return d.data
}

func (w writer) write(variables []variable, rows [][]any) []byte {
	pages := []*draft{w.newDraft(0)}
	withRoom := func(data []byte, kind int64) *draft {
		if !pages[len(pages)-1].hasRoom(data) {
			pages = append(pages, w.newDraft(kind))
		}
		return pages[len(pages)-1]
	}
	before, after := w.describe(variables, len(rows))
	for _, s := range before {
		withRoom(s, 0).addSubheader(s, 0)
	}
	for i, cells := range rows {
		row := w.row(variables, cells)
		if w.compression == "" {
			withRoom(row, dataPage).addRow(row, w.deleted[i])
			continue
		}
		stored, storage := w.compress(row)
		if w.deleted[i] {
			storage |= isVoid
		}
		withRoom(stored, 0).addSubheader(stored, storage)
	}
	if w.compression != "" {
		index := w.newDraft(0x9000)
		index.subheaders = 500 // which are no pointers on such a page
		pages = append(pages, index)
	}
	if after != nil {
		pages = append(pages, w.newDraft(amendedPage))
		pages[len(pages)-1].addSubheader(after, 0)
	}
	file := w.header(len(pages))
	for _, page := range pages {
		file = append(file, page.finish()...)
	}
	return file
}

func (w writer) header(pages int) []byte {
	data, sizesAt := make([]byte, 1024), 196
	copy(data[12:], "\xc2\xea\x81\x60\xb3\x14\x11\xcf")
	copy(data[156:], "DATA    ")
	if w.word == 8 {
		data[32], data[35], sizesAt = 0x33, 0x33, 200
	}
	if !w.bigEndian {
		data[37] = 1
	}
	data[70] = w.encoding
	w.put(data[sizesAt:], 4, uint64(len(data)))
	w.put(data[sizesAt+4:], 4, testPageBytes)
	w.put(data[sizesAt+8:], w.word, uint64(pages))
	return data
}

// compress knows only plain bytes and short runs. Like SAS, it leaves a row alone that it cannot shorten.
func (w writer) compress(row []byte) (stored []byte, storage byte) {
	var items [][]byte
	for rest := row; len(rest) > 0; {
		run := min(18, len(rest)-len(bytes.TrimLeft(rest, " ")))
		if run < 3 {
			items, rest = append(items, rest[:1]), rest[1:]
		} else {
			items, rest = append(items, []byte{byte(run - 3), ' '}), rest[run:]
		}
	}
	for group := range slices.Chunk(items, 16) {
		var commands uint16
		var runs []byte
		for i, item := range group {
			if len(item) == 1 {
				runs = append(runs, 0x80, item[0])
			} else {
				commands, runs = commands|0x8000>>i, append(runs, 0xC0|item[0], item[1])
			}
		}
		if w.compression == "SASYZCRL" {
			stored = append(stored, runs...)
		} else {
			stored = slices.Concat(stored, []byte{byte(commands >> 8), byte(commands)}, slices.Concat(group...))
		}
	}
	if len(stored) >= len(row) {
		return row, 0
	}
	return stored, isCompressed
}
