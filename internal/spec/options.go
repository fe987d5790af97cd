package spec

import (
	"encoding/json"
	"math"
	"slices"
	"strconv"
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

const (
	forTreated  = ForATE | ForRegress | ForQuantile | ForAnyQuestion
	forSurveys  = ForEstimates | ForAnyQuestion
	forCompared = ForMean | ForATE | ForAnyQuestion
)

// Applies reports whether a command takes a setting.
func Applies(name option.Name, command string) bool {
	return slices.ContainsFunc(new(Settings).Groups(), func(g Group) bool {
		return slices.ContainsFunc(g.Options, func(o Option) bool {
			return o.Name == name && o.Scope&ScopeOf(command) != 0
		})
	})
}

// Groups declares every setting, bound to its field of s.
func (s *Settings) Groups() []Group {
	column := func(field *string) Value { return Text(ArgColumn, field) }
	oneOf := func(choices []string) string { return strings.Join(choices, ", ") }
	at := Proportion("0.5", func(x float64) { s.At = append(s.At, x) }).splitAtCommas()
	width := number("above 0", func(x float64) bool { return x > 0 }, func(x float64) { s.Width = x })
	clip := number("between 0 and 0.5", func(x float64) bool { return x >= 0 && x < 0.5 },
		func(x float64) { s.Clip = x })
	threshold := number("a number", func(float64) bool { return true },
		func(x float64) { s.Threshold = json.Number(strconv.FormatFloat(x, 'g', -1, 64)) })
	return []Group{
		{"Question", true, []Option{
			{option.Outcome, ForModels, columns(&s.Outcome),
				"The outcome; a row is labeled where it is not missing. mean and ate take several, with commas"},
			{option.Over, ForRatio | ForAnyQuestion, column(&s.Over), "The column whose mean divides the outcome's"},
			{option.Predicted, ForMetrics | ForAnyQuestion, column(&s.Predicted),
				"What the classifier says of each row: a class like the outcome's, or a score"},
			{option.Threshold, ForMetrics | ForAnyQuestion, threshold, "The least score that predicts the event"},
			{option.Shares, ForMean | ForAnyQuestion, Toggle(&s.Shares), "Estimate the share of each level of the outcome"},
			{option.Total, ForMean | ForAnyQuestion, Toggle(&s.Total), "Add the population's sum"},
			{option.Positive, ForTables&^ForQuantile | ForSimulate, Text("LEVEL", &s.Positive),
				"The event of a text outcome other than true/false or yes/no"},
			{option.Treatment, forTreated, column(&s.Treatment), "The treatment"},
			{option.Treated, forTreated, Text("LEVEL", &s.Treated),
				"The treated arm, unless the coding is 0/1, true/false or yes/no"},
			{option.Control, forTreated | ForRank, Text("LEVEL", &s.Control),
				"The arm, or in a ranking the group, that the others are compared with"},
			{option.Estimand, ForATE | ForAnyQuestion | ForSimulate, Choice(&s.Estimand, Estimands),
				"The effect on all rows (ate, the default), the treated (att), the controls (atc), or where both " +
					"arms are likely (overlap)"},
			{option.Lift, ForATE | ForAnyQuestion, Toggle(&s.Lift), "Add the ratio of the arms' means, less 1"},
			{option.At, ForQuantile | ForAnyQuestion, at, "The quantiles to estimate, such as 0.5,0.9 (default 0.5)"},
			{option.On, ForRegress | ForAnyQuestion, Texts(ArgColumns, &s.On), "The columns to regress on"},
			{option.Family, ForRegress | ForAnyQuestion, Choice(&s.Family, Families), oneOf(Families) + " (default linear)"},
			{option.Width, ForPlan | ForInit, width, "The width of interval to reach nine times in ten, from end to end"},
			{option.Budget, ForPlan | ForInit, Count(&s.Budget, 1, math.MaxInt32), "How many more rows can be labeled"},
			{option.By, forCompared | ForRatio | ForRank | ForMetrics | ForPlan, column(&s.By),
				"The groups to estimate in, and to compare"},
			{option.Rank, ForRank | ForPlan | ForAnyQuestion, Toggle(&s.Rank),
				"Ask what drss rank asks; in a plan, make that the command to run next"},
			{option.LowestFirst, ForRank | ForAnyQuestion, Toggle(&s.LowestFirst),
				"Give rank 1 to the lowest mean. A difference below 0 then favours its group, as in 'difference[a]<0'"},
			{option.Simultaneous, forSurveys, Toggle(&s.Simultaneous), "Widen the answers' intervals to hold jointly"},
			{option.Sensitivity, forCompared, Toggle(&s.Sensitivity),
				"Show what a hidden cause would do to the answer"},
		}},
		{"Columns", true, []Option{
			{option.Covariates, ForModels, Texts(ArgColumns, &s.Covariates),
				"Names or globs, repeated or with commas (default: every column without another role)"},
			{option.Exclude, ForModels, Texts(ArgColumns, &s.Exclude), "Columns to leave out of the covariates"},
			{option.Categorical, ForFiles, Texts(ArgColumns, &s.Categorical), "Numeric columns to treat as categories"},
			{option.Labeled, ForTables, column(&s.Labeled), "A 0/1 column that says which outcomes count"},
			{option.Labels, ForTables, Text(ArgFile, &s.Labels),
				"A second file with the outcomes, joined by " + option.ID.String()},
			{option.ID, ForTables, columns(&s.ID),
				"The key of " + option.Labels.String() + ", and the name of each row in the output; one column or several"},
			{option.Cluster, ForTables, columns(&s.Cluster),
				"Rows with the same value depend on each other; one column or several. A plan picks whole clusters"},
			{option.Weights, ForTables, column(&s.Weights), "Sampling weights"},
		}},
		{"Survey", true, []Option{
			{option.DesignStrata, forSurveys, columns(&s.DesignStrata),
				"The strata of the sampling design, in which clusters are nested; one column or several"},
			{option.FPC, forSurveys, column(&s.FPC), "The number of units in the row's stratum of the population"},
			{option.Reference, forSurveys &^ ForATE, Text(ArgFile, &s.Reference), "A probability sample of the " +
				"population, which the weights, strata and clusters then describe. FILE holds the labeled volunteers"},
		}},
		{"Models", true, []Option{
			{option.OutcomeModel, ForModels, Text(ArgLearner, &s.OutcomeModel),
				"(default auto). Options follow a colon, as in forest:trees=200,min-leaf=5"},
			{option.PropensityModel, ForModels, Text(ArgLearner, &s.PropensityModel), "(default auto)"},
			{option.PropensityColumn, ForTables, column(&s.PropensityColumn),
				"Known chances of a label or of treatment, used as they are"},
			{option.PredictionColumn, ForTables &^ ForQuantile, column(&s.PredictionColumn),
				"An outside model's predictions. calibrated learns from them; other methods use them as they are"},
			{option.Strata, ForModels, column(&s.Strata), "The strata of stratified and stratum-rates"},
			{option.FitRows, ForModels, countOr(AllRows, &s.FitRows), "The most rows of each class that a learner " +
				"trains on (default: about 20 per row of the rarest class, at least 20,000)"},
		}},
		{"Estimator", true, []Option{
			{option.Method, ForModels, Choice(&s.Method, Methods), oneOf(Methods) + " (default calibrated)"},
			{option.Interval, ForModels, Choice(&s.Interval, Intervals),
				oneOf(Intervals) + " (default: guarded with calibrated, else wald)"},
			{option.Compare, forCompared | ForSimulate, Toggle(&s.Compare), "Show the other methods on the same folds"},
			{option.Level, ForModels, Proportion("0.95", func(x float64) { s.Level = x }),
				"The confidence level (default 0.95)"},
			{option.Folds, ForModels, Count(&s.Folds, 2, MaxFolds), "Folds of cross-fitting (default 5)"},
			{option.FoldColumn, ForTables, column(&s.FoldColumn), "Each row's fold"},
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
			{option.Missing, ForFiles, Texts("MARKS", &s.Missing).splitAtCommas(),
				"More marks of a missing value, such as -999"},
			{option.DateOrder, ForFiles, Choice(&s.DateOrder, DateOrders), "How to read 01/02/2024: dmy or mdy"},
			{option.Sheet, ForFiles, Text("NAME", &s.Sheet), "The sheet of a workbook"},
			{option.Skip, ForFiles, OptionalCount(&s.Skip, math.MaxInt32), "The number of lines above the header"},
		}},
	}
}
