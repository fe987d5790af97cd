package spss

import (
	"errors"
	"fmt"
	"math"

	"drss/internal/io/blob"
	"drss/internal/io/block"
)

// Limits that keep a wrong file from filling memory.
const (
	// MaxCaseBytes bounds one case, with all its strings at their full width.
	MaxCaseBytes = 64 << 20
	// MaxValueLabels bounds the value labels of all variables together.
	MaxValueLabels = 10_000_000
)

// Every value takes one or more slots of this size.
const slotBytes = 8

// The types of a dictionary's records.
const (
	variableRecord  = 2
	labelsRecord    = 3
	labeledRecord   = 4
	documentRecord  = 6
	extensionRecord = 7
	endRecord       = 999
)

// The kinds of compression.
const (
	uncompressed = iota
	bytecode
	zlibBlocks
)

// Text is kept as it is stored, since the encoding is named after it.
type variable struct {
	shortName, name []byte
	width           int // of a string in bytes, or 0 for a number
	offset          int // within a case
	format          int
	// missing holds the declared missing values, as stored. Numbers from low to high are missing too.
	missing   [][]byte
	low, high float64
	labels    []valueLabel
	// segments are the further variables that a string of over 255 bytes continues in.
	segments []*variable
}

type valueLabel struct{ value, text []byte }

// A dictionary is what a file says before its data.
type dictionary struct {
	bigEndian     bool
	compression   int64
	cases         int64 // or -1
	bias          float64
	systemMissing float64
	variables     []*variable
	bySlot        map[int64]*variable // counted from 1
	labelCount    int
	caseBytes     int
	codePage      int64
	extensions    map[int64][]byte // by subtype
}

func (d *dictionary) float(stored []byte) float64 {
	return math.Float64frombits(blob.Unsigned(stored, d.bigEndian))
}

func signed(in *blob.Cursor) int64 { return int64(int32(in.Number(4))) }

// read leaves the cursor at the start of the data.
func (d *dictionary) read(in *blob.Cursor) {
	d.readHeader(in)
	for in.Err == nil {
		switch record := in.Number(4); record {
		case variableRecord:
			d.readVariable(in)
		case labelsRecord:
			d.readLabels(in)
		case documentRecord:
			in.Skip(80 * in.Number(4))
		case extensionRecord:
			d.readExtension(in)
		case endRecord:
			in.Skip(4)
			in.Fail(d.finish())
			return
		default:
			in.Fail(fmt.Errorf("its dictionary has a record of the unknown type %d", record))
		}
	}
}

func (d *dictionary) readHeader(in *blob.Cursor) {
	d.bySlot, d.extensions, d.systemMissing = map[int64]*variable{}, map[int64][]byte{}, -math.MaxFloat64
	in.Skip(4 + 60) // the magic number and the product
	layout := in.Number(4)
	d.bigEndian = layout != 2 && layout != 3
	in.BigEndian = d.bigEndian
	in.Skip(4) // the size of a case, which some writers get wrong
	d.compression = in.Number(4)
	in.Skip(4) // the variable that weights the cases
	d.cases, d.bias = signed(in), d.float(in.Bytes(8))
	in.Skip(9 + 8 + 64 + 3) // the date, the time and the label
	if d.compression > zlibBlocks {
		in.Fail(errors.New("its compression is not a known one"))
	}
}

func (d *dictionary) readVariable(in *blob.Cursor) {
	const continuation, widest = -1, 255
	width, hasLabel, missing := signed(in), in.Number(4), signed(in)
	v := &variable{width: int(width), offset: d.caseBytes, format: int(in.Number(4) >> 16 & 0xFF), low: 1}
	in.Skip(4) // the format for writing
	v.shortName = trim(in.Bytes(8))
	if hasLabel != 0 {
		in.Skip((in.Number(4) + 3) &^ 3)
	}
	if width < continuation || width > widest || missing < -3 || missing > 3 || missing == -1 {
		in.Fail(errors.New("a variable is malformed"))
		return
	}
	if missing < 0 {
		v.low, v.high, missing = d.float(in.Bytes(8)), d.float(in.Bytes(8)), -missing-2
	}
	for range missing {
		v.missing = append(v.missing, in.Bytes(8))
	}
	d.caseBytes += slotBytes
	if d.caseBytes > MaxCaseBytes {
		in.Fail(block.Refusal(fmt.Sprintf("a case takes more than the limit of %d MiB; save fewer variables",
			MaxCaseBytes>>20)))
	}
	if width != continuation {
		d.variables, d.bySlot[int64(d.caseBytes/slotBytes)] = append(d.variables, v), v
	}
}

// readLabels reads a set of value labels, and the record that says whose they are.
func (d *dictionary) readLabels(in *blob.Cursor) {
	var labels []valueLabel
	for left := in.Number(4); left > 0 && in.Err == nil; left-- {
		value, length := in.Bytes(8), in.Number(1)
		labels = append(labels, valueLabel{value, in.Bytes(length)})
		in.Skip(7 - length%8)
	}
	if in.Number(4) != labeledRecord {
		in.Fail(errors.New("a set of value labels belongs to no variable"))
	}
	for left := in.Number(4); left > 0 && in.Err == nil; left-- {
		d.labelCount += len(labels)
		if d.labelCount > MaxValueLabels {
			in.Fail(block.Refusal(fmt.Sprintf("it has over %d value labels, which is the limit; save fewer "+
				"variables", MaxValueLabels)))
		} else if v := d.bySlot[in.Number(4)]; v != nil && v.width == 0 {
			v.labels = append(v.labels, labels...)
		}
	}
}
