package linear

import (
	"math"
	"slices"
	"testing"

	"drss/internal/base/random"
	"drss/internal/base/vec"
	"drss/internal/models"
)

func forBothOutcomes(t *testing.T, test func(t *testing.T, binary bool)) {
	t.Run("numeric", func(t *testing.T) { test(t, false) })
	t.Run("binary", func(t *testing.T) { test(t, true) })
}

func TestPlainDependsOnlyOnTheSpanOfTheFeatures(t *testing.T) {
	forBothOutcomes(t, func(t *testing.T, binary bool) {
		const n = 400
		r := random.New(1)
		x := normalFrame(r, n, 3)
		a, b, c := x.Features[0].Values, x.Features[1].Values, x.Features[2].Values
		for i := range a {
			a[i] = math.Round(a[i]*1024) / 1024 // so that adding 1e9 is exact
		}
		codes := addCategory(r, x, 4)
		d := draw(r, x, binary, sumOfFirst(x, 2, 0))
		for _, degree := range []int{1, 3} {
			d.X = x
			want := predict(mustFit(t, Plain{Degree: degree}, d), x)
			d.X = frame(
				column(n, func(i int) float64 { return 1e9 + a[i] }),
				column(n, func(int) float64 { return 0.1 }),
				column(n, func(i int) float64 { return 1e-200 * b[i] }),
				column(n, func(i int) float64 { return 1e200 * c[i] }),
				column(n, func(i int) float64 { return 7 - 3*b[i] }),
				column(n, func(i int) float64 { return indicator(codes[i] == 1) }),
			)
			if degree == 1 {
				d.X.Features = append(d.X.Features, models.Feature{Values: column(n, func(i int) float64 { return a[i] + b[i] - c[i] })})
			}
			d.X.Features = append(d.X.Features, x.Features[3], x.Features[3])
			m := mustFit(t, Plain{Degree: degree}, d)
			wantConverged(t, m, true)
			wantClose(t, "prediction", predict(m, d.X), want, 1e-8)
		}
	})
}

func TestPlainResolvesNearlyCollinearFeatures(t *testing.T) {
	forBothOutcomes(t, func(t *testing.T, binary bool) {
		r := random.New(2)
		x := normalFrame(r, 500, 2)
		d := draw(r, x, binary, sumOfFirst(x, 2, 0))
		want := predict(mustFit(t, Plain{}, d), x)
		a, b := x.Features[0].Values, x.Features[1].Values
		d.X = frame(a, column(x.Rows, func(i int) float64 { return a[i] + 2e-5*b[i] }))
		wantClose(t, "prediction", predict(mustFit(t, Plain{}, d), d.X), want, 1e-8)
	})
}

func TestLogisticFindsSharesOfOneInAMillion(t *testing.T) {
	d := models.Data{
		X: frame([]float64{0, 0, 1, 1, 0, 0}, []float64{0, 0, 0, 0, 1, 1}), Y: []float64{1, 0, 1, 0, 1, 0},
		W: []float64{1, 1e6, 3, 2e6, 5, 1}, Binary: true,
	}
	m := mustFit(t, Plain{}, d)
	wantConverged(t, m, true)
	low, middle, high := math.Log(1e-6), math.Log(1.5e-6), math.Log(5)
	wantClose(t, "log-odds", predict(m, d.X), []float64{low, low, middle, middle, high, high}, 1e-8)
}

func TestAFarRowIsNotSeparation(t *testing.T) {
	r := random.New(3)
	x := normalFrame(r, 300, 1)
	d := draw(r, x, true, sumOfFirst(x, 1, 0))
	x.Features[0].Values[0], d.Y[0] = 100, 1
	want := predict(mustFit(t, Plain{}, d), x)[1:]
	x.Features[0].Values[0] = 1e5
	m := mustFit(t, Plain{}, d)
	wantConverged(t, m, true)
	wantClose(t, "log-odds", predict(m, x)[1:], want, 1e-7)
}

