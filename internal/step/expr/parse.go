// Package expr is the language of filters and derived columns. The parser is that of
// expr-lang/expr. Its tree is evaluated here, on blocks of columns, so an expression can read
// nothing but its row.
package expr

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"
	"github.com/expr-lang/expr/parser/operator"

	"drss/internal/base/fault"
)

// The limits of an expression. Terms and depth include those of the derived columns that it uses.
// A list counts as one term.
const (
	MaxLength = 20_000 // characters
	MaxTerms  = 1000
	MaxDepth  = 200
)

// The library reads `not a > b` as `(not a) > b`. R, Python and SQL do not.
func init() {
	belowComparisons := operator.Operator{Precedence: operator.Binary["and"].Precedence + 1, Associativity: operator.Left}
	operator.Unary["not"], operator.Unary["!"] = belowComparisons, belowComparisons
}

// The operations that are no operator or function.
const (
	opNumber = "number"
	opString = "string"
	opGap    = "nil"
	opColumn = "column"
	opNegate = "negate"
	opChoose = "?"
)

// A term is a node of an expression's tree.
type term struct {
	op     string
	args   []*term
	number float64
	text   string  // of a string, a column's name, or true or false
	list   []*term // on the right of `in`
	place
}

// An Expr is a parsed expression.
type Expr struct{ root *term }

// Parse reads an expression. title starts its messages, and columns serves only their advice.
func Parse(title, text string, columns []string) (*Expr, error) {
	s := &source{title: title, text: []rune(text), columns: columns}
	switch {
	case !utf8.ValidString(text):
		return nil, fault.Usage("%s: the expression is not valid UTF-8", title)
	case strings.TrimSpace(text) == "":
		return nil, fault.Usage("%s: the expression is empty", title)
	case len(s.text) > MaxLength:
		return nil, fault.Usage("%s: the expression has %d characters, and the limit is %d", title, len(s.text), MaxLength)
	}
	if err := s.checkTokens(); err != nil {
		return nil, err
	}
	tree, err := parser.Parse(text)
	if syntax := new(file.Error); errors.As(err, &syntax) {
		return nil, s.syntaxError(syntax)
	}
	if err != nil {
		return nil, fault.Usage("%s: %w", title, err)
	}
	root, err := (&reader{source: s}).read(tree.Node, 1)
	return &Expr{root}, err
}

// A reader turns the library's tree into terms, and refuses what is not in the language.
type reader struct {
	*source
	terms int
}

var (
	synonyms  = map[string]string{"&&": "and", "||": "or", "!": "not", "^": "**"}
	operators = []string{"+", "-", "*", "/", "**", "==", "!=", "<", "<=", ">", ">=", "and", "or"}
)

func canonical(op string) string {
	if name, ok := synonyms[op]; ok {
		return name
	}
	return op
}

func (r *reader) read(node ast.Node, depth int) (*term, error) {
	t := &term{place: place{r.source, node.Location().From}}
	r.terms++
	if err := t.checkSize(r.terms, depth); err != nil {
		return nil, err
	}
	args, err := r.describe(node, t)
	if err != nil {
		return nil, err
	}
	for _, arg := range args {
		child, err := r.read(arg, depth+1)
		if err != nil {
			return nil, err
		}
		t.args = append(t.args, child)
	}
	if t.op == opChoose {
		t.place = t.args[0].place // the library has the place after its end
	}
	return t, nil
}

func (p place) checkSize(terms, depth int) error {
	if terms > MaxTerms {
		return p.errorf("the expression has more than %d terms, which is the limit", MaxTerms)
	}
	if depth > MaxDepth {
		return p.errorf("the expression is nested more than %d deep, which is the limit", MaxDepth)
	}
	return nil
}

