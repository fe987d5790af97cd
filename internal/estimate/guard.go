package estimate

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"drss/internal/models"
	"drss/internal/vec"
)

// A Guard holds what the guarded interval adds to the sandwich variance, which
// is too small just when a thin region happened to get no label.
type Guard struct {
	// Noise is the variance of the residuals, over the population. With a slope
	// it is Noise · exp(Slope · (log π̂ − Center)), with log π̂ from Low to High.
	Noise, Slope, Center, Low, High float64
	// Heaviest caps a row's 1/π̂ in the variance that the model expects.
	Heaviest float64
	// Doubt is the variance from errors of the outcome model that no residual
	// shows: for all rows, and then for each subgroup.
	Doubt []float64
}

// expected is the variance that the model expects each row to add, by having or
// lacking a label: σ²(x) · (1 − π̂) / π̂.
func (g *Guard) expected(v *view, arm int, binary bool, predicted []float64) []float64 {
	variance := v.vector()
	for i, chance := range v.chance[arm] {
		if chance == 0 || chance == 1 {
			continue
		}
		noise := g.Noise
		if binary {
			noise *= predicted[i] * (1 - predicted[i])
		} else if g.Slope != 0 {
			noise *= math.Exp(g.Slope * (max(g.Low, min(g.High, math.Log(chance))) - g.Center))
		}
		variance[i] = v.weight[i] * v.weight[i] * noise * (1 - chance) * min(v.inverse(arm, int32(i)), g.Heaviest)
	}
	if v.member != nil {
		vec.Mul(variance, variance, v.member)
	}
	return variance
}

// byChance orders the rows by their chance of a label, the least first.
func byChance(chance []float64) []int32 {
	type ranked struct {
		chance float64
		row    int32
	}
	ranks := make([]ranked, len(chance))
	for i, p := range chance {
		ranks[i] = ranked{p, int32(i)}
	}
	slices.SortFunc(ranks, func(a, b ranked) int { return cmp.Or(cmp.Compare(a.chance, b.chance), int(a.row-b.row)) })
	order := make([]int32, len(ranks))
	for i, r := range ranks {
		order[i] = r.row
	}
	return order
}

// thinEnd finds the rows with the heaviest weights that together expect the
// given number of labels. It returns their share of the population, and the
// weight at which they end.
func (f *fitter) thinEnd(v *view, arm int, labels float64) (share, weight float64) {
	var expected, inside, total float64
	for _, i := range f.thinFirst(v, arm) {
		mass := f.mass[i]
		if v.member != nil {
			mass *= v.member[i]
		}
		if total += mass; expected < labels {
			expected += f.inflation[i] * v.chance[arm][i]
			inside, weight = inside+mass, v.inverse(arm, i)
		}
	}
	return inside / total, weight
}

// thinFirst orders the sample by the weight that a label would have, the
// heaviest first.
func (f *fitter) thinFirst(v *view, arm int) []int32 {
	if f.orders == nil {
		f.orders = make([][]int32, len(f.labeled))
	}
	if f.orders[arm] == nil {
		relative := slices.Clone(v.chance[arm])
		for i, member := range v.member {
			relative[i] /= max(member, leastChance)
		}
		f.orders[arm] = byChance(relative)
	}
	return f.orders[arm]
}

// newGuard takes an arm's labeled targets.
func (f *fitter) newGuard(v *view, target, arm int, y []float64) Guard {
	t, labeled := &f.fit.Targets[target], f.labeled[arm]
	predicted := models.Gather(v.outcome(Calibrated, target, arm), labeled)
	g := Guard{Noise: 1, Doubt: f.doubts(v, t.Arms[arm].Nuisance, arm)}
	// Rows that together expect under one label add bias, which is Doubt's part, and not noise.
	_, g.Heaviest = f.thinEnd(v, arm, 1)
	if !t.Binary {
		squares := make([]float64, len(y))
		for k := range y {
			squares[k] = (y[k] - predicted[k]) * (y[k] - predicted[k])
		}
		g.fitNoise(squares, models.Gather(v.chance[arm], labeled), models.Gather(f.weight, labeled), f.chance != nil)
	}
	return g
}

// fitNoise lets the residuals' variance grow as the chance of a label falls, by
// as much as the labels clearly show. It lets it shrink only under known chances,
// which a plan makes small just where the noise is.
func (g *Guard) fitNoise(squares, chances, weights []float64, known bool) {
	// The floor steadies the logarithms of small squares, and flattens their slope
	// by about 1/unflatten.
	const floor, unflatten, steepest, beyond = 0.1, 1.35, -1.5, 0.5
	if g.Noise = weightedMean(squares, weights); g.Noise == 0 {
		return
	}
	logs, logChances := make([]float64, len(squares)), make([]float64, len(squares))
	for k, square := range squares {
		logs[k], logChances[k] = math.Log(square+floor*g.Noise), math.Log(chances[k])
	}
	slope := stat.Covariance(logChances, logs, nil) / stat.Variance(logChances, nil)
	variance := stat.Variance(logs, nil) / stat.Variance(logChances, nil) / float64(len(logs)-1)
	if between(slope, math.Inf(-1), -math.Sqrt(variance)) || known && between(slope, 2*math.Sqrt(variance), math.Inf(1)) {
		g.Slope = max(steepest, min(2, unflatten*slope*(1-variance/(slope*slope))))
		g.Center, g.Low, g.High = stat.Mean(logChances, nil), slices.Min(logChances)-beyond, slices.Max(logChances)
		for k := range squares {
			logs[k] = squares[k] * math.Exp(-g.Slope*(logChances[k]-g.Center))
		}
		g.Noise = weightedMean(logs, weights)
	}
}
