package xport

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"drss/internal/io/blob"
	"drss/internal/io/block"
)

// A file is cut into records of this size, and the last is padded with spaces.
const recordBytes = 80

// MaxRowBytes bounds one observation, with all its strings at their full width.
const MaxRowBytes = 64 << 20

type variable struct {
	name          []byte
	format        string
	isText        bool
	offset, width int // within a row
}

// A header is what a file says before its data.
type header struct {
	variables []variable
	rowBytes  int
	dataStart int64
}

// headerName returns the name in a record such as HEADER RECORD*******MEMBER  HEADER RECORD!!!!!!!, or "".
func headerName(record []byte) string {
	if len(record) < recordBytes || string(record[:20]) != "HEADER RECORD*******" ||
		string(record[28:48]) != "HEADER RECORD!!!!!!!" {
		return ""
	}
	return string(bytes.TrimSpace(record[20:28]))
}

// expect reads a header record by its name in version 5 or 8.
func expect(in *blob.Cursor, name5, name8 string) []byte {
	record := in.Bytes(recordBytes)
	if name := headerName(record); name != name5 && name != name8 {
		in.Fail(fmt.Errorf("its %s record is not where it belongs", name5))
		return make([]byte, recordBytes)
	}
	return record
}

func decimal(digits []byte) int64 {
	n, _ := strconv.ParseUint(string(bytes.TrimSpace(digits)), 10, 32) // the callers refuse 0
	return int64(n)
}

func (h *header) read(in *blob.Cursor) {
	in.BigEndian = true
	isVersion8 := headerName(expect(in, "LIBRARY", "LIBV8")) == "LIBV8"
	in.Skip(2 * recordBytes)
	size := decimal(expect(in, "MEMBER", "MEMBV8")[74:78])
	expect(in, "DSCRPTR", "DSCPTV8")
	in.Skip(2 * recordBytes)
	count := decimal(expect(in, "NAMESTR", "NAMSTV8")[48:58])
	if size != 136 && size != 140 || count == 0 {
		in.Fail(errors.New("it describes no variables"))
	}
	for ; count > 0 && in.Has(size); count-- {
		in.Fail(h.addVariable(in.Bytes(size), isVersion8))
	}
	in.Skip((recordBytes - in.At%recordBytes) % recordBytes)
	// Version 8 may give long labels before the data.
	for name := ""; in.Err == nil && name != "OBS" && name != "OBSV8"; {
		name = headerName(in.Bytes(recordBytes))
	}
	h.dataStart = in.At
}

// addVariable reads a NAMESTR record.
func (h *header) addVariable(record []byte, isVersion8 bool) error {
	const number, character = 1, 2
	text := func(from, to int) []byte { return bytes.TrimSpace(blob.UntilNUL(record[from:to])) }
	kind := blob.Unsigned(record[:2], true)
	v := variable{
		name: text(8, 16), format: strings.ToUpper(string(text(56, 64))), isText: kind == character,
		offset: h.rowBytes, width: int(blob.Unsigned(record[4:6], true)),
	}
	if long := text(88, 120); isVersion8 && len(long) > 0 {
		v.name = long
	}
	if !v.isText && (kind != number || v.width < 2 || v.width > 8) || v.width == 0 {
		return errors.New("a variable has an unknown type")
	}
	h.variables = append(h.variables, v)
	h.rowBytes += v.width
	if h.rowBytes > MaxRowBytes {
		return block.Refusal(fmt.Sprintf("a row takes more than the limit of %d MiB; export fewer variables",
			MaxRowBytes>>20))
	}
	return nil
}

// countRows goes by the file's size, since the header has no count.
func (h *header) countRows(file io.ReaderAt, size int64) (int64, error) {
	data, record := bufio.NewReaderSize(io.NewSectionReader(file, h.dataStart, size-h.dataStart), readBytes),
		make([]byte, recordBytes)
	for at := h.dataStart; at < size; at += recordBytes {
		if _, err := io.ReadFull(data, record); err != nil {
			return 0, err
		}
		if name := headerName(record); name == "MEMBER" || name == "MEMBV8" {
			return 0, block.Refusal("it holds several data sets; export only one")
		}
	}
	// Rows of nothing but spaces within the last record are padding.
	padding := min(recordBytes-1, recordBytes-len(bytes.TrimRight(record, " ")))
	length, rowBytes := size-h.dataStart, int64(h.rowBytes)
	rows := (length - int64(padding) + rowBytes - 1) / rowBytes
	if rows*rowBytes > length {
		return 0, errors.New("it ends within a row")
	}
	return rows, nil
}
