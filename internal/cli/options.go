package cli

import (
	"math"
	"runtime"
	"strings"

	"drss/internal/config"
	"drss/internal/estimate"
	"drss/internal/models/catalog"
	"drss/internal/report"
	"drss/internal/stage"
)

// options is what the flags, the variables and the config come to.
type options struct {
	inputs   []string
	settings estimate.Settings

	config, format, output, scores, picks string
	strict, quiet                         bool

	page            string // --report
	comparesForPage bool   // settings.Compare is set only for the page

	workers  int
	memory   int64
	executor string

	partition, account, time string
	tasks                    int
	dryRun                   bool

	dir      string
	task     stage.Task
	keepRows bool

	// given holds the options that were set, by name, as they were written.
	given map[string]config.Value
}

func newOptions() *options {
	return &options{
		settings: estimate.Settings{Seed: 1},
		workers:  runtime.GOMAXPROCS(0), memory: 1 << 30, executor: localExecutor, tasks: 100, task: stage.Whole,
		given: map[string]config.Value{},
	}
}

const localExecutor, slurmExecutor = "local", "slurm"

// A scope is a set of commands.
type scope uint

const (
	forMean scope = 1 << iota
	forATE
	forQuantile
	forRegress
	forPlan
	forSimulate
	forInspect
	forInit
	forSample
	forFit
	forScore
	forCombine

	forEstimates = forMean | forATE | forQuantile | forRegress
	forAnswers   = forEstimates | forPlan
	forShards    = forSample | forFit | forScore | forCombine
	// forAnyQuestion holds the commands that take the settings of the others.
	forAnyQuestion = forSample | forInit
	forTables      = forAnswers | forAnyQuestion
	forModels      = forTables | forSimulate
	forResults     = forAnswers | forSimulate | forInspect | forCombine
	forWork        = forAnswers | forSimulate | forSample | forFit | forScore
	forAll         = ^scope(0)
)

// An option is a flag, a DRSS_* variable and a config key.
type option struct {
	name, short string
	scope       scope
	value       value
	help        string
}

// A group is options under one heading in the help.
type group struct {
	title string
	// settings is set if its options can change a number.
	settings bool
	options  []option
}

const outputGroup, slurmGroup = "Output", "Slurm, with --executor slurm"

