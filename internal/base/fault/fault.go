// Package fault holds the errors that users are meant to read and act on.
package fault

import (
	"errors"
	"fmt"
	"strings"
)

// usageError is a wrong flag or config, as opposed to data with no answer.
type usageError struct{ error }

func (u usageError) Unwrap() error { return u.error }

// Usage returns an error that blames a flag or the config.
func Usage(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// IsUsage reports whether err blames a flag or the config.
func IsUsage(err error) bool { return errors.As(err, new(usageError)) }

// Cell returns an error that names the file, line, column and value. The
// problem continues the sentence, and ends with what to do.
func Cell(file string, line int64, column, value, problem string) error {
	return fmt.Errorf("%s, line %d, column %s: %s %s", file, line, Quote(column), Quote(value), problem)
}

// Quote shows a user's text in a message: quoted, escaped and not too long.
func Quote(text string) string {
	const longest = 80
	if runes := []rune(text); len(runes) > longest {
		text = string(runes[:longest]) + "…"
	}
	return fmt.Sprintf("%q", text)
}

// List quotes the first few names, and counts the rest.
func List(names []string) string {
	const shown = 8
	quoted := make([]string, 0, shown)
	for _, name := range names[:min(shown, len(names))] {
		quoted = append(quoted, Quote(name))
	}
	list := strings.Join(quoted, ", ")
	if len(names) > shown {
		list += fmt.Sprintf(" and %d more", len(names)-shown)
	}
	return list
}

// Suggest offers the known name nearest to a misspelt one, or else lists them.
func Suggest(name string, known []string) string {
	best, least := "", len([]rune(name))/3+2
	for _, candidate := range known {
		if d := distance(strings.ToLower(name), strings.ToLower(candidate)); d < least {
			best, least = candidate, d
		}
	}
	if best == "" {
		return "choose from " + List(known)
	}
	return "did you mean " + Quote(best) + "?"
}

// distance is Levenshtein's.
func distance(a, b string) int {
	to := []rune(b)
	row := make([]int, len(to)+1)
	for j := range row {
		row[j] = j
	}
	for _, r := range a {
		diagonal := row[0]
		row[0]++
		for j, s := range to {
			cost := diagonal
			if r != s {
				cost++
			}
			diagonal = row[j+1]
			row[j+1] = min(cost, row[j]+1, diagonal+1)
		}
	}
	return row[len(to)]
}
