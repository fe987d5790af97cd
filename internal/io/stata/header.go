package stata

import (
	"errors"
	"fmt"
	"strconv"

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
	*block.Decoder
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

// ifWide picks a field's width by whether the format is one for more than 32,767 variables.
func (h *header) ifWide(narrow, wide int64) int64 {
	if h.format == 119 || h.format == 121 {
		return wide
	}
	return narrow
}

// read leaves the source at the end of the data.
func (h *header) read(in *source) {
	var count int64
	if in.accept("<stata_dta><header><release>") {
		count = h.readTaggedStart(in)
	} else {
		count = h.readPlainStart(in)
	}
	if count == 0 || count > block.MaxColumns {
		in.fail(refusal{fmt.Errorf("it has %d variables; save it with 1 to %d", count, block.MaxColumns)})
	}
	if !in.has(count) {
		return
	}
	h.variables = make([]variable, count)
	h.readVariables(in)
	h.skipCharacteristics(in)
	h.dataStart = in.at
	if h.rowBytes == 0 {
		in.fail(refusal{errors.New("all its variables are aliases; copy them in with frunalias, and save it again")})
	}
	if in.err != nil || h.observations < 0 || h.observations > (in.size-in.at)/int64(h.rowBytes) {
		in.fail(fmt.Errorf("it has less data than its %d observations take", h.observations))
		return
	}
	in.skip(h.dataBytes())
}

func (h *header) checkFormat(in *source, oldest, newest int) {
	if h.format < oldest || h.format > newest {
		in.fail(refusal{fmt.Errorf("it is in the Stata format %d, and only 110 to 121 can be read; write it with saveold or export delimited", h.format)})
	}
}

func (h *header) readPlainStart(in *source) (count int64) {
	h.format = int(in.number(1))
	h.checkFormat(in, 110, 115)
	h.bigEndian = in.number(1) == 1
	in.bigEndian = h.bigEndian
	in.skip(2)
	count, h.observations = in.number(2), in.number(4)
	in.skip(81 + 18) // the label and the time stamp
	return count
}

func (h *header) readTaggedStart(in *source) (count int64) {
	h.format, _ = strconv.Atoi(string(in.bytes(3)))
	h.checkFormat(in, 117, 121)
	in.expect("</release><byteorder>")
	if h.bigEndian = in.accept("MSF"); !h.bigEndian {
		in.expect("LSF")
	}
	in.bigEndian = h.bigEndian
	in.expect("</byteorder><K>")
	count = in.number(h.ifWide(2, 4))
	in.expect("</K><N>")
	h.observations = in.number(h.since(118, 4, 8))
	in.expect("</N><label>")
	in.skip(in.number(h.since(118, 1, 2)))
	in.expect("</label><timestamp>")
	in.skip(in.number(1))
	in.expect("</timestamp></header><map>")
	in.skip(11 * 8)
	h.labelsStart = in.number(8)
	in.skip(2 * 8)
	in.expect("</map>")
	return count
}

func (h *header) readVariables(in *source) {
	section := func(tag string, extra int64, each func(v *variable)) {
		if h.tagged() {
			in.expect("<" + tag + ">")
		}
		for j := range h.variables {
			each(&h.variables[j])
		}
		if in.skip(extra); h.tagged() {
			in.expect("</" + tag + ">")
		}
	}
	section("variable_types", 0, func(v *variable) {
		if !h.setType(v, int(in.number(h.since(117, 1, 2)))) {
			in.fail(errors.New("a variable has an unknown type"))
		}
		v.offset, h.rowBytes = h.rowBytes, h.rowBytes+v.width
	})
	section("varnames", 0, func(v *variable) { v.name = string(h.Decode(in.text(h.nameBytes()))) })
	section("sortlist", h.ifWide(2, 4), func(*variable) { in.skip(h.ifWide(2, 4)) })
	section("formats", 0, func(v *variable) {
		if format := in.text(h.since(114, 12, h.since(118, 49, 57))); v.storage < asString {
			v.calendar = calendarOf(string(format))
		}
	})
	section("value_label_names", 0, func(v *variable) { v.labelSet = string(in.text(h.nameBytes())) })
	section("variable_labels", 0, func(*variable) { in.skip(h.since(118, 81, 321)) })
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
func (h *header) skipCharacteristics(in *source) {
	if !h.tagged() {
		for more := true; more; {
			more = in.number(1) != 0
			in.skip(in.number(4))
		}
		return
	}
	in.expect("<characteristics>")
	for in.accept("<ch>") {
		in.skip(in.number(4))
		in.expect("</ch>")
	}
	in.expect("</characteristics><data>")
}
