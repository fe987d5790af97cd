package simulate

import (
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"drss/internal/base/fault"
	"drss/internal/models"
	"drss/internal/result"
	"drss/internal/spec/option"
)

// A unit is one row's truth. The first arm is the labeled or treated one.
type unit struct {
	// index is the log-odds of a label, or of treatment, up to a constant.
	index   float64
	mean, y [2]float64
	stratum float64
}

// A setting is a family of tables with a known answer.
type setting struct {
	result.Size // by default
	// drivers is the number of covariates that matter.
	drivers int
	truth   float64
	// draw gets independent standard normals in x, and may change them.
	draw func(r *rand.Rand, x []float64) unit
	// levels, unless nil, names the values of the covariate at category.
	levels                []string
	category              int
	treatment, stratified bool
}

// powers is Sₖ = x₁ᵏ + x₂ᵏ + x₃ᵏ for k = 1, 2 and 3.
func powers(x []float64) (s1, s2, s3 float64) {
	for _, v := range x[:3] {
		s1, s2, s3 = s1+v, s2+v*v, s3+v*v*v
	}
	return s1, s2, s3
}

func sum(x []float64) (total float64) {
	for _, v := range x {
		total += v
	}
	return total
}

func noisy(r *rand.Rand, index, mean, sd float64) unit {
	return unit{index: index, mean: [2]float64{mean}, y: [2]float64{mean + sd*r.NormFloat64()}}
}

var paperSize = result.Size{N: 10_000, P: 10, Rate: 0.01}

// polynomial is the paper's settings a to f.
func polynomial(slope, square, cube float64) setting {
	return setting{Size: paperSize, drivers: 3, truth: -0.5 + 3*square, draw: func(r *rand.Rand, x []float64) unit {
		s1, s2, s3 := powers(x)
		return noisy(r, slope*x[0], -0.5+s1+square*s2+cube*s3, 1)
	}}
}

func stratified() setting {
	s := polynomial(0, 1, 0)
	draw := s.draw
	s.stratified, s.draw = true, func(r *rand.Rand, x []float64) unit {
		u := draw(r, x)
		if r.Float64() < models.Logistic(x[0]) {
			u.stratum = 1
		}
		return u
	}
	return s
}

func sparse(outcome, label int, size result.Size) setting {
	return setting{Size: size, drivers: max(outcome, label), truth: -0.5, draw: func(r *rand.Rand, x []float64) unit {
		return noisy(r, sum(x[:label])/math.Sqrt(float64(label)), -0.5+math.Sqrt(3/float64(outcome))*sum(x[:outcome]), 1)
	}}
}

// quadratic is the paper's g settings, where linear models are both wrong. The
// pairs are the coefficients of S₁ and S₂.
func quadratic(index, mean [2]float64) setting {
	return setting{Size: result.Size{N: 2000, P: 100, Rate: 0.05}, drivers: 3, truth: 2 + 3*mean[1], draw: func(r *rand.Rand, x []float64) unit {
		s1, s2, _ := powers(x)
		return noisy(r, index[0]*s1+index[1]*s2, 2+mean[0]*s1+mean[1]*s2, 1)
	}}
}

func skewed() setting {
	// The levels have the chances 1/2, 1/4, 1/8, 1/16 and 1/16.
	effects, pulls := []float64{0, 1, -1, 2, -2}, []float64{0, 0.5, -0.5, 1, -0.5}
	return setting{
		Size: result.Size{N: 10_000, P: 10, Rate: 0.02}, drivers: 4, truth: 1 + 0.5*math.Exp(0.32) + 0.125, levels: []string{"a", "b", "c", "d", "e"}, category: 3,
		draw: func(r *rand.Rand, x []float64) unit {
			level := min(int(-math.Log2(distuv.UnitNormal.CDF(x[3]))), len(effects)-1)
			z := x[0]
			x[0], x[1], x[2], x[3] = math.Exp(z), math.Exp(0.8*x[1]), math.Floor(math.Exp(x[2])), float64(level)
			return noisy(r, 0.7*z+0.3*math.Log1p(x[2])+pulls[level], 1+z+0.5*x[1]+effects[level], 1)
		},
	}
}

// curved is the design of Kang and Schafer (2007), with rare labels: the
// covariates are curved functions of the true drivers, and there is little noise.
func curved(r *rand.Rand, x []float64) unit {
	z := [4]float64(x)
	x[0], x[1] = math.Exp(z[0]/2), z[1]/(1+math.Exp(z[0]))+10
	product, total := z[0]*z[2]/25+0.6, z[1]+z[3]+20
	x[2], x[3] = product*product*product, total*total
	return noisy(r, -z[0]+0.5*z[1]-0.25*z[2]-0.1*z[3], 210+27.4*z[0]+13.7*(z[1]+z[2]+z[3]), 1)
}

