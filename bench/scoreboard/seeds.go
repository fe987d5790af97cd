package main

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"drss/internal/estimate"
	"drss/internal/estimate/budget"
	"drss/internal/estimate/dataset"
	"drss/internal/simulate"
	"drss/internal/spec"
	"drss/internal/table"
)

// collector keeps a written table in memory.
type collector struct{ table.InMemory }

func (c *collector) Close() error { return nil }

func (c *collector) Write(columns []table.Column) error {
	for j := range columns {
		for i := range columns[j].Values {
			c.Columns[j].Append(&columns[j], i)
		}
	}
	return nil
}

// printSeeds shows how far the seed alone moves the estimate on a fixed table.
func printSeeds(ctx context.Context, chosen []row) error {
	fmt.Println("| Setting | 1 repeat | 2 | 3 | 5 |\n| --- | --- | --- | --- | --- |")
	for _, r := range chosen {
		design, err := r.design(ctx, *data)
		if err != nil {
			return err
		}
		fmt.Printf("| `%s` |", r.name())
		for _, repeats := range []int{1, 2, 3, 5} {
			movement, err := seedMovement(ctx, design, repeats)
			if err != nil {
				return err
			}
			fmt.Printf(" %.2f |", movement)
		}
		fmt.Println()
	}
	return nil
}

// seedMovement is the root mean square, over tables, of the estimate's standard
// deviation over seeds, in standard errors.
func seedMovement(ctx context.Context, design *simulate.Design, repeats int) (float64, error) {
	const tables, seeds = 10, 4
	settings, err := design.Complete(spec.Settings{Repeats: repeats})
	if err != nil {
		return 0, err
	}
	var squares float64
	for number := range uint64(tables) {
		drawn := collector{table.InMemory{Header: design.Fields, Columns: make([]table.Column, len(design.Fields))}}
		if err := design.Write(ctx, number, 1, &drawn, func(budget.Progress) {}); err != nil {
			return 0, err
		}
		var estimates, errors []float64
		for settings.Seed = range uint64(seeds) {
			result, err := estimate.Run(ctx, estimate.Input{Settings: settings, Files: dataset.Files{Parts: []table.Part{&drawn.InMemory}}, Workers: *workers})
			if err != nil {
				return 0, err
			}
			estimates, errors = append(estimates, *result.Estimates[0].Estimate), append(errors, *result.Estimates[0].StdError)
		}
		squares += stat.Variance(estimates, nil) / math.Pow(stat.Mean(errors, nil), 2)
	}
	return math.Sqrt(squares / tables), nil
}
