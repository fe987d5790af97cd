package expr

import (
	"slices"
	"strings"

	"drss/internal/base/fault"
	"drss/internal/table"
)

// A Column is one that expressions read.
type Column struct {
	Name string
	// Index is the caller's number for it, which the program's requests hold.
	Index int
	*table.Preview
}

// A Scope gives names their meaning: the columns of a table, and those derived so far.
type Scope struct {
	// Names lists the table's columns, for suggestions.
	Names []string
	// Find returns nil if the table has no such column.
	Find func(name string) (*Column, error)

	derived []definition
}

type definition struct {
	name string
	root *term
}

// A kind is the type of a term. A truth value is a number.
type kind int

const (
	anyKind kind = iota // a gap, or a column whose first rows are empty
	number
	date
	text
)

func (k kind) String() string { return [...]string{"a gap", "a number", "a date", "text"}[k] }

// A node is a term whose columns have been found, and whose derived columns have been written out.
type node struct {
	*term
	args   []*node
	column *Column
	kind   kind
	// derived says that the term is part of a derived column's definition.
	derived bool
}

// Derive compiles a new column, which later expressions may name.
func (s *Scope) Derive(name string, e *Expr) (*Program, error) {
	root, err := (&binder{Scope: s}).bind(e.root, true, 1)
	if err != nil {
		return nil, err
	}
	c := newCompiler(root)
	if root.kind == text || root.isVerbatim() {
		c.Kind, c.words = table.Category, c.asWords(root)
	} else {
		c.numbers = c.asQuantity(root, root.kind)
	}
	if root.kind == date {
		c.Kind = table.Date
	}
	s.derived = append(s.derived, definition{name, e.root})
	return c.Program, c.err
}

// Filter compiles the test that all conditions hold. There must be at least one.
func (s *Scope) Filter(conditions []*Expr) (*Program, error) {
	all := conditions[0].root
	for _, next := range conditions[1:] {
		all = &term{op: "and", args: []*term{all, next.root}, place: next.root.place}
	}
	root, err := (&binder{Scope: s}).bind(all, false, 1)
	if err != nil {
		return nil, err
	}
	c := newCompiler(root)
	c.numbers = c.asTruth(root)
	return c.Program, c.err
}

// A binder makes the nodes of one program.
type binder struct {
	*Scope
	nodes int
}

func (b *binder) bind(t *term, derived bool, depth int) (*node, error) {
	b.nodes++
	if err := t.checkSize(b.nodes, depth); err != nil {
		return nil, err
	}
	n := &node{term: t, derived: derived}
	if t.op == opColumn {
		return b.bindColumn(n, depth)
	}
	for _, arg := range t.args {
		child, err := b.bind(arg, derived, depth+1)
		if err != nil {
			return nil, err
		}
		n.args = append(n.args, child)
	}
	n.kind = n.resultKind()
	return n, nil
}

func (b *binder) bindColumn(n *node, depth int) (_ *node, err error) {
	// A derived column's name is unlike any other, also without regard to case.
	at := slices.IndexFunc(b.derived, func(d definition) bool { return strings.EqualFold(d.name, n.text) })
	if at >= 0 {
		return b.bind(b.derived[at].root, true, depth+1)
	}
	n.column, err = b.Find(n.text)
	if err != nil {
		return nil, err
	}
	if n.column == nil {
		return nil, n.errorf("there is no column %s; %s", fault.Quote(n.text), n.adviseOr(b.suggest(n)))
	}
	n.kind = map[table.Kind]kind{table.Number: number, table.Date: date, table.Category: text}[n.column.Kind]
	return n, nil
}

func (b *binder) suggest(n *node) string {
	switch strings.ToLower(n.text) {
	case "true", "false":
		return "write " + strings.ToLower(n.text)
	case "na", "nan", "null", "none":
		return "write nil for a gap, and missing(x) to test for one"
	}
	names := slices.Clone(b.Names)
	for _, d := range b.derived {
		names = append(names, d.name)
	}
	suggestion := fault.Suggest(n.text, names)
	if strings.HasSuffix(suggestion, "?") {
		return suggestion
	}
	return "put text in quotes, or " + suggestion
}

// resultKind takes the kinds of the arguments on trust. The compiler checks them.
func (n *node) resultKind() kind {
	switch n.op {
	case opGap:
		return anyKind
	case opString:
		if _, ok := table.PlainDate(n.text); ok {
			return date
		}
		return text
	case opChoose:
		return max(n.args[1].kind, n.args[2].kind)
	case "+", "min", "max":
		if slices.ContainsFunc(n.args, func(arg *node) bool { return arg.kind == date }) {
			return date
		}
	case "-":
		if n.args[0].kind == date && n.args[1].kind == number {
			return date
		}
	}
	return number
}

// values lists the terms of which a node's value is one: its own, or those of a choice.
func (n *node) values() []*node {
	if n.op == opChoose {
		return append(n.args[1].values(), n.args[2].values()...)
	}
	return []*node{n}
}

// isVerbatim reports whether a node only passes on cells that must keep their spelling.
func (n *node) isVerbatim() bool {
	verbatim := false
	for _, value := range n.values() {
		if value.op != opColumn && value.op != opGap {
			return false
		}
		verbatim = verbatim || value.op == opColumn && value.column.Verbatim
	}
	return verbatim && n.kind != date
}

// has reports whether the node, or any below it, is of the operation.
func (n *node) has(op string) bool {
	return n.op == op || slices.ContainsFunc(n.args, func(arg *node) bool { return arg.has(op) })
}
