package arrow

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"drss/internal/io/blob"
	"drss/internal/io/block"
)

// An array reads the values of one column of a record batch, in order.
type array struct {
	valueType
	decoder *block.Decoder
	batch   *recordBatch
	place   place

	// masks holds a bitmap for the array, and for each struct around it, if that has nulls.
	masks  []bitmap
	values bitmap // or offsets, or views
	// text is what offsets point into, and textAt how far it has been read, or -1 before the first offset.
	text   buffer
	textAt int64
	// viewed holds what views point into. They may do so in any order, so it is kept for the whole batch.
	viewed      [][]byte
	viewedBytes int64
	// textBytes counts the text that was added to columns since it was last set to 0.
	textBytes int

	present, flags []bool
}

// start turns to an array of the next batch.
func (a *array) start(batch *recordBatch, own place, structs []place) error {
	a.batch, a.place, a.textAt, a.masks = batch, own, -1, a.masks[:0]
	if a.layout == noValues {
		return nil
	}
	for _, level := range append(slices.Clip(structs), own) {
		if err := a.addMask(level); err != nil {
			return err
		}
	}
	a.values.spareBits = 0
	if err := batch.open(&a.values.buffer, own, 1); err != nil {
		return err
	}
	switch a.layout {
	case offsets:
		return batch.open(&a.text, own, 2)
	case views:
		a.viewed, a.viewedBytes = make([][]byte, batch.extraBuffers(own)), 0
	}
	return nil
}

func (a *array) addMask(level place) error {
	nulls, err := a.batch.nulls(level)
	if err != nil || nulls == 0 {
		return err
	}
	a.masks = slices.Grow(a.masks, 1)[:len(a.masks)+1] // with the memory that it had in the last batch
	mask := &a.masks[len(a.masks)-1]
	mask.spareBits = 0
	return a.batch.open(&mask.buffer, level, 0)
}

// readPresent notes which of the next n rows have a value.
func (a *array) readPresent(n int) error {
	a.present, a.flags = slices.Grow(a.present[:0], n)[:n], slices.Grow(a.flags[:0], n)[:n]
	for i := range a.present {
		a.present[i] = true
	}
	for m := range a.masks {
		if err := a.masks[m].read(a.flags); err != nil {
			return err
		}
		for i, isPresent := range a.flags {
			a.present[i] = a.present[i] && isPresent
		}
	}
	return nil
}

// read adds the next n cells to dst.
func (a *array) read(dst *block.Column, n int) error {
	if err := a.readPresent(n); err != nil {
		return err
	}
	switch a.layout {
	case fixedWidth:
		return a.readFixed(dst)
	case bits:
		return a.readTruths(dst)
	case offsets:
		return a.readOffsets(dst)
	case views:
		return a.readViews(dst)
	}
	for range n {
		dst.AddNumber(math.NaN())
	}
	return nil
}

// nextValues returns the bytes that the current rows have in the main buffer.
func (a *array) nextValues() ([]byte, error) { return a.values.next(a.width * int64(len(a.present))) }

func (a *array) readFixed(dst *block.Column) error {
	data, err := a.nextValues()
	if err != nil {
		return err
	}
	if a.meaning == asFloat && a.width == 8 {
		addDoubles(dst, data, a.present)
		return nil
	}
	for i, isPresent := range a.present {
		if err := a.add(dst, data[int64(i)*a.width:][:a.width], isPresent); err != nil {
			return err
		}
	}
	return nil
}

func (a *array) readTruths(dst *block.Column) error {
	if err := a.values.read(a.flags); err != nil {
		return err
	}
	for i, isPresent := range a.present {
		if isPresent {
			dst.AddTruth(a.flags[i])
		} else {
			dst.AddNumber(math.NaN())
		}
	}
	return nil
}

func (a *array) readOffsets(dst *block.Column) error {
	if err := a.skipToFirstOffset(); err != nil {
		return err
	}
	ends, err := a.nextValues()
	if err != nil {
		return err
	}
	last := signed(ends[int64(len(ends))-a.width:])
	text, err := a.text.next(last - a.textAt)
	if err != nil {
		return err
	}
	for i, isPresent := range a.present {
		end := signed(ends[int64(i)*a.width:][:a.width])
		if end < a.textAt || end > last {
			return errors.New("its offsets are out of order")
		}
		if err := a.add(dst, text[:end-a.textAt], isPresent); err != nil {
			return err
		}
		text, a.textAt = text[end-a.textAt:], end
	}
	return nil
}

// skipToFirstOffset serves a slice of a longer array, whose text need not start its buffer.
func (a *array) skipToFirstOffset() error {
	if a.textAt >= 0 {
		return nil
	}
	first, err := a.values.next(a.width)
	if err != nil {
		return err
	}
	a.textAt = signed(first)
	_, err = a.text.next(a.textAt)
	return err
}

func (a *array) readViews(dst *block.Column) error {
	data, err := a.nextValues()
	if err != nil {
		return err
	}
	for i, isPresent := range a.present {
		var text []byte
		if isPresent {
			text, err = a.follow(data[i*viewBytes:][:viewBytes])
		}
		if err == nil {
			err = a.add(dst, text, isPresent)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

var errView = errors.New("a view points outside its text")

// follow returns a view's text.
func (a *array) follow(view []byte) ([]byte, error) {
	const longestInline = 12
	length, which, offset := binary.LittleEndian.Uint32(view), signed(view[8:12]), signed(view[12:])
	if length <= longestInline {
		return view[4:][:length], nil
	}
	if which < 0 || which >= int64(len(a.viewed)) {
		return nil, errView
	}
	if a.viewed[which] == nil {
		if err := a.loadViewed(int(which)); err != nil {
			return nil, err
		}
	}
	text := stretch{offset, int64(length)}
	if !text.isWithin(int64(len(a.viewed[which]))) {
		return nil, errView
	}
	return a.viewed[which][text.start:text.end()], nil
}

func (a *array) loadViewed(which int) (err error) {
	var text buffer
	if err := a.batch.open(&text, a.place, a.buffers+which); err != nil {
		return err
	}
	a.viewedBytes += text.remaining()
	if a.viewedBytes > maxValueBytes {
		return errTooLarge
	}
	a.viewed[which], err = text.next(text.remaining())
	return err
}

// readIndices fills dst with positions in a dictionary of the given size, and -1 for a null.
func (a *array) readIndices(dst []int32, size int) error {
	if err := a.readPresent(len(dst)); err != nil {
		return err
	}
	data, err := a.nextValues()
	if err != nil {
		return err
	}
	for i, isPresent := range a.present {
		stored := data[int64(i)*a.width:][:a.width]
		switch index := blob.Unsigned(stored, false); {
		case !isPresent:
			dst[i] = -1
		case index >= uint64(size) || a.meaning == asSigned && signed(stored) < 0:
			return errors.New("an index lies outside its dictionary")
		default:
			dst[i] = int32(index)
		}
	}
	return nil
}
