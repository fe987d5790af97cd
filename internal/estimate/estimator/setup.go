// Package estimator turns m̂ and π̂ into pseudo-outcomes, whose means are the means of the
// outcome in each arm. It knows no estimand.
package estimator

import (
	"cmp"
	"fmt"
	"slices"

	"drss/internal/estimate/crossfit"
	"drss/internal/estimate/dataset"
	"drss/internal/estimate/design"
	"drss/internal/estimate/survey"
	"drss/internal/estimate/tuning"
	"drss/internal/models"
	"drss/internal/result"
	"drss/internal/spec"
)

// A Setup is what it takes to turn totals into estimates. It holds no model.
type Setup struct {
	Settings spec.Settings
	Data     result.Data
	Coding   dataset.Coding
	// Design follows from the settings. Stage files hold neither it nor Tuning.
	Design design.Design
	Tuning *tuning.Constants
	// Weighted says that the sampling weights differ.
	Weighted bool
	// KnownFirst says that a column gives the first factor of the propensities, and
	// KnownAll that no other factor is fitted.
	KnownFirst, KnownAll bool
	Repeats              int
	// Targets holds the outcome itself or one indicator for each quantile or category.
	Targets []Target
	// Corrections holds those of each component.
	Corrections []ComponentCorrections
	// LabeledWeights gives an arm the sampling weight that any row would have if it were labeled
	// in that arm, or 0 if rows keep their own. It is nil without weights.
	LabeledWeights []float64

	// Outcome is the outcome's place among several, and Name is its column. Known says that every row has
	// it, so that it needs no model. Only the first outcome's setup lists the Others.
	Outcome int
	Name    string
	Known   bool
	Others  []*Setup
}

// All lists the setup of each outcome.
func (s *Setup) All() []*Setup { return append([]*Setup{s}, s.Others...) }

// AllBinary reports whether every outcome is 0 or 1.
func (s *Setup) AllBinary() bool {
	return !slices.ContainsFunc(s.All(), func(own *Setup) bool { return !own.Data.Binary })
}

// Strata lists those of a survey's design, or is nil.
func (s *Setup) Strata() (strata []survey.Stratum) {
	for h := range s.Coding.SurveyStrata.Units {
		strata = append(strata, s.stratum(int32(h)))
	}
	return strata
}

// DesignUnits is the number of rows or clusters in the design of which a filter kept a domain, or else 0.
func (s *Setup) DesignUnits() float64 {
	if s.Data.Filter == nil {
		return 0
	}
	return float64(s.Data.Filter.DesignUnits)
}

func (s *Setup) stratum(h int32) survey.Stratum {
	return survey.Stratum{Units: s.Coding.SurveyStrata.Units[h], Fraction: s.Coding.SurveyStrata.Fraction(h)}
}

// Arms is the number of arms, which is 1 without a treatment.
func (s *Setup) Arms() int { return len(s.Coding.Arms.Keys) }

// MoreRows says how to get more outcomes in an arm, as the end of a warning.
func (s *Setup) MoreRows(arm int) string {
	if counts := s.Data.Arms[arm]; counts.Labeled == counts.Rows {
		return "collect more rows"
	}
	return cmp.Or(s.Words().MoreLabels, "label more rows")
}

// Words puts the design into words.
func (s *Setup) Words() result.Design { return s.Design.Words(&s.Data) }

// IsCensus reports whether there are no arms, and every row has its label for certain. No model then
// bears on an answer.
func (s *Setup) IsCensus() bool {
	return s.Known || s.Arms() == 1 && s.Data.Labeled == s.Data.Rows && !s.KnownFirst
}

// population is the arm that the estimand is about, or None for all rows.
func (s *Setup) population() int {
	return slices.Index([]string{spec.ATT, spec.ATC}, s.Settings.Estimand)
}

// Designed reports whether the table has clusters, strata or unequal weights.
func (s *Setup) Designed() bool {
	return s.Weighted || s.Settings.Cluster != "" || s.Design.Traits().Stratified
}

// ScoreMethod is the doubly robust method that goes with the chosen one.
func (s *Setup) ScoreMethod() string {
	if s.Settings.Method == spec.Calibrated {
		return spec.Calibrated
	}
	return spec.DRSS
}

// A Model is everything that turns rows into pseudo-outcomes.
type Model struct {
	Folding      crossfit.Folding
	Nuisances    []crossfit.Nuisance
	Propensities crossfit.Propensities
	// ConstantPropensities serves the method SS.
	ConstantPropensities crossfit.Propensities
	Outcomes             [][]OutcomeModel // by target and arm
	// Terms are functions of the columns On that the calibration makes the residuals
	// orthogonal to. The first is the constant.
	Terms []models.Term
	// PopulationShare is the weighted share of the rows that the estimand is about.
	PopulationShare float64
	Mixture         Mixture
	// Adjustment holds the term of the adjusted interval, by repeat, arm and sampled row.
	Adjustment [][][]float64
	// Others holds the models of further outcomes. The first few nuisances of one are Shared with the
	// first outcome if both have their labels on the same rows.
	Others []*Model
	Shared int
}

// An OutcomeModel is one arm's model of a target.
type OutcomeModel struct {
	Nuisance    int // None for the prediction column
	Calibration Calibration
	// PerPropensity says that m̂ is the nuisance times the known propensity. It is then not calibrated.
	PerPropensity bool
}

// Qualify adds the outcome to the name of a column or set, unless it is the first. Stage files hold such names.
func (s *Setup) Qualify(name string) string {
	if s.Outcome == 0 {
		return name
	}
	return fmt.Sprint(name, ", outcome ", s.Outcome)
}
