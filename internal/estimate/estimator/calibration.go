package estimator

import (
	"math"
	"slices"

	"drss/internal/base/irls"
	"drss/internal/base/linalg"
	"drss/internal/base/num"
	"drss/internal/base/vec"
	"drss/internal/estimate/crossfit"
	"drss/internal/estimate/dataset"
	"drss/internal/estimate/tuning"
	"drss/internal/models"
	"drss/internal/spec"
	"drss/internal/warning"
)

// A Calibration corrects m̂ by a regression of the outcome on 1, log(1/π̂) and any further terms,
// over the labeled rows with weights 1/π̂. The weighted residuals then sum to 0, so the mean of the
// corrected m̂ is doubly robust (Kang and Schafer, 2007; Wu and Sitter, 2001). With log(1/π̂) among
// the regressors, a huge weight tilts the line and no longer shifts all of it, so no weight need
// be clipped.
type Calibration struct {
	Family irls.Family
	// The line in log(1/π̂) is centred at Middle, and level outside Lightest to Heaviest.
	Middle, Lightest, Heaviest float64
	// Rates lists the nuisances that are levels' rates of labels.
	Rates []int
	// Center and Scale standardise m̂, which is the last regressor unless Scale is 0.
	Center, Scale float64
	// Fit is empty if nothing is corrected.
	irls.Fit
}

// Regressors returns their columns: 1, log(1/π̂), the rates, the terms and m̂.
func (c *Calibration) Regressors(p *Predictions, arm int, link []float64) [][]float64 {
	ones, logWeight := p.Vector(), p.Vector()
	for i := range ones {
		ones[i] = 1
		// The weight is NaN in a row that is neither in the population nor can be labeled.
		if weight := p.IPWeight(arm, int32(i)); !math.IsNaN(weight) {
			logWeight[i] = math.Log(num.Clamp(weight, c.Lightest, c.Heaviest)) - c.Middle
		}
	}
	columns := [][]float64{ones, logWeight}
	for _, nuisance := range c.Rates {
		columns = append(columns, p.Link(nuisance, Pooled))
	}
	columns = append(columns, p.Terms[min(1, len(p.Terms)):]...)
	if c.Scale != 0 {
		columns = append(columns, p.Vector())
		vec.Rescale(columns[len(columns)-1], link, c.Center, c.Scale)
	}
	return columns
}

// apply returns the corrected predictions, on the outcome's scale.
func (c *Calibration) apply(p *Predictions, arm int, link []float64) []float64 {
	dst := p.Vector()
	copy(dst, link)
	if c.Coefficients != nil {
		linalg.Combine(dst, c.Regressors(p, arm, link), c.Coefficients)
	}
	if c.Family == irls.Binomial {
		vec.Logistic(dst, dst)
	}
	return dst
}

