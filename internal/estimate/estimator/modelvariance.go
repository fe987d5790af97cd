package estimator

import (
	"slices"

	"drss/internal/estimate/dataset"
	"drss/internal/linalg"
	"drss/internal/models"
	"drss/internal/vec"
)

// A ModelVariance is what errors of the outcome model add to the variance of a component,
// for all rows and then for each subgroup.
//
// Where the weighted labels do not stand in for the population, the estimate rests on the
// outcome model, and its errors there show in no residual. A model's imbalance, its mean over
// the population less its weighted mean over the labels, is what it adds to the estimate. This
// is the variance of that over folds and candidates.
type ModelVariance struct {
	Component string
	ByDomain  []float64
}

func (s *Setup) modelVariance(component string, domain int) float64 {
	at := slices.IndexFunc(s.ModelVariances, func(m ModelVariance) bool { return m.Component == component })
	if at < 0 {
		return 0
	}
	return s.ModelVariances[at].ByDomain[domain]
}

// FitModelVariances finds the model variance of each component that the columns have.
func (f *Fitter) FitModelVariances(columns *Columns) {
	for _, c := range columns.components {
		nuisance := f.Model.Outcomes[c.target][c.arm].Nuisance
		known := slices.ContainsFunc(f.Setup.ModelVariances, func(m ModelVariance) bool { return m.Component == c.name })
		if known || nuisance == dataset.None || f.Fitted[nuisance].Probed() == nil {
			continue
		}
		fitted, variances := f.Fitted[nuisance], make([]float64, 1+len(f.Coding.Groups.Keys))
		for domain := range variances {
			variances[domain] = variances[0]
			if contrast := f.imbalance(fitted.Probed(), c, domain); contrast != nil {
				variances[domain] = fitted.ModelVariance(contrast)
			}
		}
		f.Setup.ModelVariances = append(f.Setup.ModelVariances, ModelVariance{c.name, variances})
	}
}

// imbalance returns the weights whose product with predictions for the probed rows is their
// imbalance in a domain, or nil if it has no labels.
func (f *Fitter) imbalance(probed []int32, c *Component, domain int) []float64 {
	arm := c.arm
	p, labeled := f.Predictions(Pooled), len(f.Labeled[arm])
	population, labels := make([]float64, len(probed)), make([]float64, len(probed))
	standsFor := float64(f.Len()-labeled) / float64(len(probed)-labeled)
	for k, i := range probed {
		switch {
		case domain > 0 && int(f.Group[i]) != domain-1:
		case k < labeled:
			population[k], labels[k] = p.Base[i]*f.SubsampleWeight[i], f.TotalWeight[i]*p.IPWeight(arm, i)
		default:
			population[k] = p.Base[i] * f.SubsampleWeight[i] * standsFor
		}
	}
	if vec.Sum(labels) == 0 || vec.Sum(population) == 0 {
		return nil
	}
	vec.Rescale(population, population, 0, 1/vec.Sum(population))
	if c.derivative == nil {
		vec.Axpy(-1/vec.Sum(labels), labels, population)
		return population
	}
	// The labels' weights are calibrated on the terms (Deville and Särndal, 1992), since
	// an error of the model along those is corrected.
	vec.Mul(population, population, models.Gather(c.derivative(p), probed))
	var terms [][]float64
	var totals []float64
	for _, term := range p.Terms {
		terms = append(terms, models.Gather(term, probed))
		totals = append(totals, vec.Dot(terms[len(terms)-1], population))
	}
	multipliers := linalg.Multiply(linalg.PseudoInverse(linalg.Gram(terms, labels)), totals)
	vec.Mul(labels, labels, linalg.Combine(make([]float64, len(probed)), terms, multipliers))
	vec.Axpy(-1, labels, population)
	return population
}
