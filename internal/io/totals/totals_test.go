package totals

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestLabels(t *testing.T) {
	for text, want := range map[string]Label{
		"Grand Total:": Total, "SUB-TOTAL": Total, "Total (EUR)": Total, "合计": Total, "North total": Mention,
		"Total claims": Mention, "Std. Dev.": Statistic, "Max": Statistic, "Sumatra": Data, "totally": Data,
	} {
		if got := LabelOf(text); got != want {
			t.Errorf("%q is %d, want %d", text, got, want)
		}
	}
}

func TestDataHoldNoTotals(t *testing.T) {
	var r *rand.Rand
	cents := func(v float64) float64 { return math.Round(100*v) / 100 }
	for name, draw := range map[string]func(row int) float64{
		"normal":     func(int) float64 { return cents(r.NormFloat64()) },
		"heavy tail": func(int) float64 { return cents(math.Exp(2 * r.NormFloat64())) },
		"counts":     func(int) float64 { return math.Floor(2 * r.ExpFloat64()) },
		"rare":       func(int) float64 { return math.Floor(1.05 * r.Float64()) },
		"prices":     func(int) float64 { return 19.99 * math.Ceil(r.ExpFloat64()) },
		"grid":       func(row int) float64 { return 0.123457 * float64(row) },
		"sparse":     func(int) float64 { return []float64{math.NaN(), cents(100 * r.Float64())}[r.IntN(10)/9] },
	} {
		r = rand.New(rand.NewPCG(1, 2))
		for trial := range 240 {
			rows, width := []int{40, 400}[trial%2], []int{1, 2, 12}[trial%3]
			table := Table{Columns: make([][]float64, width), Labels: make([]Label, rows)}
			for row := range rows {
				for j := range width {
					table.Columns[j] = append(table.Columns[j], draw(row))
				}
				if trial%5 == 0 && (row == 20 || r.IntN(4) == 0) { // a rating such as Average
					table.Labels[row] = Total
				}
			}
			if found := table.Find(); len(found) > 0 {
				t.Errorf("%s, trial %d: the rows %v pass for totals", name, trial, found)
			}
		}
	}
}
