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
	block.Layout
	header
	open    func() (blob.File, error)
	decoder *block.Decoder
	// seconds holds the length of each date variable's unit, and 0 for any other.
	seconds []float64
}

// Open reads a file's variables.
func Open(name string, open func() (blob.File, error), size int64, opts cell.Options) (table.Part, error) {
	file, err := open()
	if err != nil {
		return nil, err
	}
	defer file.Close()
	p := &part{Layout: block.Layout{File: name, Bytes: size, Options: opts}, open: open}
	p.decoder, err = block.NewDecoder(opts)
	if err != nil {
		return nil, err
	}
	in := blob.NewCursor(file, size)
	p.read(in)
	if in.Err != nil {
		return nil, p.explain(in.Err)
	}
	p.Rows, err = p.countRows(file, size)
	if err != nil {
		return nil, p.explain(err)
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
		if err := p.AddField(table.Field{Name: string(p.decoder.Decode(v.name)), Text: v.isText}, style); err != nil {
			return nil, err
		}
	}
	return p, nil
}

func (p *part) explain(err error) error { return block.Explain(p.File, "the SAS transport file", err) }

func (p *part) Scan(ctx context.Context, columns []int, emit func(table.Batch) error) ([]warning.Warning, error) {
	file, err := p.open()
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data := bufio.NewReaderSize(io.NewSectionReader(file, p.dataStart, p.Bytes-p.dataStart), readBytes)
	scan, row := block.NewScan(&p.Layout, columns), make([]byte, p.rowBytes)
	for batch := scan.Next(); batch != nil; batch = scan.Next() {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for range batch.Rows() {
			_, err := io.ReadFull(data, row)
			for k := 0; k < len(scan.Columns) && err == nil; k++ {
				err = p.addCell(&batch.Columns[k], scan.Columns[k], row)
			}
			if err != nil {
				return nil, p.explain(err)
			}
		}
		if err := emit(scan.Seal(batch)); err != nil {
			return nil, err
		}
	}
	return p.decoder.Notes(p.File), nil
}

func (p *part) addCell(dst *block.Column, j int, row []byte) error {
	v := &p.variables[j]
	switch field := row[v.offset:][:v.width]; {
	case v.isText:
		dst.AddText(p.decoder.Decode(bytes.TrimRight(field, " \x00")))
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
