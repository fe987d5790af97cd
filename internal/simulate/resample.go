package simulate

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"drss/internal/estimate"
	"drss/internal/fault"
	"drss/internal/table"
	"drss/internal/vec"
)

// A Rehearsal describes a design that resamples a user's fully labeled table.
type Rehearsal struct {
	Parts    []table.Part
	Settings estimate.Settings
	Size     Size
	// Bias lists what raises the log-odds of a label: "COLUMN:SLOPE" for each
	// unit of a numeric column, or "COLUMN=LEVEL:STEP".
	Bias   []string
	Memory int64
}

// Resample returns the design whose population is the user's table.
func Resample(ctx context.Context, r Rehearsal) (*Design, error) {
	stack, err := table.NewStack(r.Parts)
	if err != nil {
		return nil, err
	}
	if r.Size.P != 0 {
		return nil, fault.Usage("--p cannot be used with --from, whose table has its own columns")
	}
	population, err := estimate.ReadLabeled(ctx, estimate.Input{Command: estimate.CommandMean, Settings: r.Settings, Parts: r.Parts, Memory: r.Memory}, biasColumns(stack, r.Bias))
	if err != nil {
		return nil, err
	}
	outcomes := population.Columns[0].Values
	size := Size{cmp.Or(r.Size.N, int64(len(outcomes))), len(population.Covariates), cmp.Or(r.Size.Rate, 0.02)}
	if err := size.check(0); err != nil {
		return nil, err
	}
	indexes := make([]float64, len(outcomes))
	for _, item := range r.Bias {
		if err := addBias(indexes, item, stack, population); err != nil {
			return nil, err
		}
	}
	_, chances := solveRate(indexes, size.Rate)
	d := &Design{Name: r.Parts[0].Name(), Size: size, Fields: population.Header, text: map[int]bool{}, Warnings: population.Warnings}
	d.roles = estimate.Settings{Outcome: population.Header[0].Name, Covariates: population.Covariates}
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
			if b.chance = append(b.chance, chances[i]); stream.Float64() >= chances[i] {
				b.columns[0].Values[len(b.chance)-1] = math.NaN()
			}
		}
	}
	return d, nil
}

// splitBias reads COLUMN:SLOPE or COLUMN=LEVEL:STEP. A name may hold either mark.
func splitBias(stack *table.Stack, item string) (column int, level string, size float64, err error) {
	at := strings.LastIndex(item, ":")
	size, err = strconv.ParseFloat(strings.TrimSpace(item[at+1:]), 64)
	if at < 0 || err != nil || math.IsNaN(size-size) {
		return 0, "", 0, fault.Usage("--bias %s must be COLUMN:SLOPE or COLUMN=LEVEL:STEP, in log-odds, as in age:0.03 or ward=ICU:0.7", fault.Quote(item))
	}
	name := item[:at]
	if _, exact := stack.Lookup(name); !exact {
		name, level, _ = strings.Cut(name, "=")
	}
	column, err = stack.Find(name)
	return column, level, size, err
}

func biasColumns(stack *table.Stack, bias []string) (names []string) {
	for _, item := range bias {
		if column, _, _, err := splitBias(stack, item); err == nil { // addBias reports the others
			names = append(names, stack.Names[column])
		}
	}
	return names
}

func addBias(indexes []float64, item string, stack *table.Stack, population *estimate.Labeled) error {
	column, level, size, err := splitBias(stack, item)
	if err != nil {
		return err
	}
	name := stack.Names[column]
	cells := &population.Columns[slices.IndexFunc(population.Header, func(f table.Field) bool { return f.Name == name })]
	found := level == ""
	for i := range indexes {
		v := cells.Values[i]
		if level != "" {
			if v = 0; table.LevelKey(cells.Text(i)) == table.LevelKey(level) {
				v, found = 1, true
			}
		} else if math.IsNaN(v - v) {
			return fmt.Errorf("--bias %s needs a number in every row of column %s, but row %d has %s; for a category, write %s=LEVEL:STEP",
				fault.Quote(item), fault.Quote(name), i+1, fault.Quote(cells.Text(i)), name)
		}
		indexes[i] += size * v
	}
	if !found {
		return fault.Usage("--bias: column %s never has the value %s", fault.Quote(name), fault.Quote(level))
	}
	return nil
}
