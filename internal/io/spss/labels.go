package spss

import (
	"strconv"

	"drss/internal/io/cell"
	"drss/internal/table"
)

// labelString gives a field the value labels of a string variable. A code that
// is a plain number is labeled as that number, since its cells are read so. A
// code whose label --missing names becomes one of the variable's missing values.
func (p *part) labelString(v *variable, field *table.Field) {
	if len(v.labels) == 0 {
		return
	}
	parser := cell.NewParser(p.Options)
	field.ValueLabels, field.TextLabels = table.ValueLabels{}, table.TextLabels{}
	for _, label := range v.labels {
		stored := trim(label.value)
		code, text := cell.Name(string(p.Decoder.Decode(stored))), cell.Name(string(p.Decoder.Decode(label.text)))
		number, isNumber := plainNumber(code)
		switch {
		case code == "" || text == "" || v.isMissingText(stored):
		case parser.NamesCell(code):
			field.AddMissingLabel(code, text)
		case parser.NamesLabel(text):
			field.AddMissingLabel(code, text)
			v.missing = append(v.missing, stored)
		case isNumber:
			field.ValueLabels[number] = text
		default:
			field.TextLabels[code] = text
		}
	}
}

// plainNumber reads a whole number that has no other spelling than its shortest: 1 or -9, but not 01.
func plainNumber(code string) (number float64, ok bool) {
	whole, err := strconv.ParseInt(code, 10, 53)
	return float64(whole), err == nil && strconv.FormatInt(whole, 10) == code
}
