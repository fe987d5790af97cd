package estimator

import (
	"drss/internal/base/num"
	"drss/internal/base/vec"
	"drss/internal/estimate/dataset"
	"drss/internal/models"
	"drss/internal/spec"
)

// A Block is rows with their out-of-fold predictions: the sample, or part of a file.
type Block struct {
	*dataset.Rows
	Setup *Setup
	Model *Model
	Arena *num.Arena
	Links [][][]float64 // by nuisance, repeat and row
	Terms [][]float64   // the values of the model's terms
	// KeptAt is each row's position in the sample, or None. It is nil for the sample.
	KeptAt []int32
	// Others holds the same rows for further outcomes.
	Others []*Block

	predictions map[int]*Predictions
}

// Of returns the block of an outcome.
func (b *Block) Of(outcome int) *Block {
	if outcome == b.Setup.Outcome {
		return b
	}
	return b.Others[outcome-1]
}

// Vector returns a zero for each row, which lasts as long as the block.
func (b *Block) Vector() []float64 { return b.Arena.Take(b.Len()) }

// Link returns a nuisance's predictions in a repeat, on the learners' scale.
func (b *Block) Link(nuisance, repeat int) []float64 {
	byRepeat := b.Links[nuisance]
	if repeat != Pooled || len(byRepeat) == 1 {
		return byRepeat[min(max(repeat, 0), len(byRepeat)-1)]
	}
	mean := b.Vector()
	for _, link := range byRepeat {
		vec.Axpy(1/float64(len(byRepeat)), link, mean)
	}
	return mean
}

type outcomeKey struct {
	target, arm int
	calibrated  bool
}

// Predictions are m̂ and π̂ for a block: those of one repeat, or of all together.
type Predictions struct {
	*Block
	Repeat int
	Weighting
	// Base is each row's sampling weight if it is in the population that the
	// estimand is about, and else 0.
	Base []float64

	outcomes map[outcomeKey][]float64
}

// Predictions returns those of a repeat, or the Pooled ones.
func (b *Block) Predictions(repeat int) *Predictions {
	if b.Setup.Repeats == 1 {
		repeat = 0
	}
	if p, ok := b.predictions[repeat]; ok {
		return p
	}
	p := &Predictions{
		Block: b, Repeat: repeat, Weighting: b.weigh(b.Model.Propensities, repeat), Base: b.Weight,
		outcomes: map[outcomeKey][]float64{},
	}
	if p.membership != nil {
		p.Base = b.Vector()
		vec.Mul(p.Base, b.Weight, p.membership)
	}
	if b.predictions == nil {
		b.predictions = map[int]*Predictions{}
	}
	b.predictions[repeat] = p
	return p
}

// LabelWeight is the weight of the population that a method lets labeled row i stand for. That
// is w/π̂, but the default first mixes π̂ with the arm's overall rate, spread over the population.
func (p *Predictions) LabelWeight(method string, arm int, i int32) float64 {
	mix := &p.Model.Mixture
	if method != spec.Calibrated || mix.Share == 0 {
		return p.Weight[i] * p.IPWeight(arm, i)
	}
	if p.Member == nil {
		return p.Weight[i] / mixed(p.Propensity[arm][i], mix.Rates[arm], mix.Share)
	}
	// The further labels are drawn from the estimand's population, so a row unlike its members gets no weight.
	rate := mix.Rates[arm] * p.Member[i] / p.Model.PopulationShare
	return p.Weight[i] * p.Member[i] / mixed(p.Propensity[arm][i], rate, p.Setup.mixedShare(arm))
}

// OutcomeLink is m̂ on the learners' scale.
func (p *Predictions) OutcomeLink(target, arm int) []float64 {
	if nuisance := p.Model.Outcomes[target][arm].Nuisance; nuisance != dataset.None {
		link := p.Link(nuisance, p.Repeat)
		if !p.Model.Outcomes[target][arm].PerPropensity {
			return link
		}
		scaled := p.Vector()
		vec.Mul(scaled, link, p.Propensity[arm])
		return scaled
	}
	if !p.Setup.Targets[target].Binary {
		return p.Prediction
	}
	link := p.Vector()
	for i, v := range p.Prediction {
		link[i] = num.Clamp(models.Logit(v), -p.Setup.Tuning.MaxOutsideLogOdds, p.Setup.Tuning.MaxOutsideLogOdds)
	}
	return link
}

// Outcome is m̂ on the outcome's scale, as a method uses it. The probabilities of categories sum to 1.
func (p *Predictions) Outcome(method string, target, arm int) []float64 {
	key := outcomeKey{target, arm, method == spec.Calibrated}
	if p.outcomes[key] == nil && p.Setup.Targets[target].Category == "" {
		p.outcomes[key] = p.predict(key)
	}
	if p.outcomes[key] != nil {
		return p.outcomes[key]
	}
	total := p.Vector()
	for key.target = range p.Setup.Targets {
		p.outcomes[key] = p.predict(key)
		vec.Axpy(1, p.outcomes[key], total)
	}
	for key.target = range p.Setup.Targets {
		for i, probability := range p.outcomes[key] {
			p.outcomes[key][i] = probability / max(total[i], MinPropensity)
		}
	}
	return p.Outcome(method, target, arm)
}

func (p *Predictions) predict(key outcomeKey) []float64 {
	switch {
	case p.Setup.Known, p.Prediction != nil && !key.calibrated:
		return p.Prediction
	case key.calibrated:
		return p.Model.Outcomes[key.target][key.arm].Calibration.apply(p, key.arm, p.OutcomeLink(key.target, key.arm))
	case !p.Setup.Targets[key.target].Binary:
		return p.OutcomeLink(key.target, key.arm)
	}
	probability := p.Vector()
	vec.Logistic(probability, p.OutcomeLink(key.target, key.arm))
	return probability
}

// WeightedScores returns each row's weight times its doubly robust pseudo-outcome m̂ + R(Y − m̂)/π̂
// in an arm, less the control's if there is one.
func (p *Predictions) WeightedScores(method string, target, arm int) []float64 {
	scores := p.Vector()
	add := func(arm int, sign float64) {
		predicted := p.Outcome(method, target, arm)
		for i, m := range predicted {
			scores[i] += sign * m * p.Base[i]
		}
		for _, i := range p.Labeled[arm] {
			scores[i] += sign * p.LabelWeight(method, arm, i) * (p.Setup.Targets[target].In(p.Rows, i, arm) - predicted[i])
		}
	}
	add(arm, 1)
	if control := p.Setup.Arms() - 1; control > 0 {
		add(control, -1)
	}
	return scores
}

// Scores returns the pseudo-outcomes, whose weighted mean is the estimate.
func (p *Predictions) Scores(method string, target, arm int) []float64 {
	scores, share := p.WeightedScores(method, target, arm), 1.0
	if p.membership != nil {
		share = p.Model.PopulationShare
	}
	for i := range scores {
		scores[i] /= p.Weight[i] * share
	}
	return scores
}
