package table

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"drss/internal/base/text"
)

// foldText removes differences of case, spacing, Unicode composition and text.Guard.
func foldText(word string) string {
	word = unguard(word)
	plain := true
	for i := range len(word) {
		plain = plain && word[i] > ' ' && word[i] < utf8.RuneSelf
	}
	if plain {
		return strings.ToLower(word)
	}
	return norm.NFC.String(cases.Fold().String(strings.Join(strings.Fields(word), " ")))
}

// GuardMark puts an apostrophe before a word that delimited text would read as a gap, such as NA for Namibia.
func GuardMark(word string) string {
	if IsMissingMark(word) {
		return "'" + word
	}
	return word
}

// unguard undoes text.Guard and GuardMark.
func unguard(word string) string {
	if rest, found := strings.CutPrefix(word, "'"); found && IsMissingMark(rest) {
		return rest
	}
	return text.Unguard(word)
}

var wholeWithPoint = regexp.MustCompile(`^[-+]?\d+([.,]0{1,2}|\.0{4,}|(\.\d+)?[eE][-+]\d+)$`)

// IDKey is what a row's or a cluster's identifier is compared by: its own
// spelling, but for text.Guard and for a whole number that was written as 12.0 or 1.2e+01.
func IDKey(word string) string {
	word = unguard(word)
	if !strings.ContainsAny(word, ".,+") || !wholeWithPoint.MatchString(word) {
		return word
	}
	if !strings.ContainsAny(word, "eE") {
		return word[:strings.IndexAny(word, ".,")]
	}
	if v, err := strconv.ParseFloat(word, 64); err == nil && v == math.Trunc(v) && math.Abs(v) < 1<<53 {
		return FormatNumber(v)
	}
	return word
}

// LevelKey is what the spellings of one level have in common.
func LevelKey(word string) string {
	key := IDKey(foldText(word))
	switch key {
	case "true", "yes":
		return "1"
	case "false", "no":
		return "0"
	}
	return key
}

// Truth reads 0/1, true/false, yes/no and their first letters, in any case.
func Truth(word string) (value float64, ok bool) {
	switch LevelKey(word) {
	case "1", "t", "y":
		return 1, true
	case "0", "f", "n":
		return 0, true
	}
	return 0, false
}

// AreTruths reports whether the keys of two levels are false and true, in that order.
func AreTruths(keys []string) bool {
	return len(keys) == 2 && slices.Contains([]string{"0 1", "f t", "n y"}, keys[0]+" "+keys[1])
}

// FormatNumber spells a number exactly, with an exponent only if it is extreme.
func FormatNumber(v float64) string {
	if size := math.Abs(v); size != 0 && (size < 1e-6 || size >= 1e21) {
		return strconv.FormatFloat(v, 'g', -1, 64)
	}
	return strconv.FormatFloat(v+0, 'f', -1, 64)
}

// Text spells cell i, whether it is a word or a number; "" if it is missing.
func (c *Column) Text(i int) string {
	if v := c.Values[i]; !math.IsNaN(v) {
		return FormatNumber(v)
	}
	return c.Word(i)
}

// A KeyCache remembers the LevelKey of recent words. It is for one goroutine.
type KeyCache map[string]string

// Key returns LevelKey(word).
func (c KeyCache) Key(word string) string {
	const most = 1 << 16
	key, ok := c[word]
	if !ok {
		if len(c) >= most {
			clear(c)
		}
		key = LevelKey(word)
		c[word] = key
	}
	return key
}
