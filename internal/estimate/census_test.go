package estimate_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	. "drss/internal/estimate/estimatetest"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/table"
)

// This file holds plain, slow answers for a table in which every row is labeled. They share no code with
// the estimator, and know nothing of a fitting sample.

// awkward has far values of x, a rare level of site, a small group, a few heavy weights, and a classifier
// that hardly ever says yes.
func awkward(seed uint64) *table.InMemory {
	d := NewDice(seed)
	return Build("y size count event said kind x site g w block t chance", 2500, func(i int) []any {
		x, w, site, g, shift := math.Exp(d.Normal()), 1+d.Float64(), "ab"[i%2:i%2+1], "uv"[i/2%2:i/2%2+1], float64(i%2)/2
		switch {
		case i%500 == 7:
			x *= 15
		case i%100 == 11:
			site, shift = "c", 1
		case i%50 == 13 || i%50 == 14:
			g = "w"
		}
		if i%167 == 3 {
			w *= 60
		}
		count := distuv.Poisson{Lambda: math.Exp(0.03*min(x, 90) + shift), Src: d.Rand}.Rand()
		event, t := d.Flip(0.2*x+shift-1.5), d.Flip(0)
		return []any{
			math.Round(1000*(x+shift+t+math.Exp(d.Normal()))) / 1000, 2 + d.Float64(), count, event,
			d.Flip(2*event - 5), []string{"p", "q", "p", "q", "r"}[d.IntN(4)+Indicator(i%90 == 0)], x, site, g, w, i / 7, t, 0.5,
		}
	})
}

// A census has a weight and a unit for each row. The weight is 0 outside the domain.
type census struct {
	*table.InMemory
	w, unit []float64
}

func newCensus(part *table.InMemory, s settings, group string) census {
	c := census{InMemory: part}
	for i := range int(part.Size()) {
		w, unit := 1.0, float64(i)
		if s.Weights != "" {
			w = Values(part, s.Weights)[i]
		}
		if s.Cluster != "" {
			unit = Values(part, s.Cluster)[i]
		}
		if group != "" && Column(part, s.By).Word(i) != group {
			w = 0
		}
		c.w, c.unit = append(c.w, w), append(c.unit, unit)
	}
	return c
}

func (c census) each(f func(i int) float64) (list []float64) {
	for i := range c.w {
		list = append(list, f(i))
	}
	return list
}

func (c census) is(name, level string) []float64 {
	return c.each(func(i int) float64 { return float64(Indicator(Column(c.InMemory, name).Word(i) == level)) })
}

// stdError takes influence values that sum to 0.
func (c census) stdError(influence []float64) float64 {
	totals := make([]float64, int(slices.Max(c.unit))+1)
	for i, v := range influence {
		totals[int(c.unit[i])] += v
	}
	n := float64(len(totals))
	return math.Sqrt(floats.Dot(totals, totals) * n / (n - 1))
}

// ratio is Σwy/Σwx, with its influence values. An x of nil is 1.
func (c census) ratio(y, x []float64) (value float64, influence []float64) {
	if x == nil {
		x = c.each(func(int) float64 { return 1 })
	}
	below := floats.Dot(c.w, x)
	value = floats.Dot(c.w, y) / below
	return value, c.each(func(i int) float64 { return c.w[i] * (y[i] - value*x[i]) / below })
}

func (c census) checkRatio(t *testing.T, got result.Estimate, y, x []float64) {
	t.Helper()
	value, influence := c.ratio(y, x)
	Agree(t, got, value, c.stdError(influence), 1e-6)
}

