package report

import (
	"strconv"
	"strings"

	"github.com/olekukonko/tablewriter/pkg/twwidth"

	"drss/internal/text"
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
// it can.
func Wrap(text string, width int) []string {
	var lines []string
	for twwidth.Width(text) > width {
		end := fitting(text, width)
		if space := strings.LastIndexByte(text[:min(end+1, len(text))], ' '); space > 0 {
			end = space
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

// shorten cuts the middle out of a long name, since names often differ at the end.
func shorten(name string) string {
	const longest = 60
	if runes := []rune(name); len(runes) > longest {
		return string(runes[:longest/2]) + "…" + string(runes[len(runes)-longest/2:])
	}
	return name
}
