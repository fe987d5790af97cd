package report

import (
	"strconv"
	"strings"

	"github.com/olekukonko/tablewriter/pkg/twwidth"

	"drss/internal/base/text"
)

// Harmless spells out the characters that could move a terminal's cursor,
// change its colours or reorder a line.
func Harmless(line string) string {
	var safe strings.Builder
	for _, r := range line {
		if text.IsControl(r) {
			safe.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			safe.WriteRune(r)
		}
	}
	return safe.String()
}

// Wrap breaks text into lines of at most width terminal cells, at spaces where
// it can, and else after a hyphen or the like.
func Wrap(text string, width int) []string {
	var lines []string
	for twwidth.Width(text) > width {
		end := fitting(text, width)
		if space := strings.LastIndexByte(text[:min(end+1, len(text))], ' '); space > 0 {
			end = space
		} else if joint := strings.LastIndexAny(text[:end], wordJoints); joint > 0 {
			end = joint + 1
		}
		lines, text = append(lines, text[:end]), strings.TrimLeft(text[end:], " ")
	}
	return append(lines, text)
}

// fitting is the length of the longest start of text that fits, and is at least
// one character.
func fitting(text string, width int) int {
	end := 0
	for i := range text {
		if end > 0 && twwidth.WidthNoCache(text[:i]) > width {
			break
		}
		end = i
	}
	if end == 0 {
		return len(text)
	}
	return end
}

// longestWord is the width of the widest piece that Wrap keeps whole if it can.
func longestWord(text string) (width int) {
	for word := range strings.FieldsSeq(text) {
		for len(word) > 0 {
			end := strings.IndexAny(word, wordJoints) + 1
			if end == 0 {
				end = len(word)
			}
			width = max(width, twwidth.Width(word[:end]))
			word = word[end:]
		}
	}
	return width
}
