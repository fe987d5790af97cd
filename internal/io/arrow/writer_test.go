package arrow

import (
	"bytes"
	"slices"

	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"

	"drss/internal/io/block/blocktest"
)

type (
	object  = blocktest.FlatTable
	structs = blocktest.FlatStructs
)

var le, flatten = blocktest.LittleEndian, blocktest.Flatten

func field(name string, code uint8, details object, children ...object) object {
	return object{0: name, 1: true, 2: code, 3: details, 5: children}
}

func integer(size int32, isSigned bool) object { return object{0: size, 1: isSigned} }

func double(name string) object { return field(name, typeFloat, object{0: int16(2)}) }

// An arrayData is one array of a batch. An array of views has extra buffers of text.
type arrayData struct {
	rows, nulls int
	buffers     [][]byte
	isViews     bool
}

// masked takes a 1 or a 0 for each row, and then the other buffers.
func masked(present string, buffers ...[]byte) arrayData {
	a := arrayData{rows: len(present), nulls: bytes.Count([]byte(present), []byte("0")), buffers: append([][]byte{nil}, buffers...)}
	if a.nulls > 0 {
		a.buffers[0] = packBits(present)
	}
	return a
}

func packBits(digits string) []byte {
	packed := make([]byte, (len(digits)+7)/8)
	for i, digit := range []byte(digits) {
		packed[i/8] |= (digit - '0') << (i % 8)
	}
	return packed
}

func texts(present string, words ...string) arrayData {
	ends, text := le(int32(0)), []byte(nil)
	for _, word := range words {
		text = append(text, word...)
		ends = append(ends, le(int32(len(text)))...)
	}
	return masked(present, ends, text)
}

// A writer makes a stream, or a file.
type writer struct {
	isFile bool
	codec  codec
	schema object
	data   []byte
	blocks [2][]int64 // of dictionaries, and of rows
}

func (w writer) begin(fields ...object) *writer {
	w.schema = object{1: fields}
	if w.isFile {
		w.data = []byte("ARROW1\x00\x00")
	}
	w.message(schemaMessage, w.schema, nil)
	return &w
}

func (w *writer) message(kind uint8, header object, body []byte) {
	metadata := flatten(object{0: int16(version5), 1: kind, 2: header, 3: int64(len(body))})
	if kind != schemaMessage {
		listed := &w.blocks[kind-dictionaryMessage]
		*listed = append(*listed, int64(len(w.data)), int64(8+len(metadata)), int64(len(body)))
	}
	w.data = append(w.data, le(int32(-1), int32(len(metadata)), metadata, body)...)
}

var zstdEncoder, _ = zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1))

func (w *writer) pack(data []byte) []byte {
	switch {
	case w.codec == uncompressed || len(data) == 0:
		return data
	case len(data) < 4:
		return le(int64(-1), data)
	case w.codec == zstdFrames:
		return zstdEncoder.EncodeAll(data, le(int64(len(data))))
	}
	out := bytes.NewBuffer(le(int64(len(data))))
	packer := lz4.NewWriter(out)
	_ = packer.Apply(lz4.BlockSizeOption(lz4.Block64Kb))
	_, _ = packer.Write(data)
	_ = packer.Close()
	return out.Bytes()
}

func (w *writer) layOut(arrays []arrayData) (header object, body []byte) {
	nodes, buffers, extra := structs{Each: 2}, structs{Each: 2}, structs{Each: 1}
	for _, a := range arrays {
		nodes.Longs = append(nodes.Longs, int64(a.rows), int64(a.nulls))
		for _, data := range a.buffers {
			data = w.pack(data)
			buffers.Longs = append(buffers.Longs, int64(len(body)), int64(len(data)))
			body = append(append(body, data...), make([]byte, -len(data)&7)...)
		}
		if a.isViews {
			extra.Longs = append(extra.Longs, int64(len(a.buffers)-2))
		}
	}
	header = object{0: int64(arrays[0].rows), 1: nodes, 2: buffers, 4: extra}
	if w.codec != uncompressed {
		header[3] = object{0: int8(w.codec - lz4Frames)}
	}
	return header, body
}

func (w *writer) rows(arrays ...arrayData) *writer {
	header, body := w.layOut(arrays)
	w.message(recordMessage, header, body)
	return w
}

func (w *writer) dictionary(id int64, isDelta bool, entries arrayData) *writer {
	header, body := w.layOut([]arrayData{entries})
	w.message(dictionaryMessage, object{0: id, 1: header, 2: isDelta}, body)
	return w
}

func (w *writer) end() []byte {
	data := slices.Concat(w.data, le(int32(-1), int32(0)))
	if !w.isFile {
		return data
	}
	footer := flatten(object{0: int16(version5), 1: w.schema, 2: structs{Each: 3, Longs: w.blocks[0]}, 3: structs{Each: 3, Longs: w.blocks[1]}})
	return slices.Concat(data, footer, le(int32(len(footer))), []byte("ARROW1"))
}
