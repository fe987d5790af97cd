package inference

import (
	"math"

	"drss/internal/base/num"
)

// Woodruff gives a quantile its interval, by inverting the distribution function at the ends of an
// interval for that function's height (Woodruff, 1952).
type Woodruff struct {
	// At is the quantile's level, and Inverse is that of the estimated distribution function.
	At      float64
	Inverse func(height float64) float64
	// Height is the estimate of the function at a point near the quantile.
	Height Parameter
	// Uninformative says that no label lies on one side of that point. The height's variance is then that
	// of a proportion from the effective number of Labels.
	Uninformative bool
	Labels        float64
	// Stretch is the height from that point to the quantile, where a subsample of SampleRows gave the
	// function's shape. It is 0 if every label did.
	Stretch, SampleRows float64
	// MinTailShare is how near to 0 the lower height may go, as a share of the one that the log-odds give.
	MinTailShare float64
}

// heightVariance is that of the function's height at the true quantile.
func (w Woodruff) heightVariance() float64 {
	spread, height := w.At*(1-w.At), w.Height
	if w.Uninformative {
		return spread / min(w.Labels, height.DF+1)
	}
	// Ties can leave the estimated height nearer to 0 or 1 than the level, where it varies less.
	variance := height.Variance * max(1, spread/(height.Value*(1-height.Value)))
	if w.Stretch > 0 {
		variance += w.Stretch / w.SampleRows
	}
	return variance
}

// lowestHeight is the lower end of the interval at ± half. A tail's height is skewed, so the end goes at
// least as far as it would on the log-odds. It stops short of 0, where the function has no inverse.
func (w Woodruff) lowestHeight(at, half float64) float64 {
	skewed := 1 / (1 + math.Exp(half/(at*(1-at))-OddsRatio.Value(at)))
	return max(w.MinTailShare*skewed, min(skewed, at-half))
}

// Margin is half the width of the interval for the height.
func (w Woodruff) Margin(level float64) float64 {
	return Critical(level, w.Height.DF) * math.Sqrt(w.heightVariance())
}

func (w Woodruff) ends(critical float64) (low, high float64) {
	half := critical * math.Sqrt(w.heightVariance())
	return w.Inverse(w.lowestHeight(w.At, half)), w.Inverse(1 - w.lowestHeight(1-w.At, half))
}

// Quantile returns the estimate. Its standard error is the one that its interval at this level implies.
func (w Woodruff) Quantile(name string, level float64) Parameter {
	p := Point(name, w.Inverse(w.At))
	if !num.IsFinite(w.heightVariance()) {
		return p
	}
	critical := Critical(level, w.Height.DF)
	low, high := w.ends(critical)
	p.Ends, p.Variance, p.DF = w.ends, num.Square((high-low)/(2*critical)), w.Height.DF
	return p
}

// IsFarFromPoint reports whether the height that was estimated misses the level by over its standard error.
func (w Woodruff) IsFarFromPoint() bool { return num.Square(w.Height.Value-w.At) > w.Height.Variance }

// RestsOnSubsample reports whether the subsample's shape adds more than a share to the height's variance,
// and that can move the quantile.
func (w Woodruff) RestsOnSubsample(share, level float64) bool {
	variance := w.Stretch / w.SampleRows
	margin := Critical(level, w.Height.DF) * math.Sqrt(variance)
	return variance > share*w.Height.Variance && w.Inverse(w.At-margin) < w.Inverse(w.At+margin)
}

// ReachesBeyond reports whether the interval leaves a range of outcomes, or its heights would pass 0 or 1.
func (w Woodruff) ReachesBeyond(least, greatest, level float64) bool {
	if !num.IsFinite(w.heightVariance()) {
		return false
	}
	low, high := w.ends(Critical(level, w.Height.DF))
	return low < least || high > greatest || w.Margin(level) >= min(w.At, 1-w.At)
}
