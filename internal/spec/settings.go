// Package spec says what a run can be asked: the commands, and each setting with its
// range, its commands and its help.
package spec

import (
	"cmp"

	"drss/internal/spec/option"
)

// Methods.
const (
	Calibrated  = "calibrated"
	DRSS        = "drss"
	IPW         = "ipw"
	IPWPop      = "ipw-pop"
	IPWNR       = "ipw-nr"
	Regression  = "regression"
	SS          = "ss"
	LabeledMean = "labeled-mean"
)

// Intervals.
const (
	Guarded  = "guarded"
	Wald     = "wald"
	Adjusted = "adjusted"
)

// Estimands of a treatment effect.
const (
	ATE     = "ate"
	ATT     = "att"
	ATC     = "atc"
	Overlap = "overlap"
)

// Learners that the stages treat specially.
const (
	Auto         = "auto"
	Constant     = "constant"
	Logistic     = "logistic"
	Stratified   = "stratified"
	StratumRates = "stratum-rates"
)

// DoublyRobust reports whether a method uses both models.
func DoublyRobust(method string) bool { return method == Calibrated || method == DRSS }

// UsesStrata reports whether a propensity learner needs a column of strata.
func UsesStrata(learner string) bool { return learner == Stratified || learner == StratumRates }

// Limits, which are well above real use.
const (
	MaxFolds      = 100
	MaxRepeats    = 100
	MaxArms       = 20
	MaxGroups     = 1000
	MaxStrata     = 100_000
	MaxOutcomes   = 30
	MaxCategories = 50 // of an outcome whose shares are asked for
	// MinLabels is the least number of labeled rows, in any arm.
	MinLabels = 10
	// MinClusters is the least number of clusters in a table that has them.
	MinClusters = 3
)

// AllRows is the value of Settings.FitRows that trains on every row.
const AllRows = "all"

// The values that the settings of the same names can take.
var (
	Methods    = []string{Calibrated, DRSS, IPW, IPWPop, IPWNR, Regression, SS, LabeledMean}
	Intervals  = []string{Guarded, Wald, Adjusted}
	Estimands  = []string{ATE, ATT, ATC, Overlap}
	DateOrders = []string{"dmy", "mdy"}
)

// Settings holds everything but the input that can change a number. The JSON
// keys are the config keys. A zero value asks for the default, except in Seed: see NewSettings.
type Settings struct {
	Outcome     string   `json:"outcome"`
	Treatment   string   `json:"treatment,omitempty"`
	Treated     string   `json:"treated,omitempty"`
	Control     string   `json:"control,omitempty"`
	Covariates  []string `json:"covariates,omitempty"`
	Exclude     []string `json:"exclude,omitempty"`
	Categorical []string `json:"categorical,omitempty"`
	Labeled     string   `json:"labeled,omitempty"`
	Labels      string   `json:"labels,omitempty"`
	ID          string   `json:"id,omitempty"`
	Positive    string   `json:"positive,omitempty"`

	Derive []string `json:"derive,omitempty"` // each NAME=EXPR
	Where  []string `json:"where,omitempty"`

	OutcomeModel     string `json:"outcome-model,omitempty"`
	PropensityModel  string `json:"propensity-model,omitempty"`
	PropensityColumn string `json:"propensity-column,omitempty"`
	PredictionColumn string `json:"prediction-column,omitempty"`
	Strata           string `json:"strata,omitempty"`

	Method      string `json:"method,omitempty"`
	Interval    string `json:"interval,omitempty"`
	Compare     bool   `json:"compare,omitempty"`
	Estimand    string `json:"estimand,omitempty"`
	Sensitivity bool   `json:"sensitivity,omitempty"`

	By      string `json:"by,omitempty"`
	ByEach  string `json:"by-each,omitempty"`
	Cluster string `json:"cluster,omitempty"`
	Weights string `json:"weights,omitempty"`

	Reference    string `json:"reference,omitempty"`
	DesignStrata string `json:"design-strata,omitempty"`
	FPC          string `json:"fpc,omitempty"`

	Folds      int     `json:"folds,omitempty"`
	FoldColumn string  `json:"fold-column,omitempty"`
	Repeats    int     `json:"repeats,omitempty"`
	Seed       uint64  `json:"seed"`
	Level      float64 `json:"level,omitempty"`
	Clip       float64 `json:"clip,omitempty"`
	FitRows    string  `json:"fit-rows,omitempty"` // a count, or AllRows

	On     []string `json:"on,omitempty"`
	Width  float64  `json:"width,omitempty"`
	Budget int      `json:"budget,omitempty"`

	Shares       bool `json:"shares,omitempty"`
	Simultaneous bool `json:"simultaneous,omitempty"`

	// Own holds the settings that single questions declare. A Key reads and writes them.
	Own Own `json:"-"`

	// The rest say how the input is read. All but DateOrder are applied by the
	// caller, who opens the files.
	DateOrder string   `json:"date-order,omitempty"`
	Delimiter string   `json:"delimiter,omitempty"`
	Decimal   string   `json:"decimal,omitempty"`
	Encoding  string   `json:"encoding,omitempty"`
	Missing   []string `json:"missing,omitempty"`
	MissingIn []string `json:"missing-in,omitempty"`
	Sheet     string   `json:"sheet,omitempty"`
	Records   string   `json:"records,omitempty"`
	Skip      *int     `json:"skip,omitempty"`
	AllRows   bool     `json:"all-rows,omitempty"`
}

// HasAutoLearner reports whether either model is left to auto, and not given by a column.
func (s *Settings) HasAutoLearner() bool {
	return s.OutcomeModel == Auto && (s.PredictionColumn == "" || s.Method == Calibrated) ||
		s.PropensityModel == Auto && (s.PropensityColumn == "" || s.Treatment != "")
}

// GroupColumns is the list of columns that give the subgroups, or "" if there are none.
func (s *Settings) GroupColumns() string { return cmp.Or(s.By, s.ByEach) }

// NewSettings returns settings that ask for every default. The seed is among them, since 0 is a seed too.
func NewSettings() Settings { return Settings{Seed: 1} }

// A File is a setting that names a further input. Its Path is "" if it was not given.
type File struct {
	Option option.Name
	Path   *string
}

// Files lists those settings: the labels, and then the files that sampling designs add to the table.
func (s *Settings) Files() []File {
	return []File{{option.Labels, &s.Labels}, {option.Reference, &s.Reference}}
}

// Paths lists the path of each of the Files.
func (s *Settings) Paths() (paths []string) {
	for _, file := range s.Files() {
		paths = append(paths, *file.Path)
	}
	return paths
}
