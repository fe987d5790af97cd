package estimate_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"drss/internal/estimate"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/spec/option"
	"drss/internal/table"
	"drss/internal/warning"
)

// stratified has three strata of 40 rows, in 8 clusters each, whose names repeat in every stratum.
func stratified() *table.InMemory {
	d := newDice(9)
	return build("y x stratum psu rows psus g", 120, func(i int) []any {
		h := i / 40
		return []any{10*float64(h) + float64(i%8) + d.normal(), d.normal(), h, i % 8, []int{50, 400, 2000}[h], []int{10, 80, 400}[h], "ab"[i%3%2:][:1]}
	})
}

// ofTotal is Σ (1 − n/N)·n·s² over the strata's units (Cochran, 1977, section 5.3).
func ofTotal(weighted []float64, units int, sizes []float64) (variance float64) {
	for h, size := range sizes {
		totals := make([]float64, units)
		for i, v := range weighted[40*h:][:40] {
			totals[i%units] += v
		}
		variance += (1 - float64(units)/size) * float64(units) * stat.Variance(totals, nil)
	}
	return variance
}

func TestAStratifiedSampleHasTheTextbookVariance(t *testing.T) {
	part := stratified()
	for _, c := range []struct {
		cluster, fpc string
		units        int
		sizes        []float64
	}{{"", "rows", 40, []float64{50, 400, 2000}}, {"psu", "psus", 8, []float64{10, 80, 400}}} {
		r := run(t, mean, quick(settings{Covariates: []string{"x"}, DesignStrata: "stratum", Cluster: c.cluster, FPC: c.fpc, Own: own{"total": true}, By: "g"}), part)
		for _, group := range []string{"", "b"} {
			weighted, weights, total, size := make([]float64, 120), make([]float64, 120), 0.0, 0.0
			for i, y := range values(part, "y") {
				if group == "" || column(part, "g").Word(i) == group {
					weights[i] = c.sizes[i/40] / float64(c.units)
					weighted[i], total, size = weights[i]*y, total+weights[i]*y, size+weights[i]
				}
			}
			of := func(name string) result.Estimate {
				return find(t, r.Estimates, key(result.Estimate{Name: name, Group: group}))
			}
			agree(t, of("total"), total, math.Sqrt(ofTotal(weighted, c.units, c.sizes)), 1e-6)
			for i := range weighted {
				weighted[i] = (weighted[i] - weights[i]*total/size) / size
			}
			agree(t, of("mean"), total/size, math.Sqrt(ofTotal(weighted, c.units, c.sizes)), 1e-6)
		}
		near(t, "the degrees of freedom", *r.Estimates[0].DF, float64(3*c.units-3), 0)
	}
}

// In a census with a third of its rows labeled, all of the variance is that of labeling.
func TestAFinitePopulationTakesNothingFromLabeling(t *testing.T) {
	d := newDice(3)
	part := build("y x size", 900, func(i int) []any { return []any{[]float64{d.normal(), math.NaN(), math.NaN()}[i%3], d.normal(), 900} })
	r := run(t, mean, quick(settings{FPC: "size", Compare: true}), part)
	for _, e := range append(r.Comparisons, r.Estimates...) {
		if e.StdError != nil || e.Method == spec.Calibrated {
			near(t, e.Method+"'s standard error", *e.StdError, math.Sqrt((1-1.0/3)/300), 0.008)
		}
	}
}

func TestAFaultyDesignIsRefusedByName(t *testing.T) {
	part, s := stratified(), quick(settings{Covariates: []string{"x"}, DesignStrata: "stratum", Cluster: "psu"})
	_ = wantError(t, ask(mean, s, withCell(part, "stratum", 0, 7)), `only one cluster in stratum "7"`, "merge")
	s.FPC = "psus"
	_ = wantError(t, ask(mean, s, withCell(part, "psus", 0, 11)), "runs from 10 to 11")
	_ = wantError(t, ask(mean, s, with(part, "psus", func(int) any { return 0.5 })), "not a fraction")
}

