package expr

import (
	"math"
	"slices"
	"strings"

	"drss/internal/base/fault"
	"drss/internal/table"
)

func isComparison(op string) bool {
	return slices.Contains([]string{"==", "!=", "<", "<=", ">", ">="}, op)
}

func (t *term) isLiteral() bool { return t.op == opNumber || t.op == opString || t.op == opGap }

func (c *compiler) compare(n *node) numbers {
	a, b := n.args[0], n.args[1]
	if n.op != "==" && n.op != "!=" {
		return c.order(n, a, b)
	}
	if a.isLiteral() && !b.isLiteral() {
		a, b = b, a
	}
	var equal numbers
	switch {
	case b.isLiteral():
		equal = c.member(a, []*term{b.term})
	case a.kind == date || b.kind == date:
		return applyTwo(n, c.asNumbers(a, asDate), c.asNumbers(b, asDate))
	case a.kind == text || b.kind == text || a.isVerbatim() && b.isVerbatim():
		equal = sameLevel(c.asWords(a), c.asWords(b))
	default:
		return applyTwo(n, c.asNumbers(a, asCode), c.asNumbers(b, asCode))
	}
	if n.op == "!=" {
		return test(equal, func(_ *frame, v float64) float64 { return 1 - v })
	}
	return equal
}

func (c *compiler) order(n, a, b *node) numbers {
	if a.kind != date && b.kind != date {
		for _, side := range n.args {
			if side.op == opString && !slices.Contains(side.columns, side.text) {
				c.refuse(side.place, `%s is text, which has no order; list the levels, as in x in ["a", "b"], or write `+
					`a number without quotes, or a date as "2024-01-31"`, fault.Quote(side.text))
			}
		}
		return applyTwo(n, c.asNumbers(a, asAmount), c.asNumbers(b, asAmount))
	}
	left, right := c.asNumbers(a, asDate), c.asNumbers(b, asDate)
	if b.isDay() {
		left = wholeDays(left)
	}
	if a.isDay() {
		right = wholeDays(right)
	}
	return applyTwo(n, left, right)
}

// isDay reports whether a term is a date without a time, which stands for the whole of its day.
func (t *term) isDay() bool { return t.op == opString && !strings.Contains(t.text, ":") }

func wholeDays(dates numbers) numbers {
	return test(dates, func(_ *frame, days float64) float64 { return math.Floor(days) })
}

func sameLevel(left, right words) numbers {
	return func(f *frame, live mask) []float64 {
		as, bs, out := left(f, live), right(f, live), f.vector()
		for i, a := range as {
			out[i] = math.NaN()
			if a != "" && bs[i] != "" {
				out[i] = truth(a == bs[i] || f.keys.Key(a) == f.keys.Key(bs[i]))
			}
		}
		return out
	}
}

// member compiles the test that a node is one of the literals.
func (c *compiler) member(n *node, literals []*term) numbers {
	var items []*node
	kind := n.kind
	for _, literal := range literals {
		item := &node{term: literal}
		item.kind = item.resultKind()
		if item.op == opGap || item.op == opString && item.text == "" {
			c.refuse(item.place, "nothing equals a gap; test for one with missing(x)")
		}
		items, kind = append(items, item), max(kind, item.kind)
	}
	onlyNumbers := !slices.ContainsFunc(items, func(item *node) bool { return item.op != opNumber })
	switch {
	case n.op == opString:
		c.refuse(n.place, "this compares no column; if %s names one, write col(%q)", fault.Quote(n.text), n.text)
		return nil
	case n.kind == date || kind == date:
		return c.memberOfDates(n, items)
	case kind == text && (!onlyNumbers || n.op != opColumn):
		return c.memberOfLevels(n, items)
	case items[0].text != "": // true or false, for which a file may have other codes
		return memberOfNumbers(c.asTruth(n), items)
	}
	return memberOfNumbers(c.asNumbers(n, asCode), items)
}

func memberOfNumbers(values numbers, items []*node) numbers {
	var set []float64
	for _, item := range items {
		set = append(set, item.number)
	}
	slices.Sort(set)
	return test(values, func(_ *frame, v float64) float64 {
		if math.IsNaN(v) {
			return v
		}
		_, found := slices.BinarySearch(set, v)
		return truth(found)
	})
}

func (c *compiler) memberOfDates(n *node, items []*node) numbers {
	values, days, moments := c.asNumbers(n, asDate), map[float64]bool{}, map[float64]bool{}
	for _, item := range items {
		c.check(item, date)
		v, _ := table.PlainDate(item.text)
		if item.isDay() {
			days[v] = true
		} else {
			moments[v] = true
		}
	}
	return test(values, func(_ *frame, v float64) float64 {
		if math.IsNaN(v) {
			return v
		}
		return truth(days[math.Floor(v)] || moments[v])
	})
}

func (c *compiler) memberOfLevels(n *node, items []*node) numbers {
	keys := map[string]bool{}
	for _, item := range items {
		name := item.text
		if item.op == opNumber {
			name = table.FormatNumber(item.number)
		}
		key := table.LevelKey(name)
		if n.op == opColumn {
			key = table.LevelKey(n.column.Field.LevelName(name))
			c.Levels = append(c.Levels, Level{Column: n.column, Name: name, Key: key, place: item.place})
		} else {
			c.checkPossible(n, name, item.place)
		}
		keys[key] = true
	}
	return test(c.asWords(n), func(f *frame, word string) float64 {
		if word == "" {
			return math.NaN()
		}
		return truth(keys[f.keys.Key(word)])
	})
}

// checkPossible refuses a level that a computed value cannot have.
func (c *compiler) checkPossible(n *node, name string, at place) {
	var possible []string
	for _, value := range n.values() {
		switch {
		case value.op == opString:
			possible = append(possible, value.text)
		case value.op == opNumber:
			possible = append(possible, table.FormatNumber(value.number))
		case value.op == opGap:
		case value.op == opColumn || n.kind == text:
			return // it may be anything
		default:
			c.refuse(at, "%s is text, but it is compared with %s", fault.Quote(name), n.kind)
		}
	}
	if !slices.ContainsFunc(possible, func(level string) bool { return table.LevelKey(level) == table.LevelKey(name) }) {
		c.refuse(at, "the value is never %s; %s", fault.Quote(name), fault.Suggest(name, possible))
	}
}
