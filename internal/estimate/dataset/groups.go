package dataset

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"drss/internal/base/fault"
	"drss/internal/base/num"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/spec/option"
	"drss/internal/table"
)

// A grouping deals all rows into subgroups, by the crossed levels of one column or several. A table has
// one grouping under --by, and one for each column under --by-each.
type grouping []Role

// crossMark stands between the columns' parts of a subgroup's key.
const crossMark = "\x00"

// findGroupings gives each column of the subgroups a role. The first has RoleGroup.
func (f roleFinder) findGroupings() error {
	flag, list := option.By, f.Settings.GroupColumns()
	if list == "" {
		return nil
	}
	if f.Settings.ByEach != "" {
		flag = option.ByEach
	}
	columns, err := f.Stack.FindAll(list)
	if err != nil {
		return fault.Usage("%s: %w", flag, err)
	}
	for k, column := range columns {
		role, named := RoleGroup, Named{flag, f.Stack.Names[column]}
		if k > 0 {
			role = Role(len(f.named))
			f.named, f.At = append(f.named, Named{}), append(f.At, None)
		}
		f.named[role] = named
		if f.At[role], err = f.add(RoleGroup, named, f.request(RoleGroup)); err != nil {
			return err
		}
		if k == 0 || flag == option.ByEach {
			f.groupings = append(f.groupings, nil)
		}
		last := &f.groupings[len(f.groupings)-1]
		*last = append(*last, role)
	}
	return nil
}

// GroupsAt lists the positions in Want of the subgroups' columns, in the order in which they were named.
func (l *Layout) GroupsAt() (positions []int) {
	for _, role := range slices.Concat(l.groupings...) {
		positions = append(positions, l.At[role])
	}
	return positions
}

// GroupPlaces lists, for each grouping, the places of its columns in the layout.
func (l *Layout) GroupPlaces() (places [][]int) {
	for _, g := range l.groupings {
		var own []int
		for _, role := range g {
			own = append(own, l.At[role])
		}
		places = append(places, own)
	}
	return places
}

// appendKey appends the key of row i's subgroup.
func (g grouping) appendKey(dst []byte, l *Layout, columns []table.Column, keys table.KeyCache, i int) []byte {
	for k, role := range g {
		if k > 0 {
			dst = append(dst, crossMark...)
		}
		dst = append(dst, keys.Key(l.Cells(role, columns).Word(i))...)
	}
	return dst
}

// SeenGroups holds, for each grouping, the first spelling of each subgroup's levels by the subgroup's key.
type SeenGroups []map[string][]string

// SeenGroups lists the subgroups of the last block.
func (r *Reader) SeenGroups() (seen SeenGroups) {
	var key []byte
	for _, g := range r.Layout.groupings {
		own := map[string][]string{}
		for i := range r.Len() {
			key = g.appendKey(key[:0], r.Layout, r.Columns, r.Keys, i)
			if own[string(key)] != nil {
				continue
			}
			for _, role := range g {
				own[string(key)] = append(own[string(key)], r.Cells(role).Word(i))
			}
		}
		seen = append(seen, own)
	}
	return seen
}

// MergeGroups adds the subgroups of later rows, and refuses too many.
func (t *Table) MergeGroups(seen *SeenGroups, later SeenGroups) error {
	total := 0
	for k, groups := range later {
		if k == len(*seen) {
			*seen = append(*seen, map[string][]string{})
		}
		own := (*seen)[k]
		for key, words := range groups {
			if own[key] == nil {
				own[key] = words
			}
		}
		total += len(own)
	}
	switch {
	case total <= spec.MaxGroups:
		return nil
	case len(slices.Concat(t.Layout.groupings...)) == 1:
		return t.TooMany(RoleGroup, spec.MaxGroups)
	}
	return fmt.Errorf("the columns %s give more than %d groups, the limit for %s; use fewer, or group their values first",
		fault.Quote(t.Settings.GroupColumns()), spec.MaxGroups, t.Layout.OptionOf(RoleGroup))
}

// A Grouping is a run of subgroups that together hold every row once.
type Grouping struct {
	// By is its column, or "" unless the table is grouped by each of several.
	By     string
	Groups int
}

// SortedGroups orders and names the subgroups, one grouping after another.
func (t *Table) SortedGroups(seen SeenGroups) (groups Levels, groupings []Grouping) {
	for k, own := range seen {
		roles := t.Layout.groupings[k]
		for _, key := range slices.SortedFunc(maps.Keys(own), compareCrossed) {
			names := strings.Split(key, crossMark)
			for j, role := range roles {
				names[j] = levelName(names[j], own[key][j], t.fieldOf(role))
			}
			groups.Keys, groups.Names = append(groups.Keys, key), append(groups.Names, strings.Join(names, " / "))
		}
		if t.Settings.ByEach != "" {
			groupings = append(groupings, Grouping{By: t.Layout.named[roles[0]].Name, Groups: len(own)})
		}
	}
	return groups, groupings
}

func compareCrossed(a, b string) int {
	return slices.CompareFunc(strings.Split(a, crossMark), strings.Split(b, crossMark), CompareKeys)
}

// GroupCount is the number of subgroups, or 1 if all rows are in one.
func (c *Coding) GroupCount() int { return max(1, len(c.Groups.Keys)) }

// AllGroupings lists the groupings. Without subgroups there is one, of one group.
func (c *Coding) AllGroupings() []Grouping {
	if c.ByEach == nil {
		return []Grouping{{Groups: c.GroupCount()}}
	}
	return c.ByEach
}

// GroupingOf is the place of a subgroup's grouping among all.
func (c *Coding) GroupingOf(group int) int {
	for k, g := range c.ByEach {
		if group < g.Groups {
			return k
		}
		group -= g.Groups
	}
	return 0
}

// GroupBy is the column of a subgroup, or "" unless the table is grouped by each of several.
func (c *Coding) GroupBy(group int) string { return c.AllGroupings()[c.GroupingOf(group)].By }

// GroupLabel names a subgroup for people.
func (c *Coding) GroupLabel(group int) string {
	return result.GroupLabel(c.GroupBy(group), c.Groups.Names[group])
}

// codesOfGroups gives each grouping the codes of its keys. Codes count on through all groupings.
func (c *Coding) codesOfGroups() []map[string]int32 {
	codes := make([]map[string]int32, len(c.AllGroupings()))
	for k := range codes {
		codes[k] = map[string]int32{}
	}
	for group, key := range c.Groups.Keys {
		codes[c.GroupingOf(group)][key] = int32(group)
	}
	return codes
}

// codeGroups reports whether it knew every subgroup.
func (c *Coder) codeGroups(columns []table.Column, rows int) bool {
	r, layout := &c.rows, c.table.Layout
	for k := range r.Groupings {
		r.Groupings[k] = num.Resize(r.Groupings[k], rows)
	}
	r.Group = r.Groupings[0]
	var key []byte
	for k, g := range layout.groupings {
		for i := range rows {
			key = g.appendKey(key[:0], layout, columns, c.keys, i)
			code, known := c.groupCodes[k][string(key)]
			if !known {
				return false
			}
			r.Groupings[k][i] = code
		}
	}
	return true
}
