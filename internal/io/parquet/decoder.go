package parquet

import (
	"fmt"

	"github.com/parquet-go/parquet-go/format"

	"drss/internal/io/block"
	"drss/internal/table"
)

// A run holds some of a page's physical values.
type run struct {
	// fixed holds values of a fixed width, as the plain encoding has them,
	// except that a truth value takes a byte.
	fixed []byte
	// arrays holds values of varying width.
	arrays [][]byte

	buffer []byte
}

// own makes fixed the run's own memory, to be filled in.
func (r *run) own(n int) []byte {
	r.buffer = resize(r.buffer, n)
	r.fixed = r.buffer
	return r.fixed
}

// A decoder reads a page's values in one of the encodings of the
// specification's Encodings.md, at most table.BlockRows at a time.
type decoder interface {
	next(dst *run, n int) error
}

func newDecoder(l *leaf, encoding format.Encoding, data []byte) (decoder, error) {
	switch {
	case encoding == format.Plain && l.physical == format.Boolean:
		return &truths{bits: bitmap(data)}, nil
	case encoding == format.RLE && l.physical == format.Boolean:
		data, _, err := cutPrefixed(data)
		return &truths{bits: hybrid{data: data, width: 1}}, err
	case encoding == format.Plain && l.width == 0:
		return &plainArrays{data}, nil
	case encoding == format.Plain:
		return &plainFixed{data, l.width}, nil
	case encoding == format.ByteStreamSplit && l.width > 0 && l.physical != format.Boolean:
		if len(data)%l.width != 0 {
			return nil, errShort
		}
		return &streams{data: data, width: l.width}, nil
	case encoding == format.DeltaBinaryPacked && l.isInteger():
		numbers, err := newDeltas(data)
		return &deltaIntegers{numbers, l.width}, err
	case encoding == format.DeltaLengthByteArray && l.isBytes():
		return newDeltaArrays(data, l.width, false)
	case encoding == format.DeltaByteArray && l.isBytes():
		return newDeltaArrays(data, l.width, true)
	}
	return nil, block.Refusal(fmt.Sprintf("the encoding %d cannot be read for the type %v; write the file with the "+
		"default encodings", int(encoding), l.physical))
}

type plainFixed struct {
	data  []byte
	width int
}

func (d *plainFixed) next(dst *run, n int) error {
	if n*d.width > len(d.data) {
		return errShort
	}
	dst.fixed, d.data = d.data[:n*d.width], d.data[n*d.width:]
	return nil
}

type plainArrays struct{ data []byte }

func (d *plainArrays) next(dst *run, n int) (err error) {
	dst.arrays = resize(dst.arrays, n)
	for i := range n {
		dst.arrays[i], d.data, err = cutPrefixed(d.data)
		if err != nil {
			return err
		}
	}
	return nil
}

type truths struct{ bits hybrid }

func (d *truths) next(dst *run, n int) error {
	var values [table.BlockRows]int32
	// Any byte but 0 is true, since some writers repeat 0xFF.
	err := d.bits.read(values[:n], 256)
	for i := range dst.own(n) {
		dst.fixed[i] = byte(min(values[i], 1))
	}
	return err
}

// streams holds the first byte of every value, then every second byte, and so on.
type streams struct {
	data        []byte
	width, done int
}

func (d *streams) next(dst *run, n int) error {
	count := len(d.data) / d.width
	if d.done+n > count {
		return errShort
	}
	out := dst.own(n * d.width)
	for k := range d.width {
		for i, b := range d.data[k*count+d.done:][:n] {
			out[i*d.width+k] = b
		}
	}
	d.done += n
	return nil
}
