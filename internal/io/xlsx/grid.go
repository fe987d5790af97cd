package xlsx

import (
	"slices"
	"strconv"
	"strings"

	"drss/internal/io/block"
)

// splitAddress reads B3 as column 1 and row 3. The column is -1 if there is none.
func splitAddress(reference string) (column, row int) {
	digits := strings.TrimLeft(reference, "ABCDEFGHIJKLMNOPQRSTUVWXYZ")
	for _, letter := range reference[:len(reference)-len(digits)] {
		column = min(26*column+int(letter-'A')+1, lastColumn+1)
	}
	row, _ = strconv.Atoi(digits)
	return column - 1, row
}

func reference(column uint16, row int) string {
	letters := ""
	for n := int(column) + 1; n > 0; n = (n - 1) / 26 {
		letters = string(rune('A'+(n-1)%26)) + letters
	}
	return letters + strconv.Itoa(row)
}

func (s *sheet) findRow(number int) (int, bool) {
	return slices.BinarySearchFunc(s.rows, number, func(r row, number int) int { return r.number - number })
}

// spell writes a cell as a CSV file would have it.
func (s *sheet) spell(dst []byte, e entry) []byte {
	switch e.kind {
	case empty:
		return dst
	case text:
		return append(dst, s.texts[e.text]...)
	case date:
		return block.Date.Append(dst, e.value)
	case clock:
		return block.Clock.Append(dst, e.value)
	}
	return block.Number.Append(dst, e.value)
}

// fillMerged gives a merged cell's value to each row that it spans. It returns
// the last row that it filled, or 0.
func (s *sheet) fillMerged() (last int, err error) {
	for _, span := range s.merged {
		from, to, _ := strings.Cut(span, ":")
		column, top := splitAddress(from)
		_, bottom := splitAddress(to)
		i, found := s.findRow(top)
		if !found || column < 0 || column >= lastColumn {
			continue
		}
		e := s.rows[i].at(uint16(column))
		if e.kind == empty {
			continue
		}
		for i++; i < len(s.rows) && s.rows[i].number <= bottom; i++ {
			s.cells++
			if s.cells > MaxCells {
				return 0, errTooManyCells
			}
			r := &s.rows[i]
			if at, taken := r.find(e.column); !taken {
				r.entries = slices.Insert(r.entries, at, e)
				last = max(last, r.number)
			}
		}
	}
	return last, nil
}

// usedColumns lists the columns that hold anything.
func (s *sheet) usedColumns() (columns []uint16) {
	var used [lastColumn]bool
	for _, r := range s.rows {
		for _, e := range r.entries {
			used[e.column] = true
		}
	}
	for column, isUsed := range used {
		if isUsed {
			columns = append(columns, uint16(column))
		}
	}
	return columns
}