func TestSeparationGivesModerateProbabilities(t *testing.T) {
	const n = 2000
	r := random.New(4)
	x := normalFrame(r, n, 2)
	a, b := x.Features[0].Values, x.Features[1].Values
	y := draw(r, x, true, func(i int) float64 { return a[i]/2 - 3 }).Y
	clear(y[:10])
	few, codes := make([]float64, n), make([]int32, n)
	for i := range 10 {
		few[i], codes[i] = 1, 1
	}
	for name, d := range map[string]models.Data{
		"level":      {Y: y, X: &models.Frame{Rows: n, Features: []models.Feature{{Values: a}, {Codes: codes, Levels: 2}}}},
		"flag":       {Y: y, X: frame(a, few)},
		"difference": {Y: y, X: frame(a, b, column(n, func(i int) float64 { return b[i] + few[i] }))},
		"complete":   {Y: []float64{0, 0, 0, 1, 1, 1}, X: frame([]float64{1, 2, 3, 4, 5, 6})},
		"tie":        {Y: []float64{0, 0, 0, 1, 1, 1}, X: frame([]float64{1, 2, 3, 3, 5, 6})},
	} {
		t.Run(name, func(t *testing.T) {
			d.Binary = true
			m := mustFit(t, Plain{}, d)
			wantConverged(t, m, false)
			if got := predict(m, d.X); vec.MaxAbs(got) > 7 || got[0] > -1 {
				t.Errorf("log-odds reach ±%v, and a separated row's are %v", vec.MaxAbs(got), got[0])
			}
		})
	}
}

func TestMoreTermsThanRowsGetAMildRidge(t *testing.T) {
	r := random.New(5)
	for _, width := range []int{30, 300} {
		x := normalFrame(r, 20, width)
		d := draw(r, x, false, sumOfFirst(x, 2, 0))
		m := mustFit(t, Plain{}, d)
		wantConverged(t, m, false)
		wantOptimal(t, d, m, func(slope float64) (low, high float64) { return slope / 20, slope / 20 })
	}
}

func TestPlainSolvesAHugeCategory(t *testing.T) {
	forBothOutcomes(t, func(t *testing.T, binary bool) {
		const n, levels = 100_000, 50_000
		r := random.New(6)
		x := normalFrame(r, n, 1)
		codes := addCategory(r, x, levels)
		d := draw(r, x, binary, func(i int) float64 { return x.Features[0].Values[i] + float64(codes[i]%2) })
		m := mustFit(t, Plain{}, d)
		wantConverged(t, m, !binary)
		residual, sums := residuals(d, m), make([]float64, levels)
		for i, code := range codes {
			sums[code] += residual[i]
		}
		want := make([]float64, levels)
		if binary {
			for _, code := range codes {
				want[code] = m.Tables[0].Effects[code] / (priorSpread * priorSpread)
				if want[code] == 0 {
					sums[code] = 0 // the reference level has no condition of its own
				}
			}
		} else if slope := vec.Dot(residual, x.Features[0].Values); math.Abs(slope) > 1e-4 {
			t.Errorf("the slope's score is %v", slope)
		}
		wantClose(t, "score of level", sums, want, 1e-4)
	})
}

func TestAnUnseenLevelScoresAsTheCommonest(t *testing.T) {
	codes := slices.Repeat([]int32{0, 3, 3, 3, 1, 1}, 20)
	d := models.Data{
		X: &models.Frame{Rows: len(codes), Features: []models.Feature{{Codes: codes, Levels: 5}}},
		Y: column(len(codes), func(i int) float64 { return float64(codes[i]) }),
	}
	all := &models.Frame{Rows: 5, Features: []models.Feature{{Codes: []int32{0, 1, 2, 3, 4}, Levels: 5}}}
	for _, learner := range everyLearner {
		wantClose(t, "level", predict(mustFit(t, learner, d), all), []float64{0, 1, 3, 3, 3}, 0.2)
	}
}
