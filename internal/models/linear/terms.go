package linear

import (
	"math"
	"slices"

	"drss/internal/base/vec"
	"drss/internal/models"
)

// A basis says which terms the features become.
type basis struct {
	degree int
	// penalised asks for powers of the raw column and for an indicator of every
	// level. Without a penalty only the span matters, and powers of the
	// standardised column and a reference level are better conditioned.
	penalised bool
}

// A shape is Σ coef[k]·z^(k+1), with z = (x − center)·factor.
type shape struct {
	center, factor float64
	coef           []float64
}

// A scaling is a weighted mean and standard deviation, with divisor Σ w.
type scaling struct{ mean, spread float64 }

const (
	// A column that varies by less than this share of its size holds only rounding error.
	roundingSpread = 1e-15
	// Squares of columns with a spread from 1/safeSpread to safeSpread stay in range.
	safeSpread = 1e50
	// A column whose mean is within this many spreads of 0 loses no accuracy uncentred.
	safeOffset = 4
	// A level with less than rareShare of the weight and fewer than rareRows rows is scaled
	// as if it had the smaller of the two. Fully standardised, thousands of tiny levels
	// would each fit their own rows before any real feature entered.
	rareShare, rareRows = 0.01, 100
)

// measure gives a spread of 0 to a constant column.
func (p *problem) measure(x []float64) scaling {
	s := p.moments(x)
	if !(s.spread > 1/safeSpread && s.spread < safeSpread) {
		size := vec.MaxAbs(x)
		if size < 1e-290 {
			return scaling{mean: x[0]}
		}
		_, exponent := math.Frexp(size)
		unit, scaled := math.Ldexp(1, exponent-2), p.temporary(len(x))
		vec.Rescale(scaled, x, 0, 1/unit)
		s = p.moments(scaled)
		s.mean, s.spread = s.mean*unit, s.spread*unit
	}
	if s.spread <= roundingSpread*math.Abs(s.mean) {
		s.spread = 0
	}
	return s
}

func (p *problem) moments(x []float64) scaling {
	first, second := vec.Moments(x, p.w, x[0])
	shift := first / p.total
	return scaling{x[0] + shift, math.Sqrt(max(0, second/p.total-shift*shift))}
}

func (p *problem) standardised(x []float64, s scaling) []float64 {
	z := p.floats(len(x))
	vec.Rescale(z, x, s.mean, 1/s.spread)
	return z
}

func (p *problem) addNumeric(feature int, x []float64, b basis) {
	s := p.measure(x)
	if s.spread == 0 {
		return
	}
	degree := 1
	if b.degree > 1 && !twoValued(x) {
		degree = b.degree
	}
	if degree == 1 && math.Abs(s.mean) <= safeOffset*s.spread && s.spread > 1/safeSpread && s.spread < safeSpread {
		p.store = append(p.store, term{feature: feature, values: x, mean: s.mean, spread: s.spread})
		return
	}
	z := p.standardised(x, s)
	shapes := make([]shape, degree)
	shapes[0] = shape{s.mean, 1 / s.spread, p.ones[:1]}
	p.store = append(p.store, term{feature: feature, values: z, spread: 1, shape: &shapes[0]})
	offset := 0.0
	if b.penalised {
		offset = s.mean / s.spread
	}
	for k := 1; k < degree; k++ {
		shapes[k] = shape{s.mean, 1 / s.spread, p.shiftedPower(offset, k+1)}
		values, power := p.floats(len(x)), p.temporary(len(x))
		copy(power, z)
		for _, coef := range shapes[k].coef {
			vec.Axpy(coef, power, values)
			vec.Mul(power, power, z)
		}
		if v := p.measure(values); v.spread > 0 && v.spread < safeSpread {
			p.store = append(p.store, term{feature: feature, values: values, mean: v.mean, spread: v.spread, shape: &shapes[k]})
		}
	}
}

// shiftedPower gives the coefficients of z, z², … in (z + offset)^degree, the
// largest scaled to ±1. Up to a shift and a scale that is the raw column's
// power, without the constant that would swamp its digits.
func (p *problem) shiftedPower(offset float64, degree int) []float64 {
	coef := p.floats(degree)
	coef[degree-1] = 1
	for k := degree - 1; k >= 1; k-- {
		coef[k-1] = coef[k] * offset * float64(k+1) / float64(degree-k)
		vec.Rescale(coef, coef, 0, 1/vec.MaxAbs(coef))
	}
	return coef
}

func twoValued(x []float64) bool {
	other := x[0]
	for _, v := range x {
		if v != x[0] && v != other {
			if other != x[0] {
				return false
			}
			other = v
		}
	}
	return true
}

func (p *problem) addCategory(feature int, f models.Feature, b basis) {
	weights := p.temporary(f.Levels)
	clear(weights)
	next := make([]int32, f.Levels+1)
	for i, code := range f.Codes {
		weights[code] += p.w[i]
		next[code+1]++
	}
	seen := 0
	for level, weight := range weights {
		next[level+1] += next[level]
		if weight > 0 {
			seen++
		}
	}
	rows := make([]int32, len(f.Codes))
	for i, code := range f.Codes {
		rows[next[code]] = int32(i)
		next[code]++
	}
	commonest := slices.Index(weights, slices.Max(weights))
	p.commonest[feature] = int32(commonest)
	from, rare := int32(0), min(rareShare, rareRows/float64(len(rows)))
	for level, weight := range weights {
		if weight > 0 && (level != commonest || b.penalised && seen > 2) {
			share := weight / p.total
			p.store = append(p.store, term{
				feature: feature, mean: share, spread: math.Sqrt(max(share*(1-share), rare*(1-rare))),
				rows: rows[from:next[level]], codes: f.Codes, level: int32(level),
			})
		}
		from = next[level]
	}
}
