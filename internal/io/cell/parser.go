package cell

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"drss/internal/table"
)

// The table of words is emptied at either bound, so that a column of keys or
// of free text cannot make memory grow with the rows.
const (
	maxWords     = 1 << 16
	maxWordBytes = 4 << 20
)

// A Parser reads cells. It is for one goroutine at a time.
type Parser struct {
	missing        []string // those of --missing
	missingNumbers []float64
	words          map[string]string // "" stands for a missing mark
	wordBytes      int
}

// NewParser returns a parser that knows the usual missing marks and those of opts.
func NewParser(opts Options) *Parser {
	p := &Parser{words: map[string]string{}}
	mark, _ := opts.Mark()
	for _, code := range opts.Missing {
		text := Trim([]byte(code))
		p.missing = append(p.missing, clean(text))
		if n, ok := parse(text, mark); ok {
			p.missingNumbers = append(p.missingNumbers, n.value)
		} else if n, ok := parse(text, Point); ok {
			p.missingNumbers = append(p.missingNumbers, n.value)
		}
	}
	return p
}

// Set makes cell i of dst the number, word or gap that text spells. With
// asText, a number is kept as a word. It does not hold on to text.
func (p *Parser) Set(dst *table.Column, i int, text []byte, mark Mark, asText bool) {
	value, word := p.read(Trim(text), mark, asText)
	if word != "" {
		dst.SetWord(i, word)
		return
	}
	dst.Values[i] = value
	if len(dst.Words) > 0 {
		dst.Words[i] = ""
	}
}

func (p *Parser) read(text []byte, mark Mark, asText bool) (value float64, word string) {
	if len(text) == 0 {
		return math.NaN(), ""
	}
	if !asText || p.HasMissingNumbers() {
		n, ok := parse(text, mark)
		if ok && p.IsMissingNumber(n.value) {
			return math.NaN(), ""
		}
		if ok && !asText && mark.admits(n) {
			return n.value, ""
		}
	}
	return math.NaN(), p.intern(text)
}

// IsNamed reports whether --missing names a word, in any letter case.
func (p *Parser) IsNamed(word string) bool {
	return slices.ContainsFunc(p.missing, func(mark string) bool { return strings.EqualFold(mark, word) })
}

// KeepMark makes cell i, which Set has read from text, a word if it is missing
// only because text is a usual mark such as NA.
func (p *Parser) KeepMark(dst *table.Column, i int, text []byte) {
	if !dst.Missing(i) {
		return
	}
	if word := string(Trim(text)); table.IsMissingMark(word) && !p.IsNamed(word) {
		dst.SetWord(i, word)
	}
}

// IsMissingNumber reports whether --missing names v, in any spelling.
func (p *Parser) IsMissingNumber(v float64) bool { return slices.Contains(p.missingNumbers, v) }

// HasMissingNumbers reports whether --missing names any number.
func (p *Parser) HasMissingNumbers() bool { return len(p.missingNumbers) > 0 }

// IsMissing reports whether text is empty or a missing mark.
func (p *Parser) IsMissing(text []byte) bool {
	text = Trim(text)
	if len(text) == 0 {
		return true
	}
	if p.HasMissingNumbers() {
		if n, ok := parse(text, Unknown); ok && p.IsMissingNumber(n.value) {
			return true
		}
	} else if isDigit(text[len(text)-1]) && len(p.missing) == 0 {
		return false
	}
	return p.intern(text) == ""
}

// intern returns text as a word, or "" if it is a missing mark.
func (p *Parser) intern(text []byte) string {
	if word, ok := p.words[string(text)]; ok {
		return word
	}
	if len(p.words) >= maxWords || p.wordBytes > maxWordBytes {
		clear(p.words)
		p.wordBytes = 0
	}
	key := string(text)
	word := norm.NFC.String(strings.ToValidUTF8(key, "\uFFFD"))
	if table.IsMissingMark(word) || p.IsNamed(word) {
		word = ""
	}
	p.words[key] = word
	p.wordBytes += len(key)
	return word
}

// Name returns a header's text as a column name: trimmed, valid UTF-8 and in
// normal form C.
func Name(text string) string { return clean(Trim([]byte(text))) }

func clean(text []byte) string {
	return norm.NFC.String(strings.ToValidUTF8(string(text), "\uFFFD"))
}

// Trim removes padding: white space of any script, NUL and zero-width marks.
func Trim(text []byte) []byte {
	if n := len(text); n == 0 || visible(text[0]) && visible(text[n-1]) {
		return text
	}
	return bytes.TrimFunc(text, isPadding)
}

func visible(c byte) bool { return c > ' ' && c < utf8.RuneSelf }

func isPadding(r rune) bool {
	switch r {
	case 0, '\u200B', '\u200E', '\u200F', '\u2060', '\uFEFF':
		return true
	}
	return unicode.IsSpace(r)
}
