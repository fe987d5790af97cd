// Package repeated finds rows that were taken for independent, and are copies or tries at one item.
package repeated

import "drss/internal/estimate/estimator"

// Warn names the copies that a join made of labeled rows, or else a column that should be the cluster.
func Warn(f *estimator.Fitter, p *estimator.Predictions) {
	keys := findKeys(f)
	warned := warnLabeledCopies(f, keys)
	if !warned {
		warnItems(f, p, keys)
	}
}
