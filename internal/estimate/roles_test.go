package estimate_test

import (
	"fmt"
	"math"
	"testing"

	. "drss/internal/estimate/estimatetest"
	"drss/internal/models"
	"drss/internal/table"
)

// drivenBy has a column u of 1 or 3 that raises both the outcome and the chance of a label and of
// the treatment, whose effect is 1.
func drivenBy(seed uint64) *table.InMemory {
	d := NewDice(seed)
	return Build("y t full x u", 3000, func(int) []any {
		x, u, noise := d.Normal(), float64(1+2*d.IntN(2)), d.Normal()
		t := d.Flip(u - 3.5)
		return []any{d.Label(x+u+noise, u-4.3), t, x + u + t + noise, x, u}
	})
}

func TestAColumnWithARoleInformsTheModels(t *testing.T) {
	part := drivenBy(1)
	for name, c := range map[string]struct {
		command  string
		settings settings
		truth    float64
	}{
		"groups":      {mean, settings{By: "u"}, 2},
		"weights":     {mean, settings{Weights: "u"}, 2.5},
		"predictions": {mean, settings{PredictionColumn: "u"}, 2},
		"terms":       {regress, settings{On: []string{"u"}}, 0},
		"quantile":    {quantile, settings{Weights: "u", Own: own{"at": []float64{0.5}}}, 2.55},
		"effect":      {ate, settings{Outcome: "full", Treatment: "t", Weights: "u"}, 1},
	} {
		c.settings.Covariates, c.settings.Repeats = []string{"x"}, 1
		WantTruth(t, name, Run(t, c.command, c.settings, part).Estimates[0], c.truth, 0.25)
		WantWarning(t, Run(t, c.command, namedLearners(c.settings), part), "unadjusted_column", `"u"`)
	}
	excluded := Run(t, mean, settings{Covariates: []string{"x"}, By: "u", Exclude: []string{"u"}}, part)
	Near(t, "the mean without u, which is that of the labels", *excluded.Estimates[0].Estimate, 2.72, 0.2)
}

// namedLearners leaves a prediction column to be used as it is.
func namedLearners(s settings) settings {
	if s.OutcomeModel, s.PropensityModel = "linear", "logistic"; s.PredictionColumn != "" {
		s.OutcomeModel, s.Method = "", "drss"
	}
	return s
}

func TestAPredictionsScaleDoesNotMatter(t *testing.T) {
	d := NewDice(2)
	part := Build("y score", 3000, func(int) []any {
		score := d.Normal()
		return []any{d.Label(d.Flip(2*score), score-2.5), score}
	})
	s := settings{PredictionColumn: "score", Repeats: 1}
	want := Run(t, mean, s, part).Estimates[0]
	WantTruth(t, "the proportion", want, 0.5, 0.05)
	cents := With(part, "score", func(i int) any { return 500 - 100*Values(part, "score")[i] })
	Agree(t, Run(t, mean, s, cents).Estimates[0], *want.Estimate, *want.StdError, 0.1)
}

func TestWeightsThatFollowTheOutcomeAreNoCovariate(t *testing.T) {
	d := NewDice(3)
	all := Build("y t x w", 30000, func(int) []any {
		x := d.Normal()
		t := d.Flip(x / 2)
		y := d.Flip(t - 3)
		return []any{y, t, x, 10 - 9*y}
	})
	cases := RowsOf(all, func(i int) bool { return Values(all, "y")[i] == 1 || i%10 == 0 })
	r := Run(t, ate, settings{Weights: "w"}, cases)
	WantTruth(t, "the effect", r.Estimates[0], models.Logistic(-2)-models.Logistic(-3), 0.006)
}

// sites confounds a treatment, whose effect is 1, by the site.
func sites(seed uint64, count, size int) *table.InMemory {
	d, level := NewDice(seed), 0.0
	return Build("y t x site", count*size, func(i int) []any {
		if i%size == 0 {
			level = d.Normal()
		}
		x, t := d.Normal(), d.Flip(0.7*level)
		return []any{x + 2*level + t + d.Normal(), t, x, fmt.Sprint("s", i/size)}
	})
}

func TestSitesAreAdjustedFor(t *testing.T) {
	for name, c := range map[string]struct {
		settings settings
		part     *table.InMemory
	}{
		"as covariate and cluster": {settings{Covariates: []string{"x", "site"}, Cluster: "site"}, sites(1, 30, 50)},
		"as cluster":               {settings{Cluster: "site"}, sites(2, 30, 50)},
		"when many and small":      {settings{}, sites(3, 600, 8)},
	} {
		c.settings.Repeats = 1
		WantTruth(t, name, Run(t, ate, c.settings, c.part).Estimates[0], 1, 0.09)
	}
}

func TestUselessLevelsCostNothing(t *testing.T) {
	part, d := Selective(4, 5000, -3), NewDice(5)
	want := Run(t, mean, settings{Repeats: 1}, part).Estimates[0]
	coded := With(part, "code", func(int) any { return fmt.Sprint("c", d.IntN(400)) })
	Agree(t, Run(t, mean, settings{Repeats: 1}, coded).Estimates[0], *want.Estimate, *want.StdError, 0.2)
}

func TestFewClustersWithLabels(t *testing.T) {
	d := NewDice(6)
	levels := []float64{}
	for range 40 {
		levels = append(levels, 2*d.Normal())
	}
	part := Build("y t x site g", 1200, func(i int) []any {
		site := i % 40
		return []any{levels[site] + d.Normal()/10, Indicator(site < 4), d.Normal(), site, []string{"one", "b", "c"}[min(site, 1+site%2)]}
	})
	r := Run(t, ate, settings{Cluster: "site", Covariates: []string{"x"}, Repeats: 1}, part)
	treated := Find(t, r.Estimates, "mean_treated")
	WantWarning(t, r, "few_clusters", "4 clusters", `arm "1"`)
	Near(t, "the treated mean", *treated.Estimate, (levels[0]+levels[1]+levels[2]+levels[3])/4, 0.15)
	Near(t, "its degrees of freedom", *treated.DF, 3, 0.2)

	half := With(part, "y", func(i int) any { return d.Label(Values(part, "y")[i], 0) })
	r = Run(t, mean, Quick(settings{Cluster: "site", By: "g", Covariates: []string{"x"}}), half)
	WantWarning(t, r, "few_clusters", `1 cluster in group "one"`)
	if alone := r.Estimates[3]; alone.Group != "one" || alone.StdError != nil || r.Tests[0].Groups != 2 {
		t.Errorf("a group in one cluster gives %s", AsJSON(t, []any{alone, r.Tests}))
	}
}

func TestTheEffectiveSampleSizeAllowsForSamplingByArm(t *testing.T) {
	d := NewDice(7)
	part := Build("y t x w", 2400, func(i int) []any {
		treated := Indicator(i < 400)
		return []any{3 * d.Normal(), treated, d.Normal(), 20 - 19*treated}
	})
	r := Run(t, ate, settings{Weights: "w", Repeats: 1}, part)
	Near(t, "the effective sample size", r.Diagnostics.EffectiveSampleSize, 400, 20)
	Near(t, "the standard error", *r.Estimates[0].StdError, 3*math.Sqrt(1.0/400+1.0/2000), 0.015)
	if len(r.Warnings) > 0 {
		t.Error(r.Warnings)
	}
}
