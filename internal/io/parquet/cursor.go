package parquet

import (
	"encoding/binary"
	"errors"
	"math/bits"
	"sync"

	"github.com/parquet-go/parquet-go/format"

	"drss/internal/io/block"
	"drss/internal/io/cell"
	"drss/internal/table"
)

// scratch is memory that a cursor needs only during one read.
type scratch struct {
	packed  []byte
	levels  [table.BlockRows]int32
	indices [table.BlockRows]int32
	dense   block.Column
	run     run
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

// A cursor reads one column's values in order, across pages and row groups.
type cursor struct {
	leaf    *leaf
	options cell.Options
	groups  []rowGroup // not yet started
	pages   pages

	inChunk int64 // values beyond the current page
	inPage  int

	levels     hybrid
	indexed    bool // the page holds indices into the dictionary
	indices    hybrid
	values     decoder
	dictionary block.Column
}

// read adds the next rows to dst, at most table.BlockRows of them.
func (c *cursor) read(dst *block.Column, rows int, work *scratch) error {
	for rows > 0 {
		for c.inPage == 0 {
			if err := c.turnPage(work); err != nil {
				return err
			}
		}
		n := min(rows, c.inPage)
		if err := c.decode(dst, n, work); err != nil {
			return err
		}
		rows, c.inPage = rows-n, c.inPage-n
	}
	return nil
}

// decode adds n rows of the current page, which stores no value for a null.
func (c *cursor) decode(dst *block.Column, n int, work *scratch) error {
	levels, present := work.levels[:n], n
	if defined := c.leaf.defined; defined > 0 && !c.levels.skipRepeats(uint64(defined), n) {
		if err := c.levels.read(levels, int(defined)+1); err != nil {
			return err
		}
		present = 0
		for i, level := range levels {
			levels[i] = 1 + (level-defined)>>31 // 1 for a value, and 0 for a null at any depth
			present += int(levels[i])
		}
	}
	source, indices := &c.dictionary, work.indices[:present]
	switch {
	case present == 0:
	case c.indexed:
		if err := c.indices.read(indices, len(source.Values)); err != nil {
			return err
		}
	case present == n:
		return c.convertNext(dst, n, work)
	default:
		source = &work.dense
		source.Reset()
		if err := c.convertNext(source, present, work); err != nil {
			return err
		}
		for i := range indices {
			indices[i] = int32(i)
		}
	}
	if present < n {
		for i, level := range levels {
			levels[i] = -1
			if level == 1 {
				levels[i], indices = indices[0], indices[1:]
			}
		}
		indices = levels
	}
	dst.Gather(source, indices)
	return nil
}

func (c *cursor) convertNext(dst *block.Column, n int, work *scratch) error {
	if err := c.values.next(&work.run, n); err != nil {
		return err
	}
	return c.leaf.convert(dst, &work.run, n)
}

func (c *cursor) turnPage(work *scratch) error {
	for c.inChunk == 0 {
		if err := c.startChunk(); err != nil {
			return err
		}
	}
	header, body, err := c.pages.next(work)
	if err != nil {
		return err
	}
	var count int32
	var encoding format.Encoding
	switch header.Type {
	case format.DictionaryPage:
		return c.readDictionary(body, int(header.DictionaryPageHeader.V.NumValues), work)
	case format.DataPage:
		v1 := &header.DataPageHeader.V
		count, encoding = v1.NumValues, v1.Encoding
		if count > 0 && c.leaf.defined > 0 {
			body, err = c.startLevels(body, int(count), v1.DefinitionLevelEncoding)
		}
	case format.DataPageV2:
		v2 := &header.DataPageHeaderV2.V
		start := int(v2.RepetitionLevelsByteLength)
		end := start + int(v2.DefinitionLevelsByteLength)
		if end > len(body) {
			return errShort
		}
		count, encoding = v2.NumValues, v2.Encoding
		c.levels, body = hybrid{data: body[start:end], width: c.levelWidth()}, body[end:]
	}
	if err != nil || count == 0 {
		return err
	}
	if count < 0 || int64(count) > c.inChunk {
		return errors.New("a page has more values than its row group")
	}
	c.inPage, c.inChunk = int(count), c.inChunk-int64(count)
	return c.startValues(body, encoding)
}

func (c *cursor) startChunk() error {
	group := &c.groups[0]
	c.groups = c.groups[1:]
	if group.Rows == 0 {
		return nil
	}
	chunk := &group.Columns[c.leaf.index]
	switch {
	case chunk.Crypto.Value != nil:
		return errEncrypted
	case chunk.Path != "":
		return block.Refusal("this file only describes other Parquet files; give the folder that holds them")
	case chunk.Meta.Values != group.Rows || chunk.Meta.Type != c.leaf.physical:
		return errors.New("a column does not match its row group")
	}
	c.pages.offset, c.pages.codec = chunk.Meta.Data, chunk.Meta.Codec
	if start := chunk.Meta.Dictionary; start >= 4 && (start < chunk.Meta.Data || chunk.Meta.Data == 0) {
		c.pages.offset = start
	}
	c.inChunk = group.Rows
	c.dictionary.Reset()
	return nil
}

func (c *cursor) levelWidth() uint { return uint(bits.Len32(uint32(c.leaf.defined))) }

// startLevels finds the definition levels of a version 1 page, and returns the rest.
func (c *cursor) startLevels(body []byte, count int, encoding format.Encoding) ([]byte, error) {
	if encoding == format.BitPacked && c.leaf.defined > 1 {
		return nil, block.Refusal("this nested column has an encoding from before 2014; write the file again")
	}
	if encoding == format.BitPacked {
		// This older encoding fills each byte from its highest bit.
		length := (count + 7) / 8
		if length > len(body) {
			return nil, errShort
		}
		for i, b := range body[:length] {
			body[i] = bits.Reverse8(b)
		}
		c.levels = bitmap(body[:length])
		return body[length:], nil
	}
	levels, rest, err := cutPrefixed(body)
	c.levels = hybrid{data: levels, width: c.levelWidth()}
	return rest, err
}

// cutPrefixed splits off a run of bytes that follows its length.
func cutPrefixed(data []byte) (value, rest []byte, err error) {
	if len(data) < 4 || int64(binary.LittleEndian.Uint32(data)) > int64(len(data)-4) {
		return nil, nil, errShort
	}
	end := 4 + binary.LittleEndian.Uint32(data)
	return data[4:end], data[end:], nil
}

func (c *cursor) startValues(body []byte, encoding format.Encoding) (err error) {
	c.indexed = encoding == format.PlainDictionary || encoding == format.RLEDictionary //nolint:staticcheck // Older files have it.
	switch {
	case len(body) == 0:
		// Every value is null, and writers differ on what such a page says of itself.
		c.indexed, c.values = false, &plainFixed{width: 1}
	case c.indexed:
		c.indices = hybrid{data: body[1:], width: uint(body[0])}
	default:
		c.values, err = newDecoder(c.leaf, encoding, body)
	}
	return err
}

// readDictionary converts each entry once. Text that no decimal mark could turn
// into a number becomes a word here, so that rows need only look it up.
func (c *cursor) readDictionary(body []byte, count int, work *scratch) (err error) {
	c.dictionary.Reset()
	c.values, err = newDecoder(c.leaf, format.Plain, body)
	if err != nil {
		return err
	}
	for ; count > 0; count -= table.BlockRows {
		if err := c.convertNext(&c.dictionary, min(count, table.BlockRows), work); err != nil {
			return err
		}
	}
	c.dictionary.ReadWords(c.options)
	return nil
}
