package xlsx

import (
	"encoding/xml"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"drss/internal/io/block"
	"drss/internal/io/cell"
)

// The size of Excel's grid.
const (
	lastRow    = 1 << 20
	lastColumn = 1 << 14
)

var errTooManyCells = block.Refusal(fmt.Sprintf("a sheet has more than the limit of %d cells; save the table as "+
	"CSV", MaxCells))

type kind uint8

const (
	empty kind = iota
	number
	date
	clock
	text
	uncalculated // a formula with no saved result
)

// An entry is a cell that is not empty.
type entry struct {
	value   float64
	text    uint32 // an index into the sheet's texts; but see above
	column  uint16 // from 0
	kind    kind
	formula formula
}

// above is the reading's field of that name, for a number.
func (e entry) above() int { return int(int32(e.text)) }

type row struct {
	number  int
	entries []entry // by column
}

func (r row) find(column uint16) (int, bool) {
	if int(column) < len(r.entries) && r.entries[column].column == column {
		return int(column), true
	}
	return slices.BinarySearchFunc(r.entries, column, func(e entry, column uint16) int { return int(e.column) - int(column) })
}

func (r row) at(column uint16) entry {
	if i, found := r.find(column); found {
		return r.entries[i]
	}
	return entry{}
}

type sheet struct {
	name   string
	rows   []row // those with an entry, in order
	texts  []string
	merged []string // ranges, as in A2:A5
	cells  int
	// uncounted is set if the workbook asks for every formula to be calculated.
	uncounted bool
}

// sheetReader streams a sheet. excelize's row iterator cannot serve, as it gives
// no cell's type or style, and takes malformed XML for the end of the sheet.
type sheetReader struct {
	*sheet
	book          *workbook
	in            *xml.Decoder
	rowNumber     int
	entries       []entry
	value, source []byte
	shared        map[string]reading
}

func (w *workbook) readSheet(listed sheetEntry) (*sheet, error) {
	r := &sheetReader{sheet: &sheet{name: listed.Name, texts: slices.Clip(w.texts)}, book: w}
	r.uncounted, r.shared = w.uncounted, map[string]reading{}
	if listed.path == "" {
		return r.sheet, nil
	}
	err := w.decode(listed.path, func(in *xml.Decoder) error {
		r.in = in
		return inRoot(in, func(section xml.StartElement) error {
			switch section.Name.Local {
			case "sheetData":
				return eachChild(in, r.readRow)
			case "mergeCells":
				return eachChild(in, func(merge xml.StartElement) error {
					r.merged = append(r.merged, attribute(merge, "ref"))
					return skip(in)
				})
			}
			return skip(in)
		})
	})
	return r.sheet, err
}

func (r *sheetReader) readRow(element xml.StartElement) error {
	number := r.rowNumber + 1
	if given := attribute(element, "r"); given != "" {
		number, _ = strconv.Atoi(given)
	}
	if number <= r.rowNumber || number > lastRow {
		return fmt.Errorf("a row is out of place after row %d", r.rowNumber)
	}
	r.rowNumber, r.entries = number, r.entries[:0]
	column := -1
	err := eachChild(r.in, func(element xml.StartElement) error {
		if element.Name.Local != "c" {
			return skip(r.in)
		}
		next := column + 1
		if given := attribute(element, "r"); given != "" {
			next, _ = splitAddress(given)
		}
		if next <= column || next >= lastColumn {
			return fmt.Errorf("a cell is out of place in row %d", number)
		}
		column = next
		return r.readCell(element, uint16(column))
	})
	r.cells += len(r.entries)
	if r.cells > MaxCells {
		return errTooManyCells
	}
	if len(r.entries) > 0 {
		r.rows = append(r.rows, row{number, slices.Clone(r.entries)})
	}
	return err
}

func (r *sheetReader) readCell(element xml.StartElement, column uint16) error {
	e, saved := entry{column: column}, false
	r.value = r.value[:0]
	err := eachChild(r.in, func(child xml.StartElement) (err error) {
		switch child.Name.Local {
		case "v", "is":
			r.value, err = appendText(r.value[:0], r.in, child.Name.Local == "is")
			saved = true
		case "f":
			r.source, err = appendText(r.source[:0], r.in, false)
			read := r.formulaOf(attribute(child, "si"), column)
			e.formula, e.text = read.formula, uint32(read.above)
		default:
			err = skip(r.in)
		}
		return err
	})
	switch declared := attribute(element, "t"); {
	case err != nil:
		return err
	case e.formula != constant && len(r.value) == 0 && (!saved || declared != "str" && declared != "inlineStr"):
		e.kind = uncalculated
	case len(r.value) > 0:
		if err := r.interpret(&e, declared, attribute(element, "s")); err != nil {
			return fmt.Errorf("cell %s %w", reference(column, r.rowNumber), err)
		}
	}
	if e.kind != empty {
		r.entries = append(r.entries, e)
	}
	return nil
}

var errValue = errors.New("has a value that does not fit its type")

func (r *sheetReader) interpret(e *entry, declared, style string) error {
	value := strings.TrimSpace(string(r.value))
	switch declared {
	case "", "n":
		serial, err := strconv.ParseFloat(value, 64)
		if err != nil || math.IsNaN(serial) {
			r.setText(e, value)
			return nil //nolint:nilerr // It is read, and if need be refused, as any text is.
		}
		k := number
		if i, err := strconv.Atoi(style); err == nil && i >= 0 && i < len(r.book.kinds) {
			k = r.book.kinds[i]
		}
		e.value, e.kind = r.book.styled(serial, k)
	case "s":
		i, err := strconv.Atoi(value)
		if err != nil || i < 0 || i >= len(r.book.texts) {
			return errValue
		}
		if cell.Name(r.texts[i]) != "" {
			e.kind, e.text = text, uint32(i)
		}
	case "b":
		truth, err := strconv.ParseBool(value)
		if err != nil {
			return errValue
		}
		r.setText(e, strconv.FormatBool(truth))
	case "d":
		for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05", time.DateOnly} {
			if t, err := time.Parse(layout, value); err == nil {
				e.value, e.kind = block.Days(t), date
				return nil
			}
		}
		r.setText(e, value)
	default:
		r.setText(e, unescape(value))
	}
	return nil
}

func (r *sheetReader) setText(e *entry, value string) {
	if value != "" {
		e.kind, e.text, r.texts = text, uint32(len(r.texts)), append(r.texts, value)
	}
}
