package estimate

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"drss/internal/fault"
)

// Codes of warnings.
const (
	codeFewLabels         = "few_labels"
	codePoorOverlap       = "poor_overlap"
	codeExtrapolation     = "extrapolation"
	codeColumnDropped     = "column_dropped"
	codeMissingCovariates = "missing_covariates"
	codeSuspiciousValue   = "suspicious_value"
	codeNoEvents          = "no_events"
	codeClipped           = "clipped"
	codeNotConverged      = "not_converged"
	codeRowsSkipped       = "rows_skipped"
	codeDuplicateLabels   = "duplicate_labels"
	codeUnmatchedLabels   = "unmatched_labels"
	codeChanceMismatch    = "chance_mismatch"
	codeModelBias         = "model_bias"
	codeFewClusters       = "few_clusters"
)

// Thresholds of warnings.
const (
	fewLabels   = 30
	fewClusters = 10
)

func warning(code, format string, args ...any) Warning {
	return Warning{Code: code, Message: fmt.Sprintf(format, args...)}
}

func dropped(column, reason, remedy string) Warning {
	w := warning(codeColumnDropped, "column %s was left out of the covariates, because %s; ", fault.Quote(column), reason)
	if remedy == "" {
		remedy = "naming it in --exclude silences this"
	}
	w.Message += remedy
	return w
}

func thousands[T int | int64](n T) string {
	digits := strconv.FormatInt(int64(n), 10)
	for at := len(digits) - 3; at > 0; at -= 3 {
		digits = digits[:at] + "," + digits[at:]
	}
	return digits
}

func count[T int | int64](n T, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return thousands(n) + " " + noun
}

func percent(share float64) string {
	if share >= 0.1 {
		return fmt.Sprintf("%.0f%%", 100*share)
	}
	return fmt.Sprintf("%.2g%%", 100*share)
}

// inArm ends a phrase with the arm's name, if there are arms.
func (f *Fit) inArm(arm int) string {
	if f.Settings.Treatment == "" {
		return ""
	}
	return " in arm " + fault.Quote(f.Coding.Arms.Names[arm])
}

func (f *Fit) overlapRemedy() string {
	if f.Settings.Treatment == "" {
		return "label more rows of that kind (drss plan picks them), or leave them out of the table"
	}
	return "leave out rows that are hardly ever in this arm, or ask for the effect on the rarer arm alone with --estimand"
}

// warnings lists what only the sums of all rows show.
func (c *combiner) warnings(r *Result) (list []Warning) {
	all := &c.scopes[0]
	for arm, diagnostics := range r.Diagnostics.Arms {
		list = append(list, all.armWarnings(arm)...)
		// With equal weights the heaviest few rows carry heavyRows/labels.
		labels := all.check(arm, checkLabeled)
		if share := diagnostics.HeaviestShare; share > max(0.5, 4*heavyRows/labels) {
			list = append(list, warning(codePoorOverlap, "%d of the %.0f labeled rows%s carry %s of the weight, so the estimate leans on them; check those rows (the diagnostics list them), and %s",
				heavyRows, labels, c.inArm(arm), percent(share), c.overlapRemedy()))
		}
		if rows := all.check(arm, checkUnreachable); rows > 0 {
			list = append(list, warning(codePoorOverlap, "column %s gives %s no chance of a label%s, so the estimate for them rests on the outcome model alone; %s",
				fault.Quote(c.Settings.PropensityColumn), count(int64(rows), "row"), c.inArm(arm), c.overlapRemedy()))
		}
	}
	list = append(list, c.chanceWarnings()...)
	if c.Settings.Cluster != "" && all.units < fewClusters {
		list = append(list, warning(codeFewClusters, "column %s has only %.0f clusters, so the standard error is itself uncertain; the interval allows for that by being wide", fault.Quote(c.Settings.Cluster), all.units))
	}
	list = append(list, c.gapWarnings()...)
	for _, s := range c.scopes[1:] {
		for arm := range c.Coding.Arms.Keys {
			list = append(list, s.armWarnings(arm)...)
		}
	}
	return list
}

func (s *scope) armWarnings(arm int) (list []Warning) {
	where := s.fit.inArm(arm)
	if s.group != "" {
		where += " in group " + fault.Quote(s.group)
	}
	labels, size := int64(s.check(arm, checkLabeled)), s.effectiveSampleSize(arm)
	switch {
	case labels < 2:
		list = append(list, warning(codeFewLabels, "with %s%s, that group has no interval; merge it with another, or label more of its rows", count(labels, "labeled row"), where))
	case size < fewLabels || labels < FewestLabels:
		list = append(list, warning(codeFewLabels, "the %s%s give an effective sample size of %.3g; under %d, an interval can miss more often than its level says; label more rows",
			count(labels, "labeled row"), where, min(size, float64(labels)), fewLabels))
	}
	if s.oneClass(arm) {
		list = append(list, warning(codeNoEvents, "the outcome is %.0f in all %s%s; the interval shows how common the other value could still be; label more rows to narrow it",
			s.check(arm, checkEvents)/float64(labels), count(labels, "labeled row"), where))
	}
	return list
}

func (c *combiner) chanceWarnings() (list []Warning) {
	all := &c.scopes[0]
	if rows := all.checks[checkClipped]; rows > 0 {
		return []Warning{warning(codeClipped, "--clip raised the propensity of %s to %g, which biases the estimate where the outcome model is wrong; compare with a run without it",
			count(int64(rows), "row"), c.Settings.Clip)}
	}
	const standardDeviations = 5
	expected, seen := all.check(0, checkChance), all.check(0, checkLabeled)
	if c.Chances.Known && math.Abs(seen-expected) > standardDeviations*math.Sqrt(expected+1)+0.05*expected && c.Settings.Cluster == "" {
		list = append(list, warning(codeChanceMismatch, "the chances in column %s predict about %.0f labeled rows%s, but there are %.0f; check that it holds each row's chance of just that",
			fault.Quote(c.Settings.PropensityColumn), expected, c.inArm(0), seen))
	}
	return list
}

func (c *combiner) gapWarnings() []Warning {
	const listed = 6
	encodings := c.Covariates.Encodings
	if c.Regression != nil {
		encodings = slices.Concat(encodings, c.Regression.On.Encodings)
	}
	var named []string
	for i, gaps := range c.sums.Gaps {
		if c.Whole && i < len(c.KeptGaps) {
			gaps = int64(c.KeptGaps[i])
		}
		if name := fmt.Sprintf("%s (%s)", fault.Quote(encodings[i].Name), thousands(gaps)); gaps > 0 && !slices.Contains(named, name) {
			named = append(named, name)
		}
	}
	if len(named) == 0 {
		return nil
	}
	if len(named) > listed {
		named = append(named[:listed], count(len(named)-listed, "more column"))
	}
	return []Warning{warning(codeMissingCovariates, "gaps were filled with the column's mean and flagged, or made a level of their own, in %s; no row was dropped; "+
		"check that what is missing does not itself decide who gets a label", strings.Join(named, ", "))}
}
