package stored

import (
	"encoding/json"

	"drss/internal/estimate/diagnose"
	"drss/internal/result"
	"drss/internal/warning"
)

// Findings stores a diagnose.Findings.
type Findings struct {
	Diagnostics Diagnostics
	Warnings    []Warning
	Columns     []string
	Gaps        []int
}

// Warning stores a warning.Warning.
type Warning struct {
	Code, Message string
	Harmless      bool
}

// Diagnostics stores what the fit fills in of a result.Diagnostics.
type Diagnostics struct {
	Learners []Learner
	Arms     []ArmDiagnostics
	Baseline []Baseline
}

func newFindings(f diagnose.Findings) Findings {
	d := f.Diagnostics
	return Findings{
		Columns: f.Columns, Gaps: f.Gaps,
		Warnings: convert(f.Warnings, func(w warning.Warning) Warning {
			return Warning{Code: string(w.Code), Message: w.Message, Harmless: w.Harmless}
		}),
		Diagnostics: Diagnostics{
			Learners: convert(d.Learners, func(l result.LearnerFit) Learner { return Learner{l} }),
			Arms:     convert(d.Arms, newArmDiagnostics), Baseline: convert(d.Baseline, newBaseline),
		},
	}
}

func (f Findings) restore() diagnose.Findings {
	d := f.Diagnostics
	return diagnose.Findings{
		Columns: f.Columns, Gaps: f.Gaps,
		Warnings: convert(f.Warnings, func(w Warning) warning.Warning {
			return warning.Warning{Code: warning.Code(w.Code), Message: w.Message, Harmless: w.Harmless}
		}),
		Diagnostics: result.Diagnostics{
			Learners: convert(d.Learners, func(l Learner) result.LearnerFit { return l.fit }),
			Arms:     convert(d.Arms, ArmDiagnostics.restore), Baseline: convert(d.Baseline, Baseline.restore),
		},
	}
}

// Learner stores a result.LearnerFit as the JSON of a result, since gob would turn a pointer to 0 into nil.
type Learner struct{ fit result.LearnerFit }

// GobEncode implements gob.GobEncoder.
func (l Learner) GobEncode() ([]byte, error) { return json.Marshal(l.fit) }

// GobDecode implements gob.GobDecoder.
func (l *Learner) GobDecode(data []byte) error { return json.Unmarshal(data, &l.fit) }

// ArmDiagnostics stores what the fit fills in of a result.ArmDiagnostics.
type ArmDiagnostics struct {
	Arm         string
	Propensity  Spread
	Balance     []Balance
	Overlap     []OverlapBin
	Predictions []Prediction
}

// Spread stores a result.Spread.
type Spread struct{ Min, P01, P25, Median, P75, P99, Max float64 }

// Balance stores a result.Balance.
type Balance struct {
	Term          string
	Before, After float64
}

// OverlapBin stores a result.OverlapBin.
type OverlapBin struct{ Low, High, Labeled, Others float64 }

// Prediction stores a result.Prediction.
type Prediction struct{ Predicted, Observed float64 }

func newArmDiagnostics(a result.ArmDiagnostics) ArmDiagnostics {
	return ArmDiagnostics{
		Arm: a.Arm, Propensity: Spread(a.Propensity),
		Balance:     convert(a.Balance, func(b result.Balance) Balance { return Balance(b) }),
		Overlap:     convert(a.Overlap, func(b result.OverlapBin) OverlapBin { return OverlapBin(b) }),
		Predictions: convert(a.Predictions, func(p result.Prediction) Prediction { return Prediction(p) }),
	}
}

func (a ArmDiagnostics) restore() result.ArmDiagnostics {
	return result.ArmDiagnostics{
		Arm: a.Arm, Propensity: result.Spread(a.Propensity),
		Balance:     convert(a.Balance, func(b Balance) result.Balance { return result.Balance(b) }),
		Overlap:     convert(a.Overlap, func(b OverlapBin) result.OverlapBin { return result.OverlapBin(b) }),
		Predictions: convert(a.Predictions, func(p Prediction) result.Prediction { return result.Prediction(p) }),
	}
}

// Baseline stores a result.Baseline.
type Baseline struct {
	Term          string
	Share         bool
	Before, After Comparison
}

// Comparison stores a result.Comparison.
type Comparison struct {
	Means, SDs []float64
	Difference float64
}

func newBaseline(b result.Baseline) Baseline {
	return Baseline{Term: b.Term, Share: b.Share, Before: Comparison(b.Before), After: Comparison(b.After)}
}

func (b Baseline) restore() result.Baseline {
	return result.Baseline{
		Term: b.Term, Share: b.Share, Before: result.Comparison(b.Before), After: result.Comparison(b.After),
	}
}
