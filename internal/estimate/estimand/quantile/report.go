package quantile

import (
	"cmp"
	"math"
	"strings"

	"drss/internal/base/fault"
	"drss/internal/base/num"
	"drss/internal/base/text"
	"drss/internal/estimate/estimand"
	"drss/internal/estimate/estimator"
	"drss/internal/estimate/parameter"
	"drss/internal/inference"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/spec/option"
	"drss/internal/table"
	"drss/internal/warning"
)

// A solution is that of one level in one domain.
type solution struct {
	domain *parameter.Support
	group  int // or −1 for all rows
	at     float64
	system int
	// heights holds each arm's at its pilot, and then each one's difference from the control's.
	heights []inference.Parameter
	// arms is nil for a subgroup with too few labels.
	arms []inversion
}

// An inversion gives an arm's quantile, from the estimate of the distribution function's height at its pilot.
type inversion struct {
	inference.Woodruff
	cdf *CDF
	// pilot points into the target's thresholds.
	pilot *float64
	// correction is what the table adds to the function's height there.
	correction float64
	naive      float64
}

// solutions lists those of each domain, level by level.
func (e *Equation) solutions(s *estimand.Solver) (list []solution) {
	levels := len(At.Of(&s.Setup.Settings))
	for d, domain := range s.Domains {
		for level := range levels {
			found, own := solution{domain: domain, group: d - 1, at: s.Setup.Targets[level].At, system: level}, e
			pilots := s.Setup.Targets[level].Thresholds
			if d > 0 {
				found.system, own = levels*(1+s.Setup.Coding.GroupingOf(found.group))+level, &e.Groups[found.group]
				pilots = s.Setup.Targets[found.system].GroupThresholds[found.group]
			}
			found.heights = s.Solve(s.Setup.Settings.Method, found.system, domain)
			for arm, ofArm := range own.arms() {
				found.arms = append(found.arms, found.invert(s.Setup, arm, &ofArm.CDF, &pilots[arm]))
				found.arms[arm].naive = ofArm.Naive[level]
			}
			list = append(list, found)
		}
	}
	return list
}

func (s solution) invert(setup *estimator.Setup, arm int, c *CDF, pilot *float64) inversion {
	height := s.heights[arm]
	v := inversion{cdf: c, pilot: pilot, Woodruff: inference.Woodruff{
		At: s.at, Height: height, MinTailShare: setup.Tuning.MinTailShare,
		Labels: min(s.domain.EffectiveLabels(arm), s.domain.EffectiveSampleSize(arm)),
		// With no label on one side of the pilot, the indicator tells nothing.
		Uninformative: *pilot == c.Greatest || !num.Between(height.Value, 0, 1),
	}}
	if !v.Uninformative {
		v.correction = height.Value - c.height(*pilot)
	}
	if !c.Complete && (c.Sampled > 0 || int64(setup.Data.FitRows) < setup.Data.Labeled) {
		v.Stretch, v.SampleRows = math.Abs(v.correction), cmp.Or(c.Sampled, float64(setup.Data.FitRows))
	}
	v.Inverse = func(height float64) float64 { return c.inverse(height - v.correction) }
	return v
}

// Report lists, in each domain and at each level, any effects and then each arm's quantile.
func (e Equation) Report(dst *result.Result, s *estimand.Solver) {
	solutions := e.solutions(s)
	for _, found := range solutions {
		found.report(dst, s)
	}
	warn(dst, s.Setup, solutions)
}

func (s solution) report(dst *result.Result, solver *estimand.Solver) {
	setup, last := solver.Setup, solver.Setup.Arms()-1
	add := func(entry result.Estimate, naive float64) {
		entry.At = &s.at
		dst.Estimates = append(dst.Estimates, entry)
		dst.Comparisons = append(dst.Comparisons, result.Estimate{
			Name: entry.Name, Method: spec.LabeledMean, Arm: entry.Arm, By: entry.By, Group: entry.Group, At: entry.At,
			Estimate: num.OrNil(naive),
		})
	}
	quantiles, naive := make([]inference.Parameter, setup.Arms()), make([]float64, setup.Arms())
	for arm := range quantiles {
		quantiles[arm], naive[arm] = inference.Point(quantityName(setup, arm), math.NaN()), math.NaN()
		if s.arms != nil {
			quantiles[arm], naive[arm] = s.arms[arm].Quantile(quantiles[arm].Name, setup.Settings.Level), s.arms[arm].naive
		}
		if s.arms != nil && s.arms[arm].cdf.Sampled > 0 && setup.IsCensus() {
			naive[arm] = quantiles[arm].Value
		}
		if setup.Arms() > 2 {
			quantiles[arm].Arm = setup.Coding.Arms.Names[arm]
		}
	}
	if last == 0 {
		add(solver.Answer(quantiles[0], s.domain, solver.Linear(s.system, s.heights[0], s.domain)), naive[0])
		return
	}
	for arm := range last {
		difference := s.heights[setup.Arms()+arm]
		// The quantiles' errors are as correlated as those of their heights.
		correlation := inference.Correlation(s.heights[arm], s.heights[last], difference)
		p := inference.CorrelatedDifference(effectName, quantiles[arm], quantiles[last], correlation)
		p.Tested = true
		add(solver.Answer(p, s.domain, solver.Linear(s.system, difference, s.domain)), naive[arm]-naive[last])
	}
	for arm, p := range quantiles {
		add(solver.Estimate(setup.Settings.Method, p, s.domain), naive[arm])
	}
}

// warn gives a warning for each quantile of all rows that the labels hardly reach, and one for those of the
// subgroups. Another is for the quantiles that depend on the fitting sample.
func warn(dst *result.Result, setup *estimator.Setup, solutions []solution) {
	const listed = 5
	var beyond, sampled []string
	for _, s := range solutions {
		for arm, v := range s.arms {
			name := "the " + table.FormatNumber(s.at) + " quantile" + setup.Coding.InArm(arm)
			if s.group >= 0 {
				name += " in group " + fault.Quote(s.domain.Label())
			}
			if v.cdf.Sampled > 0 && v.RestsOnSubsample(setup.Tuning.MaxStretchVariance, setup.Settings.Level) {
				sampled = append(sampled, name)
			}
			switch {
			case !v.ReachesBeyond(v.cdf.Least, v.cdf.Greatest, setup.Settings.Level):
			case s.group >= 0:
				beyond = append(beyond, name)
			default:
				dst.Warnings = append(dst.Warnings, warning.Extrapolation.New("the interval of %s reaches the end "+
					"of the labeled outcomes (%.4g to %.4g), so its outer end is a guess; ask for a quantile nearer 0.5, or %s",
					name, v.cdf.Least, v.cdf.Greatest, setup.MoreRows(arm)))
			}
		}
	}
	if beyond != nil {
		dst.Warnings = append(dst.Warnings, warning.Extrapolation.New("the interval reaches the end of the group's labeled "+
			"outcomes for %s, so its outer end is a guess; ask for a quantile nearer 0.5, or merge groups",
			strings.Join(text.FirstOf(beyond, listed), ", ")))
	}
	if sampled != nil {
		dst.Warnings = append(dst.Warnings, warning.NotConverged.New("the fitting sample has too few values near %s, "+
			"so the estimate depends on which rows were sampled, and its interval was widened; raise %s, or run it "+
			"without stages, which reads the table again", strings.Join(text.FirstOf(sampled, listed), ", "), option.FitRows))
	}
}
