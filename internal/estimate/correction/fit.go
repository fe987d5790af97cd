// Package correction finds what the guarded interval adds to the sandwich variance, from the labels
// in the fitting sample. docs/method.md has the formulas.
package correction

import (
	"context"
	"slices"

	"drss/internal/estimate/dataset"
	"drss/internal/estimate/estimator"
	"drss/internal/estimate/parameter"
)

// Fit finds the corrections of each component that the columns have, with the fitter of its outcome.
func Fit(ctx context.Context, fitters []*estimator.Fitter, columns *parameter.Columns) error {
	type key struct{ outcome, target, arm int }
	known := map[key]*labels{}
	for _, k := range columns.Components() {
		f, at := fitters[k.Outcome], key{k.Outcome, k.Target, k.Arm}
		if f.Setup.IsCensus() && !f.Whole() {
			byDomain := slices.Repeat([]estimator.Correction{{Census: true}}, 1+len(f.Coding.Groups.Keys))
			f.Setup.Corrections = append(f.Setup.Corrections,
				estimator.ComponentCorrections{Component: k.Name, ByDomain: byDomain})
			continue
		}
		if nuisance := f.Model.Outcomes[k.Target][k.Arm].Nuisance; nuisance != dataset.None {
			if err := f.PrepareJackknife(ctx, f.Fitted[nuisance]); err != nil {
				return err
			}
		}
		if known[at] == nil {
			// Components come target by target, so the labels of earlier targets can be freed.
			if len(known) >= max(len(f.Labeled), len(fitters)) {
				clear(known)
			}
			known[at] = labelsOf(f, columns.Purpose, k.Target, k.Arm)
		}
		l, found := known[at], estimator.ComponentCorrections{Component: k.Name}
		var derivative []float64
		if k.Derivative != nil {
			derivative = k.Derivative(l.Predictions)
		}
		for domain := range l.domains {
			found.ByDomain = append(found.ByDomain, l.linearise(domain, derivative, k.Subset).correction())
		}
		f.Setup.Corrections = append(f.Setup.Corrections, found)
	}
	return nil
}
