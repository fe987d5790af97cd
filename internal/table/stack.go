package table

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"drss/internal/base/fault"
	"drss/internal/base/text"
	"drss/internal/spec/option"
)

// A Stack is several parts seen as one table, with columns matched by name.
type Stack struct {
	Parts []Part
	Names []string

	columns []*stackColumn
	byName  map[string]int
	byKey   map[string][]int
	inPart  [][]int // by part and column: the part's own column, or -1
}

type stackColumn struct {
	field      Field
	unnamed    bool
	repeatedIn string // a part in which two columns have this name
	fieldIn    string // the part that field.Unreadable is about
	members    []int  // of a key of several columns
	// elementIn holds, for each part that has the column within a list, the path from that list.
	elementIn map[int]string
	agreement
}

// NewStack matches the parts' columns: exactly, or else without regard to case.
func NewStack(parts []Part) (*Stack, error) {
	if len(parts) == 0 {
		return nil, fault.Usage("there is no input: name a file, or pipe one in")
	}
	s := &Stack{Parts: parts, byName: map[string]int{}, byKey: map[string][]int{}}
	for _, part := range parts {
		s.add(part)
	}
	for column, name := range s.Names {
		s.linkElement(column, s.listsHolding(name))
	}
	return s, nil
}

func (s *Stack) add(part Part) {
	own := map[string]bool{}
	for _, field := range part.Fields() {
		own[field.Name] = true
	}
	at := slices.Repeat([]int{-1}, len(s.Names))
	for i, field := range part.Fields() {
		name := field.Name
		if name == "" {
			name = fmt.Sprintf("(column %d)", i+1)
		}
		column, known := s.byName[name]
		if alike := s.byKey[foldText(name)]; !known && len(alike) == 1 && !own[s.Names[alike[0]]] && at[alike[0]] < 0 {
			column, known = alike[0], true
		}
		switch {
		case !known:
			s.byName[name] = len(s.Names)
			s.byKey[foldText(name)] = append(s.byKey[foldText(name)], len(s.Names))
			s.Names = append(s.Names, name)
			s.columns = append(s.columns, &stackColumn{field: Field{Name: field.Name, Path: field.Path, Storage: field.Storage}, unnamed: field.Name == ""})
			column, at = len(at), append(at, i)
		case at[column] >= 0:
			s.columns[column].repeatedIn = part.Name()
			continue
		default:
			at[column] = i
		}
		s.columns[column].reconcile(len(s.inPart), part.Name(), field)
	}
	s.inPart = append(s.inPart, at)
}

// Field describes a column.
func (s *Stack) Field(column int) Field { return s.columns[column].field }

// Hints gathers what is known of a column beside its cells.
func (s *Stack) Hints(column int, categorical bool, dateOrder string) Hints {
	field := s.Field(column)
	return Hints{
		Categorical: categorical, StoredDate: field.Date, StoredText: field.Text,
		ValueLabels: field.ValueLabels, TextLabels: field.TextLabels, DateOrder: dateOrder,
	}
}

// IsRowNames reports whether a column is the index that pandas or R wrote.
func (s *Stack) IsRowNames(column int) bool {
	name := s.Names[column]
	return s.columns[column].unnamed && column == 0 || name == "Unnamed: 0" || strings.HasPrefix(name, "__index_level_")
}

// Unnamed reports whether a column has no name in its file.
func (s *Stack) Unnamed(column int) bool { return s.columns[column].unnamed }

func (s *Stack) columnIn(part, column int) int {
	if column >= len(s.inPart[part]) {
		return -1
	}
	return s.inPart[part][column]
}

// Lacking names the first part without the column, or returns "".
func (s *Stack) Lacking(column int) string {
	for p, part := range s.Parts {
		if !s.Has(p, column) {
			return part.Name()
		}
	}
	return ""
}

// Has reports whether a part has the column.
func (s *Stack) Has(part, column int) bool {
	return !slices.ContainsFunc(s.Members(column), func(member int) bool { return s.columnIn(part, member) < 0 })
}

// Usable returns an error if the column cannot be read, or is not unique.
func (s *Stack) Usable(column int) error {
	c, name := s.columns[column], fault.Quote(s.Names[column])
	for _, member := range c.members {
		if err := s.Usable(member); err != nil {
			return err
		}
	}
	if c.repeatedIn != "" {
		return fmt.Errorf("%s: two columns in the header are named %s; rename one, or leave both out with %s", c.repeatedIn, name, option.Exclude)
	}
	if examples := s.elementNames(column); examples != nil {
		return fmt.Errorf("%s: column %s cannot be used: %s; name one of its elements, such as %s",
			c.fieldIn, name, c.field.Unreadable, fault.Quote(examples[0]))
	}
	if c.field.Unreadable != "" {
		return fmt.Errorf("%s: column %s cannot be used: %s; export it as a plain column", c.fieldIn, name, c.field.Unreadable)
	}
	return nil
}

