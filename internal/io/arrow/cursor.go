package arrow

import (
	"fmt"
	"slices"

	"drss/internal/io/block"
	"drss/internal/io/cell"
	"drss/internal/table"
)

// A cursor reads one column across record batches, through its dictionary if it has one.
type cursor struct {
	leaf    *leaf
	options cell.Options
	stored  array

	// entries reads the batches of the dictionary.
	entries    array
	dictionary block.Column
	indices    []int32
}

func newCursor(l *leaf, decoder *block.Decoder, opts cell.Options) *cursor {
	return &cursor{
		leaf: l, options: opts,
		stored: array{valueType: l.stored, decoder: decoder}, entries: array{valueType: l.values, decoder: decoder},
	}
}

// start turns to the next batch, which holds rows or any column's dictionary.
func (c *cursor) start(batch *recordBatch) error {
	switch {
	case !batch.isDictionary:
		return c.stored.start(batch, c.leaf.place, c.leaf.structs)
	case c.leaf.hasDictionary && batch.id == c.leaf.dictionaryID:
		return c.readDictionary(batch)
	}
	return nil
}

// read adds the next n rows of the batch to dst.
func (c *cursor) read(dst *block.Column, n int) error {
	if len(dst.Values) == 0 {
		c.stored.textBytes = 0
	}
	if !c.leaf.hasDictionary {
		return c.stored.read(dst, n)
	}
	c.indices = slices.Grow(c.indices[:0], n)[:n]
	if err := c.stored.readIndices(c.indices, len(c.dictionary.Values)); err != nil {
		return err
	}
	dst.Gather(&c.dictionary, c.indices)
	return nil
}

// readDictionary converts each entry once, so that rows need only look it up.
func (c *cursor) readDictionary(batch *recordBatch) error {
	if !batch.isDelta {
		c.dictionary.Reset()
		c.entries.textBytes = 0
	}
	if int64(len(c.dictionary.Values))+batch.rows > maxDictionaryEntries {
		return block.Refusal(fmt.Sprintf("its dictionary has more than the limit of %d entries; "+
			"write it as plain text", maxDictionaryEntries))
	}
	end := place{nodes: 1, buffers: c.entries.buffers}
	if c.entries.layout == views {
		end.views = 1
	}
	if err := batch.check(end); err != nil {
		return err
	}
	if err := c.entries.start(batch, place{}, nil); err != nil {
		return err
	}
	var added block.Column
	for left := int(batch.rows); left > 0; left -= table.BlockRows {
		added.Reset()
		if err := c.entries.read(&added, min(left, table.BlockRows)); err != nil {
			return err
		}
		added.ReadWords(c.options)
		c.indices = c.indices[:0]
		for i := range added.Values {
			c.indices = append(c.indices, int32(i))
		}
		c.dictionary.Gather(&added, c.indices)
	}
	return nil
}
