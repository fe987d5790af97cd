package estimate_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"drss/internal/estimate"
	. "drss/internal/estimate/estimatetest"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/spec/option"
	"drss/internal/table"
	"drss/internal/warning"
)

// stratified has three strata of 40 rows, in 8 clusters each, whose names repeat in every stratum.
func stratified() *table.InMemory {
	d := NewDice(9)
	return Build("y x stratum psu rows psus g", 120, func(i int) []any {
		h := i / 40
		return []any{10*float64(h) + float64(i%8) + d.Normal(), d.Normal(), h, i % 8, []int{50, 400, 2000}[h], []int{10, 80, 400}[h], "ab"[i%3%2:][:1]}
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
		r := Run(t, mean, Quick(settings{Covariates: []string{"x"}, DesignStrata: "stratum", Cluster: c.cluster, FPC: c.fpc, Own: own{"total": true}, By: "g"}), part)
		for _, group := range []string{"", "b"} {
			weighted, weights, total, size := make([]float64, 120), make([]float64, 120), 0.0, 0.0
			for i, y := range Values(part, "y") {
				if group == "" || Column(part, "g").Word(i) == group {
					weights[i] = c.sizes[i/40] / float64(c.units)
					weighted[i], total, size = weights[i]*y, total+weights[i]*y, size+weights[i]
				}
			}
			of := func(name string) result.Estimate {
				return Find(t, r.Estimates, Key(result.Estimate{Name: name, Group: group}))
			}
			Agree(t, of("total"), total, math.Sqrt(ofTotal(weighted, c.units, c.sizes)), 1e-6)
			for i := range weighted {
				weighted[i] = (weighted[i] - weights[i]*total/size) / size
			}
			Agree(t, of("mean"), total/size, math.Sqrt(ofTotal(weighted, c.units, c.sizes)), 1e-6)
		}
		Near(t, "the degrees of freedom", *r.Estimates[0].DF, float64(3*c.units-3), 0)
	}
}

// In a census with a third of its rows labeled, all of the variance is that of labeling.
func TestAFinitePopulationTakesNothingFromLabeling(t *testing.T) {
	d := NewDice(3)
	part := Build("y x size", 900, func(i int) []any { return []any{[]float64{d.Normal(), math.NaN(), math.NaN()}[i%3], d.Normal(), 900} })
	r := Run(t, mean, Quick(settings{FPC: "size", Compare: true}), part)
	for _, e := range append(r.Comparisons, r.Estimates...) {
		if e.StdError != nil || e.Method == spec.Calibrated {
			Near(t, e.Method+"'s standard error", *e.StdError, math.Sqrt((1-1.0/3)/300), 0.008)
		}
	}
}

func TestAFaultyDesignIsRefusedByName(t *testing.T) {
	part, s := stratified(), Quick(settings{Covariates: []string{"x"}, DesignStrata: "stratum", Cluster: "psu"})
	_ = WantError(t, Ask(mean, s, WithCell(part, "stratum", 0, 7)), `only one cluster in stratum "7"`, "merge")
	s.FPC = "psus"
	_ = WantError(t, Ask(mean, s, WithCell(part, "psus", 0, 11)), "runs from 10 to 11")
	_ = WantError(t, Ask(mean, s, With(part, "psus", func(int) any { return 0.5 })), "not a fraction")
}

// volunteers gives those of a population whose mean is 1, and a sample of it that favours large x2.
func volunteers(seed uint64) (joined, reference *table.InMemory) {
	d := NewDice(seed)
	all := Build("y x1 x2 g w", 30_000, func(int) []any {
		x1, x2 := d.Normal(), d.Normal()
		_, g := drawGroup(d)
		return []any{curved(x1, x2) + d.Normal(), x1, x2, g, []int{60, 20}[int(max(0, math.Copysign(1, x2)))]}
	})
	joined = RowsOf(all, func(i int) bool { return d.Flip(-4.2+0.7*Values(all, "x1")[i]) == 1 })
	reference = RowsOf(all, func(i int) bool { return d.Float64()*Values(all, "w")[i] < 1 })
	joined.Header, joined.Columns = joined.Header[:4], joined.Columns[:4]
	reference.Header, reference.Columns, reference.Title = reference.Header[1:], reference.Columns[1:], "reference.csv"
	return joined, reference
}

func askBeside(command string, s settings, joined, reference *table.InMemory) estimate.Input {
	s.Reference, s.Weights = reference.Title, "w"
	in := Ask(command, s, joined)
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
			bare = RowsOf(reference, func(int) bool { return true })
			bare.Header, bare.Columns = slices.Delete(bare.Header, 2, 3), slices.Delete(bare.Columns, 2, 3)
		}
		e := Find(t, Answer(t, askBeside(c.command, seeded(c.settings, 1), joined, bare), nil).Estimates, c.key)
		Near(t, c.key, *e.Estimate, c.value, min(0.75*Width(e), 0.3*c.value))
	}
}

func TestVolunteersAreCoveredAtTheLevel(t *testing.T) {
	var r record
	for _, res := range repeat(t, 100, func(_ Dice, seed uint64) (*result.Result, error) {
		joined, reference := volunteers(seed)
		return Try(askBeside(mean, seeded(Quick(settings{OutcomeModel: "poly"}), seed), joined, reference), nil)
	}) {
		r.add(res.Estimates[0], 1)
	}
	r.check(t, "the mean")
	Near(t, "the width in RMSEs", r.widths/r.draws/math.Sqrt(r.squares/r.draws), 4, 0.8)
}

func TestAReferenceChangesNoBitThroughTheStages(t *testing.T) {
	joined, reference := volunteers(2)
	in := askBeside(mean, Quick(settings{By: "g", DesignStrata: "stratum", FitRows: "150"}), joined, With(reference, "stratum", func(i int) any { return i % 4 }))
	want := Answer(t, in, nil)
	in.Workers = 3
	got, err := ByHand(t, in, []int{0, 1}, []int{0, 1})
	if err != nil {
		t.Fatal(err)
	}
	SameBits(t, "by hand", got, want)
}

func TestSurveysWithoutTheirFlagsArePointedToThem(t *testing.T) {
	joined, reference := volunteers(3)
	WantWarning(t, Run(t, mean, Quick(settings{Covariates: []string{"x1"}}), joined, reference), warning.SurveyDesign, "--reference", "--weights w")
	s := Quick(settings{Covariates: []string{"x"}, Strata: "stratum", PropensityModel: spec.StratumRates})
	WantWarning(t, Run(t, mean, s, stratified()), warning.SurveyDesign, "--design-strata")
}

func TestLevelsThatTheFilesDoNotShareAreNamed(t *testing.T) {
	joined, reference := volunteers(4)
	respelt := With(reference, "g", func(i int) any {
		return map[string]string{"a": "a", "b": "b", "c": "sea"}[Column(reference, "g").Word(i)]
	})
	WantWarning(t, Answer(t, askBeside(mean, Quick(settings{}), joined, respelt), nil), warning.FilesDiffer, `volunteers have "c"`, `reference has "sea"`)
}
