package stata

import (
	"errors"
	"math"

	"drss/internal/io/blob"
	"drss/internal/io/cell"
)

// readValueLabels reads the sets of labels that follow the data, by their names.
func (h *header) readValueLabels(in *blob.Cursor) map[string]map[float64]string {
	if h.tagged() {
		in.Expect("</data><strls>")
		if in.IsAt("</strls>") {
			in.Expect("</strls>")
		} else {
			in.Skip(h.labelsStart - in.At)
		}
		in.Expect("<value_labels>")
	}
	sets := map[string]map[float64]string{}
	for in.Err == nil && in.At < in.Size {
		if h.tagged() && !in.IsAt("<lbl>") {
			break
		}
		if h.tagged() {
			in.Expect("<lbl>")
		}
		length := in.Number(4)
		name := string(in.Text(h.nameBytes()))
		in.Skip(3)
		labels, ok := h.parseLabels(in.Bytes(length))
		if !ok {
			in.Fail(errors.New("a set of value labels is malformed"))
		}
		if name != "" && len(labels) > 0 {
			sets[name] = labels
		}
		if h.tagged() {
			in.Expect("</lbl>")
		}
	}
	if h.tagged() {
		in.Expect("</value_labels>")
	}
	return sets
}

// parseLabels reads a count, the text's length, the offsets, the values and the text.
func (h *header) parseLabels(data []byte) (labels map[float64]string, ok bool) {
	if len(data) < 8 {
		return nil, len(data) == 0
	}
	count := int64(blob.Unsigned(data[:4], h.bigEndian))
	if 8+8*count > int64(len(data)) {
		return nil, false
	}
	offsets, values, text := data[8:], data[8+4*count:], data[8+8*count:]
	labels = map[float64]string{}
	for i := range count {
		offset := blob.Unsigned(offsets[4*i:][:4], h.bigEndian)
		if offset > uint64(len(text)) {
			return nil, false
		}
		label := cell.Name(string(h.decoder.Decode(blob.UntilNUL(text[offset:]))))
		// The labels of .a to .z name no number.
		if value := h.number(asLong, values[4*i:][:4]); label != "" && !math.IsNaN(value) {
			labels[value] = label
		}
	}
	return labels, true
}
