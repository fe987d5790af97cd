package simulate

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"

	"drss/internal/base/vec"
	"drss/internal/estimate"
	"drss/internal/estimate/dataset"
	"drss/internal/estimate/estimand/mean"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/step"
	"drss/internal/table"
)

// A Rehearsal describes a design that resamples a user's fully labeled table.
type Rehearsal struct {
	Parts    []table.Part
	Settings spec.Settings
	Size     result.Size
	// Bias lists what raises the log-odds of a label: "COLUMN:SLOPE" for each
	// unit of a numeric column, or "COLUMN=LEVEL:STEP". An item may hold
	// several, with commas.
	Bias   []string
	Memory int64
}

// Resample returns the design whose population is the user's table.
func Resample(ctx context.Context, r Rehearsal) (*Design, error) {
	steps, err := step.Apply(ctx, r.Parts, step.RecipeOf(&r.Settings, 1))
	if err != nil {
		return nil, err
	}
	stack, err := table.NewStack(steps.Parts) // only for the names of its columns
	if err != nil {
		return nil, err
	}
	biases, err := parseBiases(stack, r.Bias)
	if err != nil {
		return nil, err
	}
	var further []string
	for _, b := range biases {
		further = append(further, b.column)
	}
	population, err := estimate.ReadLabeled(ctx, estimate.Input{Command: mean.Definition.Name, Settings: r.Settings, Files: dataset.Files{Parts: r.Parts}, Memory: r.Memory}, further)
	if err != nil {
		return nil, err
	}
	outcomes := population.Columns[0].Values
	size := result.Size{N: cmp.Or(r.Size.N, int64(len(outcomes))), P: len(population.Covariates), Rate: cmp.Or(r.Size.Rate, 0.02)}
	if err := checkSize(size, 0); err != nil {
		return nil, err
	}
	indexes := make([]float64, len(outcomes))
	for _, b := range biases {
		if err := b.add(indexes, population); err != nil {
			return nil, err
		}
	}
	_, chances := solveRate(indexes, size.Rate)
	d := &Design{Name: r.Parts[0].Name(), Size: size, Fields: population.Header, text: map[int]bool{}, Warnings: population.Warnings}
	d.filter = population.Filter
	d.roles = spec.Settings{Outcome: population.Header[0].Name, Covariates: population.Covariates}
	categorical, _ := stack.Select(r.Settings.Categorical) // ReadLabeled has accepted them
	for _, column := range categorical {
		d.roles.Categorical = append(d.roles.Categorical, stack.Names[column])
	}
	for c, column := range population.Columns {
		d.text[c] = len(column.Words) > 0
	}
	d.truth = func(string) float64 { return vec.Sum(outcomes) / float64(len(outcomes)) }
	d.fill = func(stream *rand.Rand, rows int, b *block) {
		for range rows {
			i := stream.IntN(len(outcomes))
			for c := range population.Columns {
				b.columns[c].Append(&population.Columns[c], i)
			}
			b.chance = append(b.chance, chances[i])
			if stream.Float64() >= chances[i] {
				b.columns[0].Values[len(b.chance)-1] = math.NaN()
			}
		}
	}
	return d, nil
}
