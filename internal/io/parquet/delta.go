package parquet

import (
	"encoding/binary"
	"errors"
	"math"
)

var errDelta = errors.New("a delta-encoded page is malformed")

// deltas reads DELTA_BINARY_PACKED: a first value, then blocks that each hold
// their least difference and miniblocks of the bit-packed excess over it.
type deltas struct {
	data       []byte
	miniblocks int
	perMini    int
	left       int
	started    bool
	last       int64

	least  int64
	widths []byte // of the block's remaining miniblocks
	inMini int
	width  uint
	bits   []byte
	bit    uint
}

func newDeltas(data []byte) (d deltas, err error) {
	var header [3]int
	for i := range header {
		value, n := binary.Uvarint(data)
		if n <= 0 || value > math.MaxInt32 {
			return d, errDelta
		}
		header[i], data = int(value), data[n:]
	}
	perBlock, miniblocks, count := header[0], header[1], header[2]
	if count == 0 {
		// The first value may be there or not, and nothing after it is read.
		return deltas{}, nil
	}
	first, n := binary.Varint(data)
	if n <= 0 || perBlock == 0 || miniblocks == 0 || perBlock%(8*miniblocks) != 0 {
		return d, errDelta
	}
	return deltas{data: data[n:], miniblocks: miniblocks, perMini: perBlock / miniblocks, left: count, last: first}, nil
}

func (d *deltas) next() (int64, error) {
	if d.left == 0 {
		return 0, errShort
	}
	if d.started {
		if d.inMini == 0 {
			if err := d.startMiniblock(); err != nil {
				return 0, err
			}
		}
		at, shift := d.bit/8, d.bit%8
		excess := load(d.bits, at) >> shift
		if shift+d.width > 64 {
			excess |= load(d.bits, at+8) << (64 - shift)
		}
		d.last += d.least + int64(excess&(1<<d.width-1))
		d.bit, d.inMini = d.bit+d.width, d.inMini-1
	}
	d.started, d.left = true, d.left-1
	return d.last, nil
}

func (d *deltas) startMiniblock() error {
	if len(d.widths) == 0 {
		least, n := binary.Varint(d.data)
		if n <= 0 || n+d.miniblocks > len(d.data) {
			return errShort
		}
		d.least, d.widths, d.data = least, d.data[n:n+d.miniblocks], d.data[n+d.miniblocks:]
	}
	width := int(d.widths[0])
	if width > 64 || min(d.left, d.perMini)*width > 8*len(d.data) {
		return errDelta
	}
	d.widths, d.width, d.inMini = d.widths[1:], uint(width), d.perMini
	d.bits, d.bit, d.data = d.data, 0, d.data[min(len(d.data), d.perMini/8*width):]
	return nil
}

// after returns the bytes that follow the last value, before any has been read.
func (d deltas) after() ([]byte, error) {
	for d.left--; d.left > 0; d.left -= d.perMini {
		if err := d.startMiniblock(); err != nil {
			return nil, err
		}
	}
	return d.data, nil
}

type deltaIntegers struct {
	numbers deltas
	width   int
}

func (d *deltaIntegers) next(dst *run, n int) error {
	out := dst.own(n * d.width)
	for i := range n {
		value, err := d.numbers.next()
		if err != nil {
			return err
		}
		if d.width == 4 {
			binary.LittleEndian.PutUint32(out[4*i:], uint32(value))
		} else {
			binary.LittleEndian.PutUint64(out[8*i:], uint64(value))
		}
	}
	return nil
}

// deltaArrays reads DELTA_LENGTH_BYTE_ARRAY, and DELTA_BYTE_ARRAY, in which each
// value also starts with some of the one before it.
type deltaArrays struct {
	shares            bool
	prefixes, lengths deltas
	data, previous    []byte
	width             int
}

func newDeltaArrays(data []byte, width int, shares bool) (decoder, error) {
	d := &deltaArrays{data: data, width: width, shares: shares}
	streams := []*deltas{&d.prefixes, &d.lengths}
	if !shares {
		streams = streams[1:]
	}
	for _, stream := range streams {
		var err error
		*stream, err = newDeltas(d.data)
		if err != nil || stream.left == 0 {
			return d, err
		}
		d.data, err = stream.after()
		if err != nil {
			return nil, err
		}
	}
	return d, nil
}

func (d *deltaArrays) next(dst *run, n int) error {
	out := dst.own(0)
	dst.arrays = resize(dst.arrays, n)
	for i := range n {
		if err := d.advance(); err != nil {
			return err
		}
		if len(out) > MaxPageBytes {
			return errDelta
		}
		out = append(out, d.previous...)
		dst.arrays[i] = out[len(out)-len(d.previous):]
	}
	dst.buffer, dst.fixed = out, out
	return nil
}

// advance makes previous the next value.
func (d *deltaArrays) advance() error {
	var shared int64
	length, err := d.lengths.next()
	if err == nil && d.shares {
		shared, err = d.prefixes.next()
	}
	// The lengths are 32-bit numbers, whose differences wrap around.
	prefix, suffix := int(int32(shared)), int(int32(length))
	if err != nil || prefix < 0 || prefix > len(d.previous) || suffix < 0 || suffix > len(d.data) || d.width > 0 && prefix+suffix != d.width {
		return errDelta
	}
	d.previous, d.data = append(d.previous[:prefix], d.data[:suffix]...), d.data[suffix:]
	return nil
}