// describe fills in a term, and returns the nodes of its arguments.
func (r *reader) describe(node ast.Node, t *term) (args []ast.Node, err error) {
	if name, from, ok := r.columnName(node); ok {
		t.op, t.text, t.at = opColumn, name, from
		return nil, nil
	}
	if isLiteral, err := t.setLiteral(node); isLiteral {
		return nil, err
	}
	switch n := node.(type) {
	case *ast.UnaryNode:
		t.op = map[string]string{"not": "not", "-": opNegate, "+": "+"}[canonical(n.Operator)]
		if t.op == "+" {
			return []ast.Node{&ast.IntegerNode{}, n.Node}, nil
		}
		return []ast.Node{n.Node}, nil
	case *ast.BinaryNode:
		t.op = canonical(n.Operator)
		if t.op == "in" {
			return []ast.Node{n.Left}, r.readList(n.Right, t)
		}
		if !slices.Contains(operators, t.op) {
			return nil, t.errorf("there is no operator %s; choose from %s and in", t.op, strings.Join(operators, " "))
		}
		return []ast.Node{n.Left, n.Right}, nil
	case *ast.ConditionalNode:
		if n.Ternary && n.Cond != n.Exp1 {
			t.op = opChoose
			return []ast.Node{n.Cond, n.Exp1, n.Exp2}, nil
		}
		return nil, t.errorf("write a choice as condition ? one : other")
	case *ast.BuiltinNode:
		return n.Arguments, t.setFunction(n.Name, len(n.Arguments))
	case *ast.CallNode:
		if name, ok := n.Callee.(*ast.IdentifierNode); ok {
			return n.Arguments, t.setFunction(name.Value, len(n.Arguments))
		}
	case *ast.ArrayNode:
		return nil, t.errorf("a list can only follow in")
	}
	return nil, t.errorf("this is not part of the language, which has columns, numbers, strings, operators and the "+
		"functions %s", strings.Join(functionNames(), ", "))
}

// columnName knows a, a.b, a[0], `a b` and col("a b").
func (r *reader) columnName(node ast.Node) (name string, from int, ok bool) {
	from = node.Location().From
	switch n := node.(type) {
	case *ast.IdentifierNode:
		return n.Value, from, true
	case *ast.StringNode:
		return n.Value, from, r.text[from] == '`'
	case *ast.CallNode:
		if callee, ok := n.Callee.(*ast.IdentifierNode); ok && callee.Value == "col" && len(n.Arguments) == 1 {
			if quoted, ok := n.Arguments[0].(*ast.StringNode); ok {
				return quoted.Value, from, true
			}
		}
	case *ast.MemberNode:
		name, from, ok = r.columnName(n.Node)
		switch key := n.Property.(type) {
		case *ast.StringNode:
			return name + "." + key.Value, from, ok
		case *ast.IntegerNode:
			return name + "." + strconv.Itoa(key.Value), from, ok
		}
	}
	return "", from, false
}

func (t *term) setLiteral(node ast.Node) (isLiteral bool, err error) {
	switch n := node.(type) {
	case *ast.IntegerNode:
		t.op, t.number = opNumber, float64(n.Value)
		if n.Value >= 1<<53 {
			err = t.errorf("this number has too many digits to be exact; if it is a key, put it in quotes")
		}
	case *ast.FloatNode:
		t.op, t.number = opNumber, n.Value
	case *ast.BoolNode:
		t.op, t.number, t.text = opNumber, truth(n.Value), strconv.FormatBool(n.Value)
	case *ast.StringNode:
		t.op, t.text = opString, strings.TrimSpace(n.Value)
	case *ast.NilNode:
		t.op = opGap
	case *ast.UnaryNode:
		switch n.Node.(type) {
		case *ast.IntegerNode, *ast.FloatNode:
			if n.Operator == "-" {
				_, err = t.setLiteral(n.Node)
				t.number = -t.number
			}
		}
	}
	return t.op != "", err
}

func (r *reader) readList(node ast.Node, t *term) error {
	array, ok := node.(*ast.ArrayNode)
	if !ok || len(array.Nodes) == 0 {
		return t.errorf(`in needs a list, as in [1, 2] or ["a", "b"]`)
	}
	for _, node := range array.Nodes {
		item := &term{place: place{r.source, node.Location().From}}
		isLiteral, err := item.setLiteral(node)
		if err != nil {
			return err
		}
		if !isLiteral {
			return item.errorf("a list holds only numbers, and strings in quotes")
		}
		t.list = append(t.list, item)
	}
	return nil
}

func (t *term) setFunction(name string, args int) error {
	f, known := functions[name]
	switch {
	case name == "col":
		return t.errorf(`col takes a column's name in quotes, as in col("Age (years)")`)
	case !known:
		return t.errorf("there is no function %s; %s", fault.Quote(name),
			t.adviseOr(fault.Suggest(name, functionNames())))
	case args < f.least || args > f.most:
		return t.errorf("%s takes %s", name, f.arguments())
	}
	t.op = name
	return nil
}

func (f function) arguments() string {
	switch {
	case f.most == 1:
		return "one argument"
	case f.least == 1:
		return "one or two arguments"
	}
	return fmt.Sprintf("%d or more arguments, which it compares within the row", f.least)
}
