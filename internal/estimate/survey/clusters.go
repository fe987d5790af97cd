package survey

import (
	"math"

	"drss/internal/base/num"
	"drss/internal/inference"
)

// A WeightedMean is what the degrees of freedom of a mean depend on.
type WeightedMean struct {
	Totals
	// Weight is the crossed column of the mean's weights, and Population that of the population's.
	Weight, Population Column
	// Level is that of the interval.
	Level float64
	// MaxShortfall bounds the bias of the sandwich that ClusterDF makes up for.
	MaxShortfall float64
}

// ClusterDF returns the mean's degrees of freedom over clusters. It is infinite without clusters.
//
// Take each cluster to act as one observation, with the share h of the weight,
// and let Sₖ = Σ hᵏ. Kish's number of clusters is 1/S₂, and the sandwich expects
// S₂ − 2S₃ + S₂² where the true variance is S₂: too little, if a few clusters carry
// much of the weight. The standard error stays that of survey sampling, so the
// degrees of freedom are lowered until the critical value makes up for that.
// Equal clusters give their number less 1.
func (m WeightedMean) ClusterDF() float64 {
	t, weight, level := m.Totals, m.Weight, m.Level
	if !t.Clustered() {
		return math.Inf(1)
	}
	at := t.Set.crossedAt + weight.at
	if df, known := t.clusterDFs[at]; known {
		return df
	}
	var s2, s3 float64
	for _, c := range t.clusters {
		h := c.run[at] / t.Total(weight)
		s2, s3 = s2+h*h, s3+h*h*h
	}
	df := 1.0
	if kish := 1/s2 - 1; kish > df {
		seen := t.AllUnits / (t.AllUnits - 1) * (1 - 2*s3/s2 + s2)
		needed := inference.Critical(level, kish) / math.Sqrt(num.Clamp(seen, 1-m.MaxShortfall, 1))
		df = num.Bisect(1, kish, func(df float64) float64 { return needed - inference.Critical(level, df) })
	}
	t.clusterDFs[at] = df
	return df
}
