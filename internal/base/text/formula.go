package text

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Guard puts an apostrophe before text that a spreadsheet would run as a formula.
// A plain number such as -5 stays as it is.
func Guard(s string) string {
	if IsFormula(s) {
		return "'" + s
	}
	return s
}

// Unguard undoes Guard. Any other apostrophe stays.
func Unguard(s string) string {
	if rest, found := strings.CutPrefix(s, "'"); found && IsFormula(rest) {
		return rest
	}
	return s
}

// IsFormula reports whether a spreadsheet might run a cell that holds s.
func IsFormula(s string) bool {
	if s == "" {
		return false
	}
	if s[0] == '\t' || s[0] == '\r' || s[0] == '\n' {
		return true
	}
	// Spreadsheets may trim a cell first, and some accept full-width signs.
	first, _ := utf8.DecodeRuneInString(strings.TrimLeftFunc(s, unicode.IsSpace))
	switch first {
	case '=', '@', '＝', '＠', '＋', '－':
		return true
	case '+', '-':
		return !isPlainNumber(s)
	}
	return false
}

func isPlainNumber(s string) bool {
	if strings.Trim(s, "0123456789+-.eE") != "" {
		return false
	}
	_, err := strconv.ParseFloat(s, 64)
	return err == nil
}
