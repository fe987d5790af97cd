package cli

import (
	"slices"
	"strings"

	"drss/internal/base/fault"
	"drss/internal/io/cell"
	"drss/internal/io/input"
	"drss/internal/spec/option"
)

// checkMissingInForm refuses a value of --missing-in that is not COL=MARKS.
func (o *options) checkMissingInForm() error {
	for _, item := range o.settings.MissingIn {
		readings := cell.Readings(item)
		if len(readings) == 0 || len(readings[0].List()) == 0 {
			return fault.Usage("%s is %s; give a column and its marks, as in age=-1", option.MissingIn, fault.Quote(item))
		}
		if marks := readings[0].Marks; looksDecimal(marks) {
			return fault.Usage("%s %s could be two marks or one with a decimal comma; write %s, or put a space after the comma",
				option.MissingIn, fault.Quote(item), strings.Replace(marks, ",", ".", 1))
		}
	}
	return nil
}

// checkMissingInColumns refuses a value of --missing-in whose column is in none of the files.
func (o *options) checkMissingInColumns(files inputFiles) error {
	if o.tableOnly {
		return nil
	}
	return input.CheckMissingIn(o.settings.MissingIn, slices.Concat(files.Stacked(), files.Further[option.Labels]))
}
