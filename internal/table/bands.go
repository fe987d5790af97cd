package table

import (
	"regexp"
	"slices"
	"strings"
)

// The most distinct numbers, and words, that a scale of answers may have.
const (
	maxScalePoints = 12
	maxBands       = 32
)

// minRecurrences is how often a word must occur to be no slip of the hand.
const minRecurrences = 3

const amount = `[-\p{Sc}]? ?\d[\d.,]* ?(?:%|\p{Sc}|\pL+)?`

// band matches a range, as in "1 - 10%", or an open end, as in "4 or more" and "<5".
var band = regexp.MustCompile(`^(?i:` + strings.Join([]string{
	amount + ` ?(?:-|–|—|~|to|bis|à) ?<?` + amount,
	`[\[(]` + amount + `[,;] ?(?:` + amount + `|inf)[\])]`,
	amount + ` ?(?:\+|plus|(?:or|and|&) ` +
		`(?:more|less|fewer|over|under|above|below|older|younger|higher|lower|up))(?: \pL+)?`,
	`(?:[<>]=?|[≤≥]|(?:more|less|fewer|greater) than|over|under|above|below|up to|at (?:least|most)) ?` + amount,
}, "|") + `)$`)

// isScale reports whether numbers and words are the levels of one scale, such
// as 0, 1, 2 and "3 or more". Both must be few. A band is a level however rare
// it is, and any other word must recur.
func (c *Census) isScale() bool {
	points := len(c.distinctNumbers)
	if points > maxBands || len(c.order) > maxBands || c.numbers+c.wordCells() < 2*int64(points) {
		return false
	}
	return slices.ContainsFunc(c.order, func(seen *sighting) bool {
		return band.MatchString(seen.word) || seen.count >= minRecurrences && points <= maxScalePoints
	})
}
