package repeated

import (
	"math"
	"slices"

	"drss/internal/base/fault"
	"drss/internal/base/num"
	"drss/internal/base/shell"
	"drss/internal/base/text"
	"drss/internal/estimate/dataset"
	"drss/internal/estimate/estimator"
	"drss/internal/inference"
	"drss/internal/spec/option"
	"drss/internal/warning"
)

// A category with fewer levels than minItems is no list of items. Nor is one with more than maxTries rows in
// each, unless another column numbers them.
const minItems, maxTries = 20, 20

// warnItems looks, in a table without clusters, for a column that names the item which a row is a try at.
func warnItems(f *estimator.Fitter, p *estimator.Predictions, keys []key) {
	if f.Cluster != nil || f.Frame != nil || warning.RepeatedIDs.In(f.Warnings) {
		return
	}
	var scores []float64
	var worst key
	most := f.Tuning.ItemDesignEffect
	for _, item := range keys {
		if item.levels < minItems || item.levels == f.Len() || isModelled(f, item) {
			continue
		}
		if f.OnlyGroups && warnUnpaired(f, item) {
			return
		}
		if scores == nil {
			scores = centredScores(f, p)
		}
		units := item.coded
		if f.OnlyGroups {
			units = item.within(f.Group)
		}
		if effect := designEffect(f, units, scores); effect > most && looksLikeTries(item, keys) {
			worst, most = item, effect
		}
	}
	if worst.codes != nil {
		f.Warn(warning.RepeatedItems, "rows with the same value of column %s are alike, as tries at one item are; they "+
			"were taken as independent, so the standard error may need to be %.1f times as large; add %s %s",
			fault.Quote(worst.name), math.Sqrt(most), option.Cluster, shell.Quote(worst.name))
	}
}

// isModelled reports whether the question or the design is about the column's levels.
func isModelled(f *estimator.Fitter, k key) bool {
	l := f.Table.Layout
	groups, _ := f.Table.Stack.FindAll(f.Settings.GroupColumns()) // any names have been checked
	return slices.Contains(groups, k.column) || l.Plays(k.column, dataset.RoleDesign) ||
		slices.ContainsFunc(l.On, func(c dataset.Covariate) bool { return c.Column == k.column })
}

// centredScores gives each row's weighted pseudo-outcome, less its group's mean.
func centredScores(f *estimator.Fitter, p *estimator.Predictions) []float64 {
	scores := slices.Clone(p.WeightedScores(f.Setup.ScoreMethod(), 0, 0))
	sums, weights := make([]float64, f.Coding.GroupCount()), make([]float64, f.Coding.GroupCount())
	for i, g := range f.Group {
		sums[g] += f.SubsampleWeight[i] * scores[i]
		weights[g] += f.SubsampleWeight[i] * p.Base[i]
	}
	for i, g := range f.Group {
		scores[i] -= p.Base[i] * sums[g] / weights[g]
	}
	return scores
}

// designEffect is the variance with the levels as clusters, over that without (Kish, 1965). It is 1 unless
// it exceeds that by more than chance. What a level shares with the next is left out, since a quantity such
// as age has that too.
func designEffect(f *estimator.Fitter, c coded, scores []float64) float64 {
	type level struct{ rows, squaredRows, sum, squares float64 }
	levels, independent := make([]level, c.levels), 0.0
	for i, code := range c.codes {
		l, w := &levels[code], f.SubsampleWeight[i]
		l.rows, l.squaredRows = l.rows+w, l.squaredRows+w*w
		l.sum, l.squares = l.sum+w*scores[i], l.squares+num.Square(w*scores[i])
		independent += w * scores[i] * scores[i]
	}
	var excess, squaredExcess float64
	for k, l := range levels {
		next := levels[(k+1)%len(levels)]
		term := l.sum*l.sum - l.squares - l.sum*(l.rows-l.squaredRows/l.rows)*next.sum/next.rows
		excess, squaredExcess = excess+term, squaredExcess+term*term
	}
	if !(excess > inference.Critical(1-2*f.Tuning.ItemsLevel, math.Inf(1))*math.Sqrt(squaredExcess)) {
		return 1
	}
	return 1 + excess/independent
}

// looksLikeTries tells items from the levels of an ordinary category, which rows fall into by chance. Items
// have equally many rows, or have them together, or have them numbered by another column.
func looksLikeTries(item key, keys []key) bool {
	if len(item.codes) <= maxTries*item.levels && (item.balanced() || item.together()) {
		return true
	}
	return slices.ContainsFunc(keys, func(try key) bool {
		return try.levels < len(try.codes)/minItems && item.numberedBy(try.codes)
	})
}

// warnUnpaired reports whether each item has one row of a group, or a fixed number of tries, and a group lacks
// enough items to matter.
func warnUnpaired(f *estimator.Fitter, item key) bool {
	cells := item.within(f.Group)
	hasTries := !item.numberedBy(f.Group)
	if hasTries && (!f.Whole() || !cells.balanced()) {
		return false
	}
	// A sample lacks most items anyway, so only the groups' sizes show there.
	shares, tries := slices.Clone(f.SubsampleWeight), sizesOf(cells.codes)
	for i, cell := range cells.codes {
		shares[i] /= tries[cell]
	}
	sizes := num.SumBy(f.Group, shares)
	least, items := num.Extremes(sizes)
	group, slack := slices.Index(sizes, least), 0.0
	if f.Whole() {
		items = float64(item.levels)
	} else {
		slack = inference.Critical(1-f.Tuning.ItemsLevel/num.Square(float64(len(sizes))), math.Inf(1)) *
			math.Sqrt(2*items*slices.Max(f.SubsampleWeight))
	}
	if items-least-slack < f.Tuning.UnsharedShare*items || f.Whole() && 2*cells.levels < 3*item.levels {
		return false
	}
	f.Warn(warning.UnequalItems, "column %s seems to name items that the groups share, but %s has no rows for %s of "+
		"them, so the differences and ranks partly show which items those are; add %s %s to compare like with like",
		fault.Quote(item.name), fault.Quote(f.Coding.Groups.Names[group]), text.Percent(1-least/items), option.Cluster,
		shell.Quote(item.name))
	return true
}
