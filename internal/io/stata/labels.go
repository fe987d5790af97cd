package stata

import (
	"errors"
	"math"

	"drss/internal/io/cell"
)

// readValueLabels reads the sets of labels that follow the data, by their names.
func (h *header) readValueLabels(in *source) map[string]map[float64]string {
	if h.tagged() {
		in.expect("</data><strls>")
		if !in.accept("</strls>") {
			in.skip(h.labelsStart - in.at)
		}
		in.expect("<value_labels>")
	}
	sets := map[string]map[float64]string{}
	for in.err == nil && in.at < in.size && (!h.tagged() || in.accept("<lbl>")) {
		length := in.number(4)
		name := string(in.text(h.nameBytes()))
		in.skip(3)
		labels, ok := h.parseLabels(in.bytes(length))
		if !ok {
			in.fail(errors.New("a set of value labels is malformed"))
		}
		if name != "" && len(labels) > 0 {
			sets[name] = labels
		}
		if h.tagged() {
			in.expect("</lbl>")
		}
	}
	if h.tagged() {
		in.expect("</value_labels>")
	}
	return sets
}

// parseLabels reads a count, the text's length, the offsets, the values and the text.
func (h *header) parseLabels(data []byte) (labels map[float64]string, ok bool) {
	if len(data) < 8 {
		return nil, len(data) == 0
	}
	count := int64(unsigned(data[:4], h.bigEndian))
	if 8+8*count > int64(len(data)) {
		return nil, false
	}
	offsets, values, text := data[8:], data[8+4*count:], data[8+8*count:]
	labels = map[float64]string{}
	for i := range count {
		offset := unsigned(offsets[4*i:][:4], h.bigEndian)
		if offset > uint64(len(text)) {
			return nil, false
		}
		label := cell.Name(string(h.Decode(untilNUL(text[offset:]))))
		// The labels of .a to .z name no number.
		if value := h.number(asLong, values[4*i:][:4]); label != "" && !math.IsNaN(value) {
			labels[value] = label
		}
	}
	return labels, true
}
