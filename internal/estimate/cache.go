package estimate

import (
	"encoding/json"
	"fmt"

	"drss/internal/estimate/crossfit"
	"drss/internal/estimate/sampling"
	"drss/internal/spec"
)

// A Cache lets runs on one table share a sample and its fitted learners, where their settings allow.
type Cache map[string]cached

type cached struct {
	sample *sampling.FitSample
	fits   crossfit.Cache
}

// cacheKey holds every setting but those that are known to leave the sample and the folds alone. So a
// new setting keeps runs apart until it is listed here. crossfit.Cache tells the learners apart.
func (j *Job) cacheKey() string {
	s := j.Settings
	addsImplied := s.HasAutoLearner()
	refitsPredictions := s.PredictionColumn != "" && s.Method == spec.Calibrated
	checksInterval := s.Interval == spec.Adjusted || j.Design.Traits().ShrinksLabeling
	s.OutcomeModel, s.Method, s.Compare, s.Level, s.Clip, s.Repeats = "", "", false, 0, 0, 0
	if s.PredictionColumn == "" {
		s.PropensityModel = ""
	}
	if !checksInterval {
		s.Interval = ""
	}
	settings, _ := json.Marshal(s) // Check has done so before
	return fmt.Sprintln(j.question.Name, string(settings), addsImplied, refitsPredictions, *j.Tuning)
}