// volunteers gives those of a population whose mean is 1, and a sample of it that favours large x2.
func volunteers(seed uint64) (joined, reference *table.InMemory) {
	d := newDice(seed)
	all := build("y x1 x2 g w", 30_000, func(int) []any {
		x1, x2 := d.normal(), d.normal()
		_, g := d.group()
		return []any{curved(x1, x2) + d.normal(), x1, x2, g, []int{60, 20}[int(max(0, math.Copysign(1, x2)))]}
	})
	joined = rowsOf(all, func(i int) bool { return d.flip(-4.2+0.7*values(all, "x1")[i]) == 1 })
	reference = rowsOf(all, func(i int) bool { return d.Float64()*values(all, "w")[i] < 1 })
	joined.Header, joined.Columns = joined.Header[:4], joined.Columns[:4]
	reference.Header, reference.Columns, reference.Title = reference.Header[1:], reference.Columns[1:], "reference.csv"
	return joined, reference
}

func askBeside(command string, s settings, joined, reference *table.InMemory) estimate.Input {
	s.Reference, s.Weights = reference.Title, "w"
	in := ask(command, s, joined)
	in.Further = map[option.Name][]table.Part{option.Reference: {reference}}
	return in
}

func TestVolunteersStandForTheReference(t *testing.T) {
	joined, reference := volunteers(1)
	for _, c := range []struct {
		question
		truth
	}{
		{question{"", mean, settings{}}, truth{"mean", 1}},
		{question{"", mean, settings{By: "g"}}, truth{"mean b", 1}},
		{question{"", mean, settings{Own: own{"total": true}}}, truth{"total", 30_000}},
		{question{"", mean, settings{Outcome: "g", Shares: true, Covariates: []string{"x1"}}}, truth{"share a", 0.5}},
		{question{"", regress, settings{On: []string{"x2"}}}, truth{"(intercept)", 1}},
	} {
		bare := reference
		if c.settings.Shares {
			bare = rowsOf(reference, func(int) bool { return true })
			bare.Header, bare.Columns = slices.Delete(bare.Header, 2, 3), slices.Delete(bare.Columns, 2, 3)
		}
		e := find(t, answer(t, askBeside(c.command, seeded(c.settings, 1), joined, bare), nil).Estimates, c.key)
		near(t, c.key, *e.Estimate, c.value, min(0.75*width(e), 0.3*c.value))
	}
}

func TestVolunteersAreCoveredAtTheLevel(t *testing.T) {
	var r record
	for _, res := range repeat(t, 100, func(_ dice, seed uint64) (*result.Result, error) {
		joined, reference := volunteers(seed)
		return try(askBeside(mean, seeded(quick(settings{OutcomeModel: "poly"}), seed), joined, reference), nil)
	}) {
		r.add(res.Estimates[0], 1)
	}
	r.check(t, "the mean")
	near(t, "the width in RMSEs", r.widths/r.draws/math.Sqrt(r.squares/r.draws), 4, 0.8)
}

func TestAReferenceChangesNoBitThroughTheStages(t *testing.T) {
	joined, reference := volunteers(2)
	in := askBeside(mean, quick(settings{By: "g", DesignStrata: "stratum", FitRows: "150"}), joined, with(reference, "stratum", func(i int) any { return i % 4 }))
	want := answer(t, in, nil)
	in.Workers = 3
	got, err := byHand(t, in, []int{0, 1}, []int{0, 1})
	if err != nil {
		t.Fatal(err)
	}
	sameBits(t, "by hand", got, want)
}

func TestSurveysWithoutTheirFlagsArePointedToThem(t *testing.T) {
	joined, reference := volunteers(3)
	wantWarning(t, run(t, mean, quick(settings{Covariates: []string{"x1"}}), joined, reference), warning.SurveyDesign, "--reference", "--weights w")
	s := quick(settings{Covariates: []string{"x"}, Strata: "stratum", PropensityModel: spec.StratumRates})
	wantWarning(t, run(t, mean, s, stratified()), warning.SurveyDesign, "--design-strata")
}

func TestLevelsThatTheFilesDoNotShareAreNamed(t *testing.T) {
	joined, reference := volunteers(4)
	respelt := with(reference, "g", func(i int) any {
		return map[string]string{"a": "a", "b": "b", "c": "sea"}[column(reference, "g").Word(i)]
	})
	wantWarning(t, answer(t, askBeside(mean, quick(settings{}), joined, respelt), nil), warning.FilesDiffer, `volunteers have "c"`, `reference has "sea"`)
}
