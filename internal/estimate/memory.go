package estimate

import (
	"drss/internal/estimate/budget"
	"drss/internal/estimate/sampling"
	"drss/internal/estimate/tuning"
	"drss/internal/models/catalog"
	"drss/internal/spec"
)

// autoCandidates is about how many candidates of the learner auto keep their predictions.
const autoCandidates = 8

// A sizedLearner needs much more memory than a copy of its training set.
type sizedLearner interface {
	WorkBytes(rows int, binary, clustered bool) int64
}

// leastLoad is what the settings alone say of the fit, before any row is read.
func leastLoad(s spec.Settings, targets budget.Targets, constants *tuning.Constants) budget.Load {
	load := budget.Load{Targets: targets, Outcomes: max(1, targets.Count), Repeats: 1, Candidates: 1}
	// Under calibrated, a large arm's model may serve all repeats. That of a target never does.
	if targets.Count > 0 || s.Method != spec.Calibrated {
		load.Repeats = max(1, s.Repeats)
	}
	if s.PredictionColumn != "" {
		load.Candidates = 0
	} else if s.OutcomeModel == spec.Auto {
		load.Candidates = autoCandidates
	}
	if s.FitRows == "" {
		load.MaxRows = constants.MinFitRows // only the count of labels can raise it
	}
	load.Work = func(rows int) int64 { return propensityWork(s, rows) }
	return load
}

// fitLoad is what the fit of a sample takes. s has the final number of repeats.
func fitLoad(s spec.Settings, targets budget.Targets, sample *sampling.FitSample) budget.Load {
	load := leastLoad(s, targets, sample.Tuning)
	load.Outcomes *= len(sample.Labeled) * len(sample.Outcomes) * max(1, len(sample.Coding.Categories.Keys))
	var work int64
	if s.Treatment != "" || sample.Data.Labeled < sample.Data.Rows {
		work = propensityWork(s, sample.Len())
	}
	for _, labeled := range sample.Labeled {
		if s.PredictionColumn == "" {
			// Targets begin with a numeric model, whatever the outcome.
			binary := sample.Data.Binary && targets.Count == 0
			work = max(work, learnerWork(s, catalog.Outcome, s.OutcomeModel, len(labeled), binary))
		}
	}
	load.Work = func(int) int64 { return work }
	return load
}

func propensityWork(s spec.Settings, rows int) int64 {
	if s.PropensityColumn != "" {
		return 0
	}
	return learnerWork(s, catalog.Propensity, s.PropensityModel, rows, true)
}

// learnerWork is the working memory of a learner that trains on all folds of the rows but one.
func learnerWork(s spec.Settings, role catalog.Role, learner string, rows int, binary bool) int64 {
	choice, _ := catalog.Parse(role, learner) // the settings have been checked
	sized, ok := choice.Learner.(sizedLearner)
	if !ok {
		return 0
	}
	if s.Folds > 0 {
		rows -= rows / s.Folds
	}
	return sized.WorkBytes(rows, binary, s.Cluster != "")
}
