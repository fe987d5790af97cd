package jsonl

import (
	"bytes"
	"encoding/json"
	"iter"
	"slices"
	"strconv"
	"strings"

	"drss/internal/base/fault"
	"drss/internal/base/text"
	"drss/internal/io/block"
	"drss/internal/io/cell"
	"drss/internal/warning"
)

// A rowLists is a table whose rows are lists of cells.
type rowLists struct {
	position
	// each stops before every row.
	each func(*scanner) iter.Seq[*container]
	keys [][]byte
	// hasHeader says that the first row gave the keys.
	hasHeader bool
}

// lists rewrites a list of lists, whose columns its parent may name.
func (d *document) lists(c *candidate) (rewriting, error) {
	t := &rowLists{position: c.position, each: (*scanner).members}
	names, err := d.namesBeside(c.parent)
	if err != nil {
		return nil, err
	}
	if names == nil {
		return d.listsWithoutNames(t)
	}
	for _, name := range names {
		t.keys = append(t.keys, quotedKey(name))
	}
	index := c.parent.member("index")
	if index == nil || index.kind != listKind || !index.labels.isIrregular {
		return d.streaming(t.position, t.rewrite(nil)), nil
	}
	if index.count != c.count {
		return nil, d.errorAt(index.line, "the index names %d rows, but there are %d; export the table again", index.count, c.count)
	}
	held, err := d.hold()
	return func(out *rowWriter) error {
		names := d.scannerAt(held, index.position, scannerBytes).enter()
		return t.rewrite(names)(d.scannerAt(held, t.position, scannerBytes), out)
	}, err
}

// namesBeside returns the names of columns that an object lists, or nil.
func (d *document) namesBeside(parent *shape) ([]string, error) {
	if parent == nil {
		return nil, nil
	}
	for _, key := range append(slices.Clip(namesKeys), "schema.fields", "meta.view.columns") {
		list, _ := parent.find(key)
		if list == nil || list.kind != listKind || list.count == 0 || list.count > block.MaxColumns {
			continue
		}
		value, err := d.valueAt(list.position)
		if err != nil {
			return nil, err
		}
		if names := namesIn(value); names != nil {
			return names, nil
		}
	}
	return nil, nil
}

// namesIn reads a list of names. One may be a number, an object with a name, or a list of levels.
func namesIn(list []byte) (names []string) {
	var items []json.RawMessage
	if err := json.Unmarshal(list, &items); err != nil {
		return nil
	}
	for _, item := range items {
		if item[0] == '{' {
			item = nameOf(item)
		}
		switch {
		case item == nil || item[0] == '{':
			return nil
		case item[0] == '[':
			var levels []json.RawMessage
			_ = json.Unmarshal(item, &levels) // it is a valid list
			names = append(names, strings.Trim(strings.Join(plainNames(levels), "."), "."))
		default:
			names = append(names, plainName(item))
		}
	}
	return names
}

// nameOf returns the name or else the id in a valid object, or nil.
func nameOf(object []byte) json.RawMessage {
	var described struct{ Name, ID json.RawMessage }
	_ = json.Unmarshal(object, &described) // any value fits these fields
	if described.Name == nil {
		return described.ID
	}
	return described.Name
}

func plainName(value []byte) string {
	switch kindOf(value[0]) {
	case 0:
		return ""
	case textKind:
		name, _ := unquote(value)
		return string(name)
	}
	return string(value)
}

func plainNames(values []json.RawMessage) (names []string) {
	for _, value := range values {
		names = append(names, plainName(value))
	}
	return names
}

// listsWithoutNames takes a first row of text for the header, and else numbers the columns from 0, as pandas does.
func (d *document) listsWithoutNames(t *rowLists) (rewriting, error) {
	var first []json.RawMessage
	isCertain := false
	err := d.scan(t.position, func(s *scanner) error {
		const sampledRows = 1000
		rows := 0
		for range t.each(s) {
			for member := range s.cells() {
				value := s.value()
				switch place := int(member.count - 1); {
				case s.err != nil:
				case place >= block.MaxColumns:
					s.fail("a row has more than %d cells, which is the limit; export only the columns you need", block.MaxColumns)
				case rows == 0:
					first = append(first, bytes.Clone(value))
				case place < len(first):
					isCertain = isCertain || setsHeaderApart(first[place], value)
				}
			}
			rows++
			if isCertain || rows == sampledRows {
				break
			}
		}
		return s.err
	})
	if err != nil {
		return nil, err
	}
	t.hasHeader = isHeader(first)
	names := plainNames(first)
	for i, name := range names {
		if !t.hasHeader {
			name = strconv.Itoa(i)
		}
		t.keys = append(t.keys, quotedKey(name))
	}
	if t.hasHeader && !isCertain {
		d.notes = append(d.notes, warning.HeaderAssumed.New("%s: the first of the JSON lists was taken for the names of "+
			"the columns: %s; if it is a row, put a list of names before it", d.Name, fault.List(names)))
	}
	return d.streaming(t.position, t.rewrite(nil)), nil
}

// isHeader knows a row of text. Its first cell may be null, above the names of the rows.
func isHeader(row []json.RawMessage) bool {
	for i, value := range row {
		if value[0] != '"' && (i > 0 || kindOf(value[0]) != 0) {
			return false
		}
	}
	return slices.ContainsFunc(row, func(value json.RawMessage) bool { return value[0] == '"' })
}

// setsHeaderApart reports whether a cell shows that the text above it is of another sort.
func setsHeaderApart(above, value []byte) bool {
	if above[0] != '"' || kindOf(value[0]) == 0 {
		return false
	}
	name := []byte(plainName(above))
	return value[0] != '"' || len(name) > 0 && !cell.IsNumber(name) && cell.IsNumber([]byte(plainName(value)))
}

// cells stops before each cell of the row that comes next.
func (s *scanner) cells() iter.Seq[*container] {
	if s.peek() != '[' {
		s.failToFind("a row such as [1, 2]")
	}
	return s.members()
}

// rewrite gives each cell its key. index, unless nil, gives each row its name.
func (t *rowLists) rewrite(index *container) func(*scanner, *rowWriter) error {
	return func(s *scanner, out *rowWriter) error {
		isHeader := t.hasHeader
		for range t.each(s) {
			if isHeader {
				s.value()
				isHeader = false
				continue
			}
			var name []byte
			if index != nil {
				index.next()
				name = index.value()
			}
			line := s.position().line
			out.begin(name)
			t.addCells(s, out)
			if s.err != nil {
				break
			}
			if err := out.end(line); err != nil {
				return err
			}
		}
		if s.err == nil && index != nil {
			return index.err
		}
		return s.err
	}
}

func (t *rowLists) addCells(s *scanner, out *rowWriter) {
	cells := 0
	for range s.cells() {
		value := s.value()
		if cells < len(t.keys) {
			out.add(t.keys[cells], value)
		}
		if len(out.row) > MaxRecordBytes {
			s.fail("a record may take %d MiB; export only the columns you need", MaxRecordBytes>>20)
		}
		cells++
	}
	if cells != len(t.keys) {
		s.fail("a JSON row has %s, but the table has %s; write null for a missing value",
			text.Count(cells, "value"), text.Count(len(t.keys), "column"))
	}
}
