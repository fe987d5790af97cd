package parquet

import (
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go/format"

	"drss/internal/io/block"
)

// MaxPageBytes is the largest page, packed or unpacked, that a file may have.
// Most writers aim at 1 MiB.
const MaxPageBytes = 1 << 30

// A page's header is short unless it carries statistics of long strings.
const (
	usualHeaderBytes = 256
	maxHeaderBytes   = 16 << 20
)

var errShort = errors.New("a page ends early")

// pages reads the pages of one column chunk in order.
type pages struct {
	file   io.ReaderAt
	size   int64
	offset int64
	codec  format.CompressionCodec
	buffer []byte
}

// next returns a page's header and its unpacked bytes, which last until the next call.
func (p *pages) next(work *scratch) (header format.PageHeader, body []byte, err error) {
	header, err = p.readHeader(work)
	if err != nil {
		return header, nil, err
	}
	stored, unpacked := int(header.CompressedPageSize), int(header.UncompressedPageSize)
	if stored < 0 || unpacked < 0 || int64(stored) > p.size-p.offset {
		return header, nil, errShort
	}
	if max(stored, unpacked) > MaxPageBytes {
		return header, nil, block.Refusal(fmt.Sprintf("a page is over the limit of %d MiB; write the file with "+
			"smaller row groups", MaxPageBytes>>20))
	}
	codec, levels := p.codec, 0
	if v2 := header.DataPageHeaderV2.V; header.Type == format.DataPageV2 {
		// These pages keep their levels unpacked.
		levels = int(v2.DefinitionLevelsByteLength)
		if levels < 0 || levels > min(stored, unpacked) || v2.RepetitionLevelsByteLength < 0 {
			return header, nil, errShort
		}
		levels = min(levels+int(v2.RepetitionLevelsByteLength), stored, unpacked)
		if v2.IsCompressed.Valid && !v2.IsCompressed.V || levels == stored {
			codec = format.Uncompressed
		}
	}
	source := &work.packed
	if codec == format.Uncompressed {
		source = &p.buffer
	}
	*source = resize(*source, stored)
	if err := readAt(p.file, *source, p.offset); err != nil {
		return header, nil, err
	}
	p.offset += int64(stored)
	if header.CRC != 0 && uint32(header.CRC) != crc32.ChecksumIEEE(*source) {
		return header, nil, errors.New("a page fails its checksum")
	}
	if codec != format.Uncompressed {
		p.buffer = resize(p.buffer, unpacked)
		copy(p.buffer, work.packed[:levels])
		err = unpack(codec, p.buffer[levels:], work.packed[levels:])
	}
	return header, p.buffer, err
}

func (p *pages) readHeader(work *scratch) (format.PageHeader, error) {
	left := p.size - p.offset
	if p.offset < 0 || left <= 0 {
		return format.PageHeader{}, errors.New("a page lies outside the file")
	}
	for window := int64(usualHeaderBytes); ; window *= 16 {
		var header format.PageHeader
		work.packed = resize(work.packed, int(min(window, left)))
		if err := readAt(p.file, work.packed, p.offset); err != nil {
			return header, err
		}
		length, err := unmarshal(work.packed, &header)
		if err == nil || window >= min(left, maxHeaderBytes) {
			p.offset += int64(length)
			return header, err
		}
	}
}

// resize returns n elements of any content, in buffer's memory if they fit.
func resize[T any](buffer []T, n int) []T {
	if cap(buffer) < n {
		buffer = slices.Grow([]T(nil), n)
	}
	return buffer[:n]
}
