package report

import (
	"strings"
	"unicode"
)

// wordJoints end a word within a name that has no spaces, such as org/model-7b.
const wordJoints = "-_/"

// shorten cuts the middle out of a long name, since names often differ at the
// end. It finishes the words at both sides of the cut, unless they are very long.
func shorten(name string) string {
	const kept, longestWord = 30, 24
	runes := []rune(name)
	if len(runes) <= 2*kept {
		return name
	}
	head, tail := kept, len(runes)-kept
	for at := head; at <= kept+longestWord; at++ {
		if isBetweenWords(runes, at) {
			head = at
			break
		}
	}
	for at := tail; at >= len(runes)-kept-longestWord; at-- {
		if isBetweenWords(runes, at) {
			tail = at
			break
		}
	}
	if tail-head <= 1 {
		return name
	}
	return withoutMiddle(runes, head, tail)
}

// WholeWords returns the start and the end of a name, with at most keep
// characters in all and no part of a word. It reports false if the last word does not fit.
func WholeWords(name string, keep int) (string, bool) {
	runes := []rune(name)
	if keep >= len(runes) {
		return name, true
	}
	lastWord := len(runes) - 1
	for !isBetweenWords(runes, lastWord) {
		lastWord--
	}
	if len(runes)-lastWord > keep {
		return "", false
	}
	tail := min(lastWord, len(runes)-keep/2)
	for !isBetweenWords(runes, tail) {
		tail++
	}
	head := keep - (len(runes) - tail)
	for !isBetweenWords(runes, head) {
		head--
	}
	return withoutMiddle(runes, head, tail), true
}

func withoutMiddle(runes []rune, head, tail int) string {
	return strings.TrimSpace(string(runes[:head])) + "…" + strings.TrimSpace(string(runes[tail:]))
}

// isBetweenWords reports whether a cut before the given character splits no word or number.
func isBetweenWords(runes []rune, at int) bool {
	separates := func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(wordJoints, r) }
	return at <= 0 || at >= len(runes) || separates(runes[at-1]) || separates(runes[at])
}
