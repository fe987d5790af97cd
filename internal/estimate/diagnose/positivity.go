package diagnose

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"drss/internal/base/fault"
	"drss/internal/base/num"
	"drss/internal/base/text"
	"drss/internal/base/vec"
	"drss/internal/estimate/dataset"
	"drss/internal/estimate/estimator"
	"drss/internal/models"
	"drss/internal/spec/option"
	"drss/internal/table"
	"drss/internal/warning"
)

func overlapRemedy(s *estimator.Setup) string {
	if remedy := s.Words().OverlapRemedy; remedy != "" {
		return remedy
	}
	if s.Settings.Treatment == "" {
		return "label more rows of that kind (drss plan picks them), or leave them out of the table"
	}
	return "leave out rows that are hardly ever in this arm, or ask for the effect on the rarer arm alone with " +
		option.Estimand.String()
}

// warnThinEnd warns if much of the population has next to no chance of a label. With equal
// propensities, the rows that together expect one label are a share of 1/labels, however
// rare labels are.
func (a sampleArm) warnThinEnd() {
	share, _ := a.ThinEnd(a.p, a.arm)
	if labels := float64(a.Data.Arms[a.arm].Labeled); share > max(a.Tuning.ThinShare, a.Tuning.OverlapFactor/labels) {
		a.Warn(warning.PoorOverlap, "%s of the population has next to no chance of %s: those rows together "+
			"expect one of the %.0f that were seen, so the estimate for them rests on the outcome model; %s",
			text.Percent(share), beingSeen(a.Setup, a.arm), labels, overlapRemedy(a.Setup))
	}
}

// warnModelBias warns if the residuals are mostly error of the model, which can follow the
// selection in ways that neither model has learned.
func (a sampleArm) warnModelBias() {
	nuisance, labeled := a.Model.Outcomes[0][a.arm].Nuisance, a.Labeled[a.arm]
	if nuisance == dataset.None || a.Setup.KnownFirst || len(labeled) == a.Len() {
		return
	}
	var weights, squares float64
	for _, i := range labeled {
		weights, squares = weights+a.p.IPWeight(a.arm, i), squares+num.Square(a.p.IPWeight(a.arm, i))
	}
	selective := weights*weights < a.Tuning.BiasKishShare*squares*float64(len(labeled))
	if fitted := a.Fitted[nuisance]; selective && fitted.Approximate(&a.Tuning.Thresholds) {
		a.Warn(warning.ModelBias, "the outcome%s follows the covariates closely (%s explained) but along curves that %s "+
			"cannot pin down, so a bias may remain that the interval does not show; add the transformations that you "+
			"expect to matter, such as ratios or logarithms, as columns, or %s",
			a.Coding.InArm(a.arm), text.Percent(*fitted.Report.Explained),
			text.Count(len(labeled), rowsWithOutcome(a.Setup)), a.Setup.MoreRows(a.arm))
	}
}

// A region is a level or range of a covariate, with its share of the population.
type region struct {
	description string
	share       float64
}

// warnExtrapolation names the regions that hold a real share of the population and no
// label, where labeling at random would not have missed them.
func (a sampleArm) warnExtrapolation() {
	const listed = 3
	regions, tests := a.unlabeledRegions()
	regions = slices.DeleteFunc(regions, func(r region) bool {
		return math.Pow(1-r.share, float64(len(a.Labeled[a.arm])))*float64(tests) > a.Tuning.FalseAlarms
	})
	if len(regions) == 0 {
		return
	}
	slices.SortStableFunc(regions, func(a, b region) int { return cmp.Compare(b.share, a.share) })
	var named []string
	for _, r := range regions[:min(listed, len(regions))] {
		named = append(named, fmt.Sprintf("%s (%s of the rows)", r.description, text.Percent(r.share)))
	}
	if len(regions) > listed {
		named = append(named, text.Count(len(regions)-listed, "other such region"))
	}
	a.Warn(warning.Extrapolation, "none of the %s%s has %s, so the estimate for such rows is a guess that the interval "+
		"may not allow for; %s",
		text.Count(a.Data.Arms[a.arm].Labeled, rowsWithOutcome(a.Setup)), a.Coding.InArm(a.arm), strings.Join(named, " or "),
		overlapRemedy(a.Setup))
}

// unlabeledRegions also returns the number of regions that it looked at.
func (a sampleArm) unlabeledRegions() (regions []region, tests int) {
	levels := func(column string, feature models.Feature, name func(level int) string) {
		has := make([]bool, feature.Levels)
		for _, i := range a.Labeled[a.arm] {
			has[feature.Codes[i]] = true
		}
		// Small levels count together, by how far they exceed what labeling at random would miss.
		var missed, byChance float64
		for level, share := range levelShares(feature.Codes, feature.Levels, a.population) {
			if share < a.Tuning.UnlabeledLevelShare {
				missed += share * num.Indicator[float64](!has[level])
				byChance += share * math.Pow(1-share, float64(len(a.Labeled[a.arm])))
				continue
			}
			tests++
			if !has[level] {
				regions = append(regions, region{fault.Quote(name(level)), share})
			}
		}
		if missed-byChance >= a.Tuning.UnlabeledRangeShare && column != a.Settings.Cluster {
			regions = append(regions, region{"any of many small levels of " + fault.Quote(column), missed})
		}
	}
	a.Covariates.EachFeature(func(encoding *table.Encoding, feature models.Feature, isFlag bool) {
		if feature.Levels > 0 {
			levels(encoding.Name, feature, func(level int) string { return dataset.LevelName(encoding, level) })
			return
		}
		tests += 2
		regions = append(regions, a.unlabeledRanges(encoding, isFlag, feature.Values)...)
	})
	if strata := a.Coding.Strata.Names; len(strata) > 0 && !slices.Contains(a.Data.Covariates, a.Settings.Strata) {
		name := func(level int) string { return a.Settings.Strata + "=" + strata[level] }
		levels(a.Settings.Strata, models.Feature{Codes: a.Stratum, Levels: len(strata)}, name)
	}
	return regions, tests
}

// unlabeledRanges finds the real shares below the least labeled value and above the greatest.
func (a sampleArm) unlabeledRanges(encoding *table.Encoding, isFlag bool, values []float64) (regions []region) {
	low, high := num.Extremes(models.Gather(values, a.Labeled[a.arm]))
	var below, above float64
	for i, v := range values {
		if v < low {
			below += a.population[i]
		} else if v > high {
			above += a.population[i]
		}
	}
	least := a.Tuning.UnlabeledRangeShare
	if low == high { // as for the absent value of a 0/1 column
		least = a.Tuning.UnlabeledLevelShare
	}
	spell := func(v float64) string {
		if encoding.Kind == table.Date && !isFlag {
			return table.FormatDate(v)
		}
		return fmt.Sprintf("%.4g", v)
	}
	total, name := vec.Sum(a.population), fault.Quote(dataset.FeatureName(encoding, isFlag))
	if below/total >= least {
		regions = append(regions, region{name + " below " + spell(low), below / total})
	}
	if above/total >= least {
		regions = append(regions, region{name + " above " + spell(high), above / total})
	}
	return regions
}
