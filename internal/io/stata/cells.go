package stata

import (
	"bytes"
	"math"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"

	"drss/internal/fault"
	"drss/internal/io/block"
	"drss/internal/spec/option"
)

// addCells adds one variable of some whole rows to dst.
func (h *header) addCells(dst *block.Column, v *variable, rows []byte, long *longStrings) error {
	for at := v.offset; at < len(rows); at += h.rowBytes {
		switch field := rows[at : at+v.width]; {
		case v.storage == asString:
			dst.AddText(h.decode(untilNUL(field)))
		case v.storage == asLongString:
			text, err := long.lookUp(field)
			if err != nil {
				return err
			}
			dst.AddText(text)
		case v.calendar != nil:
			if err := addDate(dst, v, h.number(v.storage, field)); err != nil {
				return err
			}
		default:
			dst.AddNumber(h.number(v.storage, field))
		}
	}
	return nil
}

// number returns NaN for a missing value. An integer type keeps its highest
// value for "." or, as of format 113, its 27 highest for "." and .a to .z.
func (h *header) number(kind storage, field []byte) float64 {
	bits := unsigned(field, h.bigEndian)
	var value, missing float64
	switch kind {
	case asDouble:
		value, missing = math.Float64frombits(bits), 0x1p1023
	case asFloat:
		value, missing = float64(math.Float32frombits(uint32(bits))), 0x1p127
	default:
		unused := 64 - 8*len(field)
		value = float64(int64(bits<<unused) >> unused)
		missing = float64(math.MaxInt64>>unused - h.since(113, 0, 26))
	}
	if value >= missing {
		return math.NaN()
	}
	return value
}

// newDecoder returns what turns the file's text into UTF-8. Files before format
// 118 do not say which code page they use, and later ones may have kept such text.
func newDecoder(name string) (func([]byte) []byte, error) {
	if name == "" || strings.EqualFold(name, "auto") {
		return block.ToUTF8, nil
	}
	encoding, err := htmlindex.Get(name)
	if err != nil {
		encoding, err = htmlindex.Get(strings.ReplaceAll(name, "-", "")) // as in latin-1
	}
	if err != nil {
		return nil, fault.Usage("%s %s is not known; try utf-8, windows-1252 or another name that browsers use", option.Encoding, fault.Quote(name))
	}
	return func(text []byte) []byte {
		if !utf8.Valid(text) {
			if decoded, err := encoding.NewDecoder().Bytes(text); err == nil && !bytes.ContainsRune(decoded, utf8.RuneError) {
				return decoded
			}
		}
		return block.ToUTF8(text)
	}, nil
}
