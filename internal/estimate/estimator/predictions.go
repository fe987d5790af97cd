package estimator

import (
	"drss/internal/estimate/dataset"
	"drss/internal/estimate/tuning"
	"drss/internal/models"
	"drss/internal/num"
	"drss/internal/spec"
	"drss/internal/vec"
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

	predictions map[int]*Predictions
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

// Predictions are m̂ and π̂ for a block: those of one repeat, or of all together.
type Predictions struct {
	*Block
	Repeat int
	Weighting
	// Base is each row's sampling weight if it is in the population that the
	// estimand is about, and else 0.
	Base []float64

	calibrated map[[2]int][]float64 // by target and arm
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
		calibrated: map[[2]int][]float64{},
	}
	if population := b.Setup.population(); population != dataset.None {
		p.Base = b.Vector()
		for i, arm := range b.Arm {
			p.Base[i] = b.Weight[i] * num.Indicator[float64](int(arm) == population)
		}
	}
	if b.predictions == nil {
		b.predictions = map[int]*Predictions{}
	}
	b.predictions[repeat] = p
	return p
}

// LabelWeight is the weight of the population that a method lets labeled row i stand for. That
// is w/π̂, but the default first mixes π̂ with the arm's overall rate.
func (p *Predictions) LabelWeight(method string, arm int, i int32) float64 {
	mix := &p.Model.Mixture
	if method != spec.Calibrated || mix.Share == 0 {
		return p.Weight[i] * p.IPWeight(arm, i)
	}
	member := 1.0
	if p.Member != nil {
		member = mix.with(p.Member[i], p.Model.PopulationShare)
	}
	return p.Weight[i] * member / mix.with(p.Propensity[arm][i], mix.Rates[arm])
}

// outcomeLink is m̂ on the learners' scale.
func (p *Predictions) outcomeLink(target, arm int) []float64 {
	if nuisance := p.Model.Outcomes[target][arm].Nuisance; nuisance != dataset.None {
		return p.Link(nuisance, p.Repeat)
	}
	if !p.Setup.Targets[target].Binary {
		return p.Prediction
	}
	link := p.Vector()
	for i, v := range p.Prediction {
		link[i] = num.Clamp(models.Logit(v), -tuning.MaxOutsideLogOdds, tuning.MaxOutsideLogOdds)
	}
	return link
}

// Outcome is m̂ on the outcome's scale, as a method uses it.
func (p *Predictions) Outcome(method string, target, arm int) []float64 {
	model := &p.Model.Outcomes[target][arm]
	switch key := [2]int{target, arm}; {
	case method == spec.Calibrated && p.calibrated[key] == nil:
		p.calibrated[key] = model.Calibration.apply(p, arm, p.outcomeLink(target, arm))
		return p.calibrated[key]
	case method == spec.Calibrated:
		return p.calibrated[key]
	case p.Prediction != nil:
		return p.Prediction
	case !p.Setup.Targets[target].Binary:
		return p.outcomeLink(target, arm)
	}
	probability := p.Vector()
	vec.Logistic(probability, p.outcomeLink(target, arm))
	return probability
}

// Scores returns the doubly robust pseudo-outcomes m̂ + R(Y − m̂)/π̂ of an arm, less
// the control's if there is one. Their mean is the estimate.
func (p *Predictions) Scores(method string, target, arm int) []float64 {
	scores, scale := p.Vector(), 1.0
	if p.Setup.population() != dataset.None {
		scale = 1 / p.Model.PopulationShare
	}
	add := func(arm int, sign float64) {
		predicted := p.Outcome(method, target, arm)
		for i, m := range predicted {
			scores[i] += sign * m * num.Indicator[float64](p.Base[i] > 0)
		}
		for _, i := range p.Labeled[arm] {
			weight := p.LabelWeight(method, arm, i) / p.Weight[i]
			scores[i] += sign * weight * (p.Setup.Targets[target].Value(p.Y[i]) - predicted[i])
		}
	}
	add(arm, scale)
	if control := p.Setup.Arms() - 1; control > 0 {
		add(control, -scale)
	}
	return scores
}
