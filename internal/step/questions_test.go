package step_test

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"testing"

	"drss/internal/estimate"
	. "drss/internal/estimate/estimatetest"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/spec/option"
	"drss/internal/table"
	"drss/internal/warning"
)

func further(in estimate.Input, name option.Name, part *table.InMemory) estimate.Input {
	in.Further = map[option.Name][]table.Part{name: {part}}
	return in
}

// withoutSteps removes what a result says of its steps.
func withoutSteps(r *result.Result) *result.Result {
	r.Settings.Where, r.Settings.Derive, r.Data.Filter = nil, nil, nil
	for a := range r.Diagnostics.Arms {
		r.Diagnostics.Arms[a].HeaviestRows = nil
	}
	return r
}

func TestAFilterGivesTheBitsOfItsOwnFile(t *testing.T) {
	files := []*table.InMemory{Selective(1, 9000, -2), Selective(2, 3, -2), Selective(3, 7000, -2)}
	for _, above := range []float64{-1, 1.2} {
		var twins []*table.InMemory
		var positions []float64
		for _, file := range files {
			twins = append(twins, RowsOf(file, func(i int) bool { return Values(file, "x2")[i] > above }))
			for i, x := range Values(file, "x2") {
				if x > above {
					positions = append(positions, float64(i+1))
				}
			}
		}
		s := Quick(spec.Settings{FitRows: "500", Seed: 3})
		want, wantScores := Scored(t, Ask("mean", s, twins...))
		s.Where = []string{fmt.Sprint("x2 > ", above)}
		in := Ask("mean", s, files...)
		in.Workers = 3
		got, scores := Scored(t, in)
		if f := got.Data.Filter; f.Read != 16003 || f.Kept != want.Data.Rows || f.Gaps != 0 || f.DesignUnits != 0 {
			t.Errorf("the filter is described as %+v", f)
		}
		if !slices.Equal(Values(scores, "row"), positions) || !slices.Equal(Values(scores, "score"), Values(wantScores, "score")) {
			t.Error("the scores are not the twin's, on the rows of the whole files")
		}
		staged, err := ByHand(t, Ask("mean", s, files...), []int{0, 1, 2}, []int{0, 1, 2})
		if err != nil {
			t.Fatal(err)
		}
		SameBits(t, "in stages", staged, got)
		SameBits(t, "filtered", withoutSteps(got), withoutSteps(want))
	}
}

// The variance is that of the whole design with zeros outside the domain (Cochran, 1977, section 5A.14).
func TestADomainKeepsTheWholeDesign(t *testing.T) {
	const rows, perCluster, perStratum, population = 240, 6, 60, 40
	d := NewDice(5)
	sample := Build("y x w cluster stratum size", rows, func(i int) []any {
		// Whole clusters, and the last stratum, lie outside the domain.
		x := d.Normal() + float64(i/perCluster%3) - 1.8 - 9*float64(i/180)
		return []any{5 + x + d.Normal(), x, 1 + d.Float64(), i / perCluster, i / perStratum, population}
	})
	y, x, w := Values(sample, "y"), Values(sample, "x"), Values(sample, "w")
	variance := func(z func(i int) float64, unitRows, stratumRows int, fraction float64) (sum float64) {
		for first := 0; first < rows; first += stratumRows {
			totals, mean := make([]float64, stratumRows/unitRows), 0.0
			n := float64(len(totals))
			for i := first; i < first+stratumRows; i++ {
				if x[i] > 0 {
					totals[(i-first)/unitRows] += w[i] * z(i)
					mean += w[i] * z(i) / n
				}
			}
			for _, total := range totals {
				sum += (1 - fraction) * n / (n - 1) * (total - mean) * (total - mean)
			}
		}
		return sum
	}
	head, tail := RowsOf(sample, func(i int) bool { return i < 200 }), RowsOf(sample, func(i int) bool { return i >= 200 })
	var total, size float64
	for i := range rows {
		if x[i] > 0 {
			total, size = total+w[i]*y[i], size+w[i]
		}
	}
	for _, c := range []struct {
		s                     spec.Settings
		unitRows, stratumRows int
		fraction              float64
	}{
		{spec.Settings{}, 1, rows, 0},
		{spec.Settings{Cluster: "cluster"}, perCluster, rows, 0},
		{spec.Settings{DesignStrata: "stratum"}, 1, perStratum, 0},
		{spec.Settings{DesignStrata: "stratum", Cluster: "cluster", FPC: "size"}, perCluster, perStratum, 10.0 / population},
	} {
		c.s.Weights, c.s.Covariates, c.s.Where, c.s.Own = "w", []string{"x"}, []string{"x > 0"}, spec.Own{"total": true}
		r, err := ByHand(t, Ask("mean", Quick(c.s), head, tail), []int{0, 1}, []int{0, 1})
		if err != nil {
			t.Fatal(err)
		}
		ofMean := variance(func(i int) float64 { return (y[i] - total/size) / size }, c.unitRows, c.stratumRows, c.fraction)
		ofTotal := variance(func(i int) float64 { return y[i] }, c.unitRows, c.stratumRows, c.fraction)
		Agree(t, Find(t, r.Estimates, "mean"), total/size, math.Sqrt(ofMean), 1e-8)
		Agree(t, Find(t, r.Estimates, "total"), total, math.Sqrt(ofTotal), 1e-8)
	}
}

