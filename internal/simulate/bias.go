package simulate

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"drss/internal/base/fault"
	"drss/internal/estimate/sampling"
	"drss/internal/spec/option"
	"drss/internal/table"
)

// A bias adds size to the log-odds of a label: for each unit of a column or, if
// there is a level, where the column has it.
type bias struct {
	text, column, level string
	size                float64
}

// parseBiases splits only at commas that follow a size, since names and levels
// may hold commas too.
func parseBiases(stack *table.Stack, items []string) (biases []bias, err error) {
	for _, item := range items {
		pieces := strings.Split(item, ",")
		for start, end := 0, 1; end <= len(pieces); end++ {
			text := strings.TrimSpace(strings.Join(pieces[start:end], ","))
			at := strings.LastIndex(text, ":")
			size, err := strconv.ParseFloat(strings.TrimSpace(text[at+1:]), 64)
			if at < 0 || err != nil || math.IsNaN(size-size) {
				if end < len(pieces) {
					continue
				}
				return nil, fault.Usage("%s %s must be COLUMN:SLOPE or COLUMN=LEVEL:STEP, in log-odds, as in age:0.03 or ward=ICU:0.7", option.Bias, fault.Quote(item))
			}
			name, level := splitLevel(stack, text[:at])
			column, err := stack.Find(name)
			if err != nil {
				return nil, fault.Usage("%s: %w", option.Bias, err)
			}
			biases, start = append(biases, bias{text, stack.Names[column], level, size}), end
		}
	}
	return biases, nil
}

// splitLevel takes the longest name of a column, since either may hold "=".
func splitLevel(stack *table.Stack, term string) (name, level string) {
	for end := len(term); end >= 0; end = strings.LastIndex(term[:end], "=") {
		if _, exact := stack.Lookup(term[:end]); exact {
			return term[:end], strings.TrimPrefix(term[end:], "=")
		}
	}
	name, level, _ = strings.Cut(term, "=")
	return name, level
}

func (b bias) add(indexes []float64, population *sampling.Labeled) error {
	cells := &population.Columns[slices.IndexFunc(population.Header, func(f table.Field) bool { return f.Name == b.column })]
	found := b.level == ""
	for i := range indexes {
		v := cells.Values[i]
		if b.level != "" {
			v = 0
			if table.LevelKey(cells.Text(i)) == table.LevelKey(b.level) {
				v, found = 1, true
			}
		} else if math.IsNaN(v - v) {
			return fmt.Errorf("%s %s needs a number in every row of column %s, but row %d has %s; for a category, write %s=LEVEL:STEP", option.Bias,
				fault.Quote(b.text), fault.Quote(b.column), i+1, fault.Quote(cells.Text(i)), b.column)
		}
		indexes[i] += b.size * v
		if math.Abs(indexes[i]) > largestIndex {
			return fault.Usage("%s %s gives log-odds of %g; state the slope for one unit of the column", option.Bias, fault.Quote(b.text), indexes[i])
		}
	}
	if !found {
		return fault.Usage("%s: column %s never has the value %s", option.Bias, fault.Quote(b.column), fault.Quote(b.level))
	}
	return nil
}

// largestIndex is far above any real use, and still lets solveRate meet the rate.
const largestIndex = 1e9
