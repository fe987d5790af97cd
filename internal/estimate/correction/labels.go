package correction

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"drss/internal/base/irls"
	"drss/internal/base/linalg"
	"drss/internal/base/num"
	"drss/internal/base/vec"
	"drss/internal/estimate/crossfit"
	"drss/internal/estimate/dataset"
	"drss/internal/estimate/estimator"
	"drss/internal/models"
	"drss/internal/spec"
)

// labels holds what the guarded interval needs of one target in one arm of the sample.
type labels struct {
	*estimator.Predictions
	fitter         *estimator.Fitter
	method         string
	arm            int
	binary, amount bool
	// perPropensity says that m̂ is π times a model of Y/π, and is not calibrated.
	perPropensity bool
	// model is nil for a prediction column that is used as it is.
	model *crossfit.Fitted
	// domains lists the sampled rows of each, and domainLabels its places among the labeled rows.
	domains, domainLabels [][]int32

	// By sampled row: the calibration's regressors z and V(m̂), or nil without one, and by how
	// much m̂ lies beyond its range over the labels.
	z                 [][]float64
	curvature, beyond []float64
	inverse           []float64 // of the calibration's information

	// By labeled row. weight is u = w/π̂. unlabeled is the share of u that stands for other rows, 1 − π̂.
	// count is the number of the table's rows that the sampled row stands for.
	rows                               []int32
	residual, weight, unlabeled, count []float64
	counted, restored                  []float64 // see Predictions.FiniteShares
	noise                              []float64 // σ²(x)
	relevance                          []float64 // the weight in the fit of σ²(x)
	// skewness is that of the noise.
	skewness []float64
	// typical scales σ²(x) in the expected variance. It is the winsorised mean of e²/σ²(x) or, for a
	// binary target, byWeight.
	typical float64
}

func labelsOf(f *estimator.Fitter, purpose estimator.Purpose, target, arm int) *labels {
	p, outcome := f.Predictions(purpose.Repeat), &f.Model.Outcomes[target][arm]
	l := &labels{Predictions: p, fitter: f, method: purpose.Method, arm: arm, rows: f.Labeled[arm]}
	l.binary, l.amount = f.Setup.Targets[target].Binary, f.Setup.Targets[target].Amount
	l.perPropensity = outcome.PerPropensity
	if outcome.Nuisance != dataset.None && (purpose.Method == spec.Calibrated || f.Prediction == nil) {
		l.model = f.Fitted[outcome.Nuisance]
	}
	predicted := p.Outcome(purpose.Method, target, arm)
	for _, i := range l.rows {
		u := p.LabelWeight(purpose.Method, arm, i)
		l.residual = append(l.residual, f.Setup.Targets[target].In(f.Rows, i, arm)-predicted[i])
		l.weight, l.count = append(l.weight, u), append(l.count, f.SubsampleWeight[i])
		counted, restored := p.FiniteShares(arm, i)
		l.unlabeled = append(l.unlabeled, p.UnlabeledShare(arm, i))
		l.counted, l.restored = append(l.counted, counted), append(l.restored, restored)
	}
	if c := &outcome.Calibration; purpose.Method == spec.Calibrated && c.Inverse != nil {
		l.z, l.inverse, l.curvature = c.Regressors(p, arm, p.OutcomeLink(target, arm)), c.Inverse, p.Vector()
		for i, m := range predicted {
			l.curvature[i] = c.Family.Curvature(m)
		}
	}
	l.listDomains()
	l.fitNoise(models.Gather(predicted, l.rows))
	if !l.binary && l.model != nil {
		predicted = p.OutcomeLink(target, arm) // the weights c allow for the calibration's own reach
	}
	l.findBeyond(predicted)
	return l
}

func (l *labels) listDomains() {
	n := 1 + len(l.Setup.Coding.Groups.Keys)
	l.domains, l.domainLabels = make([][]int32, n), make([][]int32, n)
	add := func(lists [][]int32, row, item int) {
		lists[0] = append(lists[0], int32(item))
		if n == 1 {
			return
		}
		for _, groups := range l.Groupings {
			lists[1+groups[row]] = append(lists[1+groups[row]], int32(item))
		}
	}
	for i := range l.Len() {
		add(l.domains, i, i)
	}
	for k, i := range l.rows {
		add(l.domainLabels, int(i), k)
	}
}

