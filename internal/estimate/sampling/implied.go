package sampling

import (
	"math"
	"slices"

	"drss/internal/base/fault"
	"drss/internal/base/num"
	"drss/internal/estimate/dataset"
	"drss/internal/models"
	"drss/internal/spec"
	"drss/internal/warning"
)

// addImplied lets auto learners see the columns that have a role.
func (p *Sampler) addImplied(d *FitSample) error {
	selections := d.selections()
	usable := slices.DeleteFunc(slices.Clone(p.Layout.Implied), func(c dataset.Covariate) bool {
		return !p.informs(d, c, selections)
	})
	implied, err := p.encode(d, usable)
	if err != nil {
		return err
	}
	d.Stated = len(d.Covariates.X.Features)
	if p.Settings.HasAutoLearner() {
		d.Covariates.Append(implied)
	} else {
		d.Unused = implied
	}
	feature := 0
	for c, at := range d.Covariates.At {
		switch column := p.Layout.Want[at].Column; {
		case p.Layout.Plays(column, dataset.RolePrediction) && d.Covariates.X.Features[feature].Levels == 0:
			d.PredictionFeature = feature
		case p.Layout.Plays(column, dataset.RoleCluster):
			d.Data.WithinClusters = !slices.ContainsFunc(selections, func(s selection) bool {
				return CountByLevel(d.ClusterCode, s.sides).MixedShare() < p.Tuning.MinMixedShare
			})
		}
		feature += d.Covariates.Encodings[c].Width()
	}
	return nil
}

// informs reports whether an implied covariate can be adjusted for.
func (p *Sampler) informs(d *FitSample, c dataset.Covariate, selections []selection) bool {
	switch c.Role {
	case dataset.RoleOutcome:
		for i := range d.Len() {
			if d.Sample.Kept.Columns[c.At].Missing(i) {
				return false
			}
		}
		return slices.ContainsFunc(d.Outcomes, func(own *FitSample) bool {
			return own.Known && own.Outcome.At != dataset.None && p.Layout.Want[own.Outcome.At].Column == c.Column
		})
	case dataset.RoleWeights:
		return d.Weighted && !d.weightsFollowTheData(selections)
	case dataset.RoleCluster:
		// Where whole clusters are selected, the clusters' variance allows for that.
		return slices.ContainsFunc(selections, func(s selection) bool {
			counts := CountByLevel(d.ClusterCode, s.sides)
			return counts.Correlation(p.Tuning.LevelRateSDs) > 0 && counts.MixedShare() >= p.Tuning.MinMixedShare/2
		})
	case dataset.RolePropensity:
		return slices.Min(d.KnownPropensity) < slices.Max(d.KnownPropensity)
	case dataset.RolePrediction:
		for _, s := range selections {
			if separates(models.Feature{Values: d.Prediction}, s.sides) && p.Settings.PropensityModel == spec.Auto {
				d.Warnings = append(d.Warnings, warning.PoorOverlap.New("the predictions in column %s alone separate %s, "+
					"so the estimate for the other side rests on the outcome model; label some rows on that side",
					fault.Quote(p.Settings.PredictionColumn), s.what))
			}
		}
	}
	return true
}

// weightsFollowTheData reports whether rows were sampled by their label, arm or, in a
// comparison of arms, outcome. To adjust for such weights is to adjust for that itself.
func (d *FitSample) weightsFollowTheData(selections []selection) bool {
	for _, s := range selections {
		if d.predicts(d.Weight, s.sides) {
			return true
		}
	}
	if len(d.Labeled) == 1 {
		return false
	}
	labeled := slices.Concat(d.Labeled...)
	weights, y := models.Gather(d.Weight, labeled), models.Gather(d.Y, labeled)
	for _, end := range []float64{slices.Min(weights), slices.Max(weights)} {
		atEnd, rows := make([]bool, len(weights)), 0
		for k, w := range weights {
			atEnd[k], rows = w == end, rows+num.Indicator[int](w == end)
		}
		if rows >= spec.MinLabels && d.predicts(y, atEnd) {
			return true
		}
	}
	return math.Abs(num.RankCorrelation(weights, y)) > 2*d.Tuning.MaxWeightAUC-1
}

// predicts reports whether the values all but tell the marked rows from the others.
func (d *FitSample) predicts(values []float64, marked []bool) bool {
	auc := num.AUC(values, marked)
	return max(auc, 1-auc) > d.Tuning.MaxWeightAUC
}
