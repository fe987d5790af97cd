package scan

import (
	"math"
	"strings"

	"drss/internal/base/num"
	"drss/internal/estimate/estimator"
	"drss/internal/table"
)

// Scores lays out the table of each row's predictions and pseudo-outcomes. Where the method
// pools the repeats it has one row for each row of input, and else one for each repeat too.
type Scores struct {
	columns []scoreColumn
	repeats []int
}

type scoreColumn struct {
	table.RowField
	fill    func(b *Block, p *estimator.Predictions, dst *table.Column)
	outcome int
}

// Scores lays out the table for a fit.
func (s *Scanner) Scores() *Scores {
	t := &Scores{repeats: s.Setup.RepeatsOf(s.Setup.ScoreMethod())}
	t.describeRows(s.Setup, len(s.Models.PartRows))
	for _, setup := range s.Setup.All() {
		first := len(t.columns)
		t.describeLabels(setup)
		t.describePredictions(setup)
		if s.Setup.Others == nil {
			break
		}
		for c := first; c < len(t.columns); c++ {
			t.columns[c].Name, t.columns[c].outcome = t.columns[c].Name+"_"+setup.Name, setup.Outcome
		}
	}
	return t
}

func (t *Scores) describeRows(setup *estimator.Setup, files int) {
	settings, coding := &setup.Settings, &setup.Coding
	if files > 1 {
		t.numbers("file", func(b *Block, _, i int) float64 { return float64(b.Place(i).File) })
	}
	t.numbers("row", func(b *Block, _, i int) float64 { return float64(b.Place(i).Row) })
	if settings.ID != "" {
		t.words("id", func(b *Block, i int) string { return b.Place(i).ID })
	}
	if len(t.repeats) > 1 {
		t.numbers("repeat", func(_ *Block, repeat, _ int) float64 { return float64(repeat + 1) })
	}
	if settings.FoldColumn == "" {
		t.numbers("fold", func(b *Block, repeat, i int) float64 { return float64(b.Folds[max(repeat, 0)][i] + 1) })
	} else {
		t.words("fold", func(b *Block, i int) string { return coding.Folds.Names[b.Fold[i]] })
	}
	if settings.GroupColumns() != "" {
		for k, grouping := range coding.AllGroupings() {
			name := "group"
			if grouping.By != "" {
				name += "_" + grouping.By
			}
			t.words(name, func(b *Block, i int) string { return coding.Groups.Names[b.Groupings[k][i]] })
		}
	}
	if settings.Treatment != "" {
		t.words("arm", func(b *Block, i int) string { return coding.Arms.Names[b.Arm[i]] })
	}
	if settings.Weights != "" || settings.FPC != "" {
		t.vector("weight", func(p *estimator.Predictions) []float64 { return p.Weight })
	}
}

func (t *Scores) describeLabels(setup *estimator.Setup) {
	t.numbers("labeled", func(b *Block, _, i int) float64 {
		return num.Indicator[float64](b.Of(setup.Outcome).IsLabeled(i))
	})
	if !setup.Settings.Shares {
		t.vector("outcome", func(p *estimator.Predictions) []float64 { return p.Y })
		return
	}
	t.words("outcome", func(b *Block, i int) string {
		if !b.IsLabeled(i) {
			return ""
		}
		return setup.Coding.Categories.Names[int(b.Y[i])]
	})
}

func (t *Scores) describePredictions(setup *estimator.Setup) {
	method, control := setup.ScoreMethod(), setup.Arms()-1
	armSuffix := func(arm int) string {
		switch control {
		case 0:
			return ""
		case 1:
			return []string{"_treated", "_control"}[arm]
		}
		return "_" + setup.Coding.Arms.Names[arm]
	}
	for arm := range setup.Arms() {
		t.vector("propensity"+armSuffix(arm), func(p *estimator.Predictions) []float64 { return p.Propensity[arm] })
	}
	for target := range setup.Targets {
		suffix := ""
		if at := setup.Targets[target].At; at != 0 {
			suffix = "_" + table.FormatNumber(at)
		} else if category := setup.Targets[target].Category; category != "" {
			suffix = "_" + category
		}
		if name := setup.Targets[target].Name; name != "" {
			suffix += "_" + strings.ReplaceAll(name, " ", "_")
		}
		for arm := range setup.Arms() {
			name := "prediction" + armSuffix(arm) + suffix
			t.vector(name, func(p *estimator.Predictions) []float64 { return p.Outcome(method, target, arm) })
		}
		for arm := range max(control, 1) {
			name := "score" + suffix
			if control > 1 {
				name += armSuffix(arm)
			}
			t.vector(name, func(p *estimator.Predictions) []float64 { return p.Scores(method, target, arm) })
		}
	}
}

func (t *Scores) numbers(name string, value func(b *Block, repeat, i int) float64) {
	fill := func(b *Block, p *estimator.Predictions, dst *table.Column) {
		for i := range dst.Values {
			dst.Values[i] = value(b, p.Repeat, i)
		}
	}
	t.columns = append(t.columns, scoreColumn{RowField: table.RowField{Name: name}, fill: fill})
}

func (t *Scores) vector(name string, values func(p *estimator.Predictions) []float64) {
	fill := func(_ *Block, p *estimator.Predictions, dst *table.Column) { copy(dst.Values, values(p)) }
	t.columns = append(t.columns, scoreColumn{RowField: table.RowField{Name: name}, fill: fill})
}

func (t *Scores) words(name string, word func(b *Block, i int) string) {
	fill := func(b *Block, _ *estimator.Predictions, dst *table.Column) {
		for i := range dst.Values {
			dst.Values[i] = math.NaN()
			if word(b, i) != "" {
				dst.SetWord(i, word(b, i))
			}
		}
	}
	t.columns = append(t.columns, scoreColumn{RowField: table.RowField{Name: name, Text: true}, fill: fill})
}

// Fields names the columns.
func (t *Scores) Fields() (fields []table.RowField) {
	for _, column := range t.columns {
		fields = append(fields, column.RowField)
	}
	return fields
}

// Rows returns a block's rows, in memory of their own.
func (t *Scores) Rows(b *Block) []table.Column {
	columns := make([]table.Column, len(t.columns))
	var cells table.Column
	for _, repeat := range t.repeats {
		for c, column := range t.columns {
			cells.Reset(b.Len())
			column.fill(b, b.Of(column.outcome).Predictions(repeat), &cells)
			for i := range cells.Values {
				columns[c].Append(&cells, i)
			}
		}
	}
	return columns
}
