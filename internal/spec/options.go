package spec

import (
	"math"
	"slices"
	"strings"

	"drss/internal/spec/option"
)

// An Option is a flag, a DRSS_* variable and a config key.
type Option struct {
	Name  option.Name
	Scope Scope
	Value Value
	Help  string
}

// A Group is options under one heading in the help.
type Group struct {
	Title string
	// Settings is set if its options can change a number.
	Settings bool
	Options  []Option
}

// Groups declares every shared setting, bound to its field of s. The options that questions and
// sampling designs declare take their places among those. A question gets an option whose scope is
// ForAnyQuestion only by asking for it.
func (s *Settings) Groups(ofQuestions, ofDesigns []Option) []Group {
	oneOf := func(choices []string) string { return strings.Join(choices, ", ") }
	width := Number("above 0", func(x float64) bool { return x > 0 }, func(x float64) { s.Width = x })
	clip := Number("between 0 and 0.5", func(x float64) bool { return x >= 0 && x < 0.5 },
		func(x float64) { s.Clip = x })
	outcome := Option{option.Outcome, ForModels, Columns(&s.Outcome),
		"The outcome; a row is labeled where it is not missing. mean and ate take several, with commas"}
	return []Group{
		{"Question", true, slices.Concat([]Option{outcome}, ofQuestions, []Option{
			{option.Shares, ForAnyQuestion, Toggle(&s.Shares), "Estimate the share of each level of the outcome"},
			{option.Positive, ForModels, Text("LEVEL", &s.Positive),
				"The event of a text outcome other than true/false or yes/no"},
			{option.Treatment, ForAnyQuestion, Column(&s.Treatment), "The treatment"},
			{option.Treated, ForAnyQuestion, Text("LEVEL", &s.Treated),
				"The treated arm, unless the coding is 0/1, true/false or yes/no"},
			{option.Control, ForAnyQuestion, Text("LEVEL", &s.Control),
				"The arm, or in a ranking the group, that the others are compared with"},
			{option.Estimand, ForAnyQuestion | ForSimulate, Choice(&s.Estimand, Estimands),
				"The effect on all rows (ate, the default), the treated (att), the controls (atc), or where both " +
					"arms are likely (overlap)"},
			{option.On, ForAnyQuestion, Texts(ArgColumns, &s.On), "The columns to regress on"},
			{option.Width, ForPlan | ForInit, width, "The width of interval to reach nine times in ten, from end to end"},
			{option.Budget, ForPlan | ForInit, Count(&s.Budget, 1, math.MaxInt32), "How many more rows can be labeled"},
			{option.By, ForAnyQuestion, Columns(&s.By),
				"The groups to estimate in, and to compare; several columns are crossed"},
			{option.ByEach, ForAnyQuestion, Columns(&s.ByEach), "Columns to group by in turn, from one fit"},
			{option.Simultaneous, ForEstimates | ForAnyQuestion, Toggle(&s.Simultaneous),
				"Widen the answers' intervals to hold jointly"},
			{option.Sensitivity, ForAnyQuestion, Toggle(&s.Sensitivity),
				"Show what a hidden cause would do to the answer"},
		})},
		{"Columns", true, []Option{
			{option.Covariates, ForModels, Texts(ArgColumns, &s.Covariates),
				"Names or globs, repeated or with commas (default: every column without another role)"},
			{option.Exclude, ForModels, Texts(ArgColumns, &s.Exclude), "Columns to leave out of the covariates"},
			{option.Categorical, ForFiles, Texts(ArgColumns, &s.Categorical), "Numeric columns to treat as categories"},
			{option.Labeled, ForTables, Column(&s.Labeled), "A 0/1 column that says which outcomes count"},
			{option.Labels, ForTables, Text(ArgFile, &s.Labels),
				"A second file with the outcomes, joined by " + option.ID.String()},
			{option.ID, ForTables, Columns(&s.ID),
				"The key of " + option.Labels.String() + ", and the name of each row in the output; one column or several"},
			{option.Cluster, ForTables, Columns(&s.Cluster),
				"Rows with the same value depend on each other; one column or several. A plan picks whole clusters"},
			{option.Weights, ForTables, Column(&s.Weights), "Sampling weights"},
		}},
		{"Rows", true, []Option{
			{option.Where, ForFiles, Texts(ArgExpression, &s.Where),
				"Keep the rows where this is true, as in 'age >= 65'; repeatable"},
			{option.Derive, ForFiles, Texts(ArgDefinition, &s.Derive),
				"Add a column, as in 'error = book - audited'; repeatable"},
		}},
		{"Survey", true, ofDesigns},
		{"Models", true, []Option{
			{option.OutcomeModel, ForModels, Text(ArgLearner, &s.OutcomeModel),
				"(default auto). Options follow a colon, as in forest:trees=200,min-leaf=5"},
			{option.PropensityModel, ForModels, Text(ArgLearner, &s.PropensityModel), "(default auto)"},
			{option.PropensityColumn, ForTables, Column(&s.PropensityColumn),
				"Known chances of a label or of treatment, used as they are"},
			{option.PredictionColumn, ForTables, Column(&s.PredictionColumn),
				"An outside model's predictions. calibrated learns from them; other methods use them as they are"},
			{option.Strata, ForModels, Column(&s.Strata), "The strata of stratified and stratum-rates"},
			{option.FitRows, ForModels, countOr(AllRows, &s.FitRows), "The most rows of each class that a learner " +
				"trains on (default: about 20 per row of the rarest class, at least 20,000)"},
		}},
		{"Estimator", true, []Option{
			{option.Method, ForModels, Choice(&s.Method, Methods), oneOf(Methods) + " (default calibrated)"},
			{option.Interval, ForModels, Choice(&s.Interval, Intervals),
				oneOf(Intervals) + " (default: guarded with calibrated, else wald)"},
			{option.Compare, ForAnyQuestion | ForSimulate, Toggle(&s.Compare), "Show the other methods on the same folds"},
			{option.Level, ForModels, Proportion("0.95", func(x float64) { s.Level = x }),
				"The confidence level (default 0.95)"},
			{option.Folds, ForModels, Count(&s.Folds, 2, MaxFolds), "Folds of cross-fitting (default 5)"},
			{option.FoldColumn, ForTables, Column(&s.FoldColumn), "Each row's fold"},
			{option.Repeats, ForModels, Count(&s.Repeats, 1, MaxRepeats), "Splits into folds. calibrated averages " +
				"their predictions (default: 3, 2 or 1, fewer on larger tables); other methods take the median " +
				"estimate (default 1)"},
			{option.Seed, ForModels, seed(&s.Seed), "The seed of every random choice (default 1)"},
			{option.Clip, ForModels &^ ForPlan, clip, "A floor on propensities (default: none)"},
		}},
		{"Reading, where detection is wrong", true, []Option{
			{option.Delimiter, ForFiles, Text("CHAR", &s.Delimiter), "The separator of fields, such as ';' or tab"},
			{option.Decimal, ForFiles, Text("CHAR", &s.Decimal).Offering(".", ","), "The decimal mark, '.' or ','"},
			{option.Encoding, ForFiles, Text("NAME", &s.Encoding).Offering("utf-8", "utf-16", "windows-1252"),
				"The text encoding, such as windows-1252"},
			{option.Missing, ForFiles, Texts("MARKS", &s.Missing).SplitAtCommas(),
				"More marks of a missing value, such as -999"},
			{option.MissingIn, ForFiles, Texts("COL=MARKS", &s.MissingIn),
				"Marks of a missing value in one column only, such as age=-1; it may be repeated"},
			{option.DateOrder, ForFiles, Choice(&s.DateOrder, DateOrders), "How to read 01/02/2024: dmy or mdy"},
			{option.Sheet, ForFiles, Text("NAME", &s.Sheet), "The sheet of a workbook"},
			{option.Records, ForFiles, Text("KEY", &s.Records), "Where a JSON document keeps its rows"},
			{option.Skip, ForFiles, OptionalCount(&s.Skip, math.MaxInt32), "The number of lines above the header"},
			{option.AllRows, ForFiles, Toggle(&s.AllRows), "Take no row for a total, a title or units"},
		}},
	}
}
