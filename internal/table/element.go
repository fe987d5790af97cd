package table

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"drss/internal/base/fault"
	"drss/internal/spec/option"
)

// An element of a list is no column until it is named, so that it is never a covariate by default.

// ElementPattern gives the same text for the paths that differ only in their positions: 0.cost for 3.cost.
func ElementPattern(path string) string {
	steps := strings.Split(path, ".")
	for i, step := range steps {
		if isPosition(step) {
			steps[i] = "0"
		}
	}
	return strings.Join(steps, ".")
}

func isPosition(step string) bool {
	position, err := strconv.Atoi(step)
	return err == nil && position >= 0 && strconv.Itoa(position) == step
}

// A listPath leads from a column of lists to one of their elements.
type listPath struct {
	list int
	path string
}

// listsHolding finds each way to read a name as a column, a position and perhaps more steps.
func (s *Stack) listsHolding(name string) (found []listPath) {
	for at, c := range name {
		if c != '.' {
			continue
		}
		position, _, _ := strings.Cut(name[at+1:], ".")
		if !isPosition(position) {
			continue
		}
		for _, list := range s.byKey[foldText(name[:at])] {
			if _, isExact := s.byName[name[:at]]; s.Field(list).Unreadable != "" && (!isExact || s.Names[list] == name[:at]) {
				found = append(found, listPath{list, name[at+1:]})
			}
		}
	}
	return found
}

// ownField describes a column as a part has it. It is empty if the part lacks the column.
func (s *Stack) ownField(part, column int) Field {
	if own := s.columnIn(part, column); own >= 0 {
		return s.Parts[part].Fields()[own]
	}
	return Field{}
}

// addElement adds a column for an element that some part has.
func (s *Stack) addElement(name string) (column int, found bool) {
	lists := s.listsHolding(name)
	i := slices.IndexFunc(lists, func(l listPath) bool {
		return slices.Contains(s.elementNames(l.list), s.Names[l.list]+"."+ElementPattern(l.path))
	})
	if i < 0 {
		return -1, false
	}
	column, name = len(s.Names), s.Names[lists[i].list]+"."+lists[i].path
	s.byName[name], s.byKey[foldText(name)] = column, append(s.byKey[foldText(name)], column)
	s.Names, s.columns = append(s.Names, name), append(s.columns, &stackColumn{field: Field{Name: name}})
	s.linkElement(column, lists)
	return column, true
}

// linkElement has each part without a column of this name read it from its lists.
func (s *Stack) linkElement(column int, lists []listPath) {
	c := s.columns[column]
	for _, l := range lists {
		for part := range s.Parts {
			list := s.ownField(part, l.list)
			if list.Unreadable == "" || s.columnIn(part, column) >= 0 {
				continue
			}
			element := Field{Text: list.Elements[ElementPattern(l.path)]}
			if !list.JSON {
				element.Unreadable = "it lies within a list, which only JSON lets one look into"
			}
			for len(s.inPart[part]) <= column {
				s.inPart[part] = append(s.inPart[part], -1)
			}
			if c.elementIn == nil {
				c.elementIn = map[int]string{}
			}
			s.inPart[part][column], c.elementIn[part] = s.columnIn(part, l.list), l.path
			c.reconcile(part, s.Parts[part].Name(), element)
		}
	}
}

// elementNames names, in order, the first of each kind of element within a column's lists.
func (s *Stack) elementNames(list int) []string {
	if s.Field(list).Unreadable == "" || s.columns[list].elementIn != nil {
		return nil
	}
	names := map[string]bool{}
	for part := range s.Parts {
		for pattern := range s.ownField(part, list).Elements {
			names[s.Names[list]+"."+pattern] = true
		}
	}
	return slices.Sorted(maps.Keys(names))
}

// elementAdvice helps with a name that is no column, but points into a list or is a key within one.
func (s *Stack) elementAdvice(name string) string {
	for _, l := range s.listsHolding(name) {
		if names := s.elementNames(l.list); names != nil {
			return fault.Suggest(name, names)
		}
		if !s.Field(l.list).JSON {
			return fmt.Sprintf("the elements of %s can be named only in JSON, so export the one you need as a column", fault.Quote(s.Names[l.list]))
		}
	}
	for list, listName := range s.Names {
		if first := listName + ".0." + name; slices.Contains(s.elementNames(list), first) {
			return fmt.Sprintf("name an element of a list, such as %s, or make the elements the rows with %s %s",
				fault.Quote(first), option.Records, fault.Quote(listName))
		}
	}
	return ""
}
