package auto

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"drss/internal/base/vec"
	"drss/internal/models"
)

// A Variable is a standardised view of one feature: its values, their logarithms, their
// normal scores, or the indicator of one level.
type Variable struct {
	Feature       int
	Level         int32
	Center, Scale float64
	// Knots and Scores, unless nil, are the corners of the map to normal scores.
	Knots, Scores []float64
	// Floor, unless 0, makes it log(max(x + Shift, Floor)).
	Shift, Floor float64
	// LogOdds makes it the log-odds of a probability.
	LogOdds bool
	// Curved says that the variable may have a square and a cube. It then has over two values.
	Curved bool
}

// values writes the variable into dst, and returns dst.
func (v *Variable) values(x *models.Frame, dst []float64) []float64 {
	feature := x.Features[v.Feature]
	switch {
	case feature.Levels > 0:
		for i, code := range feature.Codes {
			dst[i] = -v.Center * v.Scale
			if code == v.Level {
				dst[i] += v.Scale
			}
		}
	case v.LogOdds:
		const furthest = 6
		for i, p := range feature.Values {
			dst[i] = clamp(models.Logit(p), -furthest, furthest)
		}
	case v.Floor > 0:
		for i, value := range feature.Values {
			dst[i] = (math.Log(max(value+v.Shift, v.Floor)) - v.Center) * v.Scale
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

// A survey lists the variables that the features offer. It is made from all rows, labeled or not.
type survey struct {
	// plain has each numeric feature that varies; tamed has the same, with normal
	// scores in the place of those that are skewed or heavy-tailed.
	plain, tamed []Variable
	skewed       []Variable // those normal scores
	// logs has the logarithms of the features with a long upper tail.
	logs   []Variable
	levels []Variable
	// large lists the categories with too many levels to be fitted like other
	// features, and categories lists the others.
	categories, large []int
}

// variables lists all that a selection may choose from.
func (s survey) variables() []Variable { return slices.Concat(s.plain, s.levels, s.skewed, s.logs) }

// multiplicative replaces each long-tailed feature by its logarithm. It suits a log or logit
// link, under which a linear term in such a feature gives extreme predictions.
func (s survey) multiplicative() survey {
	s.plain, s.tamed = slices.Clone(s.plain), slices.Clone(s.tamed)
	for _, log := range s.logs {
		at := slices.IndexFunc(s.plain, func(v Variable) bool { return v.Feature == log.Feature })
		s.plain[at], s.tamed[at] = log, log
	}
	s.logs = nil
	return s
}

const (
	surveyRows = 4000
	// mostLevels is the number of a category's commonest levels that can be selected.
	mostLevels = 50
)

// newSurvey takes a category with over maxLevels to be large.
func newSurvey(x *models.Frame, maxLevels int) (s survey) {
	rows := make([]int32, min(x.Rows, surveyRows))
	for i := range rows {
		rows[i] = int32(i * x.Rows / len(rows))
	}
	all := ones(x.Rows)
	for j, feature := range x.Features {
		if feature.Levels > maxLevels {
			s.large = append(s.large, j)
			continue
		}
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
		values := models.Gather(feature.Values, rows)
		if scores, ok := normalScores(v, values); ok {
			if log, ok := logarithm(v, values, slices.Min(feature.Values)); ok {
				// A long tail gets a logarithm in place of powers, which would extrapolate badly.
				s.logs, s.plain[len(s.plain)-1].Curved = append(s.logs, log), false
			}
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

// normalScores maps a skewed or heavy-tailed variable to the normal quantiles of its ranks
// (van der Waerden, 1952), interpolated between a few knots. It reorders values.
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

// logarithm suits a variable that is never negative and has a long upper tail. Where it can
// be 0, a small one of its positive values is added first. values is sorted.
func logarithm(v Variable, values []float64, least float64) (Variable, bool) {
	const leastSkew, smallShare = 1, 0.1
	firstPositive, _ := slices.BinarySearch(values, math.SmallestNonzeroFloat64)
	if least < 0 || firstPositive == len(values) || stat.Skew(values, nil) < leastSkew {
		return v, false
	}
	v.Floor = least
	if least == 0 {
		v.Shift = values[firstPositive+int(smallShare*float64(len(values)-firstPositive))]
		v.Floor = v.Shift
	}
	logs := make([]float64, len(values))
	for i, value := range values {
		logs[i] = math.Log(value + v.Shift)
	}
	mean, sd := stat.PopMeanStdDev(logs, nil)
	v.Center, v.Scale = mean, 1/sd
	return v, sd > 1e-9
}
