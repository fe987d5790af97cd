package table

import (
	"math"
	"slices"
	"strings"
)

// FindAll finds the columns of a list of names with commas. A column of exactly that name wins.
func (s *Stack) FindAll(list string) (columns []int, err error) {
	for pieces := strings.Split(list, ","); len(pieces) > 0; {
		column, used := s.longestName(pieces)
		if used == 0 {
			_, err := s.Find(strings.TrimSpace(pieces[0]))
			return nil, err
		}
		if !slices.Contains(columns, column) {
			columns = append(columns, column)
		}
		pieces = pieces[used:]
	}
	return columns, nil
}

// FindKey is Find for a column that identifies rows. For a list of names it adds a column, whose
// words are theirs with a bar between them.
func (s *Stack) FindKey(list string) (int, error) {
	members, err := s.FindAll(list)
	if err != nil {
		return -1, err
	}
	if len(members) == 1 {
		return members[0], nil
	}
	// Lookup does not know the key, so that another flag's list of the same names still means them.
	if column := slices.IndexFunc(s.columns, func(c *stackColumn) bool { return slices.Equal(c.members, members) }); column >= 0 {
		return column, nil
	}
	s.Names = append(s.Names, list)
	s.columns = append(s.columns, &stackColumn{field: Field{Name: list, Text: true}, members: members})
	return len(s.Names) - 1, nil
}

// IsKey reports whether FindKey added the column.
func (s *Stack) IsKey(column int) bool { return s.columns[column].members != nil }

// Members lists the files' columns that a column is read from.
func (s *Stack) Members(column int) []int {
	if s.IsKey(column) {
		return s.columns[column].members
	}
	return []int{column}
}

// Escapes keep the keys of a|b, c and of a, b|c apart.
var keyEscapes = strings.NewReplacer(`\`, `\\`, "|", `\|`)

// SplitKey returns the words of which a key of several columns was joined, with their escapes.
func SplitKey(key string) (words []string) {
	start, escaped := 0, false
	for at, c := range key {
		if c == '|' && !escaped {
			words, start = append(words, key[start:at]), at+1
		}
		escaped = c == '\\' && !escaped
	}
	return append(words, key[start:])
}

// readKey joins the members' cells. A key is missing if any of them is.
func (b *Block) readKey(request Request, rows []int32, dst *Column) error {
	var want []Request
	for _, request.Column = range b.stack.Members(request.Column) {
		want = append(want, request)
	}
	cells, words := make([]Column, len(want)), make([]string, len(want))
	if err := b.Read(want, rows, cells); err != nil {
		return err
	}
	dst.Reset(len(cells[0].Values))
	for i := range dst.Values {
		for m := range cells {
			words[m] = keyEscapes.Replace(IDKey(cells[m].Word(i)))
		}
		dst.Values[i] = math.NaN()
		if !slices.Contains(words, "") {
			dst.SetWord(i, strings.Join(words, "|"))
		}
	}
	return nil
}
