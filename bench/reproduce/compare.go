package main

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"

	"drss/internal/result"
	"drss/internal/simulate"
	"drss/internal/spec"
)

// A comparison is one of our figures, beside the paper's if that is known.
type comparison struct {
	row
	setting string
	result.Size
	draws, failures int
	figure          string
	result.Figure
	paper *float64
	// z is our figure less the paper's: in standard errors of that difference
	// or, for NHEFS, of the paper's estimate.
	z *float64
}

// published holds the paper's figures, by row and then by column.
type published map[string]map[string]float64

func key(table, setting string, size result.Size, method, propensity, outcome string) string {
	if table == bothWrongTable { // which does not name its learners
		propensity, outcome = "", ""
	}
	return fmt.Sprintln(table, setting, size, method, propensity, outcome)
}

func readPaper(folder string) (published, error) {
	paper := published{}
	for _, table := range []string{mainTable, adjustedTable, bothWrongTable, nhefsTable} {
		file, err := os.Open(filepath.Join(folder, table+".csv"))
		if err != nil {
			return nil, err
		}
		records, err := csv.NewReader(file).ReadAll()
		file.Close()
		if err != nil {
			return nil, fmt.Errorf("%s: %w", file.Name(), err)
		}
		for i := 1; i < len(records); i++ {
			text, numbers := map[string]string{}, map[string]float64{}
			for j, column := range records[0] {
				text[column] = records[i][j]
				if v, err := strconv.ParseFloat(records[i][j], 64); err == nil {
					numbers[column] = v
				}
			}
			size := result.Size{N: int64(numbers["n"]), P: int(numbers["p"]), Rate: numbers["rate"]}
			paper[key(table, text["setting"]+text["treatment"], size, text["estimator"], text["propensity_model"], text["outcome_model"])] = numbers
		}
	}
	return paper, nil
}

// compare summarises a row's answers, and sets them against the paper's.
func (p published) compare(d design, r row, answers []simulate.Answer, truth float64) (results []comparison) {
	summary := simulate.Summarise(r.method, answers, truth)
	figures := p[key(r.table, d.setting, d.Size, r.method, r.propensity, r.outcome)]
	for k, f := range summary.Figures() {
		one := comparison{row: r, setting: d.setting, Size: d.Size, draws: len(answers), failures: summary.Failures, figure: result.FigureNames[k], Figure: f}
		column := one.figure
		if r.interval == spec.Adjusted {
			column += "_adjusted"
			if one.figure != "length" && one.figure != "coverage" && one.figure != "asd" {
				continue // the estimates are those of the row with the plain interval
			}
		}
		if theirs, ok := figures[column]; ok && f.Value != nil && f.Error != nil {
			one.paper, one.z = &theirs, new(one.gap(figures, theirs))
		}
		if f.Value != nil || summary.Failures > 0 {
			results = append(results, one)
		}
	}
	return results
}

// gap is the z-score of two independent simulations. The paper gives no Monte
// Carlo errors: that of its bias follows from its RMSE, that of a coverage is
// binomial, and the others are ours, scaled to its figure and number of draws.
func (r comparison) gap(figures map[string]float64, theirs float64) float64 {
	const rounding = 1e-6 / 12 // the variance that three decimals add
	ours, n := *r.Value, float64(r.draws-r.failures)
	variance := *r.Error * *r.Error
	switch r.figure {
	case "bias":
		variance += (figures["rmse"]*figures["rmse"] - theirs*theirs) / paperDraws
	case "coverage":
		pooled := (n*ours + paperDraws*theirs) / (n + paperDraws)
		variance = pooled * (1 - pooled) * (1/n + 1.0/paperDraws)
	default:
		variance *= 1 + n/paperDraws*theirs*theirs/(ours*ours)
	}
	return (ours - theirs) / math.Sqrt(variance+rounding)
}