// ledger has 2,000 entries, some of them audited. Three lack their book value.
func ledger() *table.InMemory {
	d := NewDice(7)
	return Build("id book audited x t", 2000, func(i int) []any {
		book, x := 100+10*d.Normal(), d.Normal()
		audited := d.Label(book-3-x+2*d.Normal(), -1.5+0.5*x)
		if i < 3 {
			book = math.NaN()
		}
		return []any{fmt.Sprint("k", i), book, audited, x, d.Flip(0)}
	})
}

func TestWhatGivesTheOutcomeAwayIsNoCovariate(t *testing.T) {
	partial := ledger()
	full := RowsOf(partial, func(i int) bool { return i >= 3 && !math.IsNaN(Values(partial, "audited")[i]) })
	for _, c := range []struct {
		command string
		part    *table.InMemory
		s       spec.Settings
		want    []string
		warning warning.Code
	}{
		{"mean", partial, spec.Settings{Derive: []string{"y=book-audited"}}, []string{"book", "x", "t"}, ""},
		{"mean", partial, spec.Settings{Derive: []string{"y=book-audited"}, Exclude: []string{"audited"}}, []string{"book", "x", "t"}, ""},
		{"mean", partial, spec.Settings{Derive: []string{"e=book-audited", "y=e>3", "z=missing(e) ? 0 : e", "x2=x*x"}}, []string{"book", "x", "t", "x2"}, ""},
		{"mean", partial, spec.Settings{Outcome: "audited", Derive: []string{"z=missing(audited)"}}, []string{"book", "x", "t"}, ""},
		{"mean", full, spec.Settings{Derive: []string{"y=book-audited"}}, []string{"x", "t"}, ""},
		{"ate", full, spec.Settings{Derive: []string{"y=book-audited"}}, []string{"x"}, warning.ColumnDropped},
		{"ate", full, spec.Settings{Derive: []string{"y=book-audited"}, Exclude: []string{"audited"}}, []string{"book", "x"}, ""},
		{"ate", full, spec.Settings{Derive: []string{"y=book-audited"}, Covariates: []string{"book,*"}}, []string{"book", "x"}, ""},
		{"ate", partial, spec.Settings{Derive: []string{"y=book-audited"}}, []string{"book", "x"}, warning.Leak},
		{"ate", full, spec.Settings{Outcome: "book", Treatment: "high", Derive: []string{"high=x>0"}, Exclude: []string{"audited"}}, []string{"t"}, ""},
	} {
		c.s.ID = "id"
		r := Run(t, c.command, Quick(c.s), c.part)
		if !slices.Equal(r.Data.Covariates, c.want) {
			t.Errorf("%s with %q has the covariates %q, want %q", c.command, c.s.Derive, r.Data.Covariates, c.want)
		}
		for _, code := range []warning.Code{warning.ColumnDropped, warning.Leak} {
			if Warned(r, code) != (code == c.warning) {
				t.Errorf("%s with %q warns %v", c.command, c.s.Derive, r.Warnings)
			}
		}
	}
}

