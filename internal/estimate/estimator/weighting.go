package estimator

import (
	"drss/internal/estimate/crossfit"
	"drss/internal/estimate/dataset"
	"drss/internal/models"
	"drss/internal/vec"
)

// MinPropensity keeps a fitted propensity, and its inverse's square, representable.
const MinPropensity = 1e-60

// A Weighting lets each arm's labeled rows stand for the population.
type Weighting struct {
	Propensity [][]float64 // by arm: π̂, the probability of being labeled in that arm
	// Member is the probability of being in the population; nil if that is everyone.
	Member  []float64
	clipped []float64 // 1 where a floor raised a propensity; nil without one
}

// IPWeight is P(member | x)/π̂: the number of the population's rows that row i would
// stand for if it were labeled in the arm.
func (w *Weighting) IPWeight(arm int, i int32) float64 {
	if w.Member == nil {
		return 1 / w.Propensity[arm][i]
	}
	return w.Member[i] / w.Propensity[arm][i]
}

func (b *Block) weigh(factors crossfit.Propensities, repeat int) (w Weighting) {
	w.Propensity = b.armProbabilities(factors, repeat)
	floor := b.Setup.Settings.Clip
	if population := b.Setup.population(); population != dataset.None {
		w.Member = b.Vector()
		for i, p := range w.Propensity[population] {
			w.Member[i] = max(p, floor)
		}
	}
	if floor > 0 {
		w.clipped = b.Vector()
	}
	for arm, propensity := range w.Propensity {
		if factors.Observed[arm] != dataset.None {
			observed := b.Vector()
			vec.Logistic(observed, b.Link(factors.Observed[arm], repeat))
			vec.Mul(propensity, propensity, observed)
		}
		for i, p := range propensity {
			if p < floor {
				propensity[i], w.clipped[i] = floor, 1
			} else if p < MinPropensity && (p > 0 || !factors.Known) {
				propensity[i] = MinPropensity
			}
		}
	}
	return w
}

// armProbabilities is P(arm | x) or, without arms, the known propensity or else 1.
func (b *Block) armProbabilities(factors crossfit.Propensities, repeat int) [][]float64 {
	const maxLogOdds = 300 // its exponential is finite
	byArm, total := make([][]float64, len(factors.Arm)), b.Vector()
	for arm := range byArm {
		p := b.Vector()
		byArm[arm] = p
		switch {
		case factors.Known && arm == 0:
			copy(p, b.KnownPropensity)
		case factors.Known:
			for i, treated := range b.KnownPropensity {
				p[i] = 1 - treated
			}
		case factors.Arm[arm] == dataset.None:
			models.Constant{Value: 1}.Predict(nil, p)
		default:
			for i, logOdds := range b.Link(factors.Arm[arm], repeat) {
				p[i] = min(logOdds, maxLogOdds)
			}
			vec.Exp(p, p)
		}
		vec.Axpy(1, p, total)
	}
	for arm := 0; !factors.Known && len(byArm) > 1 && arm < len(byArm); arm++ {
		for i := range total {
			byArm[arm][i] /= total[i]
		}
	}
	return byArm
}