func interactions(r *rand.Rand, x []float64) unit {
	mean := x[0] + x[0]*x[1] + x[1]*x[2]
	if x[3] > 0.5 {
		mean += 2
	}
	return noisy(r, 0.6*x[0]+0.4*x[1]+0.3*x[0]*x[1]+0.4*x[3], mean, 1)
}

func event(r *rand.Rand, probit float64) (chance, y float64) {
	chance = distuv.UnitNormal.CDF(probit)
	if r.Float64() < chance {
		y = 1
	}
	return chance, y
}

func rareEvent(r *rand.Rand, x []float64) (u unit) {
	u.index = 0.8 * x[0]
	u.mean[0], u.y[0] = event(r, -2.2+0.6*x[0]+0.4*x[1])
	return u
}

func treatment(r *rand.Rand, x []float64) (u unit) {
	u.index = 0.7*x[0] + 0.4*x[1]
	u.mean[1] = x[0] + x[1] + 0.5*x[2]
	u.mean[0] = u.mean[1] + 0.5 + x[0] + 0.5*x[2]*x[2]
	u.y = [2]float64{u.mean[0] + r.NormFloat64(), u.mean[1] + r.NormFloat64()}
	return u
}

func binaryTreatment(r *rand.Rand, x []float64) (u unit) {
	u.index = 0.7*x[0] + 0.4*x[1]
	u.mean[0], u.y[0] = event(r, -0.7+0.6*x[0]+0.3*x[1])
	u.mean[1], u.y[1] = event(r, -1.2+0.4*x[0]+0.3*x[1])
	return u
}

// meanProbit is E[Φ(a + b·x)] for standard normal x, where length is |b|².
func meanProbit(a, length float64) float64 { return distuv.UnitNormal.CDF(a / math.Sqrt(1+length)) }

var fixed = map[string]setting{
	"a": polynomial(0, 0, 0), "b": polynomial(0, 1, 0), "c": polynomial(1, 0, 0), "d": polynomial(1, 1, 0), "e": stratified(), "f": polynomial(1, 1, 0.2),
	"skewed":       skewed(),
	"curved":       {Size: result.Size{N: 10_000, P: 4, Rate: 0.02}, drivers: 4, truth: 210, draw: curved},
	"interactions": {Size: result.Size{N: 10_000, P: 10, Rate: 0.02}, drivers: 4, truth: 2 * distuv.UnitNormal.Survival(0.5), draw: interactions},
	"noisy": {Size: result.Size{N: 10_000, P: 10, Rate: 0.02}, drivers: 3, truth: -0.5, draw: func(r *rand.Rand, x []float64) unit {
		return noisy(r, -0.8*x[0], -0.5+sum(x[:3]), math.Exp(0.5*x[0]))
	}},
	"many-weak":        sparse(50, 50, result.Size{N: 10_000, P: 100, Rate: 0.03}),
	"rare-event":       {Size: result.Size{N: 10_000, P: 10, Rate: 0.02}, drivers: 2, truth: meanProbit(-2.2, 0.52), draw: rareEvent},
	"treatment":        {Size: paperSize, drivers: 3, truth: 1, draw: treatment, treatment: true},
	"treatment-binary": {Size: result.Size{N: 10_000, P: 10, Rate: 0.02}, drivers: 2, truth: meanProbit(-0.7, 0.45) - meanProbit(-1.2, 0.25), draw: binaryTreatment, treatment: true},
}

// Settings lists the names of the settings. M, P and R stand for numbers.
var Settings = []string{
	"a", "b", "c", "d", "e", "f", "sparse-M-P", "g1-R", "g2-R", "g3-R",
	"skewed", "curved", "interactions", "noisy", "many-weak", "rare-event", "treatment", "treatment-binary",
}

var (
	sparseName    = regexp.MustCompile(`^sparse-([1-9]\d{0,3})-([1-9]\d{0,3})$`)
	quadraticName = regexp.MustCompile(`^g([123])-(\d?\.?\d{1,6})$`)
)

func findSetting(name string) (setting, error) {
	if s, ok := fixed[name]; ok {
		return s, nil
	}
	if m := sparseName.FindStringSubmatch(name); m != nil {
		outcome, _ := strconv.Atoi(m[1])
		label, _ := strconv.Atoi(m[2])
		return sparse(outcome, label, result.Size{N: 50_000, P: max(500, outcome, label), Rate: 0.01}), nil
	}
	if m := quadraticName.FindStringSubmatch(name); m != nil {
		r, _ := strconv.ParseFloat(m[2], 64)
		return []setting{
			quadratic([2]float64{0.3, 0.3}, [2]float64{1 + 0.3*r, 0.3 * r}),
			quadratic([2]float64{0.5, r}, [2]float64{0.3, 0.3}),
			quadratic([2]float64{1, r}, [2]float64{1, r}),
		}[slices.Index([]string{"1", "2", "3"}, m[1])], nil
	}
	return setting{}, fault.Usage("%s cannot be %s; choose from %s, with numbers for M, P and R", option.Setting, fault.Quote(name), strings.Join(Settings, ", "))
}