func TestOnlyWhatEveryRowHasCanPlaceTheRows(t *testing.T) {
	part := With(ledger(), "done", func(i int) any { return i % 2 })
	refused := func(s spec.Settings, flag string) {
		t.Helper()
		s.ID, s.Derive = "id", append([]string{"y=book-audited"}, s.Derive...)
		_ = WantError(t, Ask("mean", Quick(s), part), flag, "label")
	}
	for _, where := range []string{"y > 0", "audited > 90", "not missing(y)", "missing(y) or y < 9", "x > 0 and y > 1e9"} {
		refused(spec.Settings{Where: []string{where}}, `--where depends on "audited"`)
	}
	refused(spec.Settings{Outcome: "x", Labeled: "done", Where: []string{"x > 0"}}, `--where depends on "x"`)
	refused(spec.Settings{Derive: []string{"large=y>3"}, By: "large"}, `--by depends on "audited"`)

	r := Run(t, "mean", Quick(spec.Settings{ID: "id", Derive: []string{"y=book-audited"}, Where: []string{"book > 90"}}), part)
	WantWarning(t, r, warning.RowsSkipped, `3 rows had a gap in "book"`)
	if r.Data.Filter.Gaps != 3 {
		t.Errorf("the filter is described as %+v", r.Data.Filter)
	}
	Run(t, "mean", Quick(spec.Settings{ID: "id", Outcome: "x", Where: []string{"x > 0"}}), part)
	filled := spec.Settings{ID: "id", Derive: []string{"y=missing(audited) ? x : audited"}, Where: []string{"y > 0"}}
	Run(t, "mean", Quick(filled), part)
}

func TestAnOutcomeDerivedFromTheLabelFile(t *testing.T) {
	whole := ledger()
	s := Quick(spec.Settings{ID: "id", Derive: []string{"y=book-audited"}, Where: []string{"x > -0.5"}})
	want := Run(t, "mean", s, whole)

	audits := RowsOf(whole, func(i int) bool { return !math.IsNaN(Values(whole, "audited")[i]) })
	audits.Header, audits.Columns = audits.Header[:3], audits.Columns[:3]
	audits.Header[1].Name = "other"
	blank := With(whole, "audited", func(int) any { return math.NaN() })
	bare := &table.InMemory{Header: slices.Delete(slices.Clone(whole.Header), 2, 3), Columns: slices.Delete(slices.Clone(whole.Columns), 2, 3)}
	s.Labels = "audits.csv"
	for _, part := range []*table.InMemory{blank, bare} {
		got, err := ByHand(t, further(Ask("mean", s, part), option.Labels, audits), []int{0}, []int{0})
		if err != nil {
			t.Fatal(err)
		}
		got.Settings.Labels = ""
		SameBits(t, "joined", got, want)
	}
	stray := Answer(t, further(Ask("mean", s, bare), option.Labels, WithCell(audits, "id", 5, "stray")), nil)
	WantWarning(t, stray, warning.UnmatchedLabels, "1 of the", `"stray"`)

	s.Outcome, s.Derive = "audited", []string{"z=missing(audited) ? 0 : audited"}
	r := Answer(t, further(Ask("mean", s, bare), option.Labels, audits), nil)
	if Warned(r, warning.UnmatchedLabels) || slices.Contains(r.Data.Covariates, "z") {
		t.Errorf("the covariates are %q, with %v", r.Data.Covariates, r.Warnings)
	}
}

func TestAFilterTakesBothSamples(t *testing.T) {
	d := NewDice(9)
	volunteers := Build("score x", 600, func(int) []any { x := 0.4 + d.Normal(); return []any{x + d.Normal(), x} })
	reference := Build("x w", 500, func(int) []any { return []any{d.Normal(), 20 + 10*d.Float64()} })
	inside := func(part *table.InMemory) *table.InMemory {
		return RowsOf(part, func(i int) bool { return Values(part, "x")[i] > 0 })
	}
	s := Quick(spec.Settings{Reference: "reference.csv", Weights: "w", Derive: []string{"y=2*score"}})
	want := Answer(t, further(Ask("mean", s, inside(volunteers)), option.Reference, inside(reference)), nil).Estimates[0]
	s.Where = []string{"x > 0"}
	got := Answer(t, further(Ask("mean", s, volunteers), option.Reference, reference), nil)
	Near(t, "the mean", *got.Estimates[0].Estimate, *want.Estimate, 1e-12)
	Near(t, "its standard error", *got.Estimates[0].StdError, *want.StdError, 0.01**want.StdError)
	if got.Data.Filter.DesignUnits != 500 || len(got.Warnings) > 0 {
		t.Errorf("the filter is described as %+v, with %v", got.Data.Filter, got.Warnings)
	}
	s.Where = []string{"w > 25"}
	_ = WantError(t, further(Ask("mean", s, volunteers), option.Reference, reference), `no column "w"`, "both samples")
}

