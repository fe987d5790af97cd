package estimate

import (
	"math"
	"slices"

	"drss/internal/models"
	"drss/internal/models/auto"
	"drss/internal/models/catalog"
	"drss/internal/models/strata"
	"drss/internal/vec"
)

// The roles of learners, as LearnerFit names them.
const (
	roleNameOutcome    = "outcome"
	roleNamePropensity = "propensity"
	roleNameObserved   = "observed"
)

// certain is a log-odds whose chance is exactly 1, or with a minus sign 0.
const certain = 800

// newTask sets up the data and the library for learning y on the given rows.
func (f *fitter) newTask(role string, arm int, learner string, rows []int32, y, weights []float64, binary bool) *task {
	t := &task{report: LearnerFit{Role: role, Arm: f.coding.Arms.Names[arm], Learner: learner}, arm: arm, rows: rows}
	t.data = models.Data{X: f.covariates.x, Y: y, W: trainingWeights(weights, rows), Binary: binary, Clusters: f.clusterCode}
	if targets := models.Gather(y, rows); slices.Min(targets) == slices.Max(targets) {
		if t.shift = targets[0]; binary {
			t.shift = certain * (2*targets[0] - 1)
		}
		return t
	}
	kind := catalog.Outcome
	if role == roleNamePropensity || role == roleNameObserved {
		kind = catalog.Propensity
	}
	choice, _ := catalog.Parse(kind, learner) // Check has accepted it
	if t.library = (models.Single{Name: choice.Name, Learner: choice.Learner}); choice.Name == catalog.Auto {
		t.library = auto.New(t.data, rows, kind == catalog.Propensity)
	}
	return t
}

// trainingWeights scales weights so that, over the given rows, they sum to the
// effective number of rows, which is what a learner's penalties are set against.
func trainingWeights(weights []float64, rows []int32) []float64 {
	used := models.Gather(weights, rows)
	if slices.Max(used) <= slices.Min(used)*(1+1e-12) {
		return nil
	}
	scaled := make([]float64, len(weights))
	vec.Axpy(vec.Sum(used)/vec.Dot(used, used), weights, scaled)
	return scaled
}

func (f *fitter) outcomeTask(role string, arm int, y []float64, binary bool) *task {
	return f.newTask(role, arm, f.Settings.OutcomeModel, f.labeled[arm], y, f.weight, binary)
}

// side puts a class of rows on side 1 or 0 of a chance's model, or leaves it out.
type side func(arm int, labeled bool) int

const leftOut = -1

// chanceTask learns the chance of side 1. Where the sides were sampled at the
// rates q₁ and q₀, it adds log(q₀/q₁) to the log-odds.
func (f *fitter) chanceTask(role string, arm int, learner string, sideOf side) *task {
	var rows []int32
	var kept, inflation [2]float64
	y := make([]float64, f.rows())
	for i := range y {
		if s := sideOf(int(f.arm[i]), !math.IsNaN(f.y[i])); s != leftOut {
			rows, y[i] = append(rows, int32(i)), float64(s)
			kept[s]++
			inflation[s] += f.inflation[i]
		}
	}
	inflation[0], inflation[1] = inflation[0]/kept[0], inflation[1]/kept[1]
	weights := make([]float64, len(y))
	for _, i := range rows {
		weights[i] = f.mass[i] / inflation[int(y[i])]
	}
	t := f.newTask(role, arm, learner, rows, y, weights, true)
	if learner != catalog.Stratified && learner != catalog.StratumRates {
		t.shift = math.Log(inflation[1] / inflation[0])
		return t
	}
	t.data.X, t.withStrata = withStrata(f.covariates.x, f.units, len(f.coding.Strata.Keys)), true
	if t.data.W != nil {
		t.data.W = f.weight
	}
	t.library = models.Single{Name: learner, Learner: strata.Learner{
		Modelled: learner == catalog.Stratified, Inflation: inflation, Unsampled: f.unsampled(t, sideOf),
	}}
	return t
}

func withStrata(x *models.Frame, u *units, levels int) *models.Frame {
	return &models.Frame{Rows: u.rows(), Features: append(slices.Clip(x.Features), models.Feature{Codes: u.stratum, Levels: levels})}
}

// unsampled is the weight, by side and stratum, of the rows that would be in a
// training set had they been kept.
func (f *fitter) unsampled(t *task, sideOf side) (weight [2][]float64) {
	levels := f.coding.Strata.Keys
	keptRows, keptWeight := [2][]float64{}, [2][]float64{}
	for s := range weight {
		weight[s], keptRows[s], keptWeight[s] = make([]float64, len(levels)), make([]float64, len(levels)), make([]float64, len(levels))
	}
	for _, i := range t.rows {
		keptRows[int(t.data.Y[i])][f.stratum[i]]++
		keptWeight[int(t.data.Y[i])][f.stratum[i]] += f.weight[i]
	}
	for j, stratum := range levels {
		for arm, key := range f.coding.Arms.Keys {
			for _, labeled := range []bool{false, true} {
				if s := sideOf(arm, labeled); s != leftOut {
					weight[s][j] += float64(f.sample.Counts[Cell{Class{key, labeled}, stratum}])
				}
			}
		}
		for s := range weight {
			weight[s][j] = (weight[s][j] - keptRows[s][j]) * (1 - 1/float64(f.fit.Folding.Count))
			if keptRows[s][j] > 0 {
				weight[s][j] *= keptWeight[s][j] / keptRows[s][j]
			}
		}
	}
	return weight
}

// Chances finds the nuisances that make up each arm's chance of a label,
// P(arm | x) · P(observed | arm, x). A factor that is known or 1 is none.
type Chances struct {
	// Arm holds each arm's log-odds against the largest arm. Such pairwise
	// fits are consistent for the multinomial logit (Begg and Gray, 1984).
	Arm      []int
	Observed []int
	Known    bool // the propensity column gives the first factor that there is
}

const none = -1

// chanceTasks appends the tasks that the chances need to tasks. The places in
// the result count from first, the place that tasks[0] will have.
func (f *fitter) chanceTasks(tasks *[]*task, first int, learner string, known bool) Chances {
	arms, largest := f.data.Arms, 0
	for a, arm := range arms {
		if arm.Rows >= arms[largest].Rows {
			largest = a
		}
	}
	c := Chances{Arm: slices.Repeat([]int{none}, len(arms)), Observed: slices.Repeat([]int{none}, len(arms)), Known: known}
	add := func(role string, arm int, sideOf side) int {
		*tasks = append(*tasks, f.chanceTask(role, arm, learner, sideOf))
		return first + len(*tasks) - 1
	}
	for a, counts := range arms {
		if a != largest && !known {
			c.Arm[a] = add(roleNamePropensity, a, func(arm int, _ bool) int {
				if arm != a && arm != largest {
					return leftOut
				}
				return indicator[int](arm == a)
			})
		}
		role := roleNameObserved
		if len(arms) == 1 {
			role = roleNamePropensity
		}
		if counts.Labeled < counts.Rows && (len(arms) > 1 || !known) {
			c.Observed[a] = add(role, a, func(arm int, labeled bool) int {
				if arm != a {
					return leftOut
				}
				return indicator[int](labeled)
			})
		}
	}
	return c
}
