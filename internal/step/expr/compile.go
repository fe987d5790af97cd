package expr

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"drss/internal/base/fault"
	"drss/internal/table"
)

// A compiler checks the kinds of nodes, and turns them into functions. After an error, those must not be called.
type compiler struct {
	*Program
	err error // the first
}

func newCompiler(root *node) *compiler {
	tolerant := root.has("missing") || root.has(opChoose)
	return &compiler{Program: &Program{Kind: table.Number, Tolerant: tolerant}}
}

func (c *compiler) refuse(at place, format string, args ...any) {
	c.err = cmp.Or(c.err, at.errorf(format, args...))
}

// check refuses a node that cannot be of the wanted kind. The cells of a column of text are tried one by one.
func (c *compiler) check(n *node, want kind) {
	switch {
	case n.kind == want, n.kind == anyKind, want == anyKind, n.kind == text && n.op == opColumn, n.op == opChoose:
	case want == date && n.op == opString:
		c.refuse(n.place, `%s is not a date; write one as "2024-01-31"`, fault.Quote(n.text))
	case want == date && n.op != opColumn:
		c.refuse(n.place, `this is %s, where a date is needed; write one in quotes, as in "2024-01-31"`, n.kind)
	case n.op == opString:
		c.refuse(n.place, "%s is %s, where a number is needed; if it names a column, write col(%q)",
			fault.Quote(n.text), n.kind, n.text)
	case n.op == opColumn:
		c.refuse(n.place, "each value of column %s is %s, where %s is needed", fault.Quote(n.column.Name), n.kind, want)
	default:
		c.refuse(n.place, "this is %s, where %s is needed", n.kind, want)
	}
}

// asQuantity compiles a node whose values are amounts or dates.
func (c *compiler) asQuantity(n *node, want kind) numbers {
	if want == date {
		return c.asNumbers(n, asDate)
	}
	return c.asNumbers(n, asAmount)
}

// asTruth compiles a node whose values must be 0 or 1.
func (c *compiler) asTruth(n *node) numbers {
	values := c.asNumbers(n, asTruth)
	if slices.Contains([]string{opColumn, "and", "or", "not", "in", "missing"}, n.op) || isComparison(n.op) {
		return values
	}
	return func(f *frame, live mask) []float64 {
		out := values(f, live)
		for i, v := range out {
			if v != 0 && v != 1 && !math.IsNaN(v) && f.reports(live, i) {
				problem := table.FormatNumber(v) + " is neither true nor false; compare it with something, as in x > 0"
				f.failure = &Failure{Row: i, Problem: problem, place: n.place}
			}
		}
		return out
	}
}

// asNumbers compiles any node but one of text. use says how to read a column whose cells it passes on.
func (c *compiler) asNumbers(n *node, use use) numbers {
	c.check(n, use.kind())
	switch n.op {
	case opNumber:
		return constant(n.number)
	case opGap:
		return constant(math.NaN())
	case opString:
		days, _ := table.PlainDate(n.text)
		return constant(days)
	case opColumn:
		return c.readNumbers(n, use)
	case opChoose:
		return choose(c.asTruth(n.args[0]), c.asNumbers(n.args[1], use), c.asNumbers(n.args[2], use), math.NaN(),
			(*frame).vector)
	case "and", "or":
		return c.logic(n)
	case "not":
		return applyOne(n, c.asTruth(n.args[0]))
	case "missing":
		return c.missing(n.args[0])
	case "in":
		return c.member(n.args[0], n.list)
	}
	if isComparison(n.op) {
		return c.compare(n)
	}
	return c.arithmetic(n)
}

func constant(v float64) numbers {
	return func(f *frame, _ mask) []float64 {
		out := f.vector()
		for i := range out {
			out[i] = v
		}
		return out
	}
}

func (c *compiler) arithmetic(n *node) numbers {
	kinds := slices.Repeat([]kind{number}, len(n.args))
	switch {
	case n.op == "+" && n.kind == date && n.args[0].kind == date, n.op == "-" && n.kind == date:
		kinds[0] = date
	case n.op == "+" && n.kind == date:
		kinds[1] = date
	case n.kind == date, n.op == "-" && (n.args[0].kind == date || n.args[1].kind == date):
		kinds = slices.Repeat([]kind{date}, len(n.args))
	}
	values := c.asQuantity(n.args[0], kinds[0])
	if len(n.args) == 1 {
		return applyOne(n, values)
	}
	for i := 1; i < len(n.args); i++ {
		values = applyTwo(n, values, c.asQuantity(n.args[i], kinds[i]))
	}
	return values
}

// isFinite is false for NaN too.
func isFinite(v float64) bool { return v-v == 0 }

func applyOne(n *node, arg numbers) numbers {
	apply := ofOne[n.op]
	return func(f *frame, live mask) []float64 {
		out := f.vector()
		for i, x := range arg(f, live) {
			if math.IsNaN(x) {
				out[i] = x
				continue
			}
			out[i] = apply(x)
			if !isFinite(out[i]) {
				n.undefined(f, live, out, i, x)
			}
		}
		return out
	}
}

