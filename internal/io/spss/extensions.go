package spss

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"golang.org/x/text/encoding"

	"drss/internal/io/blob"
	"drss/internal/io/block"
	"drss/internal/io/cell"
)

// The subtypes of the extension records that matter here.
const (
	machineIntegers    = 3
	machineFloats      = 4
	longNames          = 13
	veryLongStrings    = 14
	encodingName       = 20
	longStringsMissing = 22
)

func (d *dictionary) readExtension(in *blob.Cursor) {
	subtype, size, count := in.Number(4), in.Number(4), in.Number(4)
	switch subtype {
	case machineIntegers, machineFloats, longNames, veryLongStrings, encodingName, longStringsMissing:
		d.extensions[subtype] = in.Bytes(size * count)
	default:
		in.Skip(size * count)
	}
}

func trim(text []byte) []byte { return bytes.TrimRight(text, " \x00") }

// pairs reads a record of entries such as KEY=value, with tabs between them.
func pairs(record []byte) map[string][]byte {
	values := map[string][]byte{}
	for entry := range bytes.SplitSeq(record, []byte("\t")) {
		key, value, _ := bytes.Cut(entry, []byte("="))
		values[string(trim(key))] = trim(value)
	}
	return values
}

// finish applies the extension records, and checks that the variables fill a case.
func (d *dictionary) finish() error {
	const ieee754 = 1
	if record := d.extensions[machineIntegers]; len(record) == 8*4 {
		d.codePage = int64(blob.Unsigned(record[7*4:], d.bigEndian))
		if blob.Unsigned(record[4*4:5*4], d.bigEndian) > ieee754 {
			return block.Refusal("its numbers are those of an IBM mainframe or a VAX; save it again in a newer SPSS")
		}
	}
	if record := d.extensions[machineFloats]; len(record) == 3*8 {
		d.systemMissing = d.float(record[:8])
	}
	end := 0
	for _, v := range d.variables {
		if v.offset != end {
			return errors.New("a string has the wrong number of parts")
		}
		end += max(slotBytes, (v.width+slotBytes-1)&^(slotBytes-1))
	}
	if end == 0 || end != d.caseBytes {
		return errors.New("its variables do not make up a case")
	}
	if err := d.joinSegments(); err != nil {
		return err
	}
	names := pairs(d.extensions[longNames])
	for _, v := range d.variables {
		v.name = names[string(v.shortName)]
		if len(v.name) == 0 {
			v.name = v.shortName
		}
	}
	return d.readLongMissing()
}

// joinSegments makes one variable of each string of over 255 bytes.
func (d *dictionary) joinSegments() error {
	const bytesPerSegment = 252
	widths := pairs(d.extensions[veryLongStrings])
	var whole []*variable
	for rest := d.variables; len(rest) > 0; {
		v, n := rest[0], 1
		if width, err := strconv.ParseUint(string(widths[string(v.shortName)]), 10, 16); err == nil && v.width > 0 {
			n = max(1, (int(width)+bytesPerSegment-1)/bytesPerSegment)
		}
		if n > len(rest) {
			return errors.New("a long string lacks some of its segments")
		}
		v.segments, whole, rest = rest[1:n], append(whole, v), rest[n:]
	}
	d.variables = whole
	return nil
}

// readLongMissing reads the missing values of strings of over 8 bytes.
func (d *dictionary) readLongMissing() error {
	record, byName := d.extensions[longStringsMissing], map[string]*variable{}
	for _, v := range d.variables {
		byName[strings.ToUpper(string(v.name))] = v
	}
	in := blob.NewCursor(bytes.NewReader(record), int64(len(record)))
	in.BigEndian = d.bigEndian
	for in.Err == nil && in.At < in.Size {
		v, count := byName[strings.ToUpper(string(in.Bytes(in.Number(4))))], in.Number(1)
		width := in.Number(4)
		for i := range count {
			// Some writers repeat the width before each value.
			if i > 0 && in.IsAt("\x08\x00\x00\x00") {
				in.Skip(4)
			} else if i > 0 {
				in.Accept("\x00\x00\x00\x08")
			}
			if value := in.Bytes(width); v != nil && v.width > 0 {
				v.missing = append(v.missing, value)
			}
		}
	}
	return in.Err
}

// codePages names those that are not known as windows-N or cpN.
var codePages = map[int64]string{
	819: "latin1", 9066: "windows-874", 28591: "latin1", 28592: "iso-8859-2", 28605: "iso-8859-15",
	51949: "euc-kr", 65001: "utf-8",
}

// encoding returns the one that the file declares, or nil.
func (d *dictionary) encoding() encoding.Encoding {
	declared := string(trim(d.extensions[encodingName]))
	for _, name := range []string{declared, cmp.Or(codePages[d.codePage], fmt.Sprint("cp", d.codePage))} {
		if e, err := cell.NamedEncoding(name); err == nil && e != nil {
			return e
		}
	}
	return nil
}