func TestAPlanPicksWithinTheFilterAndCopiesEveryRow(t *testing.T) {
	// No row of the first block passes.
	part := With(Selective(4, 7000, -3), "x2", func(i int) any { return i / 2100 * (i % 9 / 8) })
	x2 := Values(part, "x2")
	s := Quick(spec.Settings{Budget: 40, Derive: []string{"square=x1*x1"}})
	_, want := Scored(t, Ask("plan", s, RowsOf(part, func(i int) bool { return x2[i] > 0 })))
	s.Where = []string{"x2 != 'none'"}
	labeled := RowsOf(part, func(int) bool { return true })
	labeled.Header[2].ValueLabels = table.ValueLabels{0: "none"}
	r, copied := Scored(t, Ask("plan", s, labeled))
	if got := Column(copied, "x2").Text(0); got != "none" {
		t.Errorf("the copy has %s, which the filter would not know", got)
	}
	if copied.Size() != part.Size() || Position(copied, "square") >= 0 {
		t.Fatalf("the copy has %d rows of %v", copied.Size(), copied.Header)
	}
	inside := RowsOf(copied, func(i int) bool { return x2[i] > 0 })
	if !slices.Equal(Values(inside, "pick"), Values(want, "pick")) || len(r.Plan.Picks) != 40 {
		t.Error("the picks are not those of a file with only those rows")
	}
	for _, pick := range r.Plan.Picks {
		if row := pick.Row - 1; x2[row] == 0 || Values(copied, "chance")[row] != pick.Chance {
			t.Errorf("row %d is not the one that was picked", pick.Row)
		}
	}
}

// answers has Yes and No as 1 and 2, a scale with a code for no answer, and no labels yet in most rows.
func answers() *table.InMemory {
	d := NewDice(1)
	part := Build("y x smokes mood", 600, func(i int) []any {
		return []any{d.Label(d.Normal(), -1), d.Normal(), 1 + i%2, []int{1, 2, 3, 4, 5, 6, 9}[i%7]}
	})
	part.Header[2].ValueLabels = table.ValueLabels{1: "Yes", 2: "No"}
	part.Header[3].ValueLabels = table.ValueLabels{1: "Low", 9: "Refused"}
	return part
}

func TestCodesOfYesAndNoAreNoAmounts(t *testing.T) {
	_ = WantError(t, Ask("mean", Quick(spec.Settings{Outcome: "z", Derive: []string{"z=x*smokes"}}), answers()), `the code for "Yes"`)
}

// reread turns the words that spell numbers into those, as a reader of text does.
func reread(part *table.InMemory) *table.InMemory {
	for c := range part.Columns {
		for i, word := range part.Columns[c].Words {
			if v, err := strconv.ParseFloat(word, 64); err == nil {
				SetCell(&part.Columns[c], i, v)
			}
		}
	}
	return part
}

func TestAFilterKeepsTheSameRowsOfThePicks(t *testing.T) {
	for _, where := range []string{"smokes", "not smokes", "smokes == 2", `smokes == "No"`, "not missing(mood)", "mood != 9"} {
		s := Quick(spec.Settings{Where: []string{where}, Budget: 20})
		planned, picks := Scored(t, Ask("plan", s, answers()))
		if got := Run(t, "mean", Quick(spec.Settings{Where: s.Where, Covariates: []string{"x"}}), reread(picks)); got.Data.Rows != planned.Data.Rows {
			t.Errorf("%s keeps %d rows of the picks, and %d of the table", where, got.Data.Rows, planned.Data.Rows)
		}
	}
	both := Ask("plan", Quick(spec.Settings{Where: []string{`mood != "Refused" and mood > 2`}, Budget: 20}), answers())
	if _, err := Try(both, new(Recorder)); err == nil || !ContainsAll(err.Error(), []string{"both by its codes and by its labels"}) {
		t.Errorf("got the error %v", err)
	}
}

func TestAPlanWithAFilterNeedsNoCopy(t *testing.T) {
	r := Run(t, "plan", Quick(spec.Settings{Where: []string{"x > 0"}, Budget: 20}), answers())
	if picked := len(r.Plan.Picks); picked != 20 {
		t.Errorf("%d rows were picked", picked)
	}
}