// groups declares every option, once.
func (o *options) groups() []group {
	s := &o.settings
	column := func(field *string) value { return text(argColumn, field) }
	oneOf := func(choices []string) string { return strings.Join(choices, ", ") }
	const treated = forATE | forRegress | forAnyQuestion
	const compared = forMean | forATE | forAnyQuestion
	return []group{
		{"Question", true, []option{
			{"outcome", "y", forTables | forSimulate, column(&s.Outcome), "The outcome; a row is labeled where it is not missing"},
			{"positive", "", forTables&^forQuantile | forSimulate, text("LEVEL", &s.Positive), "The event of a text outcome other than true/false or yes/no"},
			{"treatment", "t", treated, column(&s.Treatment), "The treatment"},
			{"treated", "", treated, text("LEVEL", &s.Treated), "The treated arm, unless the coding is 0/1, true/false or yes/no"},
			{"control", "", treated, text("LEVEL", &s.Control), "The arm that the others are compared with"},
			{"estimand", "", forATE | forAnyQuestion | forSimulate, choice(&s.Estimand, estimate.Estimands), "The effect on all rows (ate, the default), the treated (att) or the controls (atc)"},
			{"at", "", forQuantile | forAnyQuestion, proportion("0.5", func(x float64) { s.At = append(s.At, x) }).splitAtCommas(), "The quantiles to estimate, such as 0.5,0.9 (default 0.5)"},
			{"on", "", forRegress | forAnyQuestion, texts("COLS", &s.On), "The columns to regress on"},
			{"width", "", forPlan | forInit, number("above 0", func(x float64) bool { return x > 0 }, func(x float64) { s.Width = x }), "The width of interval to reach, from end to end"},
			{"budget", "", forPlan | forInit, count(&s.Budget, 1, math.MaxInt32), "How many more rows can be labeled"},
			{"by", "", compared, column(&s.By), "Estimate in each subgroup too, and test their difference"},
			{"sensitivity", "", compared, toggle(&s.Sensitivity), "Show what a hidden cause would do to the answer"},
		}},
		{"Columns", true, []option{
			{"covariates", "x", forTables | forSimulate, texts("COLS", &s.Covariates), "Names or globs, repeated or with commas (default: every column without another role)"},
			{"exclude", "", forTables | forSimulate, texts("COLS", &s.Exclude), "Columns to leave out of the covariates"},
			{"categorical", "", forTables | forInspect | forSimulate, texts("COLS", &s.Categorical), "Numeric columns to treat as categories"},
			{"labeled", "", forTables, column(&s.Labeled), "A 0/1 column that says which outcomes count"},
			{"labels", "", forTables, text(argFile, &s.Labels), "A second file with the outcomes, joined by --id"},
			{"id", "", forTables, column(&s.ID), "The key of --labels, and the name of each row in the output"},
			{"cluster", "", forTables &^ forPlan, column(&s.Cluster), "Rows with the same value depend on each other"},
			{"weights", "", forTables, column(&s.Weights), "Sampling weights"},
		}},
		{"Models", true, []option{
			{"outcome-model", "", forModels, text(argLearner, &s.OutcomeModel).offering(catalog.OutcomeNames...), oneOf(catalog.OutcomeNames) + " (default auto). Options follow a colon, as in forest:trees=200,min-leaf=5"},
			{"propensity-model", "", forModels, text(argLearner, &s.PropensityModel).offering(catalog.PropensityNames...), oneOf(catalog.PropensityNames) + " (default auto)"},
			{"propensity-column", "", forTables, column(&s.PropensityColumn), "Known chances of a label or of treatment, used as they are"},
			{"prediction-column", "", forTables &^ forQuantile, column(&s.PredictionColumn), "An outside model's predictions, used as they are"},
			{"strata", "", forTables | forSimulate, column(&s.Strata), "The strata of stratified and stratum-rates"},
			{"fit-rows", "", forModels, countOr(estimate.AllRows, &s.FitRows), "The most rows of each class that a learner trains on (default: about 20 per row of the rarest class, at least 20,000)"},
		}},
		{"Estimator", true, []option{
			{"method", "", forModels, choice(&s.Method, estimate.Methods), oneOf(estimate.Methods) + " (default calibrated)"},
			{"interval", "", forModels, choice(&s.Interval, estimate.Intervals), oneOf(estimate.Intervals) + " (default: guarded with calibrated, else wald)"},
			{"compare", "", compared | forSimulate, toggle(&s.Compare), "Show the other methods on the same folds"},
			{"level", "", forModels, proportion("0.95", func(x float64) { s.Level = x }), "The confidence level (default 0.95)"},
			{"folds", "", forModels, count(&s.Folds, 2, estimate.MostFolds), "Folds of cross-fitting (default 5)"},
			{"fold-column", "", forTables, column(&s.FoldColumn), "Each row's fold"},
			{"repeats", "", forModels, count(&s.Repeats, 1, estimate.MostRepeats), "Splits into folds. calibrated averages their predictions (default: 3, 2 or 1, fewer on larger tables); other methods take the median estimate (default 1)"},
			{"seed", "", forModels, seed(&s.Seed), "The seed of every random choice (default 1)"},
			{"clip", "", forModels &^ forPlan, number("between 0 and 0.5", func(x float64) bool { return x >= 0 && x < 0.5 }, func(x float64) { s.Clip = x }), "A floor on propensities (default: none)"},
		}},
		{"Reading, where detection is wrong", true, []option{
			{"delimiter", "", forTables | forInspect | forSimulate, text("CHAR", &s.Delimiter), "The separator of fields, such as ';' or tab"},
			{"decimal", "", forTables | forInspect | forSimulate, text("CHAR", &s.Decimal).offering(".", ","), "The decimal mark, '.' or ','"},
			{"encoding", "", forTables | forInspect | forSimulate, text("NAME", &s.Encoding).offering("utf-8", "utf-16", "windows-1252"), "The text encoding, such as windows-1252"},
			{"missing", "", forTables | forInspect | forSimulate, texts("MARKS", &s.Missing).splitAtCommas(), "More marks of a missing value, such as -999"},
			{"date-order", "", forTables | forInspect | forSimulate, choice(&s.DateOrder, estimate.DateOrders), "How to read 01/02/2024: dmy or mdy"},
			{"sheet", "", forTables | forInspect | forSimulate, text("NAME", &s.Sheet), "The sheet of a workbook"},
			{"skip", "", forTables | forInspect | forSimulate, optionalCount(&s.Skip), "The number of lines above the header"},
		}},
		{outputGroup, false, []option{
			{"format", "f", forResults, choice(&o.format, report.Formats), oneOf(report.Formats) + " (default: by the ending of --output, else table)"},
			{"output", "o", forResults | forInit, text(argFile, &o.output), "Write here in place of stdout"},
			{"picks", "", forPlan, text(argFile, &o.picks), "Write the table, with the rows to label and each row's chance"},
			{"scores", "", forAnswers | forCombine, text(argFile, &o.scores), "Write each row's fold, predictions and score, as .csv or .parquet"},
			{"report", "", forAnswers | forCombine, text(argFile, &o.page), "Write an HTML page with the answer, its checks in pictures, and a methods paragraph"},
			{"strict", "", forAnswers | forInspect | forCombine | forSimulate, toggle(&o.strict), "Exit with 3 after any warning"},
			{"quiet", "q", forAll, toggle(&o.quiet), "Show no progress"},
		}},
		{"Running", false, []option{
			{"config", "c", forAll, text(argFile, &o.config), "YAML or JSON whose keys are the long flags, or an earlier result. A flag beats a DRSS_* variable, which beats the config"},
			{"workers", "", forWork | forInspect | forInit, count(&o.workers, 1, 4096), "Threads (default: all cores, or 1 for each Slurm task)"},
			{"memory", "", forWork, size(&o.memory), "The most memory to use (default 1GiB)"},
			{"executor", "", forEstimates, choice(&o.executor, []string{localExecutor, slurmExecutor}), "local or slurm (default local)"},
		}},
		{slurmGroup, false, []option{
			{"partition", "", forEstimates, text("NAME", &o.partition), "The partition of the jobs"},
			{"account", "", forEstimates, text("NAME", &o.account), "The account to charge"},
			{"time", "", forEstimates, timeLimit(&o.time), "The time limit of each task, such as 30 or 2:00:00"},
			{"tasks", "", forEstimates, count(&o.tasks, 1, 4_000_000), "The most tasks in a job array (default 100)"},
			{"dry-run", "", forEstimates, toggle(&o.dryRun), "Print the scripts, and submit nothing"},
		}},
		{"Stages", false, []option{
			{"dir", "", forEstimates | forShards, text(argDir, &o.dir), "The folder of a run's stage files, which every node can reach (with Slurm: a new one, removed after success)"},
			{"task", "", forSample | forScore, value{arg: "I/N", set: func(item string) (err error) { o.task, err = stage.ParseTask(item); return err }}, "Do only the I-th of N equal runs of the files (default: all)"},
			{"keep-rows", "", forScore, toggle(&o.keepRows), "Keep each row's scores, for combine --scores"},
		}},
	}
}
