package inference

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"drss/internal/base/num"
	"drss/internal/base/random"
	"drss/internal/base/vec"
)

// A Joint is parameters of different domains, with their sampling covariance. It is the Sampling
// under which they can be contrasted.
type Joint struct {
	Parameters []Parameter
	sandwich   *mat.SymDense
	df         float64
}

// NewJoint takes parameters that have a variance, and the design's degrees of freedom.
func NewJoint(parameters []Parameter, sandwich *mat.SymDense, df float64) Joint {
	j := Joint{slices.Clone(parameters), sandwich, df}
	for k := range j.Parameters {
		p := &j.Parameters[k]
		p.Gradient, p.Extra = make([]float64, len(parameters)), p.Variance-sandwich.At(k, k)
		p.Gradient[k] = 1
	}
	return j
}

// Variance implements Sampling.
func (j Joint) Variance(gradient []float64) (variance float64) {
	for a, slope := range gradient {
		if slope == 0 {
			continue
		}
		for b := range gradient {
			variance += slope * gradient[b] * j.sandwich.At(a, b)
		}
	}
	return max(0, variance)
}

// DF implements Sampling.
func (j Joint) DF() float64 { return j.df }

// Covariance has each parameter's squared standard error on its diagonal.
func (j Joint) Covariance(level float64) *mat.SymDense {
	covariance := mat.NewSymDense(len(j.Parameters), nil)
	covariance.CopySym(j.sandwich)
	for k, p := range j.Parameters {
		covariance.SetSym(k, k, max(num.Square(p.Interval(level).StdError), j.sandwich.At(k, k)))
	}
	return covariance
}

// normalDraws returns draws with a mean of 0 and this covariance. They are the same in every run.
func normalDraws(covariance *mat.SymDense) [][]float64 {
	const fewest, most, cells = 4000, 40_000, 1e6
	k := covariance.SymmetricDim()
	var eigen mat.EigenSym
	var vectors mat.Dense
	if !eigen.Factorize(covariance, true) {
		return nil
	}
	eigen.VectorsTo(&vectors)
	draws, stream := make([][]float64, int(num.Clamp(cells/float64(k), fewest, most))), random.New(random.Text("joint"))
	for d := range draws {
		draws[d] = make([]float64, k)
	}
	for j, value := range eigen.Values(nil) {
		direction := mat.Col(nil, j, &vectors)
		for _, draw := range draws {
			vec.Axpy(math.Sqrt(max(0, value))*stream.NormFloat64(), direction, draw)
		}
	}
	return draws
}

// A Maximum is the distribution of the largest of some standardised errors, by which intervals hold
// jointly (Hothorn, Bretz and Westfall, 2008). It is never taken to be larger than for
// independent ones (Šidák, 1967).
type Maximum struct {
	members float64
	draws   []float64 // sorted; nil if the errors are taken to be independent
}

// MaxSimulated is the number of errors up to which their correlations are worth using.
const MaxSimulated = 200

// NewMaximum takes the number of errors, and their covariance or nil.
func NewMaximum(members int, covariance *mat.SymDense) Maximum {
	m := Maximum{members: float64(max(1, members))}
	if covariance == nil {
		return m
	}
	correlation, independent := mat.NewSymDense(members, nil), true
	for a := range members {
		correlation.SetSym(a, a, 1)
		for b := range a {
			if r := covariance.At(a, b) / math.Sqrt(covariance.At(a, a)*covariance.At(b, b)); num.IsFinite(r) && r != 0 {
				correlation.SetSym(a, b, r)
				independent = false
			}
		}
	}
	if independent {
		return m
	}
	for _, draw := range normalDraws(correlation) {
		m.draws = append(m.draws, vec.MaxAbs(draw))
	}
	slices.Sort(m.draws)
	return m
}

// Level is that of each interval, for all to hold at the given one.
func (m Maximum) Level(joint float64) float64 {
	level := math.Pow(joint, 1/m.members)
	if m.draws != nil {
		level = num.Clamp(1-2*distuv.UnitNormal.Survival(m.draws[int(joint*float64(len(m.draws)))]), joint, level)
	}
	return level
}

// PValue turns one error's p-value into the probability that any is as large.
func (m Maximum) PValue(own float64) float64 {
	p := -math.Expm1(m.members * math.Log1p(-own))
	if m.draws != nil && num.Between(own, 0, 1) {
		smaller, _ := slices.BinarySearch(m.draws, -distuv.UnitNormal.Quantile(own/2))
		p = num.Clamp(float64(len(m.draws)-smaller+1)/float64(len(m.draws)+1), own, p)
	}
	return p
}
