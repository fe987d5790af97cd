package table

import (
	"strings"

	"drss/internal/base/shell"
	"drss/internal/spec/option"
)

// MissingIn spells the option that makes gaps of some marks in one column, ready to paste.
func MissingIn(column string, marks ...string) string {
	return option.MissingIn.String() + " " + shell.Quote(MissingInValue(column, marks...))
}

// MissingInValue is the value of that option, COL=MARKS.
func MissingInValue(column string, marks ...string) string {
	separator, spelled := ",", make([]string, len(marks))
	for i, mark := range marks {
		spelled[i] = mark
		if strings.ContainsAny(mark, `,"`) {
			spelled[i] = `"` + strings.ReplaceAll(mark, `"`, `""`) + `"`
		}
	}
	if len(marks) == 2 && (strings.HasPrefix(marks[0], "-") || marks[0] == "0") && !strings.HasPrefix(marks[1], "-") {
		separator = ", " // -9,99 could be one number
	}
	return column + "=" + strings.Join(spelled, separator)
}
