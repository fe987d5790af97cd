package main

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"strconv"

	"gonum.org/v1/gonum/stat/distuv"

	"drss/internal/result"
	"drss/internal/spec"
)

const differenceInMeans = "difference-in-means"

// nhefs runs the built command with the shipped config, as a reader would, for
// each treatment and pair of learners.
func (o options) nhefs(ctx context.Context, paper published) (results []comparison, err error) {
	for _, treatment := range []string{"smoker_nondrinker", "quitter_nondrinker"} {
		rows := cross(nhefsTable, []string{"constant", "logistic-lasso", "forest"}, []string{"lasso", "poly-lasso", "forest", "kernel"}, spec.Wald)
		for i, r := range rows[2:] {
			command := exec.CommandContext(ctx, o.drss, "ate", "--config", o.nhefsConfig, "--treatment", treatment, "--quiet", "--format", "json",
				"--propensity-model", r.propensity, "--outcome-model", r.outcome, "--workers", strconv.Itoa(o.workers), "--", o.nhefsFile)
			command.Stderr = os.Stderr
			text, err := command.Output()
			if err != nil {
				return nil, fmt.Errorf("%s: %w", command, err)
			}
			var answer result.Result
			if err := json.Unmarshal(text, &answer); err != nil {
				return nil, fmt.Errorf("%s: %w", command, err)
			}
			if i == 0 {
				naive := row{nhefsTable, estimator{method: differenceInMeans}}
				results = append(results, paper.compareEffect(treatment, naive, answer.Comparisons[0])...)
			}
			results = append(results, paper.compareEffect(treatment, r, answer.Estimates[0])...)
		}
	}
	return results, nil
}

func (p published) compareEffect(treatment string, r row, e result.Estimate) (results []comparison) {
	figures := p[key(nhefsTable, treatment, result.Size{}, r.method, r.propensity, r.outcome)]
	stdError := (figures["ci_high"] - figures["ci_low"]) / (2 * distuv.UnitNormal.Quantile(0.975))
	for k, ours := range []*float64{e.Estimate, e.CILow, e.CIHigh} {
		one := comparison{row: r, setting: treatment, figure: []string{"estimate", "ci_low", "ci_high"}[k], Figure: result.Figure{Value: ours}}
		if theirs, ok := figures[one.figure]; ok && ours != nil {
			one.paper, one.z = &theirs, new((*ours-theirs)/stdError)
		}
		results = append(results, one)
	}
	return results
}
