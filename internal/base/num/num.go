// Package num holds small functions of numbers and of lists of them.
package num

import (
	"math"
	"slices"

	"drss/internal/base/vec"
)

// Square returns v².
func Square(v float64) float64 { return v * v }

// Indicator returns 1 if the condition holds, and else 0.
func Indicator[T int | float64](condition bool) T {
	if condition {
		return 1
	}
	return 0
}

// Between reports whether low < v < high, which is false for NaN.
func Between(v, low, high float64) bool { return v > low && v < high }

// Clamp returns the value from low to high that is nearest to v.
func Clamp(v, low, high float64) float64 { return max(low, min(high, v)) }

// IsFinite reports whether v is neither NaN nor infinite.
func IsFinite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// OrNil points to v, or is nil if v is not finite.
func OrNil(v float64) *float64 {
	if !IsFinite(v) {
		return nil
	}
	return new(v + 0) // -0 becomes 0
}

// WeightedMean returns Σ w·x / Σ w.
func WeightedMean(x, w []float64) float64 { return vec.Dot(x, w) / vec.Sum(w) }

// MeanAndSD returns the weighted mean and √(Σ w·(x − mean)² / Σ w).
func MeanAndSD(x, w []float64) (mean, sd float64) {
	mean = WeightedMean(x, w)
	_, squares := vec.Moments(x, w, mean)
	return mean, math.Sqrt(squares / vec.Sum(w))
}

// Median returns the middle value, or the mean of the middle two.
func Median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

// Extremes returns the least and the greatest value, and passes over NaN.
func Extremes(values []float64) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, v := range values {
		if !math.IsNaN(v) {
			low, high = min(low, v), max(high, v)
		}
	}
	return low, high
}

// Bisect finds where an increasing function crosses 0, between low and high.
func Bisect(low, high float64, f func(float64) float64) float64 {
	for range 60 {
		if middle := (low + high) / 2; f(middle) < 0 {
			low = middle
		} else {
			high = middle
		}
	}
	return (low + high) / 2
}

// Distinct lists each value once, in the order given.
func Distinct[T comparable](values []T) (list []T) {
	for _, v := range values {
		if !slices.Contains(list, v) {
			list = append(list, v)
		}
	}
	return list
}

// Resize returns a slice of n elements that reuses the memory of s.
func Resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// MeanOfLists is the mean of several lists, element by element.
func MeanOfLists(lists [][]float64) []float64 {
	mean := make([]float64, len(lists[0]))
	for _, list := range lists {
		vec.Axpy(1/float64(len(lists)), list, mean)
	}
	return mean
}

// Spaced returns at most so many of the values, evenly spaced.
func Spaced[T any](values []T, most int) []T {
	spaced := make([]T, min(most, len(values)))
	for k := range spaced {
		spaced[k] = values[k*len(values)/len(spaced)]
	}
	return spaced
}

// SumBy sums the values by their codes, which count from 0.
func SumBy(codes []int32, values []float64) []float64 {
	sums := make([]float64, slices.Max(codes)+1)
	for i, code := range codes {
		sums[code] += values[i]
	}
	return sums
}
