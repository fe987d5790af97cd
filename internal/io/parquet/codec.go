package parquet

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/s2"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"

	"drss/internal/io/block"
)

var errSize = errors.New("a page does not unpack to its stated size")

var zstdDecoder = sync.OnceValues(func() (*zstd.Decoder, error) {
	return zstd.NewReader(nil, zstd.WithDecoderConcurrency(0), zstd.WithDecodeAllCapLimit(true))
})

var gzipReaders = sync.Pool{New: func() any { return new(gzip.Reader) }}

// unpack fills dst exactly. The codecs of parquet-go are not used because they
// grow their output without bound on damaged input.
func unpack(codec format.CompressionCodec, dst, src []byte) error {
	if len(dst) == 0 {
		return nil
	}
	switch codec {
	case format.Snappy:
		if n, err := s2.DecodedLen(src); err != nil || n != len(dst) {
			return errSize
		}
		_, err := s2.Decode(dst, src)
		return err
	case format.Zstd:
		decoder, err := zstdDecoder()
		if err != nil {
			return err
		}
		out, err := decoder.DecodeAll(src, dst[:0])
		if err == nil && copy(dst, out) != max(len(dst), len(out)) {
			return errSize
		}
		return err
	case format.Gzip:
		reader := gzipReaders.Get().(*gzip.Reader)
		defer gzipReaders.Put(reader)
		if err := reader.Reset(bytes.NewReader(src)); err != nil {
			return err
		}
		return drain(dst, reader)
	case format.Brotli:
		return drain(dst, brotli.NewReader(bytes.NewReader(src)))
	case format.Lz4Raw:
		return unpackLZ4(dst, src)
	case format.Lz4:
		// Writers have meant three different things by this codec.
		if unpackHadoop(dst, src) || unpackLZ4(dst, src) == nil {
			return nil
		}
		return drain(dst, lz4.NewReader(bytes.NewReader(src)))
	}
	return block.Refusal(fmt.Sprintf("the compression %v cannot be read; write the file with Snappy or zstd", codec))
}

// drain reads to the end, which is where a stream's checksum is checked.
func drain(dst []byte, stream io.Reader) error {
	if _, err := io.ReadFull(stream, dst); err != nil {
		return err
	}
	if _, err := io.ReadFull(stream, make([]byte, 1)); !errors.Is(err, io.EOF) {
		return errSize
	}
	return nil
}

func unpackLZ4(dst, src []byte) error {
	n, err := lz4.UncompressBlock(src, dst)
	if err == nil && n != len(dst) {
		return errSize
	}
	return err
}

// unpackHadoop reads frames, each of which is its unpacked size and then LZ4
// blocks that follow their own packed sizes.
func unpackHadoop(dst, src []byte) bool {
	for len(dst) > 0 && len(src) >= 4 {
		frame := int64(binary.BigEndian.Uint32(src))
		for src = src[4:]; frame > 0; {
			if len(src) < 4 || int64(binary.BigEndian.Uint32(src)) > int64(len(src)-4) {
				return false
			}
			end := 4 + binary.BigEndian.Uint32(src)
			n, err := lz4.UncompressBlock(src[4:end], dst)
			if err != nil || int64(n) > frame {
				return false
			}
			dst, src, frame = dst[n:], src[end:], frame-int64(n)
		}
	}
	return len(dst) == 0
}
