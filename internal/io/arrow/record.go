package arrow

import (
	"errors"
	"fmt"
	"io"
	"math"

	"drss/internal/io/block"
)

var errSchema = errors.New("a batch does not match the schema")

// A recordBatch says where the buffers of some rows lie. A dictionary's values come as one too.
type recordBatch struct {
	file  io.ReaderAt
	body  stretch
	rows  int64
	codec codec
	// nodes holds each array's length and count of nulls, and buffers each buffer's offset and length.
	nodes, buffers []int64
	// extraBefore holds, for each array of views and once more, how many buffers of text the earlier ones have.
	extraBefore []int

	// A dictionary has an id, and may add to the last one with that id.
	isDictionary, isDelta bool
	id                    int64
}

// A place is where an array comes in a batch: after how many arrays, fixed buffers, and arrays of views.
type place struct{ nodes, buffers, views int }

// nextBatch returns nil after the last.
func (r *messageReader) nextBatch() (*recordBatch, error) {
	const idSlot, dataSlot, deltaSlot = 0, 1, 2
	m, err := r.next()
	if m == nil || err != nil {
		return nil, err
	}
	b, header := &recordBatch{file: r.file, body: m.body}, m.header
	switch m.kind {
	case recordMessage:
	case dictionaryMessage:
		b.isDictionary, b.isDelta, b.id = true, header.flag(deltaSlot), header.integer(idSlot, 8, 0)
		header = header.table(dataSlot)
	default:
		return nil, errors.New("a message is neither rows nor a dictionary")
	}
	if err := b.describe(header); err != nil {
		return nil, err
	}
	return b, m.metadata.err
}

func (b *recordBatch) describe(header flatTable) error {
	const lengthSlot, nodesSlot, buffersSlot, compressionSlot, extraSlot = 0, 1, 2, 3, 4
	b.rows, b.nodes, b.buffers = header.integer(lengthSlot, 8, 0), header.longs(nodesSlot, 2), header.longs(buffersSlot, 2)
	if !header.isPresent() || b.rows < 0 || b.rows/maxRatio/8 > b.body.length {
		return errors.New("a batch has an impossible number of rows")
	}
	if b.rows > math.MaxInt32 {
		return block.Refusal(fmt.Sprintf("a batch has more than the limit of %d rows; write smaller batches", math.MaxInt32))
	}
	if compression := header.table(compressionSlot); compression.isPresent() {
		const codecSlot, methodSlot = 0, 1
		b.codec = lz4Frames + codec(compression.integer(codecSlot, 1, 0))
		if b.codec != lz4Frames && b.codec != zstdFrames || compression.flag(methodSlot) {
			return block.Refusal("its compression is not a known one; write the file with LZ4, zstd or none")
		}
	}
	b.extraBefore = []int{0}
	for i, count := range header.longs(extraSlot, 1) {
		if count < 0 || count > int64(len(b.buffers)) {
			return errSchema
		}
		b.extraBefore = append(b.extraBefore, b.extraBefore[i]+int(count))
	}
	return nil
}

// check makes sure that the batch has just the arrays and buffers that come before end.
func (b *recordBatch) check(end place) error {
	if len(b.nodes) != 2*end.nodes || len(b.extraBefore) <= end.views ||
		len(b.buffers) != 2*(end.buffers+b.extraBefore[end.views]) {
		return errSchema
	}
	for i := 0; i < len(b.buffers); i += 2 {
		if !(stretch{b.buffers[i], b.buffers[i+1]}).isWithin(b.body.length) {
			return errors.New("a buffer lies outside its batch")
		}
	}
	return nil
}

// nulls counts those of an array that has a value for each row.
func (b *recordBatch) nulls(array place) (int64, error) {
	if b.nodes[2*array.nodes] != b.rows {
		return 0, errSchema
	}
	return b.nodes[2*array.nodes+1], nil
}

// open points dst at one of an array's buffers.
func (b *recordBatch) open(dst *buffer, array place, which int) error {
	i := 2 * (array.buffers + b.extraBefore[array.views] + which)
	return dst.open(io.NewSectionReader(b.file, b.body.start+b.buffers[i], b.buffers[i+1]), b.codec)
}

// extraBuffers counts the buffers of text that an array of views has.
func (b *recordBatch) extraBuffers(array place) int {
	return b.extraBefore[array.views+1] - b.extraBefore[array.views]
}
