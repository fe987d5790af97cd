package estimate

import (
	"drss/internal/fault"
	"drss/internal/models"
	"drss/internal/models/catalog"
	"drss/internal/models/strata"
	"drss/internal/vec"
)

// mostAdjustedTerms bounds the design of the adjusted interval, which is for
// low-dimensional propensity models.
const mostAdjustedTerms = 1000

// adjust computes the term that allows for π̂ being estimated, which keeps the
// interval valid when m̂ is wrong. Every row is in the sample.
func (f *fitter) adjust(rows *rowSet) error {
	nuisance := max(f.fit.Chances.Observed[0], f.fit.Chances.Arm[0], f.fit.Chances.Arm[len(f.labeled)-1])
	if nuisance == none {
		return nil // the chances are known, or all 1
	}
	x := &models.Frame{Rows: f.rows()}
	if f.Settings.PropensityModel == catalog.Logistic {
		x = f.covariates.x
	}
	terms := denseTerms(x, f.weight)
	if len(terms) > mostAdjustedTerms {
		return fault.Usage("--interval adjusted is for small propensity models, and this one has %d terms (the limit is %d); use the default interval", len(terms), mostAdjustedTerms)
	}
	var columns [][]float64
	for _, term := range terms {
		columns = append(columns, term.values(x, make([]float64, x.Rows)))
	}
	for repeat := range f.repeats() {
		v := rows.view(repeat)
		var byArm [][]float64
		for arm, labeled := range f.labeled {
			// surprise is R − π̂, and miss is R/π̂ · (m̂ − Y) times the sampling weight.
			surprise, miss, predicted := make([]float64, x.Rows), make([]float64, x.Rows), v.outcome(DRSS, 0, arm)
			vec.Axpy(-1, v.chance[arm], surprise)
			for _, i := range labeled {
				surprise[i]++
				miss[i] = f.weight[i] * (predicted[i] - f.y[i]) / v.chance[arm][i]
			}
			if f.results[nuisance].withStrata {
				byArm = append(byArm, f.stratifiedTerm(f.results[nuisance], v, arm, surprise, miss))
			} else {
				byArm = append(byArm, logisticTerm(columns, f.weight, v.chance[arm], surprise, miss))
			}
		}
		f.fit.Adjustment = append(f.fit.Adjustment, byArm)
	}
	return nil
}

// logisticTerm is cᵀ J⁻¹ x (R − π̂), with J = mean(x xᵀ π̂ (1 − π̂)) and
// c = mean(R/π̂ · (1 − π̂)(m̂ − Y) x).
func logisticTerm(x [][]float64, weight, chance, surprise, miss []float64) []float64 {
	curvature := make([]float64, len(chance))
	for i, p := range chance {
		curvature[i] = weight[i] * p * (1 - p)
		miss[i] *= 1 - p
	}
	term := combination(make([]float64, len(chance)), x, multiply(pseudoInverse(gram(x, curvature)), dots(x, miss)))
	vec.Mul(term, term, surprise)
	return term
}

// stratifiedTerm is Σⱼ δⱼ (R − π̂ⱼ) / mean(δⱼ) · mean(R/π̂ · p̂ⱼ(X)/π̂ · (m̂ − Y)).
func (f *fitter) stratifiedTerm(c *crossFit, v *view, arm int, surprise, miss []float64) []float64 {
	levels := len(f.coding.Strata.Keys)
	slope, size := make([]float64, levels), make([]float64, levels)
	folds := f.fit.Folding.Kept[v.repeat]
	byFold := make([][]int32, f.fit.Folding.Count)
	for _, i := range f.labeled[arm] {
		byFold[folds[i]] = append(byFold[folds[i]], i)
	}
	modelOf := func(fold uint8) *strata.Model { return c.Models[v.repeat][fold].Models[0].(*strata.Model) }
	for fold, rows := range byFold {
		modelOf(uint8(fold)).Shares(c.data.X.Subset(rows), func(j int, share []float64) {
			for k, i := range rows {
				slope[j] += miss[i] * share[k] / v.chance[arm][i]
			}
		})
	}
	for i, j := range f.stratum {
		size[j] += f.weight[i]
	}
	term := make([]float64, len(surprise))
	for i, j := range f.stratum {
		rate := modelOf(folds[i]).Rates[j]
		if arm != c.arm {
			rate = 1 - rate
		}
		labeled := surprise[i] + v.chance[arm][i]
		term[i] = (labeled - rate) * slope[j] / size[j]
	}
	return term
}
