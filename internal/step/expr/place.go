package expr

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser/lexer"

	"drss/internal/base/fault"
)

// A source is the text of an expression.
type source struct {
	title   string
	text    []rune
	columns []string
}

// A place is a character of an expression.
type place struct {
	*source
	at int
}

// errorf returns a usage error that points at the place.
func (p place) errorf(format string, args ...any) error {
	return fault.Usage("%s: %s%s", p.title, fmt.Sprintf(format, args...), p.pointer())
}

// pointer is two more lines of a message: the text around the place, and a caret under it.
func (p place) pointer() string {
	const reach = 60
	at := min(p.at, len(p.text))
	before, after := string(p.text[max(0, at-reach):at]), string(p.text[at:min(len(p.text), at+reach)])
	if at > reach {
		before = "…" + before
	}
	if at+reach < len(p.text) {
		after += "…"
	}
	oneLine := func(r rune) rune {
		if unicode.IsSpace(r) {
			return ' '
		}
		return r
	}
	return "\n  " + strings.Map(oneLine, before+after) + "\n  " + strings.Repeat(" ", len([]rune(before))) + "^"
}

var plainName = regexp.MustCompile(`^[\pL_][\pL\d_]*(\.[\pL_][\pL\d_]*)*$`)

var reservedWords = []string{
	"and", "or", "not", "in", "if", "else", "let", "matches", "contains", "startsWith", "endsWith",
}

// adviseOr says how to write a column that is spelled at the place but is no plain name. Without
// such a column it returns otherwise.
func (p place) adviseOr(otherwise string) string {
	longest := ""
	for _, name := range p.columns {
		if len(name) <= len(longest) || plainName.MatchString(name) && !slices.Contains(reservedWords, name) {
			continue
		}
		n := len([]rune(name))
		around := p.text[max(0, min(p.at, len(p.text))-n):min(len(p.text), p.at+n)]
		if strings.Contains(strings.ToLower(string(around)), strings.ToLower(name)) {
			longest = name
		}
	}
	if longest == "" {
		return otherwise
	}
	return fmt.Sprintf("write the column as col(%q)", longest)
}

var elementName = regexp.MustCompile(`[\pL_][\pL\d_.]*\.\d+(\.[\pL\d_]+)*`)

// adviseOnElement says how to write the element of a list that is spelled at the place, or returns "".
func (p place) adviseOnElement() string {
	text, at := string(p.text), len(string(p.text[:min(p.at, len(p.text))]))
	for _, span := range elementName.FindAllStringIndex(text, -1) {
		if span[0] <= at && at <= span[1] {
			return fmt.Sprintf("write the column as col(%q)", text[span[0]:span[1]])
		}
	}
	return ""
}

// slips holds the spellings of other languages.
var slips = map[string]string{
	"=": "==", "&": "and", "|": "or", "AND": "and", "OR": "or", "NOT": "not", "IN": "in", "is": "missing(x)",
	"IS": "missing(x)",
}

// checkTokens refuses what the library would read in a way that the user did not mean. It takes
// the rest of a // b for a comment.
func (s *source) checkTokens() error {
	tokens, end := lexer.New(), 0
	tokens.Reset(file.NewSource(string(s.text)))
	for {
		token, err := tokens.Next()
		if syntax := new(file.Error); errors.As(err, &syntax) {
			return s.syntaxError(syntax)
		}
		if errors.Is(err, io.EOF) {
			return nil
		}
		if token.Kind == lexer.EOF {
			token.From = len(s.text)
		}
		if comment := slices.Index(s.text[min(end, token.From):token.From], '/'); comment >= 0 {
			return place{s, end + comment}.errorf("there is no such operator, and an expression has no comments")
		}
		if meant, ok := slips[token.Value]; ok && token.Kind != lexer.String && !slices.Contains(s.columns, token.Value) {
			at := place{s, token.From}
			return at.errorf("%s is not part of the language; %s", token.Value, at.adviseOr("write "+meant))
		}
		end = token.To
	}
}

func (s *source) syntaxError(err *file.Error) error {
	at, problem := place{s, err.From}, strings.TrimPrefix(err.Message, "compilation failed: ")
	switch {
	case strings.Contains(problem, "token EOF"):
		at.at, problem = len(s.text), "the expression ends too soon"
	case strings.HasPrefix(problem, "unexpected token"):
		problem = "did not expect " + fault.Quote(string(s.text[min(err.From, len(s.text)):min(err.To, len(s.text))]))
	case strings.HasPrefix(problem, "literal not terminated"):
		problem = "a quote is not closed"
	}
	if advice := at.adviseOr(at.adviseOnElement()); advice != "" {
		problem += "; " + advice
	}
	return at.errorf("%s", problem)
}
