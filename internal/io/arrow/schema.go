package arrow

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"drss/internal/io/block"
)

// The slots of a Field.
const nameSlot, typeCodeSlot, typeSlot, encodingSlot, childrenSlot, annotationsSlot = 0, 2, 3, 4, 5, 6

// A leaf is a column: a value at the top of the schema or within structs, or else a whole list or map.
type leaf struct {
	path []string
	// values is the type of the cells. If they come from a dictionary, a batch stores indices into it.
	values, stored valueType
	hasDictionary  bool
	dictionaryID   int64
	// place is that of its own array, and structs holds those of the structs around it.
	place   place
	structs []place
}

func (l *leaf) name() string { return strings.Join(l.path, ".") }

// A schema lists the leaves. end is the place after the last array of a batch.
type schema struct {
	leaves []leaf
	end    place
}

// A schemaWalk goes through the fields depth first, which is the order of their arrays.
type schemaWalk struct {
	schema
	version int64
	decoder *block.Decoder
	// room is what is left of maxSchemaBytes. Fields can share their parts, so few bytes can describe many.
	room int
}

func readSchema(m *message, decoder *block.Decoder) (schema, error) {
	const endiannessSlot, fieldsSlot = 0, 1
	switch {
	case m.metadata.err != nil || !m.header.isPresent():
		return schema{}, errors.New("it has no schema")
	case m.version < version4:
		return schema{}, block.Refusal("it has a format from before Arrow 0.8; write it again with a later release")
	case m.header.integer(endiannessSlot, 2, 0) != 0:
		return schema{}, block.Refusal("it was written on a big-endian machine; write it there as Parquet")
	}
	w := schemaWalk{version: m.version, decoder: decoder, room: maxSchemaBytes}
	err := w.fields(m.header.tables(fieldsSlot), leaf{}, false)
	if m.metadata.err != nil {
		return schema{}, m.metadata.err
	}
	return w.schema, err
}

// fields adds the children of parent. Those that are hidden lie within a list or the like, and make no columns.
func (w *schemaWalk) fields(fields []flatTable, parent leaf, hidden bool) error {
	const fieldBytes, deepestStruct = 64, 16
	for _, field := range fields {
		l, err := w.newLeaf(field, parent)
		if err != nil {
			return err
		}
		children := field.tables(childrenSlot)
		w.room -= fieldBytes + len(l.name()) + len(children)
		if w.room < 0 || len(l.path) > maxDepth {
			return block.Refusal(fmt.Sprintf("its schema is over the limit of %d MiB or %d levels; "+
				"export only the columns you need", maxSchemaBytes>>20, maxDepth))
		}
		w.end.nodes++
		w.end.buffers += l.stored.buffers
		if l.stored.layout == views {
			w.end.views++
		}
		isOpened := field.integer(typeCodeSlot, 1, 0) == typeStruct && !l.hasDictionary &&
			len(children) > 0 && len(l.path) < deepestStruct
		if !hidden && !isOpened {
			w.leaves = append(w.leaves, l)
		}
		if l.hasDictionary { // whose children are in the dictionary's own batches
			continue
		}
		l.structs = append(slices.Clip(l.structs), l.place)
		if err := w.fields(children, l, hidden || !isOpened); err != nil {
			return err
		}
	}
	return nil
}

func (w *schemaWalk) newLeaf(field flatTable, parent leaf) (l leaf, err error) {
	const idSlot, indexTypeSlot = 0, 1
	name := string(w.decoder.Decode(field.text(nameSlot)))
	l = leaf{path: append(slices.Clip(parent.path), name), place: w.end, structs: parent.structs}
	l.values, err = readType(field.integer(typeCodeSlot, 1, 0), field.table(typeSlot), w.version)
	if err != nil {
		return l, err
	}
	if l.values.layout == fixedWidth && l.values.meaning == asBytes && l.values.width == 16 && isUUID(field) {
		l.values.meaning = asUUID
	}
	l.stored = l.values
	encoding := field.table(encodingSlot)
	if !encoding.isPresent() {
		return l, nil
	}
	l.hasDictionary, l.dictionaryID, l.stored = true, encoding.integer(idSlot, 8, 0), fixed(asSigned, 4)
	if indexType := encoding.table(indexTypeSlot); indexType.isPresent() {
		l.stored, err = integerType(indexType)
	}
	return l, err
}

// isUUID knows the one extension that changes how a cell is spelled. Others are read as what they store.
func isUUID(field flatTable) bool {
	const keySlot, valueSlot = 0, 1
	return slices.ContainsFunc(field.tables(annotationsSlot), func(pair flatTable) bool {
		return string(pair.text(keySlot)) == "ARROW:extension:name" && string(pair.text(valueSlot)) == "arrow.uuid"
	})
}
