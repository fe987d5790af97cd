package jsonl

import (
	"maps"
	"math"
	"slices"
	"strconv"

	"drss/internal/base/fault"
	"drss/internal/io/block"
	"drss/internal/table"
)

// maxElementPatterns is the most places within one column's lists that the survey follows.
const maxElementPatterns = 1000

// An element is what the survey saw at one place within a column's lists. All positions of a list count as one.
type element struct {
	items  *element
	fields map[string]*element
	marker block.Marker
	// isValue says that it has held something other than lists and objects.
	isValue bool
}

// noteElement surveys the valid value at data[at], and returns where it ends. e is nil beyond the limits.
func (s *survey) noteElement(n *node, e *element, data []byte, at, depth int) (end int) {
	switch {
	case e == nil || depth > maxDepth:
		return endOfValue(data, at)
	case !isNested(data[at:]):
		end = endOfValue(data, at)
		e.isValue = true
		s.mark(&e.marker, data[at:end])
		return end
	}
	isList := data[at] == '['
	for at = skipSpace(data, at+1); data[at] != ']' && data[at] != '}'; at = skipComma(data, at) {
		if isList {
			if e.items == nil {
				e.items = n.newElement()
			}
			at = s.noteElement(n, e.items, data, at, depth+1)
			continue
		}
		key, start := keyAt(data, at)
		at = s.noteElement(n, e.field(n, key), data, start, depth+1)
	}
	return at + 1
}

func (n *node) newElement() *element {
	if n.elementCount == maxElementPatterns {
		return nil
	}
	n.elementCount++
	return new(element)
}

func (e *element) field(n *node, key []byte) *element {
	if known := e.fields[string(key)]; known != nil || len(e.fields) == maxNestedKeys {
		return known
	}
	added := n.newElement()
	if added == nil {
		return nil
	}
	if e.fields == nil {
		e.fields = map[string]*element{}
	}
	e.fields[string(key)] = added
	return added
}

// keyAt reads a key of a valid object, and says where its value starts.
func keyAt(data []byte, at int) (key []byte, start int) {
	end := endOfString(data, at)
	key, _ = unquote(data[at:end])
	return key, skipSpace(data, skipSpace(data, end)+1)
}

// skipComma goes from the end of a valid member to the next one, or to the closing bracket.
func skipComma(data []byte, at int) int {
	at = skipSpace(data, at)
	if data[at] == ',' {
		return skipSpace(data, at+1)
	}
	return at
}

// visit calls found with each place that has held a value, and its pattern.
func (e *element) visit(path string, found func(pattern string, e *element)) {
	if e == nil {
		return
	}
	if e.isValue {
		found(table.ElementPattern(path[1:]), e)
	}
	e.items.visit(path+".0", found)
	for _, key := range slices.Sorted(maps.Keys(e.fields)) {
		e.fields[key].visit(path+"."+key, found)
	}
}

// An elementPlace is a pattern within a column.
type elementPlace struct {
	column  int
	pattern string
}

// describeElements returns a column's Field.Elements, and keeps how each writes numbers.
func (p *part) describeElements(n *node) (isText map[string]bool) {
	n.elements.visit("", func(pattern string, e *element) {
		if isText == nil {
			isText = map[string]bool{}
		}
		isText[pattern] = !e.marker.Stored
		p.elementNotations[elementPlace{n.column, pattern}] = e.marker.Notation()
	})
	n.elements = nil
	return isText
}

// elementAt follows a path through a valid value. It returns nil if nothing is there.
func elementAt(value []byte, path string) []byte {
	if len(value) == 0 || !isNested(value) {
		return nil
	}
	for at, place := skipSpace(value, 1), 0; value[at] != ']' && value[at] != '}'; place++ {
		step := ""
		if value[0] == '[' {
			step = strconv.Itoa(place)
		} else {
			var key []byte
			key, at = keyAt(value, at)
			step = string(key)
		}
		end := endOfValue(value, at)
		if path == step {
			return value[at:end]
		}
		if rest, isWithin := cutStep(path, step); isWithin {
			if found := elementAt(value[at:end], rest); found != nil {
				return found
			}
		}
		at = skipComma(value, end)
	}
	return nil
}

// An elementReader reads one element of each row's list as the cell of a column.
type elementReader struct {
	*batch
	request  table.Request
	field    table.Field
	notation block.Notation
}

func (b *batch) elementReader(request table.Request) *elementReader {
	list, pattern := &b.part.Columns[request.Column], table.ElementPattern(request.Element)
	return &elementReader{
		batch: b, request: request, notation: b.part.elementNotations[elementPlace{request.Column, pattern}],
		field: table.Field{Name: list.Name + "." + request.Element, Text: list.Elements[pattern]},
	}
}

func (r *elementReader) set(dst *table.Column, i, row int, list []byte) error {
	dst.Sign = r.notation.Sign()
	switch value := elementAt(list, r.request.Element); {
	case value == nil || value[0] == 'n':
		dst.Values[i] = math.NaN()
		return nil
	case isNested(value):
		return fault.Cell(r.part.File, r.Line(row), r.field.Name, string(value), "is a list or an object; name a value within it")
	default:
		return r.setPlain(dst, i, row, r.request, &r.field, r.notation, value)
	}
}
