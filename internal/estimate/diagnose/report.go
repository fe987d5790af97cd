package diagnose

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"drss/internal/base/fault"
	"drss/internal/base/text"
	"drss/internal/estimate/estimator"
	"drss/internal/estimate/parameter"
	"drss/internal/result"
	"drss/internal/spec/option"
	"drss/internal/warning"
)

// Report adds the diagnostics and warnings to a result. The domains are all rows, and then
// each subgroup.
func (f *Findings) Report(dst *result.Result, setup *estimator.Setup, domains []*parameter.Support, notes Notes) {
	r, all := reporter{dst, setup}, domains[0]
	dst.Warnings = append(append([]warning.Warning{}, f.Warnings...), dst.Warnings...)
	f.describe(&dst.Diagnostics, all, notes)
	for arm := range setup.Arms() {
		r.warnFewLabels([]*parameter.Support{all}, arm)
		r.warnOverlap(all, arm)
	}
	r.warnPropensities(all)
	r.warnGaps(f, notes)
	for arm := range setup.Arms() {
		r.warnFewLabels(domains[1:], arm)
	}
}

func (f *Findings) describe(d *result.Diagnostics, all *parameter.Support, notes Notes) {
	d.Learners, d.Arms = append([]result.LearnerFit{}, f.Diagnostics.Learners...), slices.Clone(f.Diagnostics.Arms)
	d.Baseline = f.Diagnostics.Baseline
	for arm := range d.Arms {
		a := &d.Arms[arm]
		a.EffectiveSampleSize, a.HeaviestRows = all.EffectiveSampleSize(arm), slices.Clone(notes.Heaviest[arm])
		a.Balance = append([]result.Balance{}, a.Balance...)
		for i := range a.HeaviestRows {
			a.HeaviestRows[i].Share /= all.LabelWeight(arm)
			a.HeaviestShare += a.HeaviestRows[i].Share
		}
		if arm == 0 || a.EffectiveSampleSize < d.EffectiveSampleSize {
			d.EffectiveSampleSize = a.EffectiveSampleSize
		}
	}
}

type reporter struct {
	dst *result.Result
	*estimator.Setup
}

func (r reporter) warn(code warning.Code, format string, args ...any) {
	r.dst.Warnings = append(r.dst.Warnings, code.New(format, args...))
}

func (r reporter) warnOverlap(all *parameter.Support, arm int) {
	// With equal weights the heaviest few rows carry heavyRows/labels.
	labels, share := all.Labels(arm), r.dst.Diagnostics.Arms[arm].HeaviestShare
	if share > max(r.Tuning.HeavyShare, r.Tuning.OverlapFactor*heavyRows/labels) {
		r.warn(warning.PoorOverlap, "%d of the %s%s carry %s of the weight, so the estimate leans on them; "+
			"check those rows (the diagnostics list them), and %s",
			heavyRows, text.Count(int64(labels), rowsWithOutcome(r.Setup)), r.Coding.InArm(arm), text.Percent(share),
			overlapRemedy(r.Setup))
	}
	if rows := int64(all.Unreachable(arm)); rows > 0 {
		r.warn(warning.PoorOverlap, "column %s gives %s no chance of %s, so the estimate for them rests on the "+
			"outcome model alone; %s",
			fault.Quote(r.Settings.PropensityColumn), text.Count(rows, "row"), beingSeen(r.Setup, arm), overlapRemedy(r.Setup))
	}
}

func (r reporter) warnPropensities(all *parameter.Support) {
	if rows := int64(all.Clipped()); rows > 0 {
		r.warn(warning.Clipped, "%s raised the propensity of %s to %g, which biases the estimate where the outcome "+
			"model is wrong; compare with a run without it", option.Clip, text.Count(rows, "row"), r.Settings.Clip)
		return
	}
	expected, seen := all.ExpectedLabels(0), all.Labels(0)
	allowed := r.Tuning.MismatchSDs*math.Sqrt(expected+1) + r.Tuning.MismatchShare*expected
	if r.KnownFirst && r.Settings.Cluster == "" && math.Abs(seen-expected) > allowed {
		r.warn(warning.ChanceMismatch, "the chances in column %s predict about %.0f %ss%s, but there are %.0f; "+
			"check that it holds each row's chance of just that",
			fault.Quote(r.Settings.PropensityColumn), expected, rowsWithOutcome(r.Setup), r.Coding.InArm(0), seen)
	}
}

func (r reporter) warnGaps(f *Findings, notes Notes) {
	const listed = 6
	var named []string
	for i, gaps := range notes.Gaps {
		if i < len(f.Gaps) {
			gaps = int64(f.Gaps[i])
		}
		name := fmt.Sprintf("%s (%s)", fault.Quote(f.Columns[i]), text.Thousands(gaps))
		if gaps > 0 && !slices.Contains(named, name) {
			named = append(named, name)
		}
	}
	if len(named) > listed {
		named = append(named[:listed], text.Count(len(named)-listed, "more column"))
	}
	if len(named) > 0 {
		r.warn(warning.MissingCovariates, "gaps were filled with the column's mean and flagged, or made a level of their "+
			"own, in %s; no row was dropped; check that what is missing does not itself decide who gets a label",
			strings.Join(named, ", "))
	}
}
