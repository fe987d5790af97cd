package stata

import (
	"errors"
	"fmt"
	"strconv"

	"drss/internal/io/blob"
	"drss/internal/io/block"
)

type storage uint8

const (
	asByte storage = iota
	asInt
	asLong
	asFloat
	asDouble
	asString
	asLongString
	asAlias // has no data in the file
)

var numberBytes = [...]int{asByte: 1, asInt: 2, asLong: 4, asFloat: 4, asDouble: 8}

type variable struct {
	name, labelSet string
	storage        storage
	offset, width  int // within a row
	calendar       calendar
}

// A header is what a file says before its data.
type header struct {
	// Files before format 118 do not say which code page they use, and later ones may have kept such text.
	decoder      *block.Decoder
	format       int
	bigEndian    bool
	observations int64
	variables    []variable
	rowBytes     int
	dataStart    int64
	labelsStart  int64
}

// tagged reports whether the file's sections lie between tags, as of Stata 13.
func (h *header) tagged() bool { return h.format >= 117 }

func (h *header) dataBytes() int64 { return h.observations * int64(h.rowBytes) }

// since picks a field's width by the format in which it grew.
func (h *header) since(format int, before, after int64) int64 {
	if h.format < format {
		return before
	}
	return after
}

// variableBytes is the width of a field that counts variables: 2, or wide in
// the formats for more than 32,767 of them.
func (h *header) variableBytes(wide int64) int64 {
	if h.format == 119 || h.format == 121 {
		return wide
	}
	return 2
}

// read leaves the cursor at the end of the data.
func (h *header) read(in *blob.Cursor) {
	var count int64
	hasTags := in.Accept("<stata_dta><header><release>")
	if hasTags {
		count = h.readTaggedStart(in)
	} else {
		count = h.readPlainStart(in)
	}
	if count == 0 || count > block.MaxColumns {
		in.Fail(block.Refusal(fmt.Sprintf("it has %d variables; save it with 1 to %d", count, block.MaxColumns)))
	}
	if !in.Has(count) {
		return
	}
	h.variables = make([]variable, count)
	h.readVariables(in)
	h.skipCharacteristics(in)
	h.dataStart = in.At
	if h.rowBytes == 0 {
		in.Fail(block.Refusal("all its variables are aliases; copy them in with frunalias, and save it again"))
	}
	if in.Err != nil || h.observations < 0 || h.observations > (in.Size-in.At)/int64(h.rowBytes) {
		in.Fail(fmt.Errorf("it has less data than its %d observations take", h.observations))
		return
	}
	in.Skip(h.dataBytes())
}

func (h *header) checkFormat(in *blob.Cursor, oldest, newest int) {
	if h.format < oldest || h.format > newest {
		in.Fail(block.Refusal(fmt.Sprintf("it is in the Stata format %d, and only 110 to 121 can be read; write it "+
			"with saveold or export delimited", h.format)))
	}
}

func (h *header) readPlainStart(in *blob.Cursor) (count int64) {
	h.format = int(in.Number(1))
	h.checkFormat(in, 110, 115)
	h.bigEndian = in.Number(1) == 1
	in.BigEndian = h.bigEndian
	in.Skip(2)
	count, h.observations = in.Number(2), in.Number(4)
	in.Skip(81 + 18) // the label and the time stamp
	return count
}

func (h *header) readTaggedStart(in *blob.Cursor) (count int64) {
	h.format, _ = strconv.Atoi(string(in.Bytes(3)))
	h.checkFormat(in, 117, 121)
	in.Expect("</release><byteorder>")
	h.bigEndian = in.Accept("MSF")
	if !h.bigEndian {
		in.Expect("LSF")
	}
	in.BigEndian = h.bigEndian
	in.Expect("</byteorder><K>")
	count = in.Number(h.variableBytes(4))
	in.Expect("</K><N>")
	h.observations = in.Number(h.since(118, 4, 8))
	in.Expect("</N><label>")
	in.Skip(in.Number(h.since(118, 1, 2)))
	in.Expect("</label><timestamp>")
	in.Skip(in.Number(1))
	in.Expect("</timestamp></header><map>")
	in.Skip(11 * 8)
	h.labelsStart = in.Number(8)
	in.Skip(2 * 8)
	in.Expect("</map>")
	return count
}

func (h *header) readVariables(in *blob.Cursor) {
	section := func(tag string, extra int64, each func(v *variable)) {
		if h.tagged() {
			in.Expect("<" + tag + ">")
		}
		for j := range h.variables {
			each(&h.variables[j])
		}
		in.Skip(extra)
		if h.tagged() {
			in.Expect("</" + tag + ">")
		}
	}
	section("variable_types", 0, func(v *variable) {
		if !h.setType(v, int(in.Number(h.since(117, 1, 2)))) {
			in.Fail(errors.New("a variable has an unknown type"))
		}
		v.offset, h.rowBytes = h.rowBytes, h.rowBytes+v.width
	})
	section("varnames", 0, func(v *variable) { v.name = string(h.decoder.Decode(in.Text(h.nameBytes()))) })
	section("sortlist", h.variableBytes(4), func(*variable) { in.Skip(h.variableBytes(4)) })
	section("formats", 0, func(v *variable) {
		if format := in.Text(h.since(114, 12, h.since(118, 49, 57))); v.storage < asString {
			v.calendar = calendarOf(string(format))
		}
	})
	section("value_label_names", 0, func(v *variable) { v.labelSet = string(in.Text(h.nameBytes())) })
	section("variable_labels", 0, func(*variable) { in.Skip(h.since(118, 81, 321)) })
}

func (h *header) nameBytes() int64 { return h.since(118, 33, 129) }

func (h *header) setType(v *variable, code int) bool {
	numbers, length, longest := [...]int{251, 252, 253, 254, 255}, code, 244
	switch {
	case h.tagged() && code == 32768:
		v.storage, v.width = asLongString, 8
		return true
	case h.format >= 120 && code == 65525:
		v.storage = asAlias
		return true
	case h.tagged():
		numbers, longest = [...]int{65530, 65529, 65528, 65527, 65526}, 2045
	case h.format == 110:
		numbers, length = [...]int{'b', 'i', 'l', 'f', 'd'}, code-127
	}
	for kind, number := range numbers {
		if code == number {
			v.storage, v.width = storage(kind), numberBytes[kind]
			return true
		}
	}
	v.storage, v.width = asString, length
	return length >= 1 && length <= longest
}

// skipCharacteristics passes over notes and the like, up to the data.
func (h *header) skipCharacteristics(in *blob.Cursor) {
	if !h.tagged() {
		for more := true; more; {
			more = in.Number(1) != 0
			in.Skip(in.Number(4))
		}
		return
	}
	in.Expect("<characteristics>")
	for in.Accept("<ch>") {
		in.Skip(in.Number(4))
		in.Expect("</ch>")
	}
	in.Expect("</characteristics><data>")
}