// Lookup finds a column by its exact name, or else without regard to case. It adds a column for
// an element of a list, such as a.0.b, when that is first named.
func (s *Stack) Lookup(name string) (int, bool) {
	if column, ok := s.byName[norm.NFC.String(strings.TrimSpace(name))]; ok {
		return column, true
	}
	if column, ok := s.byName[text.Guard(name)]; ok {
		return column, true
	}
	if alike := s.byKey[foldText(name)]; len(alike) == 1 {
		return alike[0], true
	}
	return s.addElement(norm.NFC.String(strings.TrimSpace(name)))
}

// A Place is one of a part's fields, or an element within its lists, as in a Request.
type Place struct {
	Column  int
	Element string
}

// PlaceFinder returns Lookup for the fields of one part.
func PlaceFinder(fields []Field) func(name string) (place Place, found bool) {
	s, _ := NewStack([]Part{&InMemory{Header: fields}}) // which fails only without parts
	return func(name string) (Place, bool) {
		column, found := s.Lookup(name)
		if !found {
			return Place{}, false
		}
		return Place{s.columnIn(0, column), s.columns[column].elementIn[0]}, true
	}
}

// Find is Lookup with an error that suggests the nearest name.
func (s *Stack) Find(name string) (int, error) {
	if column, ok := s.Lookup(name); ok {
		return column, nil
	}
	if fields := s.FieldsOf(name); len(fields) > 0 {
		return -1, fault.Usage("%s of %s holds nested fields; name one, such as %s", fault.Quote(name), s.Parts[0].Name(),
			fault.Quote(s.Names[fields[0]]))
	}
	advice := cmp.Or(s.elementAdvice(name), fault.Suggest(name, s.Names))
	return -1, fault.Usage("%s has no column %s; %s", s.Parts[0].Name(), fault.Quote(name), advice)
}

// HasNear reports whether a name is an object's, or so like a column's that it may be misspelt. All
// short names are alike.
func (s *Stack) HasNear(name string) bool {
	const short = 4
	return s.FieldsOf(name) != nil || len(name) > short && strings.HasSuffix(fault.Suggest(name, s.Names), "?")
}

// Select finds the columns that items name, each once. An item is one name or,
// failing that, names and globs with commas between them.
func (s *Stack) Select(items []string) ([]int, error) {
	named, matched, err := s.Match(items)
	all := append(named, matched...)
	slices.Sort(all)
	return slices.Compact(all), err
}

// Match is Select with the columns that were named apart from those that a
// glob matched. The named ones keep the order of the items.
func (s *Stack) Match(items []string) (named, matched []int, err error) {
	for _, item := range items {
		for pieces := strings.Split(item, ","); len(pieces) > 0; {
			column, used := s.longestName(pieces)
			if used > 0 {
				if !slices.Contains(named, column) {
					named = append(named, column)
				}
				pieces = pieces[used:]
				continue
			}
			found, err := s.glob(strings.TrimSpace(pieces[0]))
			if err != nil {
				return nil, nil, err
			}
			matched, pieces = append(matched, found...), pieces[1:]
		}
	}
	return named, matched, nil
}

// longestName finds the most pieces that, with their commas, name a column.
func (s *Stack) longestName(pieces []string) (column, used int) {
	const mostCommas = 16
	for used = min(len(pieces), mostCommas); used > 0; used-- {
		if column, ok := s.Lookup(strings.Join(pieces[:used], ",")); ok {
			return column, used
		}
	}
	return -1, 0
}

func (s *Stack) glob(pattern string) ([]int, error) {
	if pattern == "" {
		return nil, nil
	}
	// path.Match would not let * cross the slash of a name such as mg/dL.
	unslash := strings.NewReplacer("/", "\x00").Replace
	var found []int
	for column, name := range s.Names {
		if ok, _ := path.Match(unslash(text.Unguard(pattern)), unslash(text.Unguard(name))); ok && !s.IsKey(column) {
			found = append(found, column)
		}
	}
	if len(found) == 0 {
		found = s.FieldsOf(pattern)
	}
	if len(found) == 0 && !strings.HasSuffix(pattern, "*") {
		found, _ = s.glob(pattern + ".*") // an object that was flattened, as in a CSV of picks
	}
	if len(found) == 0 {
		_, err := s.Find(pattern)
		return nil, err
	}
	return found, nil
}

// FieldsOf lists the columns that are nested in the named object.
func (s *Stack) FieldsOf(name string) (fields []int) {
	for column, c := range s.columns {
		for depth := 1; depth < len(c.field.Path); depth++ {
			if foldText(strings.Join(c.field.Path[:depth], ".")) == foldText(name) {
				fields = append(fields, column)
			}
		}
	}
	return fields
}