// calibrate fits the calibration of a target in an arm.
func (f *Fitter) calibrate(p *Predictions, target, arm int, rates []int) {
	model, labeled, link := &f.Model.Outcomes[target][arm], f.Labeled[arm], p.OutcomeLink(target, arm)
	if model.PerPropensity {
		return
	}
	c, problem := &model.Calibration, irls.Problem{Offset: models.Gather(link, labeled)}
	for _, i := range labeled {
		problem.Y = append(problem.Y, f.Setup.Targets[target].In(f.Rows, i, arm))
		problem.Weight = append(problem.Weight, f.SubsampleWeight[i]*p.LabelWeight(spec.Calibrated, arm, i))
	}
	if f.Setup.Targets[target].Binary {
		c.Family, problem.Family = irls.Binomial, irls.Binomial
		if slices.Min(problem.Y) == slices.Max(problem.Y) && math.Abs(problem.Offset[0]) >= crossfit.Certain {
			return
		}
	}
	c.Rates = rates
	c.placeLogWeight(p, arm, problem.Weight)
	// Stacking has already chosen the scale of a blend, so it gets no slope in m̂.
	outside := model.Nuisance == dataset.None
	center, sd := num.MeanAndSD(problem.Offset, problem.Weight)
	if sd > 1e-10*math.Abs(center) && (outside || f.Settings.OutcomeModel != spec.Auto) {
		c.Center, c.Scale = center, 1/sd
	}
	for _, column := range c.Regressors(p, arm, link) {
		problem.Columns = append(problem.Columns, models.Gather(column, labeled))
	}
	problem.Penalty = c.penalties(problem, f.Tuning, f.unitWeight(labeled, problem.Weight), outside)
	c.Fit = problem.Solve()
	// A negative slope would shrink m̂. That predicts single rows better, but brings back part of the
	// selection bias that m̂ had removed.
	if last := len(problem.Columns) - 1; c.Scale != 0 && !outside && c.Coefficients[last] < 0 {
		c.Scale, problem.Columns, problem.Penalty = 0, problem.Columns[:last], problem.Penalty[:last]
		c.Fit = problem.Solve()
	}
	// Labels of one class have no finite fit, and the last step is as good as any.
	if oneClass := c.Family == irls.Binomial && slices.Min(problem.Y) == slices.Max(problem.Y); c.Converged || oneClass {
		return
	}
	c.Fit = irls.Fit{}
	f.Warn(warning.NotConverged, "the calibration of the outcome model%s did not converge, so the model was used "+
		"as it is; the estimate is still doubly robust, but a heavy label can sway it; look for outlying values "+
		"with drss inspect", f.Coding.InArm(arm))
}

// placeLogWeight lets the line in log(1/π̂) run a little past the labeled rows.
func (c *Calibration) placeLogWeight(p *Predictions, arm int, w []float64) {
	logs := make([]float64, len(w))
	for k, i := range p.Labeled[arm] {
		logs[k] = math.Log(max(p.IPWeight(arm, i), MinPropensity))
	}
	c.Middle = num.WeightedMean(logs, w)
	c.Lightest = math.Exp(slices.Min(logs)) / p.Setup.Tuning.LogWeightReach
	c.Heaviest = math.Exp(slices.Max(logs)) * p.Setup.Tuning.LogWeightReach
}

// unitWeight is Σw²/Σw over the labels or their clusters. It is their total weight over their
// effective number (Kish, 1965).
func (f *Fitter) unitWeight(labeled []int32, w []float64) float64 {
	if f.HasClusteredLabels() {
		w = num.SumBy(models.Gather(f.ClusterCode, labeled), w)
	}
	return vec.Dot(w, w) / vec.Sum(w)
}

// penalties are those of normal priors on the slopes, which matter only while labels are few.
// An outside prediction's slope is free, so that its scale does not matter.
func (c *Calibration) penalties(p irls.Problem, prior *tuning.Constants, unitWeight float64, outside bool) []float64 {
	total := vec.Sum(p.Weight)
	penalty := slices.Repeat([]float64{1e-9 * total}, len(p.Columns))
	penalty[0] = 0
	noise, logWeightSD := 0.0, prior.LogWeightSlopeSD
	for k, y := range p.Y {
		noise += p.Weight[k] * num.Square(y-p.Offset[k]) / total
	}
	if c.Family == irls.Binomial {
		noise, logWeightSD = 1, prior.BinaryLogWeightSlopeSD
	}
	for j := 1; j < len(penalty); j++ {
		switch {
		case j <= 1+len(c.Rates):
			penalty[j] += unitWeight / num.Square(logWeightSD)
		case j == len(penalty)-1 && c.Scale != 0 && !outside:
			penalty[j] += unitWeight * noise * num.Square(c.Scale/prior.PredictionSlopeSD)
		case c.Family == irls.Binomial:
			penalty[j] += unitWeight / num.Square(prior.BinaryTermSlopeSD)
		}
	}
	return penalty
}
