package metrics

import (
	"math"

	"drss/internal/base/num"
	"drss/internal/estimate/dataset"
	"drss/internal/spec"
	"drss/internal/spec/option"
	"drss/internal/table"
)

// predictedColumn reads what the classifier says of each row: 1 for the event, isTrue, or 0.
func predictedColumn(s *spec.Settings) dataset.OwnColumn {
	threshold, err := Threshold.Of(s).Float64()
	if err != nil {
		threshold = math.NaN()
	}
	return dataset.OwnColumn{
		Named:   dataset.Named{Option: Predicted.Name(), Name: Predicted.Of(s)},
		AsText:  s.Positive != "" && math.IsNaN(threshold),
		Subsets: true,
		NewReader: func(field table.Field, keys table.KeyCache) dataset.CellReader {
			return classifier{threshold: threshold, positive: field.KeyOf(s.Positive), keys: keys}.class
		},
	}
}

// isTrue is the class of a cell such as 1 or true, where the outcome's event has another name. Whether it
// predicts the event depends on the whole column.
const isTrue = 2

// predictsEvent reports whether the classifier says so of row i.
func (e Equation) predictsEvent(rows *dataset.Rows, i int) bool {
	class := rows.Own[0][i]
	return class == 1 || class == isTrue && e.TrueIsEvent
}

type classifier struct {
	threshold float64 // NaN without one
	positive  string  // a level's key, or ""
	keys      table.KeyCache
}

// class reads a cell that is not missing, or says what is wrong with it.
func (c classifier) class(cells *table.Column, i int) (class float64, problem string) {
	word, score := cells.Word(i), cells.Values[i]
	switch cuts := !math.IsNaN(c.threshold); {
	case cuts && word != "":
		return 0, "is not a number, so " + Threshold.String() + " cannot cut it; correct it"
	case cuts:
		return num.Indicator[float64](score >= c.threshold), ""
	case c.positive != "" && c.keys.Key(word) == c.positive:
		return 1, ""
	case c.positive != "":
		truth, _ := table.Truth(c.keys.Key(word))
		return isTrue * truth, ""
	case score == 0 || score == 1:
		return score, ""
	}
	class, ok := table.Truth(c.keys.Key(word))
	if !ok {
		return 0, "is not a class such as 0 or 1; cut a score with " + Threshold.String() +
			", or name the event with " + option.Positive.String()
	}
	return class, ""
}
