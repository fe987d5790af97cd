package estimator

import (
	"math"
	"slices"

	"drss/internal/estimate/crossfit"
	"drss/internal/estimate/tuning"
	"drss/internal/irls"
	"drss/internal/linalg"
	"drss/internal/models"
	"drss/internal/num"
	"drss/internal/vec"
)

// A Calibration corrects m̂ by a regression of the outcome on 1, m̂, log(1/π̂) and any
// terms, over the labeled rows with weights 1/π̂. The weighted residuals then sum to 0, so
// the mean of the corrected m̂ is doubly robust (Kang and Schafer, 2007; Wu and Sitter, 2001).
// With log(1/π̂) among the regressors, a huge weight tilts the line and no longer shifts
// all of it, so no weight need be clipped.
type Calibration struct {
	Family irls.Family
	// Center and Scale standardise m̂. Scale is 0 if m̂ is constant.
	Center, Scale float64
	// The line in log(1/π̂) is centred at Middle, and level outside Lightest to Heaviest.
	Middle, Lightest, Heaviest float64
	// Fit is empty if nothing is corrected.
	irls.Fit
}

// The places of the regressors.
const (
	intercept = iota
	predictionSlope
	logWeightSlope
	firstTerm
)

func (c *Calibration) logIPWeight(weight float64) float64 {
	if math.IsNaN(weight) { // neither in the population nor with a chance of a label
		return 0
	}
	return math.Log(num.Clamp(weight, c.Lightest, c.Heaviest)) - c.Middle
}

func (c *Calibration) regressors(dst []float64, p *Predictions, arm int, i int32, link []float64) []float64 {
	dst = append(dst[:0], 1, (link[i]-c.Center)*c.Scale, c.logIPWeight(p.IPWeight(arm, i)))
	for _, term := range p.Terms[min(1, len(p.Terms)):] {
		dst = append(dst, term[i])
	}
	return dst
}

// apply returns the corrected predictions, on the outcome's scale.
func (c *Calibration) apply(p *Predictions, arm int, link []float64) []float64 {
	dst := p.Vector()
	copy(dst, link)
	if b := c.Coefficients; b != nil {
		for i, m := range link {
			dst[i] += b[intercept] + b[predictionSlope]*(m-c.Center)*c.Scale +
				b[logWeightSlope]*c.logIPWeight(p.IPWeight(arm, int32(i)))
		}
		linalg.Combine(dst, p.Terms[min(1, len(p.Terms)):], b[firstTerm:])
	}
	if c.Family == irls.Binomial {
		vec.Logistic(dst, dst)
	}
	return dst
}

// leverage is h = w·V(m̂)·zᵀ I⁻¹ z, the share of a row's own residual that the calibration
// took up (Pregibon, 1981).
func (c *Calibration) leverage(z []float64, weight, predicted float64) float64 {
	if c.Inverse == nil {
		return 0
	}
	return weight * c.Family.Curvature(predicted) * linalg.Quadratic(c.Inverse, z)
}

// newCalibration takes the targets and the weights of an arm's labeled rows.
func newCalibration(p *Predictions, target, arm int, y, w []float64) (c Calibration) {
	link := p.outcomeLink(target, arm)
	offset := models.Gather(link, p.Labeled[arm])
	if p.Setup.Targets[target].Binary {
		c.Family = irls.Binomial
	}
	if c.Family == irls.Binomial && slices.Min(y) == slices.Max(y) && math.Abs(offset[0]) >= crossfit.Certain {
		return c
	}
	center, sd := num.MeanAndSD(offset, w)
	c.Center = center
	if sd > 1e-10*math.Abs(center) {
		c.Scale = 1 / sd
	}
	c.placeLogWeight(p, arm, w)
	problem := irls.Problem{Family: c.Family, Columns: c.design(p, arm, link), Y: y, Weight: w, Offset: offset}
	problem.Penalty = c.penalties(problem)
	c.Fit = problem.Solve()
	// A noisy m̂ predicts single rows better once it is flattened, but flattening
	// gives back the part of the selection bias that it had removed.
	if c.Coefficients[predictionSlope] < 0 {
		c.Scale = 0
		clear(problem.Columns[predictionSlope])
		c.Fit = problem.Solve()
	}
	return c
}

// placeLogWeight lets the line in log(1/π̂) run a little past the labeled rows.
func (c *Calibration) placeLogWeight(p *Predictions, arm int, w []float64) {
	logs := make([]float64, len(w))
	for k, i := range p.Labeled[arm] {
		logs[k] = math.Log(max(p.IPWeight(arm, i), MinPropensity))
	}
	c.Middle = num.WeightedMean(logs, w)
	c.Lightest = math.Exp(slices.Min(logs)) / tuning.LogWeightReach
	c.Heaviest = math.Exp(slices.Max(logs)) * tuning.LogWeightReach
}

// design returns the regressors of an arm's labeled rows, by column.
func (c *Calibration) design(p *Predictions, arm int, link []float64) [][]float64 {
	columns := make([][]float64, firstTerm+max(0, len(p.Terms)-1))
	var z []float64
	for _, i := range p.Labeled[arm] {
		z = c.regressors(z, p, arm, i, link)
		for j, v := range z {
			columns[j] = append(columns[j], v)
		}
	}
	return columns
}

// penalties are those of normal priors on the slopes. They matter only while labels are
// few: each is set against Kish's number of labels, of which one carries Σw²/Σw.
func (c *Calibration) penalties(p irls.Problem) []float64 {
	total := vec.Sum(p.Weight)
	perLabel := vec.Dot(p.Weight, p.Weight) / total
	penalty := slices.Repeat([]float64{1e-9 * total}, len(p.Columns))
	penalty[intercept] = 0
	noise, logWeightSD := 1.0, float64(tuning.BinaryLogWeightSlopeSD)
	if c.Family == irls.Gaussian {
		noise, logWeightSD = 0, tuning.LogWeightSlopeSD
		for k, y := range p.Y {
			noise += p.Weight[k] * num.Square(y-p.Offset[k]) / total
		}
	}
	penalty[predictionSlope] += perLabel * noise * num.Square(c.Scale/tuning.PredictionSlopeSD)
	penalty[logWeightSlope] += perLabel / num.Square(logWeightSD)
	for j := firstTerm; c.Family == irls.Binomial && j < len(penalty); j++ {
		penalty[j] = perLabel / num.Square(tuning.BinaryTermSlopeSD)
	}
	return penalty
}
