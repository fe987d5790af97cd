// Package xport reads SAS transport files (.xpt) of versions 5 and 8 that hold
// one data set.
package xport

import (
	"bufio"
	"bytes"
	"context"
	"io"
	"math"
	"regexp"

	"drss/internal/io/blob"
	"drss/internal/io/block"
	"drss/internal/io/cell"
	"drss/internal/table"
	"drss/internal/warning"
)

const readBytes = 256 << 10

// epoch is the start of 1960 in Unix time. Dates count days from it, and moments seconds.
const epoch = -315619200

var (
	dateFormat = regexp.MustCompile(`^(DATE|(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|MONYY|YYMON|YEAR|JULIAN|` +
		`(WEEK|WORD)DAT[EX]|(B|E|IS)8601DA|NLDATE[A-Z]*)[\d.]*$`)
	momentFormat = regexp.MustCompile(`^(DATETIME|DATEAMPM|MDYAMPM|DT(DATE|MONYY|WKDATX|YEAR|YYQC)|` +
		`(B|E|IS)8601D[NTXZ]|NLDATM[A-Z]*)[\d.]*$`)
)

type part struct {
	block.RecordFile
	header
	// seconds holds the length of each date variable's unit, and 0 for any other.
	seconds []float64
}

// Open reads a file's variables.
func Open(name string, open func() (blob.File, error), size int64, opts cell.Options) (table.Part, error) {
	file, err := block.NewRecordFile(name, "the SAS transport file", open, size, opts)
	if err != nil {
		return nil, err
	}
	p := &part{RecordFile: file}
	if err := p.ReadHeader(p.readHeader); err != nil {
		return nil, err
	}
	for _, v := range p.variables {
		style, seconds := block.Date, 0.0
		switch {
		case !v.isText && dateFormat.MatchString(v.format):
			seconds = 86400
		case !v.isText && momentFormat.MatchString(v.format):
			seconds = 1
		default:
			style = block.Number
		}
		p.seconds = append(p.seconds, seconds)
		if err := p.AddField(table.Field{Name: string(p.Decoder.Decode(v.name)), Text: v.isText}, style); err != nil {
			return nil, err
		}
	}
	return p, nil
}

func (p *part) readHeader(file io.ReaderAt, in *blob.Cursor) (err error) {
	p.read(in)
	if in.Err != nil {
		return in.Err
	}
	p.Rows, err = p.countRows(file, p.Bytes)
	return err
}

func (p *part) Scan(ctx context.Context, columns []int, emit func(table.Batch) error) ([]warning.Warning, error) {
	return p.ScanRecords(ctx, columns, emit, p.startPass)
}

// A pass reads the rows once.
type pass struct {
	*part
	columns []int
	data    io.Reader
	row     []byte
}

func (p *part) startPass(file io.ReaderAt, columns []int) (block.RecordReader, error) {
	data := bufio.NewReaderSize(io.NewSectionReader(file, p.dataStart, p.Bytes-p.dataStart), readBytes)
	return &pass{part: p, columns: columns, data: data, row: make([]byte, p.rowBytes)}, nil
}

func (p *pass) Fill(batch *block.Batch) error {
	for range batch.Rows() {
		if _, err := io.ReadFull(p.data, p.row); err != nil {
			return err
		}
		for k, j := range p.columns {
			if err := p.addCell(&batch.Columns[k], j, p.row); err != nil {
				return err
			}
		}
	}
	return nil
}

// Finish has nothing to check, since Open counted the rows from the file's end.
func (p *pass) Finish() error { return nil }

func (p *part) addCell(dst *block.Column, j int, row []byte) error {
	v := &p.variables[j]
	switch field := row[v.offset:][:v.width]; {
	case v.isText:
		dst.AddText(p.Decoder.Decode(bytes.TrimRight(field, " \x00")))
	case p.seconds[j] > 0:
		return dst.AddSeconds(epoch+p.seconds[j]*number(field), p.Columns[j].Name)
	default:
		dst.AddNumber(number(field))
	}
	return nil
}

// number reads IBM's hexadecimal floating point, perhaps without its last
// bytes: a sign, an exponent of 16 in excess 64, and a fraction. With a fraction
// of 0, a first byte of ".", "_" or a capital is a missing value.
func number(field []byte) float64 {
	first, fraction := field[0], blob.Unsigned(field[1:], true)
	if fraction == 0 {
		if first == '.' || first == '_' || first >= 'A' && first <= 'Z' {
			return math.NaN()
		}
		return 0
	}
	value := math.Ldexp(float64(fraction), 4*(int(first&0x7F)-64)-8*(len(field)-1))
	if first&0x80 != 0 {
		return -value
	}
	return value
}
