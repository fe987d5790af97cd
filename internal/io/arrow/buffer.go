package arrow

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"

	"drss/internal/io/block"
)

// A codec is how each buffer of a batch is packed.
type codec int

const (
	uncompressed codec = iota
	lz4Frames
	zstdFrames
)

// wholeBytes is the largest packed buffer that is unpacked at once. That frees its decoder for other columns.
const wholeBytes = 1 << 20

var (
	errBuffer   = errors.New("a buffer is shorter than its rows need")
	errSize     = errors.New("a buffer does not unpack to its stated size")
	errTooLarge = block.Refusal(fmt.Sprintf("its values need more than the limit of %d MiB at once; "+
		"write smaller batches, or leave the column out", maxValueBytes>>20))
)

// A buffer reads one of an array's buffers from start to end, so that memory does not grow with a batch.
type buffer struct {
	// source holds the next left bytes, which follow those in ready.
	source io.Reader
	left   int64
	ready  []byte
	memory []byte
	// decoder is the source, as long as that is packed.
	decoder *decoder
}

func (b *buffer) open(stored *io.SectionReader, packing codec) error {
	b.release()
	b.source, b.left, b.ready = stored, stored.Size(), nil
	if packing == uncompressed || stored.Size() == 0 {
		return nil
	}
	var prefix [8]byte
	if _, err := io.ReadFull(stored, prefix[:]); err != nil {
		return errBuffer
	}
	size := int64(binary.LittleEndian.Uint64(prefix[:]))
	switch {
	case size == -1: // packing it did not pay
		b.left -= int64(len(prefix))
		return nil
	case size < 0 || size/maxRatio > stored.Size():
		return errSize
	}
	b.decoder, b.left = decoders.Get().(*decoder), size
	if err := b.decoder.reset(stored, packing); err != nil {
		return err
	}
	b.source = b.decoder
	if size > wholeBytes {
		return nil
	}
	return b.load(size)
}

// load makes the next n bytes ready.
func (b *buffer) load(n int64) error {
	switch {
	case n < 0 || n > b.left:
		return errBuffer
	case n > maxValueBytes:
		return errTooLarge
	}
	b.memory = slices.Grow(b.memory[:0], int(n))[:n]
	if _, err := io.ReadFull(b.source, b.memory); err != nil {
		return err
	}
	b.ready, b.left = b.memory, b.left-n
	if b.left > 0 || b.decoder == nil {
		return nil
	}
	defer b.release()
	// A frame's checksum is checked at its end.
	if _, err := io.ReadFull(b.source, make([]byte, 1)); !errors.Is(err, io.EOF) {
		return errSize
	}
	return nil
}

// next returns n bytes, which stay valid until the next call.
func (b *buffer) next(n int64) ([]byte, error) {
	if len(b.ready) == 0 && n > 0 {
		if err := b.load(n); err != nil {
			return nil, err
		}
	}
	if n < 0 || n > int64(len(b.ready)) {
		return nil, errBuffer
	}
	data := b.ready[:n]
	b.ready = b.ready[n:]
	return data, nil
}

func (b *buffer) remaining() int64 { return int64(len(b.ready)) + b.left }

func (b *buffer) release() {
	if b.decoder != nil {
		decoders.Put(b.decoder)
		b.decoder = nil
	}
}

// A decoder unpacks either codec. Neither starts a goroutine, so it need not be closed.
type decoder struct {
	io.Reader
	lz4  *lz4.Reader
	zstd *zstd.Decoder
}

var decoders = sync.Pool{New: func() any { return new(decoder) }}

func (d *decoder) reset(packed io.Reader, packing codec) (err error) {
	switch {
	case packing == lz4Frames && d.lz4 == nil:
		d.lz4 = lz4.NewReader(packed)
	case packing == lz4Frames:
		d.lz4.Reset(packed)
	case d.zstd == nil:
		d.zstd, err = zstd.NewReader(packed, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxZstdWindow))
	default:
		err = d.zstd.Reset(packed)
	}
	d.Reader = d.zstd
	if packing == lz4Frames {
		d.Reader = d.lz4
	}
	return err
}

// A bitmap reads a buffer of bits, which fill each byte from its lowest.
type bitmap struct {
	buffer
	// spare holds the bits of the last byte that have yet to be read.
	spare     byte
	spareBits int
}

// read fills dst with the next bits.
func (m *bitmap) read(dst []bool) error {
	data, err := m.next(int64(len(dst)-m.spareBits+7) / 8)
	if err != nil {
		return err
	}
	for i := range dst {
		if m.spareBits == 0 {
			m.spare, m.spareBits, data = data[0], 8, data[1:]
		}
		dst[i] = m.spare&1 == 1
		m.spare, m.spareBits = m.spare>>1, m.spareBits-1
	}
	return nil
}
