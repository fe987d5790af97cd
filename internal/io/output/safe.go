package output

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// SafeText puts an apostrophe before text that a spreadsheet would run as a
// formula. A plain number such as -5 stays as it is.
func SafeText(s string) string {
	if looksLikeFormula(s) {
		return "'" + s
	}
	return s
}

func looksLikeFormula(s string) bool {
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
