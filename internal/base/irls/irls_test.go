package irls

import (
	"math"
	"slices"
	"testing"

	"drss/internal/base/linalg"
	"drss/internal/base/random"
	"drss/internal/base/vec"
)

var families = []Family{Gaussian, Binomial, Poisson, Gamma}

// draw returns a regression on a constant and one normal term.
func draw(family Family, seed uint64, n int) Problem {
	r, ones := random.New(seed), slices.Repeat([]float64{1}, n)
	x, y := make([]float64, n), make([]float64, n)
	for i := range x {
		x[i] = r.NormFloat64()
		mean := family.Mean(0.3 + 0.5*x[i])
		switch family {
		case Gaussian:
			y[i] = mean + r.NormFloat64()
		case Binomial:
			y[i] = math.Floor(mean + r.Float64())
		case Poisson:
			y[i] = math.Floor(2 * mean * r.Float64())
		case Gamma:
			y[i] = mean * r.ExpFloat64()
		}
	}
	return Problem{Family: family, Columns: [][]float64{ones, x}, Y: y, Weight: slices.Clone(ones), Offset: make([]float64, n)}
}

// wantMinimum checks that the fit converged, and that each score is 0 beside the sizes of its terms.
func wantMinimum(t *testing.T, name string, p Problem) {
	t.Helper()
	fit := p.Solve()
	if !fit.Converged {
		t.Errorf("%s, family %d: not converged, at %v", name, p.Family, fit.Coefficients)
		return
	}
	link := linalg.Combine(slices.Clone(p.Offset), p.Columns, fit.Coefficients)
	for j, column := range p.Columns {
		var score, size float64
		for i, x := range column {
			if p.Weight[i] == 0 {
				continue
			}
			y, mean := p.Y[i], p.Family.Mean(link[i])
			if p.Family == Gamma {
				y, mean = y/mean, 1
			}
			score += p.Weight[i] * x * (y - mean)
			size += p.Weight[i] * math.Abs(x) * (math.Abs(y) + math.Abs(mean))
		}
		if p.Penalty != nil {
			score -= p.Penalty[j] * fit.Coefficients[j]
		}
		if p.Pull != nil {
			score += p.Pull[j]
		}
		if !(math.Abs(score) <= 1e-8*size) {
			t.Errorf("%s, family %d: score %d is %g of %g", name, p.Family, j, score, size)
		}
	}
}

// pulled moves the outcomes into Pull, which leaves the minimum where it is.
func pulled(p Problem) Problem {
	weighted := make([]float64, len(p.Y))
	vec.Mul(weighted, p.Y, p.Weight)
	p.Y, p.Pull = make([]float64, len(p.Y)), linalg.Dots(p.Columns, weighted)
	return p
}

func TestSolveZeroesTheScores(t *testing.T) {
	for name, change := range map[string]func(p *Problem){
		"plain":                      func(*Problem) {},
		"a far value":                func(p *Problem) { p.Columns[1][0], p.Y[0] = 3000, 1 },
		"heavy weights":              func(p *Problem) { p.Weight[0], p.Weight[1], p.Weight[2] = 1e6, 1e4, 1e5 },
		"tiny weights":               func(p *Problem) { vec.Rescale(p.Weight, p.Weight, 0, 1e-30) },
		"large units":                func(p *Problem) { vec.Rescale(p.Columns[1], p.Columns[1], 0, 1e12) },
		"far offsets":                func(p *Problem) { vec.Rescale(p.Offset, p.Offset, 20, 1) },
		"a penalty":                  func(p *Problem) { p.Penalty = []float64{0, 40} },
		"a copied term":              func(p *Problem) { p.Columns = append(p.Columns, p.Columns[1]) },
		"a far value without weight": func(p *Problem) { p.Columns[1][0], p.Weight[0] = 1e5, 0 },
	} {
		for _, family := range families {
			for seed := range uint64(5) {
				p := draw(family, seed, 400)
				change(&p)
				wantMinimum(t, name, p)
				if family != Gamma {
					wantMinimum(t, name+", by Pull", pulled(p))
				}
			}
		}
	}
}

// One row of 5,000 has x = 70, as after standardising. A step of length 1 gives it a mean near e^70.
func TestPoissonOnASkewedTermMatchesTheClosedForm(t *testing.T) {
	const n, far, usual, high = 5000, 70, 2, 900
	p := draw(Poisson, 1, n)
	clear(p.Columns[1])
	p.Y = slices.Repeat([]float64{usual}, n)
	p.Columns[1][0], p.Y[0] = far, high
	for _, scale := range []float64{1, 20} {
		p.Columns[1][0] = far * scale
		fit, slope := p.Solve(), math.Log(high/usual)/(far*scale)
		if !fit.Converged || math.Abs(fit.Coefficients[0]-math.Log(usual)) > 1e-9 || math.Abs(fit.Coefficients[1]/slope-1) > 1e-9 {
			t.Errorf("got %+v, want log 2 and %v", fit, slope)
		}
	}
}

func TestSeparationConvergesOnlyWithAPenalty(t *testing.T) {
	// rareLevel makes the term a centred indicator of the first rows, and gives those the outcome 0.
	rareLevel := func(p *Problem) {
		for i := range p.Y {
			p.Columns[1][i] = -0.1
			if i < 4 {
				p.Columns[1][i], p.Y[i] = 9.9, 0
			}
		}
	}
	complete := func(p *Problem) {
		for i, x := range p.Columns[1] {
			p.Y[i] = max(0, math.Copysign(1, x))
		}
	}
	for name, test := range map[string]struct {
		family Family
		change func(*Problem)
	}{
		"complete":               {Binomial, complete},
		"a level without events": {Binomial, rareLevel},
		"a level without counts": {Poisson, rareLevel},
		"no events":              {Binomial, func(p *Problem) { clear(p.Y) }},
	} {
		p := draw(test.family, 1, 400)
		test.change(&p)
		for _, form := range []Problem{p, pulled(p)} {
			if fit := form.Solve(); fit.Converged {
				t.Errorf("%s: converged at %v", name, fit.Coefficients)
			}
		}
		p.Penalty = []float64{0.1, 0.1}
		wantMinimum(t, name, p)
	}
}

func TestNoMinimumIsNotConverged(t *testing.T) {
	for name, change := range map[string]func(p *Problem){
		"an outcome that is NaN": func(p *Problem) { p.Y[0] = math.NaN() },
		"an infinite term":       func(p *Problem) { p.Columns[1][0] = math.Inf(1) },
		"a pull that no row opposes": func(p *Problem) {
			p.Columns, p.Pull = append(p.Columns, p.Columns[1]), []float64{0, 1, -1}
		},
	} {
		for _, family := range families {
			p := draw(family, 1, 100)
			change(&p)
			if fit := p.Solve(); fit.Converged {
				t.Errorf("%s, family %d: converged at %v", name, family, fit.Coefficients)
			}
		}
	}
}
