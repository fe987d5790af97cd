package jsonl

import (
	"encoding/json"
	"slices"

	"drss/internal/base/fault"
	"drss/internal/spec/option"
)

// object takes the next value, which must be a row, and says on which line it starts.
func (s *scanner) object() (row []byte, line int64) {
	if s.peek() != '{' {
		s.failToFind(`a record such as {"x": 1}`)
	}
	line = s.position().line
	return s.value(), line
}

// copyObjects passes on the rows of the list that comes next.
func copyObjects(s *scanner, out *rowWriter) error {
	for range s.members() {
		row, line := s.object()
		if err := out.write(line, row); err != nil {
			return err
		}
	}
	return s.err
}

// objects rewrites a list of objects.
func (d *document) objects(c *candidate) (rewriting, error) {
	hasIndex, err := d.hasUnnamedIndex(c)
	if !hasIndex {
		return d.streaming(c.position, copyObjects), err
	}
	return d.streaming(c.position, func(s *scanner, out *rowWriter) error {
		for range s.members() {
			row, line := s.object()
			if s.err != nil {
				break
			}
			key, index, rest := cutFirstMember(row)
			switch {
			case string(key) != `"index"`:
				index, rest = nil, row[1:]
			case !c.labels.isIrregular:
				index = nil
			}
			out.begin(index)
			if err := out.endWith(line, rest); err != nil {
				return err
			}
		}
		return s.err
	}), nil
}

// hasUnnamedIndex knows the orient "table" of pandas, in which each row begins with its name.
func (d *document) hasUnnamedIndex(c *candidate) (bool, error) {
	if c.parent == nil {
		return false, nil
	}
	description := c.parent.member("schema")
	if description == nil || !slices.Contains(description.plainKeys, "pandas_version") {
		return false, nil
	}
	text, err := d.valueAt(description.position)
	var schema struct{ PrimaryKey []string }
	_ = json.Unmarshal(text, &schema) // a schema of another form has no such key
	return slices.Equal(schema.PrimaryKey, []string{"index"}), err
}

// keyedRows rewrites an object that has a row under each key.
func (d *document) keyedRows(c *candidate) rewriting {
	return d.streaming(c.position, func(s *scanner, out *rowWriter) error {
		for member := range s.members() {
			row, line := s.object()
			if s.err != nil {
				break
			}
			out.begin(rowName(member.key, c.labels))
			if err := out.endWith(line, row[1:]); err != nil {
				return err
			}
		}
		return s.err
	})
}

// pages rewrites objects that each have a list of rows at --records. They follow one another, or are in a list.
func (d *document) pages() rewriting {
	return d.streaming(beginning, func(s *scanner, out *rowWriter) error {
		each := s.sequence()
		if s.peek() == '[' {
			each = s.members()
		}
		for range each {
			found, err := copyObjectsAt(s, d.options.Records, out)
			if err != nil {
				return err
			}
			if !found {
				s.fail("the object that ends here has no list at %s %s; mend or remove it", option.Records, fault.Quote(d.options.Records))
			}
		}
		if s.hasMore() {
			s.failToFind("the end of the file")
		}
		return s.err
	})
}

func copyObjectsAt(s *scanner, path string, out *rowWriter) (found bool, err error) {
	for member := range s.members() {
		rest, isOnPath := cutStep(path, member.step())
		switch own := kindOf(s.peek()); {
		case isOnPath && rest == "" && own == listKind:
			found, err = true, copyObjects(s, out)
		case isOnPath && rest != "" && (own == listKind || own == objectKind):
			found, err = copyObjectsAt(s, rest, out)
		default:
			found = found || isOnPath && own == 0 // null
			s.value()
		}
		if err != nil {
			return false, err
		}
	}
	return found, s.err
}
