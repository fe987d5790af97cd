package estimate

import "math"

// clusterDF gives the degrees of freedom of a weighted mean over clusters, whose
// weights are the sums of a crossed feature.
//
// Take each cluster to act as one observation, with the share h of the weight,
// and let Sₖ = Σ hᵏ. Kish's number of clusters is 1/S₂, and the sandwich expects
// S₂ − 2S₃ + S₂² where the true variance is S₂: too little, if a few clusters carry
// much of the weight. The standard error stays that of survey sampling, so the
// degrees of freedom are lowered until the critical value makes up for that.
// Equal clusters give their number less 1.
func (s *scope) clusterDF(t tally, feature int) float64 {
	// Past this, Kish's number alone does most of the widening.
	const mostShortfall = 0.25
	at := t.crossedOffset + feature
	if df, known := s.clusterDFs[at]; known {
		return df
	}
	var s2, s3 float64
	for _, run := range s.clusters {
		h := run[at] / s.sums(t)[feature]
		s2, s3 = s2+h*h, s3+h*h*h
	}
	df, level := 1.0, s.fit.Settings.Level
	if kish := 1/s2 - 1; kish > df {
		seen := s.allUnits / (s.allUnits - 1) * (1 - 2*s3/s2 + s2)
		needed := critical(level, kish) / math.Sqrt(max(1-mostShortfall, min(1, seen)))
		df = bisect(1, kish, func(df float64) float64 { return needed - critical(level, df) })
	}
	s.clusterDFs[at] = df
	return df
}