func (l *labels) findBeyond(predicted []float64) {
	low, high := num.Extremes(models.Gather(predicted, l.rows))
	l.beyond = l.Vector()
	for i, m := range predicted {
		l.beyond[i] = m - num.Clamp(m, low, high)
	}
}

// fitNoise models σ²(x). For a binary target it is m̂(1 − m̂). Otherwise its logarithm is a line in
// the normal scores of m̂ and of w/π̂, of either sign. Each label has a weight of 1 − π̂ in that fit,
// since a row that was certain to be labeled adds no variance from labeling. For a model per propensity,
// the line is for the noise of Y/π.
func (l *labels) fitNoise(predicted []float64) {
	if l.binary {
		for _, m := range predicted {
			l.noise = append(l.noise, m*(1-m))
			l.skewness = append(l.skewness, (1-2*m)/math.Sqrt(max(m*(1-m), estimator.MinPropensity)))
		}
		l.typical = l.byWeight()
		return
	}
	adjusted := make([]float64, len(l.rows))
	for k := range adjusted {
		adjusted[k] = l.residual[k] / math.Sqrt(1-min(l.leverage(int32(k)), l.Setup.Tuning.MaxLeverage)*l.unlabeled[k])
	}
	scores := [][]float64{num.NormalScores(predicted), num.NormalScores(l.weight)}
	l.relevance = slices.Repeat([]float64{1}, len(l.rows))
	if most := slices.Max(l.unlabeled); most > 0 {
		vec.Rescale(l.relevance, l.unlabeled, 0, 1/most)
	}
	units, counts := slices.Repeat([]float64{1}, len(l.rows)), []float64(nil)
	if l.perPropensity {
		// Y/π has no bound where π is 1, so those rows must not decide the skewness.
		units, counts = models.Gather(l.Propensity[l.arm], l.rows), l.relevance
	}
	floats.Div(adjusted, units)
	l.noise = irls.FitVariance(adjusted, l.relevance, scores, l.Setup.Tuning.NoiseSlopeSD)
	most := max(l.Setup.Tuning.MinOutlierSquare, l.Setup.Tuning.OutlierShare*float64(len(adjusted)))
	for k, noise := range l.noise {
		adjusted[k] /= math.Sqrt(noise)
		l.noise[k] *= units[k] * units[k]
		l.typical += l.relevance[k] * min(adjusted[k]*adjusted[k], most)
	}
	l.typical = *cmp.Or(num.OrNil(l.typical/vec.Sum(l.relevance)), new(1.0))
	skewness := *cmp.Or(num.OrNil(stat.Skew(adjusted, counts)), new(0.0))
	// A few labels tend to miss an amount's tail, and then show too little of its skewness.
	if n := float64(len(adjusted)); l.amount {
		prior := l.Setup.Tuning.SkewnessPriorLabels
		skewness += max(0, l.Setup.Tuning.AmountSkewness-skewness) * prior / (n + prior)
	}
	l.skewness = slices.Repeat([]float64{skewness}, len(adjusted))
}

// byWeight is 1 unless rows were sampled by their outcome, as cases and controls are. The heavy rows
// then have smaller residuals than m̂ expects.
func (l *labels) byWeight() float64 {
	var seen, expected [2]float64
	for k, i := range l.rows {
		for power, w := range []float64{l.Weight[i], l.Weight[i] * l.Weight[i]} {
			seen[power] += w * l.residual[k] * l.residual[k]
			expected[power] += w * l.noise[k]
		}
	}
	return *cmp.Or(num.OrNil(seen[1]/expected[1]/(seen[0]/expected[0])), new(1.0))
}

// leverage is the share of their own mean residual that the calibration took from some labels:
// tᵀ I⁻¹ t / Σ u·V(m̂), with t = Σ u·V(m̂)·z. For one row that is Pregibon's (1981).
func (l *labels) leverage(members ...int32) float64 {
	if l.z == nil {
		return 0
	}
	t, total := make([]float64, len(l.z)), 0.0
	for _, k := range members {
		i := l.rows[k]
		for j, z := range l.z {
			t[j] += l.weight[k] * l.curvature[i] * z[i]
		}
		total += l.weight[k] * l.curvature[i]
	}
	return linalg.Quadratic(l.inverse, t) / max(total, estimator.MinPropensity)
}
