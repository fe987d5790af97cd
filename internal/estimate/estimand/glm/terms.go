package glm

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"drss/internal/base/fault"
	"drss/internal/base/linalg"
	"drss/internal/base/num"
	"drss/internal/base/text"
	"drss/internal/base/vec"
	"drss/internal/estimate/dataset"
	"drss/internal/estimate/estimator"
	"drss/internal/models"
	"drss/internal/spec"
	"drss/internal/spec/option"
	"drss/internal/table"
	"drss/internal/warning"
)

// listTerms lists and names the terms of the columns. A category's first level in sorted order
// is its baseline, and gets no term.
func listTerms(on *dataset.Features, weight []float64) (terms []models.Term, names []string) {
	terms, names = []models.Term{{Feature: models.NoFeature}}, []string{"(intercept)"}
	at := 0
	on.EachFeature(func(encoding *table.Encoding, feature models.Feature, isFlag bool) {
		if feature.Levels == 0 {
			term := models.DenseTerms(&models.Frame{Features: []models.Feature{feature}}, weight)[1]
			term.Feature = at
			terms, names = append(terms, term), append(names, dataset.FeatureName(encoding, isFlag))
		}
		order := make([]int32, feature.Levels)
		for level := range order {
			order[level] = int32(level)
		}
		slices.SortFunc(order, func(a, b int32) int {
			return dataset.CompareKeys(table.LevelKey(encoding.Levels[a]), table.LevelKey(encoding.Levels[b]))
		})
		for _, level := range order[min(1, len(order)):] {
			terms = append(terms, models.Term{Feature: at, Level: level, Scale: 1})
			names = append(names, dataset.LevelName(encoding, int(level)))
		}
		at++
	})
	return terms, names
}

func isZeroOne(values []float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return v != 0 && v != 1 })
}

// A level is one of a category, or a value of a 0/1 column.
type level struct {
	name string
	// indicator holds the coefficients of z that give 1 on its rows, and else 0.
	indicator []float64
}

// listLevels lists those of all the columns, baselines included.
func (e Equation) listLevels(f *estimator.Fitter) (levels []level) {
	at := 0
	f.On.EachFeature(func(encoding *table.Encoding, feature models.Feature, isFlag bool) {
		baseline, rest := dataset.FeatureName(encoding, isFlag)+"=0", e.unit(0)
		unnamed := slices.Repeat([]bool{true}, feature.Levels)
		for j, term := range f.Model.Terms {
			if term.Feature != at || !isZeroOne(feature.Values) {
				continue
			}
			own := level{e.Names[j], e.standardise(e.unit(j))}
			if feature.Levels == 0 {
				own.name += "=1"
			} else {
				unnamed[term.Level] = false
			}
			vec.Axpy(-1, own.indicator, rest)
			levels = append(levels, own)
		}
		if feature.Levels > 0 {
			baseline = dataset.LevelName(encoding, slices.Index(unnamed, true))
		}
		if isZeroOne(feature.Values) {
			levels = append(levels, level{baseline, rest})
		}
		at++
	})
	return levels
}

// warnThinTerms names the levels, the values of 0/1 columns and the class of a
// binary outcome that hardly any of an arm's labels have.
func warnThinTerms(f *estimator.Fitter, arm int) {
	labeled := f.Labeled[arm]
	var thin []string
	counts := models.Gather(f.SubsampleWeight, labeled)
	note := func(name string, labels float64) {
		if labels > 0 && math.Round(labels) < spec.MinLabels {
			thin = append(thin, name)
		}
	}
	noteZeroOne := func(name string, all []float64) {
		if values := models.Gather(all, labeled); isZeroOne(values) {
			note(name+"=1", vec.Dot(values, counts))
			note(name+"=0", vec.Sum(counts)-vec.Dot(values, counts))
		}
	}
	noteZeroOne(f.Settings.Outcome, f.Y)
	f.On.EachFeature(func(encoding *table.Encoding, feature models.Feature, isFlag bool) {
		if feature.Levels == 0 {
			noteZeroOne(dataset.FeatureName(encoding, isFlag), feature.Values)
			return
		}
		labels := make([]float64, feature.Levels)
		for k, i := range labeled {
			labels[feature.Codes[i]] += counts[k]
		}
		for level, n := range labels {
			note(dataset.LevelName(encoding, level), n)
		}
	})
	if len(thin) > 0 {
		f.Warn(warning.FewLabels, "under %d of the %s%s have %s, so the intervals of the coefficients that rest on "+
			"those rows can miss more often than their level says; merge levels, or %s of that kind",
			spec.MinLabels, text.Count(f.Data.Arms[arm].Labeled, "labeled row"), f.Coding.InArm(arm), fault.List(thin),
			f.Setup.MoreRows(arm))
	}
}

// checkIdentified refuses a term that the earlier ones determine, over all rows
// or over an arm's labeled rows.
func (e Equation) checkIdentified(f *estimator.Fitter) error {
	z := models.TermColumns(f.Model.Terms, f.On.X, new(num.Arena))
	check := func(weight []float64, where string) error {
		full := linalg.Gram(z, weight)
		if _, rank := linalg.Invert(full); rank == len(z) {
			return nil
		}
		j := 1
		for ; j < len(z)-1; j++ {
			if _, rank := linalg.Invert(full.SliceSym(0, j+1).(*mat.SymDense)); rank <= j {
				break
			}
		}
		return fmt.Errorf("%s of %s is constant, or follows from the terms before it, %s, so its coefficient cannot "+
			"be estimated; leave it out, or merge levels", fault.Quote(e.Names[j]), option.On, where)
	}
	if err := check(f.Population, "in the table"); err != nil {
		return err
	}
	for arm, counts := range f.Data.Arms {
		where := fmt.Sprintf("among the %d labeled rows%s", counts.Labeled, f.Coding.InArm(arm))
		if err := check(f.LabeledWeight(arm), where); err != nil {
			return err
		}
	}
	return nil
}
