package estimatetest

import (
	"bytes"
	"encoding/gob"
	"iter"
	"testing"

	"drss/internal/estimate"
	"drss/internal/estimate/sampling"
	"drss/internal/result"
	forms "drss/internal/stage/stored"
)

// stored is a value as the next stage reads it from a file.
func stored[T any](value *T, err error) (*T, error) {
	var file bytes.Buffer
	if err != nil {
		return nil, err
	}
	if err := gob.NewEncoder(&file).Encode(value); err != nil {
		return nil, err
	}
	read := new(T)
	return read, gob.NewDecoder(&file).Decode(read)
}

// storedFit is stored for a fit, whose summary has a form of its own.
func storedFit(fit *estimate.Fit, err error) (*estimate.Fit, error) {
	if err != nil {
		return nil, err
	}
	form, err := stored(forms.NewSummary(&fit.Summary))
	models, err := stored(&fit.Models, err)
	if err != nil {
		return nil, err
	}
	summary, err := form.Restore()
	return &estimate.Fit{Summary: *summary, Models: *models}, err
}

func over[T any](parts []int, stage func(part int) (T, error)) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		for _, part := range parts {
			if !yield(stage(part)) {
				return
			}
		}
	}
}

// ByHand runs each stage of each part as a job of its own.
func ByHand(t *testing.T, in estimate.Input, sampled, scored []int) (*result.Result, error) {
	job := func() *estimate.Job {
		job, err := estimate.Prepare(t.Context(), in)
		if err != nil {
			t.Fatal(err)
		}
		return job
	}
	sample := func(part int) (*sampling.Sample, error) { return stored(job().Sample(t.Context(), []int{part})) }
	fit, err := storedFit(job().Fit(t.Context(), over(sampled, sample)))
	if err != nil {
		return nil, err
	}
	score := func(part int) (*estimate.Sums, error) { return stored(job().Score(t.Context(), fit, part, nil)) }
	return fit.Combine(over(scored, score))
}
