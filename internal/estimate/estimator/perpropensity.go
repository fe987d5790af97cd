package estimator

import (
	"context"

	"drss/internal/estimate/dataset"
	"drss/internal/spec"
)

// tryPerPropensity lets the default model each outcome in proportion to its known propensity. It leaves alone
// a regression, which needs the calibration's terms, and an estimand whose labels do not have the weights 1/π.
func (f *Fitter) tryPerPropensity(ctx context.Context) error {
	s := f.Setup
	if !s.KnownAll || s.Settings.Method != spec.Calibrated || f.Model.Terms != nil ||
		s.population() != dataset.None || s.Settings.Estimand == spec.Overlap {
		return nil
	}
	for _, byArm := range f.Model.Outcomes {
		for arm := range byArm {
			model := &byArm[arm]
			if model.Nuisance == dataset.None {
				continue
			}
			var err error
			model.PerPropensity, err = f.TryPerPropensity(ctx, model.Nuisance, f.Predictions(Pooled).Propensity[arm])
			if err != nil {
				return err
			}
			f.Model.Nuisances[model.Nuisance], f.block = f.Fitted[model.Nuisance].Nuisance, nil
		}
	}
	return nil
}
