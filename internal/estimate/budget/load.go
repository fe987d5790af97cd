package budget

import "drss/internal/spec/option"

// Targets are the functions of the outcome that a question models in its place, such as quantiles.
// The zero value stands for the outcome itself.
type Targets struct {
	Count int
	// Noun names one in a message, and Option is the one that asks for them.
	Noun   string
	Option option.Name
}

// A Load is what a fit holds beside its sample.
type Load struct {
	// Outcomes counts the outcome models: one for each arm and target.
	Outcomes int
	Targets  Targets
	// Each keeps a prediction of every sampled row for each repeat and candidate.
	Repeats, Candidates int
	// Work, unless nil, is what one learner needs on a sample of so many rows, beside its
	// training set.
	Work func(rows int) int64
	// MaxRows, unless 0, is the most rows that the first pass can count on the sample to keep.
	MaxRows int
}

const (
	// plainOutcomes is how many outcome models bytesPerKeptRow allows for.
	plainOutcomes = 2
	// vectorsPerOutcome are its target, its weights, and its pooled and calibrated predictions.
	vectorsPerOutcome = 4
	// bytesPerModel is a fitted candidate in five folds.
	bytesPerModel = 24 << 10
	// scoreBytesPerOutcome is a model's vectors in one block of the second pass.
	scoreBytesPerOutcome = 16 * 8 * 2048
)

func (l Load) furtherOutcomes() int64 { return int64(max(0, l.Outcomes-plainOutcomes)) }

// outcomeBytes is what the outcome models beyond the plain ones hold.
func (l Load) outcomeBytes(rows int) int64 {
	vectors := int64(vectorsPerOutcome + l.Repeats*(l.Candidates+1)) // the candidates and their blend
	return l.furtherOutcomes() * (8*vectors*int64(rows) + bytesPerModel*int64(l.Repeats*l.Candidates))
}

func (l Load) workBytes(rows int) int64 {
	if l.Work == nil {
		return 0
	}
	return l.Work(rows)
}
