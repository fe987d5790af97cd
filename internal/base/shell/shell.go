// Package shell spells text so that a POSIX shell reads it back unchanged.
package shell

import (
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"

	"drss/internal/base/text"
)

var plain = regexp.MustCompile(`^[A-Za-z0-9_./:,+@%-][A-Za-z0-9_./:,+@%=-]*$`)

// Quote returns word as one word, which is safe to show on a terminal.
func Quote(word string) string {
	if plain.MatchString(word) {
		return word
	}
	// A substitution would lose the line ends that close it.
	body := strings.TrimRight(word, "\n")
	if !strings.ContainsFunc(body, unprintable) {
		return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
	}
	quoted := `"$(printf '` + format(body) + `')"`
	if ends := word[len(body):]; ends != "" {
		quoted += "'" + ends + "'"
	}
	return quoted
}

func unprintable(r rune) bool { return r == utf8.RuneError || text.IsControl(r) }

// format spells word as a format of printf(1), since not every sh knows $'…'.
func format(word string) string {
	var out strings.Builder
	for len(word) > 0 {
		r, size := utf8.DecodeRuneInString(word)
		if unprintable(r) || strings.ContainsRune(`%\'!`, r) || r == '-' && out.Len() == 0 {
			for _, b := range []byte(word[:size]) {
				fmt.Fprintf(&out, `\%03o`, b)
			}
		} else {
			out.WriteRune(r)
		}
		word = word[size:]
	}
	return out.String()
}

// Join returns a command line with these arguments.
func Join(args ...string) string {
	words := make([]string, len(args))
	for i, arg := range args {
		words[i] = Quote(arg)
	}
	return strings.Join(words, " ")
}
