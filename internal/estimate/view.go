package estimate

import (
	"math"
	"slices"

	"drss/internal/models"
	"drss/internal/vec"
)

// An arena hands out zeroed vectors, and takes them all back at once.
type arena struct {
	vectors [][]float64
	used    int
}

func (a *arena) take(n int) []float64 {
	if a.used == len(a.vectors) {
		a.vectors = append(a.vectors, nil)
	}
	v := resize(a.vectors[a.used], n)
	clear(v)
	a.vectors[a.used] = v
	a.used++
	return v
}

// A rowSet is rows with their out-of-fold predictions: the sample, or a block.
type rowSet struct {
	*units
	fit   *Fit
	arena *arena
	// scratch holds the features of one tally at a time.
	scratch *arena
	links   [][][]float64 // by nuisance, repeat and row
	terms   [][]float64   // of a regression, standardised, the constant first
	// keptAt is each row's position in the sample, or none. It is nil for the sample.
	keptAt []int32
	views  map[int]*view
}

func (r *rowSet) vector() []float64 { return r.arena.take(r.rows()) }

// pooled stands for the mean over repeats, in the place of one repeat.
const pooled = -1

func (r *rowSet) link(nuisance, repeat int) []float64 {
	byRepeat := r.links[nuisance]
	if repeat != pooled || len(byRepeat) == 1 {
		return byRepeat[min(max(repeat, 0), len(byRepeat)-1)]
	}
	mean := r.vector()
	for _, link := range byRepeat {
		vec.Axpy(1/float64(len(byRepeat)), link, mean)
	}
	return mean
}

// A view is one repeat's predictions, or all repeats' together.
type view struct {
	*rowSet
	repeat int
	weighting
	// base is each row's sampling weight if it is in the population that the
	// estimand is about, and else 0.
	base       []float64
	calibrated map[[2]int][]float64 // by target and arm
}

// A weighting lets each arm's labeled rows stand for the population.
type weighting struct {
	chance [][]float64 // by arm: π̂, the chance of being labeled in that arm
	// member is the chance of being in the population; nil if that is everyone.
	member  []float64
	clipped []float64 // 1 where --clip raised a chance; nil without it
}

// inverse is the number of the population's rows that labeled row i stands for.
func (w *weighting) inverse(arm int, i int32) float64 {
	if w.member == nil {
		return 1 / w.chance[arm][i]
	}
	return w.member[i] / w.chance[arm][i]
}

// population is the arm that the estimand is about, or none for all rows.
func (f *Fit) population() int {
	return slices.Index([]string{ATT, ATC}, f.Settings.Estimand)
}

func (r *rowSet) view(repeat int) *view {
	if len(r.fit.Folding.Kept) == 1 {
		repeat = 0
	}
	if v, ok := r.views[repeat]; ok {
		return v
	}
	v := &view{rowSet: r, repeat: repeat, weighting: r.weigh(r.fit.Chances, repeat), base: r.weight, calibrated: map[[2]int][]float64{}}
	if population := r.fit.population(); population != none {
		v.base = r.vector()
		for i, arm := range r.arm {
			v.base[i] = r.weight[i] * indicator[float64](int(arm) == population)
		}
	}
	if r.views == nil {
		r.views = map[int]*view{}
	}
	r.views[repeat] = v
	return v
}

// leastChance keeps a fitted chance, and its inverse's square, representable.
const leastChance = 1e-60

func (r *rowSet) weigh(c Chances, repeat int) (w weighting) {
	w.chance = r.armChances(c, repeat)
	clip := r.fit.Settings.Clip
	if population := r.fit.population(); population != none {
		w.member = r.vector()
		for i, chance := range w.chance[population] {
			w.member[i] = max(chance, clip)
		}
	}
	if clip > 0 {
		w.clipped = r.vector()
	}
	for arm, chance := range w.chance {
		if c.Observed[arm] != none {
			observed := r.vector()
			vec.Logistic(observed, r.link(c.Observed[arm], repeat))
			vec.Mul(chance, chance, observed)
		}
		for i, p := range chance {
			if p < clip {
				chance[i], w.clipped[i] = clip, 1
			} else if p < leastChance && (p > 0 || !c.Known) {
				chance[i] = leastChance
			}
		}
	}
	return w
}

// armChances is P(arm | x) or, without arms, the known chance or else 1.
func (r *rowSet) armChances(c Chances, repeat int) [][]float64 {
	chances := make([][]float64, len(c.Arm))
	total := r.vector()
	for arm := range chances {
		chance := r.vector()
		chances[arm] = chance
		switch {
		case c.Known:
			for i, p := range r.chance {
				if chance[i] = p; arm == 1 {
					chance[i] = 1 - p
				}
			}
		case c.Arm[arm] == none:
			models.Constant{Value: 1}.Predict(nil, chance)
		default:
			for i, logOdds := range r.link(c.Arm[arm], repeat) {
				chance[i] = min(logOdds, 300)
			}
			vec.Exp(chance, chance)
		}
		vec.Axpy(1, chance, total)
	}
	for arm := 0; !c.Known && len(chances) > 1 && arm < len(chances); arm++ {
		for i := range total {
			chances[arm][i] /= total[i]
		}
	}
	return chances
}

// predictionLink is m̂ on the learners' scale.
func (v *view) predictionLink(target, arm int) []float64 {
	t := &v.fit.Targets[target]
	if nuisance := t.Arms[arm].Nuisance; nuisance != none {
		return v.link(nuisance, v.repeat)
	}
	if !t.Binary {
		return v.prediction
	}
	// An outside model's certainty must not stop its predictions being calibrated.
	const surest = 10
	link := v.vector()
	for i, p := range v.prediction {
		link[i] = math.Max(-surest, math.Min(surest, models.Logit(p)))
	}
	return link
}

// outcome is m̂ on the outcome's scale, as a method uses it.
func (v *view) outcome(method string, target, arm int) []float64 {
	t := &v.fit.Targets[target]
	if method == Calibrated {
		key := [2]int{target, arm}
		if v.calibrated[key] == nil {
			v.calibrated[key] = v.vector()
			t.Arms[arm].Calibration.apply(v.calibrated[key], v, arm, v.predictionLink(target, arm))
		}
		return v.calibrated[key]
	}
	if t.Arms[arm].Nuisance == none {
		return v.prediction
	}
	link := v.predictionLink(target, arm)
	if !t.Binary {
		return link
	}
	chance := v.vector()
	vec.Logistic(chance, link)
	return chance
}
