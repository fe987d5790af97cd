package design

import (
	"drss/internal/base/vec"
	"drss/internal/estimate/survey"
	"drss/internal/result"
)

// Independent is the design of a plain table. Its rows, or its clusters, are independent draws, and may
// have weights. Every other design extends it.
type Independent struct{}

// Traits implements Design.
func (Independent) Traits() Traits { return Traits{ClusteredLabels: true, LabelingRates: true} }

// Sources implements Design.
func (Independent) Sources() (input, added Source) {
	every := Source{InFrame: true, Labeled: true}
	return every, every
}

// CheckSeveralOutcomes implements Design.
func (Independent) CheckSeveralOutcomes() error { return nil }

// Propensity implements Design.
func (Independent) Propensity(dst, logOdds []float64) { vec.Logistic(dst, logOdds) }

// UnlabeledShare implements Design.
func (Independent) UnlabeledShare(label Label) float64 { return max(0, 1-label.OwnShare) }

// Allows implements Design.
func (Independent) Allows(string) bool { return true }

// DF implements Design.
func (Independent) DF(mean survey.WeightedMean) float64 { return mean.ClusterDF() }

// JoinDF is the lesser, since both parts come from the same rows.
func (Independent) JoinDF(frame, labels Part) float64 { return min(frame.DF, labels.DF) }

// Describe implements Design.
func (Independent) Describe(*result.Data, int, float64) {}

// Words implements Design.
func (Independent) Words(*result.Data) result.Design { return result.Design{} }
