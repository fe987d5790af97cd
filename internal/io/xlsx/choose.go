package xlsx

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"drss/internal/base/fault"
	"drss/internal/io/block"
	"drss/internal/io/cell"
	"drss/internal/spec/option"
)

// How much a sheet looks like a table, from least to most.
const (
	blank = iota
	notes
	smallTable
	fullTable
)

// No estimate comes from fewer than tableRows rows, and a list of variables is
// seldom as long as wordyTableRows.
const (
	tableRows      = 10
	wordyTableRows = 200
)

func (s *sheet) likeness() int {
	numeric := 0
	for _, r := range s.rows {
		if slices.ContainsFunc(r.entries, func(e entry) bool { return e.kind != text || cell.IsNumber([]byte(s.texts[e.text])) }) {
			numeric++
		}
		if numeric == tableRows {
			return fullTable
		}
	}
	switch {
	case len(s.rows) >= wordyTableRows:
		return fullTable
	case numeric >= 2 || len(s.rows) >= tableRows && len(s.rows[len(s.rows)/2].entries) > 1:
		return smallTable
	case len(s.rows) > 0:
		return notes
	}
	return blank
}

// namedSheet finds the sheet of --sheet: a name, or else a position from 1.
func (w *workbook) namedSheet(file, wanted string) (*sheet, error) {
	var names []string
	for _, listed := range w.sheets {
		names = append(names, listed.Name)
	}
	i := slices.Index(names, wanted)
	if i < 0 {
		i = slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(cell.Name(name), cell.Name(wanted)) })
	}
	if position, err := strconv.Atoi(wanted); i < 0 && err == nil && position >= 1 && position <= len(names) {
		i = position - 1
	}
	if i < 0 {
		return nil, fault.Usage("%s %s is not in %s; %s", option.Sheet, fault.Quote(wanted), file, fault.Suggest(wanted, names))
	}
	return w.readSheet(w.sheets[i])
}

// onlyTable finds the one visible sheet that is most like a table. It also
// returns the names of the other sheets that hold anything.
func (w *workbook) onlyTable() (chosen *sheet, others []string, err error) {
	var rivals []string
	best, bestHidden := blank, blank
	for _, listed := range w.sheets {
		s, err := w.readSheet(listed)
		if err != nil {
			return nil, nil, err
		}
		likeness := s.likeness()
		switch {
		case likeness == blank:
			continue
		case listed.hidden():
			bestHidden = max(bestHidden, likeness)
		case likeness > best:
			chosen, best, rivals = s, likeness, []string{s.name}
		case likeness == best:
			rivals = append(rivals, s.name)
		}
		others = append(others, s.name)
	}
	switch {
	case bestHidden > best:
		return nil, nil, block.Refusal(fmt.Sprintf("its table seems to be on a hidden sheet; choose from %s with "+
			"%s", fault.List(others), option.Sheet))
	case chosen == nil:
		return nil, nil, block.Refusal("every sheet is empty; export it again")
	case len(rivals) > 1:
		return nil, nil, block.Refusal(fmt.Sprintf("the sheets %s could each be the table; choose one with %s",
			fault.List(rivals), option.Sheet))
	}
	return chosen, slices.DeleteFunc(others, func(name string) bool { return name == chosen.name }), nil
}