func applyTwo(n *node, left, right numbers) numbers {
	apply := ofTwo[n.op]
	return func(f *frame, live mask) []float64 {
		as, bs, out := left(f, live), right(f, live), f.vector()
		for i, a := range as {
			if math.IsNaN(a) || math.IsNaN(bs[i]) {
				out[i] = math.NaN()
				continue
			}
			out[i] = apply(a, bs[i])
			if !isFinite(out[i]) {
				n.undefined(f, live, out, i, a, bs[i])
			}
		}
		return out
	}
}

// undefined records the failure of an operation such as log(0), since a gap would drop the row in silence.
// The row gets a value that is no gap, which matters where it is not live.
func (n *node) undefined(f *frame, live mask, out []float64, row int, args ...float64) {
	out[row] = 0
	if !f.reports(live, row) {
		return
	}
	first, last := table.FormatNumber(args[0]), table.FormatNumber(args[len(args)-1])
	_, isFunction := functions[n.op]
	operation := first + " " + n.op + " " + last
	if len(args) == 1 {
		operation = fmt.Sprintf("%s(%s)", n.op, first)
	} else if isFunction {
		operation = fmt.Sprintf("%s(%s, %s)", n.op, first, last)
	}
	f.failure = &Failure{Row: row, place: n.place, Problem: operation + " is not a finite number; say what such rows " +
		"get, as in x > 0 ? log(x) : nil, where nil is a gap"}
}

// choose evaluates each branch only for the rows that take it.
func choose[T any](condition numbers, yes, no func(*frame, mask) []T, gap T, vector func(*frame) []T,
) func(*frame, mask) []T {
	return func(f *frame, live mask) []T {
		holds, out := condition(f, live), vector(f)
		ifYes, ifNo := yes(f, f.narrow(live, holds, 1, true)), no(f, f.narrow(live, holds, 0, true))
		for i, v := range holds {
			switch v {
			case 1:
				out[i] = ifYes[i]
			case 0:
				out[i] = ifNo[i]
			default:
				out[i] = gap
			}
		}
		return out
	}
}

// logic compiles `and` and `or`. In a filter, one side can decide beside a gap in the other, as in R and SQL.
// In a derived column that would label a row for one of its outcomes only, so only a test for gaps can.
func (c *compiler) logic(n *node) numbers {
	left, right, decisive := c.asTruth(n.args[0]), c.asTruth(n.args[1]), truth(n.op == "or")
	leftDecides, rightDecides := !n.derived || n.args[0].has("missing"), !n.derived || n.args[1].has("missing")
	return func(f *frame, live mask) []float64 {
		as := left(f, live)
		bs, out := right(f, f.narrow(live, as, decisive, false)), f.vector()
		for i, a := range as {
			switch b := bs[i]; {
			case a == decisive && (leftDecides || !math.IsNaN(b)), b == decisive && (rightDecides || !math.IsNaN(a)):
				out[i] = decisive
			case math.IsNaN(a) || math.IsNaN(b):
				out[i] = math.NaN()
			default:
				out[i] = 1 - decisive
			}
		}
		return out
	}
}

func (c *compiler) missing(arg *node) numbers {
	c.noteTested(arg)
	switch {
	case arg.op == opColumn:
		return c.readGaps(arg)
	case arg.kind == text:
		return test(c.asWords(arg), func(_ *frame, word string) float64 { return truth(word == "") })
	}
	return test(c.asQuantity(arg, arg.kind), func(_ *frame, v float64) float64 { return truth(math.IsNaN(v)) })
}

func (c *compiler) noteTested(n *node) {
	if n.op == opColumn {
		c.Tested = append(c.Tested, n.column)
	}
	for _, arg := range n.args {
		c.noteTested(arg)
	}
}

// test gives each value a truth value.
func test[T any](values func(*frame, mask) []T, holds func(*frame, T) float64) numbers {
	return func(f *frame, live mask) []float64 {
		out := f.vector()
		for i, v := range values(f, live) {
			out[i] = holds(f, v)
		}
		return out
	}
}

// asWords compiles any node into its spelling.
func (c *compiler) asWords(n *node) words {
	newWords := func(f *frame) []string { return make([]string, f.rows) }
	switch n.op {
	case opColumn:
		return c.readWords(n)
	case opChoose:
		return choose(c.asTruth(n.args[0]), c.asWords(n.args[1]), c.asWords(n.args[2]), "", newWords)
	case opString, opGap:
		block := slices.Repeat([]string{n.text}, table.BlockRows)
		return func(f *frame, _ mask) []string { return block[:f.rows] }
	}
	values := c.asQuantity(n, n.kind)
	return func(f *frame, live mask) []string {
		out := newWords(f)
		for i, v := range values(f, live) {
			if !math.IsNaN(v) && live.has(i) {
				out[i] = spell(v, n.kind)
			}
		}
		return out
	}
}
