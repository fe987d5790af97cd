package parquet

import (
	"encoding/binary"
	"errors"
	"math"
)

// hybrid reads the encoding of levels and dictionary indices, in which runs of
// one repeated value alternate with bit-packed runs.
type hybrid struct {
	data  []byte
	width uint

	left   int // values in the current run
	packed bool
	value  uint64 // of a repeated run
	bits   []byte // of a packed run
	bit    uint
}

// bitmap reads plain bits, lowest first, as one packed run.
func bitmap(data []byte) hybrid {
	return hybrid{width: 1, left: 8 * len(data), packed: true, bits: data}
}

// read fills dst with values, which must be below limit.
func (h *hybrid) read(dst []int32, limit int) error {
	for len(dst) > 0 {
		if h.left == 0 {
			if err := h.startRun(); err != nil {
				return err
			}
			continue
		}
		run, largest := dst[:min(len(dst), h.left)], h.value
		if h.packed {
			largest = h.unpack(run)
		} else {
			for i := range run {
				run[i] = int32(largest)
			}
		}
		if largest >= uint64(limit) {
			return errors.New("a level or a dictionary index is out of range")
		}
		dst, h.left = dst[len(run):], h.left-len(run)
	}
	return nil
}

func (h *hybrid) unpack(dst []int32) (largest uint64) {
	data, bit, width := h.bits, h.bit, h.width
	mask := uint64(1)<<width - 1
	for i := range dst {
		value := load(data, bit/8) >> (bit % 8) & mask
		dst[i], largest, bit = int32(value), max(largest, value), bit+width
	}
	h.bit = bit
	return largest
}

// skipRepeats passes over n values if all are known to equal the given one.
func (h *hybrid) skipRepeats(value uint64, n int) bool {
	if h.packed || h.value != value || h.left < n {
		return false
	}
	h.left -= n
	return true
}

func (h *hybrid) startRun() error {
	header, n := binary.Uvarint(h.data)
	if n <= 0 || header > math.MaxUint32 || h.width > 32 {
		return errShort
	}
	data, count := h.data[n:], int(header>>1)
	h.packed = header&1 == 1
	if h.packed {
		length := count * int(h.width)
		h.left = 8 * count
		if length > len(data) {
			// Some writers leave out the padding of the last group.
			length, h.left = len(data), 8*len(data)/int(h.width)
		}
		h.bits, h.bit, h.data = data, 0, data[length:]
		return nil
	}
	length := int(h.width+7) / 8
	if length > len(data) {
		return errShort
	}
	h.left, h.value, h.data = count, load(data[:length], 0), data[length:]
	return nil
}

// load reads eight bytes, little-endian, with zeros beyond the end of data.
func load(data []byte, at uint) uint64 {
	if at+8 <= uint(len(data)) {
		return binary.LittleEndian.Uint64(data[at:])
	}
	return loadTail(data, at)
}

func loadTail(data []byte, at uint) (value uint64) {
	for i := uint(len(data)); i > at; i-- {
		value = value<<8 | uint64(data[i-1])
	}
	return value
}
