package estimator

import (
	"cmp"

	"drss/internal/base/num"
	"drss/internal/base/vec"
	"drss/internal/estimate/crossfit"
	"drss/internal/estimate/dataset"
	"drss/internal/models"
	"drss/internal/spec"
)

// MinPropensity keeps a fitted propensity, and its inverse's square, representable.
const MinPropensity = 1e-60

// A Weighting lets each arm's labeled rows stand for the population.
type Weighting struct {
	Propensity [][]float64 // by arm: π̂, the probability of being labeled in that arm
	// Member is the probability of being in the population, and membership how far the row itself
	// is. Each is nil if that is 1 throughout.
	Member, membership []float64
	Clipped            []float64 // 1 where a floor raised a propensity; nil without one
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
	b.findMembers(&w)
	if floor > 0 {
		w.Clipped = b.Vector()
	}
	for arm, propensity := range w.Propensity {
		if factors.Observed[arm] != dataset.None {
			observed := b.Vector()
			b.Setup.Design.Propensity(observed, b.Link(factors.Observed[arm], repeat))
			vec.Mul(propensity, propensity, observed)
		}
		for i, p := range propensity {
			if p < floor {
				propensity[i], w.Clipped[i] = floor, 1
			} else if p < MinPropensity && (p > 0 || !factors.Known) {
				propensity[i] = MinPropensity
			}
		}
	}
	return w
}

// findMembers says which rows are in the estimand's population. w must hold the arms' probabilities.
func (b *Block) findMembers(w *Weighting) {
	s, population := &b.Setup.Settings, b.Setup.population()
	if population == dataset.None && s.Estimand != spec.Overlap {
		w.membership = b.Frame
		return
	}
	w.membership, w.Member = b.Vector(), b.Vector()
	for i, arm := range b.Arm {
		switch s.Estimand {
		case spec.Overlap:
			// The weight is π(1 − π) (Li, Morgan and Zaslavsky, 2018). (T − π)² has that mean, and an error
			// in π̂ moves it only to the second order.
			w.Member[i] = max(w.Propensity[0][i], s.Clip) * max(w.Propensity[1][i], s.Clip)
			w.membership[i] = num.Square(w.Propensity[1-arm][i])
		default:
			w.Member[i] = max(w.Propensity[population][i], s.Clip)
			w.membership[i] = num.Indicator[float64](int(arm) == population)
		}
	}
}

// armProbabilities is P(arm | x) or, without arms, the known propensity or else 1.
func (b *Block) armProbabilities(factors crossfit.Propensities, repeat int) [][]float64 {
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
			models.Odds(p, b.Link(factors.Arm[arm], repeat))
		}
		vec.Axpy(1, p, total)
	}
	if factors.Known || len(byArm) == 1 {
		return byArm
	}
	for arm := range byArm {
		for i := range total {
			byArm[arm][i] /= total[i]
		}
	}
	return byArm
}

// labeledWeights finds the arms whose rows were sampled at a rate of their own, as when all cases
// are kept and few controls. It compares the mean weight of the population with that of an arm's
// labels, weighted by their inverse propensities.
func (f *Fitter) labeledWeights(p *Predictions) (weights []float64) {
	if fixed := f.Design.Traits().LabelWeight; fixed > 0 && !f.Known {
		return []float64{fixed / f.Coding.WeightScale}
	}
	if !f.Weighted {
		return nil
	}
	for arm := range f.Labeled {
		var sum, total float64
		for _, i := range f.Labeled[arm] {
			standsFor := f.TotalWeight[i] / p.Propensity[arm][i]
			sum, total = sum+standsFor*f.Weight[i], total+standsFor
		}
		ratio := sum / total / num.WeightedMean(f.Weight, f.TotalWeight)
		weights = append(weights, sum/total*num.Indicator[float64](max(ratio, 1/ratio) > f.Tuning.OwnRateFactor))
	}
	return weights
}

// WeightIfLabeled is the sampling weight that a row of this weight would have with a label in the arm.
func (s *Setup) WeightIfLabeled(arm int, own float64) float64 {
	if s.LabeledWeights == nil {
		return own
	}
	return cmp.Or(s.LabeledWeights[arm], own)
}

// A Mixture gives a Share of each propensity to its arm's overall rate of labels, as if a few more
// labels had been drawn at random. It is the defensive mixture of Hesterberg (1995): a π̂ that is far
// too small by chance cannot make a huge weight. The share falls as 1/labels, so it adds no bias
// that a large table would show.
type Mixture struct {
	// Share is that of the rarest arm. Where the population is only some of the rows, each arm has its own.
	Share float64
	Rates []float64 // by arm
}

func mixed(propensity, rate, share float64) float64 { return (1-share)*propensity + share*rate }

// mixedShare is the share of an arm's labels that the further ones would be.
func (s *Setup) mixedShare(arm int) float64 {
	return s.Tuning.MixedLabels / (s.Tuning.MixedLabels + float64(s.Data.Arms[arm].Labeled))
}

// mixture has no share if the propensities are known.
func (f *Fitter) mixture() (m Mixture) {
	if f.Setup.KnownFirst {
		return m
	}
	for arm := range f.Labeled {
		m.Share = max(m.Share, f.Setup.mixedShare(arm))
		m.Rates = append(m.Rates, vec.Sum(f.LabeledWeight(arm))/vec.Sum(f.Population))
	}
	return m
}
