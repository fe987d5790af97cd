package estimate

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"drss/internal/fault"
	"drss/internal/models"
	"drss/internal/models/auto"
	"drss/internal/table"
	"drss/internal/vec"
)

// thinShare is the share of the population from which a thin end is reported.
const thinShare = 0.2

// warnThinEnd warns if much of the population has next to no chance of a label.
// With equal chances, the rows that together expect one label are a share of
// 1/labels, however rare labels are.
func (f *fitter) warnThinEnd(v *view, arm int) {
	share, _ := f.thinEnd(v, arm, 1)
	if labels := float64(f.data.Arms[arm].Labeled); share > max(thinShare, 4/labels) {
		f.warn(codePoorOverlap, "%s of the population has next to no chance of a label%s: those rows together expect one of the %.0f labels, so the estimate for them rests on the outcome model; %s",
			percent(share), f.fit.inArm(arm), labels, f.fit.overlapRemedy())
	}
}

// warnModelBias warns if the outcome has little noise, yet needed the flexible
// candidates. What they leave is then mostly error of the model, which can follow
// the selection in ways that neither model has learned.
func (f *fitter) warnModelBias(v *view, arm int) {
	const littleNoise, flexibleShare, selective = 0.9, 0.25, 0.8
	nuisance := f.fit.Targets[0].Arms[arm].Nuisance
	if nuisance == none || f.fit.Chances.Known || f.results[nuisance].probe == nil {
		return
	}
	var flexible, weights, squares float64
	report := f.results[nuisance].report
	for _, ingredient := range report.Blend {
		flexible += ingredient.Weight * indicator[float64](auto.IsFlexible(ingredient.Name))
	}
	for _, i := range f.labeled[arm] {
		weights, squares = weights+v.inverse(arm, i), squares+square(v.inverse(arm, i))
	}
	if flexible >= flexibleShare && *cmp.Or(report.Explained, new(0.0)) >= littleNoise && weights*weights < selective*squares*float64(len(f.labeled[arm])) {
		f.warn(codeModelBias, "the outcome%s follows the covariates closely (%s explained) but along curves that %s cannot pin down, so a bias may remain that the interval does not show; "+
			"add the transformations that you expect to matter, such as ratios or logarithms, as columns, or label more rows",
			f.fit.inArm(arm), percent(*report.Explained), count(len(f.labeled[arm]), "label"))
	}
}

// An unlabeledRegion is a level or range without a labeled row.
type unlabeledRegion struct {
	description string
	share       float64
}

// The least shares of the population at which an unlabeled region is reported.
const (
	realLevelShare = 0.02
	realRangeShare = 0.15
)

// warnExtrapolation names the levels and ranges that hold a real share of the
// population and no label, where labeling at random would not have missed them.
func (f *fitter) warnExtrapolation(arm int, population []float64) {
	const falseAlarms, listed = 0.01, 3
	labeled := f.labeled[arm]
	var regions []unlabeledRegion
	tests := 0
	levels := func(feature models.Feature, name func(level int) string) {
		has := make([]bool, feature.Levels)
		for _, i := range labeled {
			has[feature.Codes[i]] = true
		}
		for level, share := range levelShares(feature.Codes, feature.Levels, population) {
			if tests += indicator[int](share >= realLevelShare); !has[level] && share >= realLevelShare {
				regions = append(regions, unlabeledRegion{fault.Quote(name(level)), share})
			}
		}
	}
	f.covariates.eachFeature(func(encoding *table.Encoding, feature models.Feature, isFlag bool) {
		if feature.Levels > 0 {
			levels(feature, func(level int) string { return levelName(encoding, level) })
			return
		}
		tests += 2
		regions = append(regions, unlabeledRanges(encoding, isFlag, feature.Values, labeled, population)...)
	})
	if strata := f.coding.Strata.Names; len(strata) > 0 && !slices.Contains(f.data.Covariates, f.Settings.Strata) {
		levels(models.Feature{Codes: f.stratum, Levels: len(strata)}, func(level int) string { return f.Settings.Strata + "=" + strata[level] })
	}
	regions = slices.DeleteFunc(regions, func(r unlabeledRegion) bool {
		return math.Pow(1-r.share, float64(len(labeled)))*float64(tests) > falseAlarms
	})
	if len(regions) == 0 {
		return
	}
	slices.SortStableFunc(regions, func(a, b unlabeledRegion) int { return cmp.Compare(b.share, a.share) })
	var named []string
	for _, r := range regions[:min(listed, len(regions))] {
		named = append(named, fmt.Sprintf("%s (%s of the rows)", r.description, percent(r.share)))
	}
	if len(regions) > listed {
		named = append(named, count(len(regions)-listed, "other such region"))
	}
	f.warn(codeExtrapolation, "none of the %s%s has %s, so the estimate for such rows is a guess that the interval may not allow for; label some of them, or leave them out of the table",
		count(f.data.Arms[arm].Labeled, "labeled row"), f.fit.inArm(arm), strings.Join(named, " or "))
}

// unlabeledRanges finds the real shares below the least label and above the greatest.
func unlabeledRanges(encoding *table.Encoding, isFlag bool, values []float64, labeled []int32, population []float64) (regions []unlabeledRegion) {
	own := models.Gather(values, labeled)
	low, high := slices.Min(own), slices.Max(own)
	var below, above float64
	for i, v := range values {
		if v < low {
			below += population[i]
		} else if v > high {
			above += population[i]
		}
	}
	least := realRangeShare
	if low == high { // as for the absent value of a 0/1 column
		least = realLevelShare
	}
	spell := func(v float64) string {
		if encoding.Kind == table.Date && !isFlag {
			return table.FormatDate(v)
		}
		return fmt.Sprintf("%.4g", v)
	}
	total, name := vec.Sum(population), fault.Quote(featureName(encoding, isFlag))
	if below/total >= least {
		regions = append(regions, unlabeledRegion{name + " below " + spell(low), below / total})
	}
	if above/total >= least {
		regions = append(regions, unlabeledRegion{name + " above " + spell(high), above / total})
	}
	return regions
}
