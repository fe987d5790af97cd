package estimate

import (
	"math"
	"slices"

	"drss/internal/vec"
)

// A tally is a run of per-row features whose sums give one method's answer.
// The first few are crossed: their products are summed too, row by row or
// cluster by cluster, which gives the variance of any smooth function of them.
type tally struct {
	kind           tallyKind
	method         string
	repeat, target int
	crossed, size  int
	// Where it starts among all features, crossed features and products.
	offset, crossedOffset, productOffset int
}

type tallyKind int

const (
	tallyMeans  tallyKind = iota
	tallySpread           // means of one repeat, with no variance
	tallyRegression
	tallyChecks
)

// tallies lists what is summed. The checks come first, and then the headline.
func (f *Fit) tallies() (list []tally) {
	arms, repeats := len(f.Coding.Arms.Keys), len(f.Folding.Kept)
	var next tally
	add := func(t tally) {
		t.offset, t.crossedOffset, t.productOffset = next.offset, next.crossedOffset, next.productOffset
		next.offset, next.crossedOffset, next.productOffset = next.offset+t.size, next.crossedOffset+t.crossed, next.productOffset+t.crossed*t.crossed
		list = append(list, t)
	}
	add(tally{kind: tallyChecks, repeat: pooled, size: checksPerTable + arms*checksPerArm})
	for _, method := range f.methods() {
		views := []int{pooled}
		if method != Calibrated && method != LabeledMean {
			views = views[:0]
			for repeat := range repeats {
				views = append(views, repeat)
			}
		}
		for target := range f.Targets {
			for _, repeat := range views {
				t := tally{method: method, repeat: repeat, target: target}
				if f.Regression != nil {
					t.kind = tallyRegression
					t.crossed, t.size = f.Regression.slots().crossed(), f.Regression.slots().size()
				} else {
					t.crossed, t.size = f.slots(t).crossed(), f.slots(t).size()
				}
				add(t)
			}
		}
	}
	for repeat := 0; f.Settings.Method == Calibrated && f.Regression == nil && repeats > 1 && repeat < repeats; repeat++ {
		t := tally{kind: tallySpread, method: Calibrated, repeat: repeat}
		t.size = f.slots(t).size()
		add(t)
	}
	return list
}

// methods lists the chosen method, the naive one, and those to compare with.
func (f *Fit) methods() []string {
	methods := []string{f.Settings.Method}
	for _, method := range append([]string{LabeledMean}, Methods...) {
		naive := method == LabeledMean && f.Regression == nil && f.Curve == nil
		if (naive || f.Settings.Compare) && !slices.Contains(methods, method) {
			methods = append(methods, method)
		}
	}
	return methods
}

// interval is the kind of interval that a method gets.
func (f *Fit) interval(method string) string {
	switch method {
	case f.Settings.Method:
		return f.Settings.Interval
	case Calibrated:
		return Guarded
	}
	return Wald
}

// meanSlots places the features of a tally of means. In each arm, every method is
//
//	θ̂ = Σ direct / Σ base + Σ weighted / Σ weight,
//
// and its influence has noisy in the place of weighted: the same, corrected for
// leverage or for estimating π̂.
type meanSlots struct {
	arms                 int
	guarded, sensitivity bool
}

func (f *Fit) slots(t tally) meanSlots {
	headline := t.kind == tallyMeans
	return meanSlots{len(f.Coding.Arms.Keys), headline && f.interval(t.method) == Guarded, headline && t.method == f.Settings.Method && f.Settings.Sensitivity && f.Settings.Treatment != ""}
}

const slotBase = 0

func (meanSlots) direct(arm int) int { return 1 + 3*arm }
func (meanSlots) weight(arm int) int { return 2 + 3*arm }
func (meanSlots) noisy(arm int) int  { return 3 + 3*arm }

// hidden is the first of the sensitivity analysis's features.
func (s meanSlots) hidden() int  { return 1 + 3*s.arms }
func (s meanSlots) crossed() int { return s.hidden() + hiddenFeatures*indicator[int](s.sensitivity) }

func (s meanSlots) weighted(arm int) int { return s.crossed() + arm }

// guard is the first of an arm's features for the guarded interval.
func (s meanSlots) guard(arm int) int { return s.crossed() + s.arms + guardFeatures*arm }
func (s meanSlots) size() int         { return s.guard(s.arms * indicator[int](s.guarded)) }

// The variance from labeling as the model expects it, and the three sums from
// which the variance that was realised is centred.
const (
	guardExpected = iota
	guardNoisySquared
	guardNoisyByWeight
	guardWeightSquared
	guardFeatures
)

// features writes a tally's features for each row into dst, which is zeroed.
func (r *rowSet) features(t tally, dst [][]float64) {
	v := r.view(t.repeat)
	switch t.kind {
	case tallyChecks:
		v.checkFeatures(dst)
	case tallyRegression:
		v.regressionFeatures(t, dst)
	default:
		slots := r.fit.slots(t)
		copy(dst[slotBase], v.base)
		for arm := range slots.arms {
			v.meanFeatures(t, slots, arm, dst)
		}
		if slots.sensitivity {
			v.hiddenFeatures(t, dst[slots.hidden():])
		}
	}
}