// regress returns the coefficients, and their HC1 standard errors.
func (c census) regress(family string, y []float64, terms ...[]float64) (coefficients, stdErrors []float64) {
	q, rows := len(terms), float64(floats.Count(func(w float64) bool { return w > 0 }, c.w))
	b, influence := mat.NewVecDense(q, nil), mat.NewDense(q, len(y), nil)
	for length := 1.0; length > 1e-11; {
		information, scores := mat.NewDense(q, q, nil), mat.NewDense(q, len(y), nil)
		for i, w := range c.w {
			z := mat.NewVecDense(q, nil)
			for j, term := range terms {
				z.SetVec(j, term[i]*float64(Indicator(w > 0)))
			}
			mean, slope := mat.Dot(z, b), 1.0
			switch family {
			case "poisson":
				mean, slope = math.Exp(mean), math.Exp(mean)
			case spec.Logistic:
				mean = 1 / (1 + math.Exp(-mean))
				slope = mean * (1 - mean)
			}
			information.RankOne(information, w*slope, z, z)
			z.ScaleVec(w*(y[i]-mean), z)
			scores.SetCol(i, z.RawVector().Data)
		}
		if err := influence.Solve(information, scores); err != nil {
			panic(err)
		}
		step, furthest := mat.NewVecDense(q, nil), 0.0
		for j := range q {
			step.SetVec(j, floats.Sum(influence.RawRowView(j)))
			furthest += math.Abs(step.AtVec(j)) * slices.Max(terms[j])
		}
		length = mat.Norm(step, 2)
		b.AddScaledVec(b, min(1, 3/furthest), step)
	}
	for j := range q {
		stdErrors = append(stdErrors, c.stdError(influence.RawRowView(j))*math.Sqrt((rows-1)/(rows-float64(q))))
	}
	return b.RawVector().Data, stdErrors
}

// quantile is R's type 1, with weights.
func (c census) quantile(y []float64, at float64) float64 {
	sorted, order, below := slices.Clone(y), make([]int, len(y)), 0.0
	floats.Argsort(sorted, order)
	total := floats.Sum(c.w)
	for k, i := range order {
		below += c.w[i] / total
		if below >= min(at, 1)-1e-10 && c.w[i] > 0 {
			return sorted[k]
		}
	}
	panic("the weights do not sum to their total")
}

// checkQuantile takes Woodruff's interval, whose heights go at least as far as on the log-odds.
func (c census) checkQuantile(t *testing.T, got result.Estimate, y []float64) {
	t.Helper()
	at := *got.At
	value := c.quantile(y, at)
	height, influence := c.ratio(c.each(func(i int) float64 { return float64(Indicator(y[i] <= value)) }), nil)
	critical := distuv.StudentsT{Sigma: 1, Nu: *got.DF}.Quantile(0.975)
	half := critical * c.stdError(influence) * math.Sqrt(max(1, at*(1-at)/(height*(1-height))))
	lowest := func(at float64) float64 {
		skewed := 1 / (1 + (1-at)/at*math.Exp(half/(at*(1-at))))
		return max(0.8*skewed, min(skewed, at-half))
	}
	Agree(t, got, value, (c.quantile(y, 1-lowest(1-at))-c.quantile(y, lowest(at)))/(2*critical), 1e-6)
}

func named(name, group string) string { return Key(result.Estimate{Name: name, Group: group}) }

// censusChecks compares each question with its plain answer in a domain. asked is the settings to ask it with.
var censusChecks = []struct {
	command string
	asked   settings
	check   func(t *testing.T, c census, group string, got []result.Estimate)
}{
	{mean, settings{}, func(t *testing.T, c census, group string, got []result.Estimate) {
		c.checkRatio(t, Find(t, got, named("mean", group)), Values(c.InMemory, "y"), nil)
	}},
	{mean, settings{Outcome: "kind", Shares: true}, func(t *testing.T, c census, group string, got []result.Estimate) {
		c.checkRatio(t, Find(t, got, named("share p", group)), c.is("kind", "p"), nil)
	}},
	{ratio, settings{Own: own{"over": "size"}}, func(t *testing.T, c census, group string, got []result.Estimate) {
		c.checkRatio(t, Find(t, got, named("ratio", group)), Values(c.InMemory, "y"), Values(c.InMemory, "size"))
	}},
	{rank, settings{}, func(t *testing.T, c census, group string, got []result.Estimate) {
		if group != "" {
			c.checkRatio(t, Find(t, got, named("mean", group)), Values(c.InMemory, "y"), nil)
		}
	}},
	{metrics, settings{Outcome: "event", Own: own{"predicted": "said"}}, checkMetrics},
	{quantile, settings{Own: own{"at": []float64{0.3, 0.75}}}, func(t *testing.T, c census, group string, got []result.Estimate) {
		for _, at := range []string{" 0.3", " 0.75"} {
			c.checkQuantile(t, Find(t, got, named("quantile", group)+at), Values(c.InMemory, "y"))
		}
	}},
	{regress, settings{On: onSite}, checkRegression("linear", "y")},
	{regress, settings{On: onSite, Outcome: "count", Own: own{"family": "poisson"}}, checkRegression("poisson", "count")},
	{regress, settings{On: onSite, Outcome: "event", Own: own{"family": "logistic"}}, checkRegression("logistic", "event")},
}

