// Package option names the options, so that any package can point to one in a
// message without spelling it.
package option

// A Name identifies an option, and is its key in a config.
type Name string

// String is the option as a message shows it, which is as a user types it.
func (n Name) String() string { return "--" + string(n) }

// Short is the option's one-letter form, or else its long one.
func (n Name) Short() string {
	if letter := n.Letter(); letter != "" {
		return "-" + letter
	}
	return n.String()
}

// Letter is the option's abbreviation, or "".
func (n Name) Letter() string { return letters[n] }

var letters = map[Name]string{
	Outcome: "y", Treatment: "t", Covariates: "x", Format: "f", Output: "o", Quiet: "q", Config: "c",
}

// The question.
const (
	Outcome     Name = "outcome"
	Positive    Name = "positive"
	Treatment   Name = "treatment"
	Treated     Name = "treated"
	Control     Name = "control"
	Estimand    Name = "estimand"
	On          Name = "on"
	Width       Name = "width"
	Budget      Name = "budget"
	By          Name = "by"
	ByEach      Name = "by-each"
	Sensitivity Name = "sensitivity"

	Shares       Name = "shares"
	Simultaneous Name = "simultaneous"
)

// The steps that change rows.
const (
	Where  Name = "where"
	Derive Name = "derive"
)

// The design of a survey.
const (
	Reference    Name = "reference"
	DesignStrata Name = "design-strata"
	FPC          Name = "fpc"
)

// The columns.
const (
	Covariates  Name = "covariates"
	Exclude     Name = "exclude"
	Categorical Name = "categorical"
	Labeled     Name = "labeled"
	Labels      Name = "labels"
	ID          Name = "id"
	Cluster     Name = "cluster"
	Weights     Name = "weights"
)

// The models and the estimator.
const (
	OutcomeModel     Name = "outcome-model"
	PropensityModel  Name = "propensity-model"
	PropensityColumn Name = "propensity-column"
	PredictionColumn Name = "prediction-column"
	Strata           Name = "strata"
	FitRows          Name = "fit-rows"
	Method           Name = "method"
	Interval         Name = "interval"
	Compare          Name = "compare"
	Level            Name = "level"
	Folds            Name = "folds"
	FoldColumn       Name = "fold-column"
	Repeats          Name = "repeats"
	Seed             Name = "seed"
	Clip             Name = "clip"
)

// Reading files.
const (
	Delimiter Name = "delimiter"
	Decimal   Name = "decimal"
	Encoding  Name = "encoding"
	Missing   Name = "missing"
	MissingIn Name = "missing-in"
	DateOrder Name = "date-order"
	Sheet     Name = "sheet"
	Records   Name = "records"
	Skip      Name = "skip"
	AllRows   Name = "all-rows"
)

// The output.
const (
	Format  Name = "format"
	Output  Name = "output"
	Picks   Name = "picks"
	Scores  Name = "scores"
	Report  Name = "report"
	Strict  Name = "strict"
	Allow   Name = "allow"
	Require Name = "require"
	Digits  Name = "digits"
	Quiet   Name = "quiet"
)

// Running.
const (
	Config    Name = "config"
	Workers   Name = "workers"
	Memory    Name = "memory"
	Executor  Name = "executor"
	Partition Name = "partition"
	Account   Name = "account"
	Time      Name = "time"
	Tasks     Name = "tasks"
	DryRun    Name = "dry-run"
	Question  Name = "question"
	Dir       Name = "dir"
	Task      Name = "task"
	KeepRows  Name = "keep-rows"
	ForReport Name = "for-report"
)

// The design of a simulation.
const (
	Setting Name = "setting"
	From    Name = "from"
	Bias    Name = "bias"
	N       Name = "n"
	P       Name = "p"
	Rate    Name = "rate"
	Reps    Name = "reps"
	Write   Name = "write"
)
