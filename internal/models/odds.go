package models

import "drss/internal/base/vec"

// Odds writes the exponentials of the log-odds. They are always finite.
func Odds(dst, logOdds []float64) {
	const maxLogOdds = 300
	for i, v := range logOdds {
		dst[i] = min(v, maxLogOdds)
	}
	vec.Exp(dst, dst)
}
