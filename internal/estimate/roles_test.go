package estimate_test

import (
	"fmt"
	"math"
	"testing"

	"drss/internal/models"
	"drss/internal/result"
	"drss/internal/table"
)

// wantTruth fails unless the estimate is within 3 standard errors of the truth, and those are at most so large.
func wantTruth(t *testing.T, what string, e result.Estimate, truth, stdError float64) {
	t.Helper()
	if math.Abs(*e.Estimate-truth) > 3**e.StdError || *e.StdError > stdError {
		t.Errorf("%s: %.3f with a standard error of %.3f; want %.3f, and at most %.3f", what, *e.Estimate, *e.StdError, truth, stdError)
	}
}

// drivenBy has a column u of 1 or 3 that raises both the outcome and the chance of a label and of
// the treatment, whose effect is 1.
func drivenBy(seed uint64) *table.InMemory {
	d := newDice(seed)
	return build("y t full x u", 3000, func(int) []any {
		x, u, noise := d.normal(), float64(1+2*d.IntN(2)), d.normal()
		t := d.flip(u - 3.5)
		return []any{d.label(x+u+noise, u-4.3), t, x + u + t + noise, x, u}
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
		wantTruth(t, name, run(t, c.command, c.settings, part).Estimates[0], c.truth, 0.25)
		wantWarning(t, run(t, c.command, namedLearners(c.settings), part), "unadjusted_column", `"u"`)
	}
	excluded := run(t, mean, settings{Covariates: []string{"x"}, By: "u", Exclude: []string{"u"}}, part)
	near(t, "the mean without u, which is that of the labels", *excluded.Estimates[0].Estimate, 2.72, 0.2)
}

// namedLearners leaves a prediction column to be used as it is.
func namedLearners(s settings) settings {
	if s.OutcomeModel, s.PropensityModel = "linear", "logistic"; s.PredictionColumn != "" {
		s.OutcomeModel, s.Method = "", "drss"
	}
	return s
}

func TestAPredictionsScaleDoesNotMatter(t *testing.T) {
	d := newDice(2)
	part := build("y score", 3000, func(int) []any {
		score := d.normal()
		return []any{d.label(d.flip(2*score), score-2.5), score}
	})
	s := settings{PredictionColumn: "score", Repeats: 1}
	want := run(t, mean, s, part).Estimates[0]
	wantTruth(t, "the proportion", want, 0.5, 0.05)
	cents := with(part, "score", func(i int) any { return 500 - 100*values(part, "score")[i] })
	agree(t, run(t, mean, s, cents).Estimates[0], *want.Estimate, *want.StdError, 0.1)
}

func TestWeightsThatFollowTheOutcomeAreNoCovariate(t *testing.T) {
	d := newDice(3)
	all := build("y t x w", 30000, func(int) []any {
		x := d.normal()
		t := d.flip(x / 2)
		y := d.flip(t - 3)
		return []any{y, t, x, 10 - 9*y}
	})
	cases := rowsOf(all, func(i int) bool { return values(all, "y")[i] == 1 || i%10 == 0 })
	r := run(t, ate, settings{Weights: "w"}, cases)
	wantTruth(t, "the effect", r.Estimates[0], models.Logistic(-2)-models.Logistic(-3), 0.006)
}

// sites confounds a treatment, whose effect is 1, by the site.
func sites(seed uint64, count, size int) *table.InMemory {
	d, level := newDice(seed), 0.0
	return build("y t x site", count*size, func(i int) []any {
		if i%size == 0 {
			level = d.normal()
		}
		x, t := d.normal(), d.flip(0.7*level)
		return []any{x + 2*level + t + d.normal(), t, x, fmt.Sprint("s", i/size)}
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
		wantTruth(t, name, run(t, ate, c.settings, c.part).Estimates[0], 1, 0.09)
	}
}

func TestUselessLevelsCostNothing(t *testing.T) {
	part, d := selective(4, 5000, -3), newDice(5)
	want := run(t, mean, settings{Repeats: 1}, part).Estimates[0]
	coded := with(part, "code", func(int) any { return fmt.Sprint("c", d.IntN(400)) })
	agree(t, run(t, mean, settings{Repeats: 1}, coded).Estimates[0], *want.Estimate, *want.StdError, 0.2)
}

func TestFewClustersWithLabels(t *testing.T) {
	d := newDice(6)
	levels := []float64{}
	for range 40 {
		levels = append(levels, 2*d.normal())
	}
	part := build("y t x site g", 1200, func(i int) []any {
		site := i % 40
		return []any{levels[site] + d.normal()/10, btoi(site < 4), d.normal(), site, []string{"one", "b", "c"}[min(site, 1+site%2)]}
	})
	r := run(t, ate, settings{Cluster: "site", Covariates: []string{"x"}, Repeats: 1}, part)
	treated := find(t, r.Estimates, "mean_treated")
	wantWarning(t, r, "few_clusters", "4 clusters", `arm "1"`)
	near(t, "the treated mean", *treated.Estimate, (levels[0]+levels[1]+levels[2]+levels[3])/4, 0.15)
	near(t, "its degrees of freedom", *treated.DF, 3, 0.2)

	half := with(part, "y", func(i int) any { return d.label(values(part, "y")[i], 0) })
	r = run(t, mean, quick(settings{Cluster: "site", By: "g", Covariates: []string{"x"}}), half)
	wantWarning(t, r, "few_clusters", `1 cluster in group "one"`)
	if alone := r.Estimates[3]; alone.Group != "one" || alone.StdError != nil || r.Tests[0].Groups != 2 {
		t.Errorf("a group in one cluster gives %s", asJSON(t, []any{alone, r.Tests}))
	}
}

func TestTheEffectiveSampleSizeAllowsForSamplingByArm(t *testing.T) {
	d := newDice(7)
	part := build("y t x w", 2400, func(i int) []any {
		treated := btoi(i < 400)
		return []any{3 * d.normal(), treated, d.normal(), 20 - 19*treated}
	})
	r := run(t, ate, settings{Weights: "w", Repeats: 1}, part)
	near(t, "the effective sample size", r.Diagnostics.EffectiveSampleSize, 400, 20)
	near(t, "the standard error", *r.Estimates[0].StdError, 3*math.Sqrt(1.0/400+1.0/2000), 0.015)
	if len(r.Warnings) > 0 {
		t.Error(r.Warnings)
	}
}
