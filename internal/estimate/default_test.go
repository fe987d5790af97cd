package estimate_test

import (
	"testing"

	. "drss/internal/estimate/estimatetest"
	"drss/internal/result"
	"drss/internal/simulate"
	"drss/internal/spec"
)

func summarise(t *testing.T, setting string, size result.Size, s spec.Settings, draws int) result.Performance {
	t.Helper()
	design, err := simulate.New(setting, size)
	if err != nil {
		t.Fatal(err)
	}
	study := simulate.Study{Design: design, Estimators: []spec.Settings{s}, Seed: 1, Workers: 2}
	report, err := study.Report(t.Context(), result.Recipe{Reps: draws})
	if err != nil {
		t.Fatal(err)
	}
	return report.Results[0]
}

// Least squares is unbiased here but noisy. A calibration that flattened it would
// give back part of the labeled mean's bias of 1.6.
func TestCalibrationKeepsAnUnbiasedModelUnbiased(t *testing.T) {
	s := summarise(t, "many-weak", result.Size{}, spec.Settings{OutcomeModel: "linear", PropensityModel: "constant", Repeats: 1}, 12)
	Near(t, "the bias", *s.Bias, 0, 0.15)
}

func TestWarningsFollowTheDesign(t *testing.T) {
	const draws = 5
	for _, c := range []struct {
		setting     string
		loud, quiet []string
	}{
		{"b", nil, []string{"few_labels", "poor_overlap", "extrapolation", "model_bias"}},
		{"g3-0.3", []string{"few_labels", "poor_overlap"}, []string{"model_bias"}},
		{"curved", []string{"model_bias"}, []string{"poor_overlap"}},
	} {
		warned := summarise(t, c.setting, result.Size{P: 5}, spec.Settings{Repeats: 1}, draws).Warned
		for _, code := range c.loud {
			if 2*warned[code] < draws {
				t.Errorf("%s: %s in only %d of %d draws", c.setting, code, warned[code], draws)
			}
		}
		for _, code := range c.quiet {
			if warned[code] > 0 {
				t.Errorf("%s: a needless %s in %d of %d draws", c.setting, code, warned[code], draws)
			}
		}
	}
}

// Over many draws of this design the RMSE is 0.145, of which the shrinkage of both models makes 0.09.
func TestTheErrorAllowsForShrinkageAmongManyWeakColumns(t *testing.T) {
	Near(t, "the mean standard error", *summarise(t, "many-weak", result.Size{}, spec.Settings{}, 12).ASD, 0.145, 0.018)
}
