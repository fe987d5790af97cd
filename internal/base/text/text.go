// Package text spells counts and shares for messages.
package text

import (
	"fmt"
	"strconv"
)

// Thousands writes a count with commas, as in 12,500.
func Thousands[T int | int64](n T) string {
	digits := strconv.FormatInt(int64(n), 10)
	for at := len(digits) - 3; at > 0; at -= 3 {
		digits = digits[:at] + "," + digits[at:]
	}
	return digits
}

// Count writes a count with its noun, as in "1 row" and "1,200 rows".
func Count[T int | int64](n T, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Thousands(n) + " " + noun
}

// FirstOf cuts a long list, and ends it with a count of the rest.
func FirstOf(list []string, most int) []string {
	if len(list) <= most {
		return list
	}
	return append(list[:most:most], "and "+Thousands(len(list)-most)+" more")
}

// Percent writes a share to about two digits.
func Percent(share float64) string {
	if share >= 0.1 {
		return fmt.Sprintf("%.0f%%", 100*share)
	}
	return fmt.Sprintf("%.2g%%", 100*share)
}