func (v *view) meanFeatures(t tally, slots meanSlots, arm int, dst [][]float64) {
	direct, weight, noisy, weighted := dst[slots.direct(arm)], dst[slots.weight(arm)], dst[slots.noisy(arm)], dst[slots.weighted(arm)]
	target, w := &v.fit.Targets[t.target], v.weighting
	if t.method == SS {
		w = v.weigh(v.fit.ConstantChances, v.repeat)
	}
	var predicted []float64
	switch t.method {
	case Calibrated, DRSS, SS, Regression:
		predicted = v.outcome(t.method, t.target, arm)
		for i, m := range predicted {
			direct[i] = v.base[i] * (m - target.Center)
		}
	case IPW:
		vec.Axpy(-target.Center, v.base, direct)
	}
	switch t.method {
	case DRSS, SS, Regression, IPW:
		copy(weight, v.base)
	}
	for _, i := range v.labeled[arm] {
		y, u := target.value(v.y[i]), v.weight[i]*w.inverse(arm, i)
		switch t.method {
		case Calibrated:
			weight[i], weighted[i] = u, u*(y-predicted[i])
		case DRSS, SS:
			weighted[i] = u * (y - predicted[i])
		case IPW:
			weighted[i] = u * y
		case IPWPop:
			weight[i], weighted[i] = u, u*(y-target.Center)
		case LabeledMean:
			weight[i], weighted[i] = v.weight[i], v.weight[i]*(y-target.Center)
		case IPWNR: // it has no variance, so noisy counts the rows that speak for themselves
			weight[i], noisy[i] = u-v.base[i], v.base[i]
			direct[i], weighted[i] = noisy[i]*(y-target.Center), weight[i]*(y-target.Center)
		}
	}
	if t.method != IPWNR {
		copy(noisy, weighted)
	}
	if t.method == v.fit.Settings.Method && v.fit.Adjustment != nil {
		for i, kept := range v.keptAt {
			noisy[i] += v.weight[i] * v.fit.Adjustment[v.repeat][arm][kept]
		}
	}
	if slots.guarded {
		v.correctLeverage(t, arm, predicted, noisy)
		v.guardFeatures(t, arm, weight, noisy, dst[slots.guard(arm):])
	}
}

// correctLeverage restores what the calibration took out of the labeled rows'
// residuals. A row that was sure of its label adds no variance by having one,
// and needs no correction.
func (v *view) correctLeverage(t tally, arm int, predicted, noisy []float64) {
	if t.method != Calibrated {
		return
	}
	const mostLeverage = 0.9
	calibration, link := &v.fit.Targets[t.target].Arms[arm].Calibration, v.predictionLink(t.target, arm)
	var z []float64
	for _, i := range v.labeled[arm] {
		z = calibration.regressors(z, v, arm, i, link)
		h := calibration.leverage(z, v.weight[i]*v.inverse(arm, i), predicted[i])
		noisy[i] /= math.Sqrt(1 - min(h, mostLeverage)*(1-v.chance[arm][i]))
	}
}

func (v *view) guardFeatures(t tally, arm int, weight, noisy []float64, dst [][]float64) {
	target := &v.fit.Targets[t.target]
	copy(dst[guardExpected], target.Arms[arm].Guard.expected(v, arm, target.Binary, v.outcome(Calibrated, t.target, arm)))
	for _, i := range v.labeled[arm] {
		unsure := 1 - v.chance[arm][i]
		dst[guardNoisySquared][i] = unsure * noisy[i] * noisy[i]
		dst[guardNoisyByWeight][i] = unsure * noisy[i] * weight[i]
		dst[guardWeightSquared][i] = unsure * weight[i] * weight[i]
	}
}

// The features of the checks: first those of the table, then those of each arm.
const (
	checkWeight = iota
	checkClipped
	checksPerTable
)

const (
	checkLabeled = iota
	checkEvents
	checkLabeledWeight
	checkPopulation   // Σ v·P(member)
	checkReachable    // the same over rows with a chance of a label
	checkUnreachable  // the number of rows without one
	checkInverse      // Σ (v·P(member))² / π̂
	checkChance       // Σ π̂
	checkSquaredError // Σ v·(Y − m̂)² over labeled rows
	checkStandsFor    // Σ v/π̂ over labeled rows
	checkStandsForSquared
	checksPerArm
)

func (v *view) checkFeatures(dst [][]float64) {
	copy(dst[checkWeight], v.weight)
	copy(dst[checkClipped], v.clipped)
	for arm, labeled := range v.labeled {
		own := dst[checksPerTable+arm*checksPerArm:]
		population := own[checkPopulation]
		if copy(population, v.weight); v.member != nil {
			vec.Mul(population, population, v.member)
		}
		copy(own[checkReachable], population)
		copy(own[checkChance], v.chance[arm])
		for i, chance := range v.chance[arm] {
			if chance > 0 {
				own[checkInverse][i] = population[i] * population[i] / chance
			} else if population[i] > 0 {
				own[checkReachable][i], own[checkUnreachable][i] = 0, 1
			}
		}
		predicted := v.outcome(v.fit.scoreMethod(), 0, arm)
		for _, i := range labeled {
			y, u := v.fit.Targets[0].value(v.y[i]), v.weight[i]*v.inverse(arm, i)
			own[checkLabeled][i], own[checkEvents][i], own[checkLabeledWeight][i] = 1, indicator[float64](y == 1), v.weight[i]
			own[checkSquaredError][i] = v.weight[i] * (y - predicted[i]) * (y - predicted[i])
			own[checkStandsFor][i], own[checkStandsForSquared][i] = u, u*u
		}
	}
}

// scoreMethod is the doubly robust method that goes with the chosen one.
func (f *Fit) scoreMethod() string {
	if f.Settings.Method == Calibrated {
		return Calibrated
	}
	return DRSS
}