var onSite = []string{"x", "site"}

func checkMetrics(t *testing.T, c census, group string, got []result.Estimate) {
	event, said := Values(c.InMemory, "event"), Values(c.InMemory, "said")
	if group == "w" {
		return // it may have no positive prediction
	}
	hits := c.each(func(i int) float64 { return event[i] * said[i] })
	c.checkRatio(t, Find(t, got, named("precision", group)), hits, said)
	c.checkRatio(t, Find(t, got, named("recall", group)), hits, event)
}

func checkRegression(family, outcome string) func(*testing.T, census, string, []result.Estimate) {
	return func(t *testing.T, c census, group string, got []result.Estimate) {
		terms := [][]float64{c.each(func(int) float64 { return 1 }), Values(c.InMemory, "x"), c.is("site", "b")}
		if rare := c.is("site", "c"); floats.Dot(rare, c.w) > 0 {
			terms = append(terms, rare)
		} else if e := Find(t, got, named("site=c", group)); e.Estimate != nil {
			t.Errorf("group %s lacks the level, yet has the coefficient %v", group, *e.Estimate)
		}
		coefficients, stdErrors := c.regress(family, Values(c.InMemory, outcome), terms...)
		for j, name := range []string{"(intercept)", "x", "site=b", "site=c"}[:len(terms)] {
			Agree(t, Find(t, got, named(name, group)), coefficients[j], stdErrors[j], 1e-3)
		}
	}
}

func TestEveryQuestionOfACensusHasItsPlainAnswerOnBothSidesOfTheCap(t *testing.T) {
	for seed, design := range []settings{{}, {Weights: "w"}, {Weights: "w", Cluster: "block"}} {
		part := awkward(uint64(seed))
		for k, question := range censusChecks {
			t.Run(fmt.Sprint(question.command, k, "/", design.Weights, design.Cluster), func(t *testing.T) {
				s := Quick(question.asked)
				s.Weights, s.Cluster, s.By, s.Covariates, s.Repeats = design.Weights, design.Cluster, "g", []string{"x"}, 1
				s.Seed, s.FitRows = uint64(seed), spec.AllRows
				whole := Run(t, question.command, s, part).Estimates
				s.FitRows = "150"
				sampled := Run(t, question.command, s, part)
				if sampled.Data.FitRows > 1000 {
					t.Fatalf("the sample has %d rows", sampled.Data.FitRows)
				}
				for _, group := range []string{"", "u", "v", "w"} {
					question.check(t, newCensus(part, s, group), group, whole)
					question.check(t, newCensus(part, s, group), group, sampled.Estimates)
				}
				for i, e := range whole {
					if e.DF != nil {
						Near(t, "the degrees of freedom of "+Key(e), *sampled.Estimates[i].DF / *e.DF, 1, 0.01)
					}
				}
			})
		}
	}
}

// An effect rests on its models, which learn from the sample. Given those, it is the mean of its scores.
func TestAnEffectIsTheMeanOfItsScoresOnBothSidesOfTheCap(t *testing.T) {
	part := awkward(4)
	s := Quick(settings{Weights: "w", PropensityColumn: "chance", Covariates: []string{"x"}, FitRows: spec.AllRows})
	whole := Run(t, ate, s, part).Estimates[0]
	s.FitRows = "150"
	Agree(t, Run(t, ate, s, part).Estimates[0], *whole.Estimate, *whole.StdError, 0.25)
	for _, s.FitRows = range []string{spec.AllRows, "150"} {
		r, scores := Scored(t, Ask(ate, Paper(s), part))
		newCensus(part, s, "").checkRatio(t, r.Estimates[0], Values(scores, "score"), nil)
		Near(t, "the mean weight", floats.Sum(Values(scores, "weight"))/float64(part.Size()), 1, 1e-12)
	}
}
