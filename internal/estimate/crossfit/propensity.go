package crossfit

import (
	"math"
	"slices"

	"drss/internal/base/num"
	"drss/internal/estimate/dataset"
	"drss/internal/estimate/sampling"
	"drss/internal/estimate/sampling/reservoir"
	"drss/internal/models"
	"drss/internal/models/strata"
	"drss/internal/spec"
)

// Propensities finds the nuisances that make up each arm's propensity,
// P(arm | x) · P(observed | arm, x). A factor that is known or 1 is dataset.None.
type Propensities struct {
	// Arm holds each arm's log-odds against the largest arm. Such pairwise
	// fits are consistent for the multinomial logit (Begg and Gray, 1984).
	Arm      []int
	Observed []int
	Known    bool // the propensity column gives the first factor that there is
}

// A side puts a class of rows on side 1 or 0 of a propensity's model, or leaves it out.
type side func(arm int, labeled bool) int

const leftOut = -1

// PropensityTasks returns the tasks that the propensities need, whose places among
// the nuisances count from first.
func (t *Trainer) PropensityTasks(first int, learner string, known bool) (p Propensities, tasks []*Task) {
	arms, largest := t.Data.Arms, 0
	for a, arm := range arms {
		if arm.Rows >= arms[largest].Rows {
			largest = a
		}
	}
	none := slices.Repeat([]int{dataset.None}, len(arms))
	p = Propensities{Arm: none, Observed: slices.Clone(none), Known: known}
	add := func(role string, arm int, sideOf side) int {
		tasks = append(tasks, t.propensityTask(role, arm, learner, sideOf))
		return first + len(tasks) - 1
	}
	labelRole := RoleObserved
	if len(arms) == 1 {
		labelRole = RolePropensity
	}
	for a, counts := range arms {
		if a != largest && !known {
			p.Arm[a] = add(RolePropensity, a, func(arm int, _ bool) int {
				if arm != a && arm != largest {
					return leftOut
				}
				return num.Indicator[int](arm == a)
			})
		}
		if counts.Labeled < counts.Rows && (len(arms) > 1 || !known) {
			p.Observed[a] = add(labelRole, a, func(arm int, labeled bool) int {
				if arm != a {
					return leftOut
				}
				return num.Indicator[int](labeled)
			})
		}
	}
	return p, tasks
}

// propensityTask learns the probability of side 1. Where the sides were sampled at the
// rates q₁ and q₀, it adds log(q₀/q₁) to the log-odds (Prentice and Pyke, 1979).
func (t *Trainer) propensityTask(role string, arm int, learner string, sideOf side) *Task {
	var rows []int32
	var kept, subsampleWeight [2]float64
	y := make([]float64, t.Len())
	for i := range y {
		if s := sideOf(int(t.Arm[i]), t.IsLabeled(i)); s != leftOut {
			rows, y[i] = append(rows, int32(i)), float64(s)
			kept[s]++
			subsampleWeight[s] += t.SubsampleWeight[i]
		}
	}
	// Where labels have a fixed weight, each counts in the fit as much as an average row of the frame.
	if fixed := t.Design.Traits().LabelWeight; fixed > 0 {
		subsampleWeight[1] *= fixed / t.Coding.WeightScale
	}
	subsampleWeight[0], subsampleWeight[1] = subsampleWeight[0]/kept[0], subsampleWeight[1]/kept[1]
	weights := make([]float64, len(y))
	for _, i := range rows {
		weights[i] = t.TotalWeight[i] / subsampleWeight[int(y[i])]
	}
	task := t.newTask(role, arm, learner, rows, y, weights, true)
	if !spec.UsesStrata(learner) {
		task.shift = math.Log(subsampleWeight[1] / subsampleWeight[0])
		return task
	}
	task.Data.X, task.stratified = AddStrata(task.Data.X, t.Stratum, len(t.Coding.Strata.Keys)), true
	if task.Data.W != nil {
		task.Data.W = t.Weight
	}
	task.library = models.Single{Name: learner, Learner: strata.Learner{
		Modelled: learner == spec.Stratified, Inflation: subsampleWeight, Unsampled: t.unsampled(task, sideOf),
	}}
	return task
}

// AddStrata returns the frame with the stratum as a last feature.
func AddStrata(x *models.Frame, stratum []int32, levels int) *models.Frame {
	features := append(slices.Clip(x.Features), models.Feature{Codes: stratum, Levels: levels})
	return &models.Frame{Rows: len(stratum), Features: features}
}

// unsampled is the weight, by side and stratum, of the rows that would be in a
// training set had they been sampled.
func (t *Trainer) unsampled(task *Task, sideOf side) (weight [2][]float64) {
	levels := t.Coding.Strata.Keys
	var keptRows, keptWeight [2][]float64
	for s := range weight {
		weight[s] = make([]float64, len(levels))
		keptRows[s], keptWeight[s] = make([]float64, len(levels)), make([]float64, len(levels))
	}
	for _, i := range task.Rows {
		keptRows[int(task.Data.Y[i])][t.Stratum[i]]++
		keptWeight[int(task.Data.Y[i])][t.Stratum[i]] += t.Weight[i]
	}
	for j, stratum := range levels {
		for arm, key := range t.Coding.Arms.Keys {
			for _, labeled := range []bool{false, true} {
				class := reservoir.Class{Arm: key, Labeled: uint32(num.Indicator[int](labeled))}
				cell := sampling.Cell{Class: class, Stratum: stratum}
				if s := sideOf(arm, labeled); s != leftOut {
					weight[s][j] += float64(t.Counts[cell])
				}
			}
		}
		for s := range weight {
			weight[s][j] = (weight[s][j] - keptRows[s][j]) * (1 - 1/float64(t.Folding.Count))
			if keptRows[s][j] > 0 {
				weight[s][j] *= keptWeight[s][j] / keptRows[s][j]
			}
		}
	}
	return weight
}
