package crossfit

import (
	"cmp"
	"slices"

	"drss/internal/base/vec"
	"drss/internal/estimate/dataset"
	"drss/internal/models"
	"drss/internal/models/auto"
	"drss/internal/models/catalog"
	"drss/internal/result"
	"drss/internal/spec"
)

// The roles of learners, as a result names them. They also feed the learners' seeds.
const (
	RoleOutcome    = "outcome"
	RolePropensity = "propensity"
	RoleObserved   = "observed"
)

// Certain is a log-odds whose probability is exactly 1, or with a minus sign 0.
const Certain = 800

// A Task is a function to be cross-fitted.
type Task struct {
	// Report gets its figures when the task is run.
	Report result.LearnerFit
	Arm    int
	Rows   []int32 // those that it can learn from
	Data   models.Data

	shift    float64
	features int
	// library is nil if the function is the constant shift.
	library    models.Library
	stratified bool
	// outside, unless nil, gives one more candidate, which is already fitted.
	outside     func(repeat, fold int) models.Model
	outsideName string
}

func (t *Task) isBlend() bool { return t.library != nil && len(t.library.Names()) > 1 }

// at is the level of the quantile that the task is for, or 0.
func (t *Task) at() float64 { return *cmp.Or(t.Report.At, new(0.0)) }

func (t *Task) trainingRows(folds []uint8, fold int) []int32 {
	return slices.DeleteFunc(slices.Clone(t.Rows), func(row int32) bool { return int(folds[row]) == fold })
}

// Offer adds a candidate that has been fitted elsewhere, if the learner is auto.
func (t *Task) Offer(name string, model func(repeat, fold int) models.Model) {
	if t.library != nil && t.Report.Learner == spec.Auto {
		t.outsideName, t.outside = name, model
	}
}

// OutcomeTask learns y, which has a value for every sampled row, on an arm's labeled rows.
func (t *Trainer) OutcomeTask(role string, arm int, learner string, y []float64, binary bool) *Task {
	weights := t.Weight
	if t.Uneven {
		weights = t.TotalWeight
	}
	return t.newTask(role, arm, learner, t.Labeled[arm], y, weights, binary)
}

func (t *Trainer) newTask(role string, arm int, learner string, rows []int32, y, weights []float64, binary bool) *Task {
	task := &Task{
		Report: result.LearnerFit{Role: role, Arm: t.Coding.Arms.Names[arm], Learner: learner}, Arm: arm, Rows: rows,
		Data: models.Data{
			X: t.Covariates.X, Y: y, W: trainingWeights(weights, rows), Binary: binary, Clusters: t.ClusterCode,
		},
	}
	task.features = len(task.Data.X.Features)
	if learner != spec.Auto {
		task.features = t.Stated
		task.Data.X = &models.Frame{Rows: t.Len(), Features: task.Data.X.Features[:t.Stated]}
	}
	if targets := models.Gather(y, rows); slices.Min(targets) == slices.Max(targets) {
		task.shift = targets[0]
		if binary {
			task.shift = Certain * (2*targets[0] - 1)
		}
		return task
	}
	kind := catalog.Outcome
	if role == RolePropensity || role == RoleObserved {
		kind = catalog.Propensity
	}
	choice, _ := catalog.Parse(kind, learner) // the settings have been checked
	task.library = models.Single{Name: choice.Name, Learner: choice.Learner}
	if choice.Name == spec.Auto {
		library := auto.New(task.Data, rows, kind == catalog.Propensity)
		task.library = library
		if role == RoleOutcome && t.PredictionFeature != dataset.None {
			library.AddLine("prediction column", task.Data.X, t.PredictionFeature)
		}
	}
	return task
}

// trainingWeights scales weights so that, over the given rows, they sum to Kish's
// (Σw)²/Σw², which is what a learner's penalties are set against. Equal weights give nil.
func trainingWeights(weights []float64, rows []int32) []float64 {
	used := models.Gather(weights, rows)
	if slices.Max(used) <= slices.Min(used)*(1+1e-12) {
		return nil
	}
	scaled := make([]float64, len(weights))
	vec.Axpy(vec.Sum(used)/vec.Dot(used, used), weights, scaled)
	return scaled
}
