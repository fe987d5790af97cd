package auto

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"drss/internal/models"
	"drss/internal/vec"
)

// A Variable is a standardised view of one feature: its values, their normal
// scores, or the indicator of one level.
type Variable struct {
	Feature       int
	Level         int32
	Center, Scale float64
	// Knots and Scores, unless nil, are the corners of the map to normal scores.
	Knots, Scores []float64
	// Curved says that it has more than two values, so that powers mean something.
	Curved bool
}

// values writes the variable into dst, and returns dst.
func (v *Variable) values(x *models.Frame, dst []float64) []float64 {
	feature := x.Features[v.Feature]
	switch {
	case feature.Levels > 0:
		for i, code := range feature.Codes {
			if dst[i] = -v.Center * v.Scale; code == v.Level {
				dst[i] += v.Scale
			}
		}
	case v.Knots == nil:
		vec.Rescale(dst, feature.Values, v.Center, v.Scale)
	default:
		const furthest = 4
		for i, value := range feature.Values {
			at := 0
			for n := len(v.Knots) - 1; n > 1; n -= n / 2 {
				if v.Knots[at+n/2] <= value {
					at += n / 2
				}
			}
			score := v.Scores[at] + (v.Scores[at+1]-v.Scores[at])*(value-v.Knots[at])/(v.Knots[at+1]-v.Knots[at])
			dst[i] = max(-furthest, min(furthest, score))
		}
	}
	return dst
}

// A survey is what all rows, labeled or not, show of the features.
type survey struct {
	// plain has each numeric feature that varies; tamed has the same, with normal
	// scores in the place of those that are skewed or heavy-tailed.
	plain, tamed []Variable
	skewed       []Variable // those normal scores
	levels       []Variable
	categories   []int
}

const (
	surveyRows = 4000
	// mostLevels is the number of a category's commonest levels that can be selected.
	mostLevels = 50
)

func newSurvey(x *models.Frame) (s survey) {
	rows := make([]int32, min(x.Rows, surveyRows))
	for i := range rows {
		rows[i] = int32(i * x.Rows / len(rows))
	}
	all := ones(x.Rows)
	for j, feature := range x.Features {
		if feature.Levels > 0 {
			s.categories, s.levels = append(s.categories, j), append(s.levels, commonLevels(j, feature)...)
			continue
		}
		mean := vec.Sum(feature.Values) / float64(x.Rows)
		_, squares := vec.Moments(feature.Values, all, mean)
		sd := math.Sqrt(squares / float64(x.Rows))
		if sd <= 1e-12*math.Abs(mean) {
			continue
		}
		v := Variable{Feature: j, Center: mean, Scale: 1 / sd, Curved: hasThreeValues(feature.Values)}
		s.plain = append(s.plain, v)
		if scores, ok := normalScores(v, models.Gather(feature.Values, rows)); ok {
			v, s.skewed = scores, append(s.skewed, scores)
		}
		s.tamed = append(s.tamed, v)
	}
	return s
}

func hasThreeValues(values []float64) bool {
	second := slices.IndexFunc(values, func(v float64) bool { return v != values[0] })
	return second >= 0 && slices.ContainsFunc(values, func(v float64) bool { return v != values[0] && v != values[second] })
}

func commonLevels(j int, feature models.Feature) (levels []Variable) {
	counts := make([]float64, feature.Levels)
	for _, code := range feature.Codes {
		counts[code]++
	}
	for level, n := range counts {
		if share := n / float64(len(feature.Codes)); n >= 5 && share < 1 {
			levels = append(levels, Variable{Feature: j, Level: int32(level), Center: share, Scale: 1 / math.Sqrt(share*(1-share))})
		}
	}
	slices.SortStableFunc(levels, func(a, b Variable) int { return cmp.Compare(b.Center, a.Center) })
	if feature.Levels == 2 && len(levels) == 2 {
		return levels[1:]
	}
	return levels[:min(mostLevels, len(levels))]
}

// normalScores maps a skewed or heavy-tailed variable to its ranks as normal
// quantiles. It reorders values.
func normalScores(v Variable, values []float64) (Variable, bool) {
	const corners, outermost, mostSkew, mostKurtosis = 21, 2.5, 0.6, 5
	var skew, kurtosis float64
	for _, value := range values {
		z := (value - v.Center) * v.Scale
		skew, kurtosis = skew+z*z*z, kurtosis+z*z*z*z
	}
	n := float64(len(values))
	if !v.Curved || math.Abs(skew/n) < mostSkew && kurtosis/n < mostKurtosis {
		return v, false
	}
	slices.Sort(values)
	for c := range corners {
		knot := values[int(distuv.UnitNormal.CDF(outermost*(2*float64(c)/(corners-1)-1))*n)]
		if c > 0 && knot == v.Knots[len(v.Knots)-1] {
			continue
		}
		from, _ := slices.BinarySearch(values, knot)
		to, _ := slices.BinarySearch(values, math.Nextafter(knot, math.Inf(1)))
		v.Knots, v.Scores = append(v.Knots, knot), append(v.Scores, distuv.UnitNormal.Quantile(float64(from+to)/(2*n)))
	}
	return v, len(v.Knots) >= 3
}
