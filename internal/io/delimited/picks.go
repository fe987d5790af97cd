package delimited

import (
	"bytes"
	"slices"
	"strconv"

	"drss/internal/spec/roundname"
	"drss/internal/table"
)

// holdsPicks reports whether the first rows are those of a plan's picks. Any totals were taken out
// before those were written, and every row that is left has had its chance of a label.
func holdsPicks(fields []table.Field, body []sampleRow) bool {
	for at := 1; at < len(fields); at++ {
		isNamed := roundname.Round(fields[at-1].Name, roundname.Pick) > 0 && roundname.Round(fields[at].Name, roundname.Chance) > 0
		isOther := func(row sampleRow) bool { return !isPick(row.cell(at-1)) || !isChance(row.cell(at)) }
		if isNamed && !slices.ContainsFunc(body, isOther) {
			return true
		}
	}
	return false
}

func isPick(text []byte) bool {
	key := table.IDKey(string(text))
	return key == "0" || key == "1"
}

// isChance allows a gap, which rows that do not count have.
func isChance(text []byte) bool {
	chance, err := strconv.ParseFloat(string(bytes.Replace(text, []byte(","), []byte("."), 1)), 64)
	return table.IsMissingMark(string(text)) || len(text) == 0 || err == nil && chance >= 0 && chance <= 1
}
