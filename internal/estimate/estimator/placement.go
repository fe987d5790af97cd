package estimator

import (
	"drss/internal/estimate/design"
	"drss/internal/estimate/survey"
)

// Placement says where in the design each row lies.
func (p *Predictions) Placement() survey.Block {
	b := survey.Block{
		Groups: p.Setup.Coding.GroupCount(), Group: p.Group, Cluster: p.Cluster, Stratum: p.DesignStratum,
	}
	if b.Stratum == nil {
		return b
	}
	b.Factor = p.Vector()
	for i, h := range b.Stratum {
		if p.OffFrame(i) {
			b.Factor[i] = p.UnlabeledShare(0, int32(i))
		} else if b.Cluster == nil {
			b.Factor[i] = p.Setup.stratum(h).Factor()
		}
	}
	return b
}

// UnlabeledShare is the share of a label's weight that stands for other rows. As a rule it is 1 − π̂.
func (p *Predictions) UnlabeledShare(arm int, i int32) float64 {
	if p.Setup.Known {
		return 0
	}
	return p.Setup.Design.UnlabeledShare(design.Label{
		InFrame: !p.OffFrame(int(i)), Propensity: p.Propensity[arm][i],
		OwnShare: p.Base[i] / p.Weight[i] / max(p.IPWeight(arm, i), MinPropensity),
	})
}

// FiniteShares gives the share of a label's squared residual that the design's variance counts, and the
// share that must be added back. Sampling a fraction of the population takes that much from the variance
// of sampling, but nothing from that of labeling (Särndal, Swensson and Wretman, 1992, section 9.3).
func (p *Predictions) FiniteShares(arm int, i int32) (counted, restored float64) {
	switch {
	case p.DesignStratum == nil:
		return 1, 0
	case p.OffFrame(int(i)):
		return p.UnlabeledShare(arm, i), 0
	}
	fraction := p.Setup.Coding.SurveyStrata.Fraction(p.DesignStratum[i])
	return 1 - fraction, fraction * p.UnlabeledShare(arm, i)
}
