package text

import "unicode"

// IsControl reports whether a character could move a terminal's cursor, change its
// colours or reorder a line.
func IsControl(r rune) bool {
	return unicode.IsControl(r) || unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}
