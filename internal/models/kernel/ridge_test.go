package kernel

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"drss/internal/base/fault"
	"drss/internal/base/random"
	"drss/internal/models"
	"drss/internal/models/modeltest"
)

func TestContract(t *testing.T) {
	for _, r := range []Ridge{{}, {Linear: 1, Width: 2}, {Rank: 30, Linear: 1}, {Centred: true}, {Rank: 30, Centred: true}} {
		t.Run(fmt.Sprint(r), func(t *testing.T) { modeltest.Contract(t, r) })
	}
}

// mixed has three numbers, a category and weights.
func mixed(seed uint64, n int, binary bool) models.Data {
	d, _ := modeltest.Draw(seed, n, 3, binary, modeltest.Plane)
	modeltest.AddCategory(d, 3)
	rng := random.New(seed, 9)
	for range n {
		d.W = append(d.W, 0.5+rng.Float64())
	}
	return d
}

// definition is the kernel between x's rows and the training rows, as Ridge states it.
func definition(r Ridge, d models.Data, x *models.Frame) *mat.Dense {
	p := float64(len(x.Features))
	k := mat.NewDense(x.Rows, d.X.Rows, nil)
	k.Apply(func(i, j int, _ float64) float64 {
		var distance, product float64
		for c, f := range d.X.Features {
			switch {
			case f.Levels == 0:
				mean, sd := stat.PopMeanStdDev(f.Values, d.W)
				a, b := (x.Features[c].Values[i]-mean)/sd, (f.Values[j]-mean)/sd
				distance, product = distance+(a-b)*(a-b), product+a*b
			case x.Features[c].Codes[i] == f.Codes[j]:
				product++
			default:
				distance += 2
			}
		}
		return math.Exp(-distance/(cmp.Or(r.Width, 1)*p)) + r.Linear*product/p
	}, k)
	return k
}

func wantClose(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= tolerance) {
			t.Fatalf("%s: element %d is %v, want %v", what, i, got[i], want[i])
		}
	}
}

func TestClosedForm(t *testing.T) {
	for _, n := range []int{9, 64, 150} {
		for _, r := range []Ridge{{Penalty: 0.3}, {Penalty: 0.01, Width: 3, Linear: 2}, {Penalty: 0.3, Centred: true}} {
			d, fresh := mixed(1, n, false), mixed(2, 20, false)
			system := mat.NewDense(n+1, n+1, nil)
			system.Copy(definition(r, d, d.X))
			for i, w := range d.W {
				system.Set(i, i, system.At(i, i)+r.Penalty/w)
				system.Set(i, n, 1)
				system.Set(n, i, 1)
			}
			right := append(slices.Clone(d.Y), 0)
			if r.Centred { // the last equation is then b = mean(y)
				system.SetRow(n, append(make([]float64, n), 1))
				right[n] = stat.Mean(d.Y, d.W)
			}
			var coef, want mat.VecDense
			if err := coef.SolveVec(system, mat.NewVecDense(n+1, right)); err != nil {
				t.Fatal(err)
			}
			want.MulVec(definition(r, d, fresh.X), coef.SliceVec(0, n))
			want.AddVec(&want, mat.NewVecDense(20, slices.Repeat([]float64{coef.AtVec(n)}, 20)))
			wantClose(t, fmt.Sprint(n, r), modeltest.Predict(modeltest.Fit(t, r, d), fresh.X), want.RawVector().Data, 1e-9)
		}
	}
}

// At the optimum, Penalty·α = w(y − p).
func TestLogisticOptimality(t *testing.T) {
	d := mixed(1, 90, true)
	m := modeltest.Fit(t, Ridge{Penalty: 0.2, Linear: 1}, d).(*Model)
	want := modeltest.Predict(m, d.X)
	for i, logOdds := range want {
		want[i] = d.W[i] * (d.Y[i] - models.Logistic(logOdds)) / 0.2
	}
	wantClose(t, "weights", m.Weights, want, 1e-4)
	if !m.Converged() {
		t.Error("not converged")
	}
}

var kinds = []struct{ binary, centred bool }{{}, {binary: true}, {centred: true}}

func TestLandmarksAtEveryDistinctRowAreExact(t *testing.T) {
	for _, kind := range kinds {
		binary := kind.binary
		d := mixed(1, 300, binary)
		rows := make([]int32, 300)
		for i := range rows {
			rows[i] = int32(i % 24)
		}
		d.X = d.X.Subset(rows)
		x := mixed(2, 20, binary).X
		low, full := modeltest.Fit(t, Ridge{Rank: 40, Linear: 1, Penalty: 1, Centred: kind.centred}, d), modeltest.Fit(t, Ridge{Linear: 1, Penalty: 1, Centred: kind.centred}, d)
		if got := len(low.(*Model).Weights); got != 24 {
			t.Errorf("%d landmarks, want 24", got)
		}
		wantClose(t, "predictions", modeltest.Predict(low, x), modeltest.Predict(full, x), 1e-5)
	}
}

// A row with next to no weight is left out, while the kernel stays the same.
func TestLeaveOutMatchesRefits(t *testing.T) {
	const n, penalty = 45, 0.4
	for _, kind := range kinds {
		binary := kind.binary
		for _, rank := range []int{n, 16} {
			for _, clusters := range []int32{n, 11, 2} {
				d := mixed(3, n, binary)
				for i := range int32(n) {
					d.Clusters = append(d.Clusters, i%clusters)
				}
				m := &Model{Space: newSpace(d, d.W, 1)}
				fit := func(d models.Data) (*problem, solution) {
					sm, _ := m.chooseSmoother(d, 0.5, rank, kind.centred)
					p := newProblem(sm, d)
					s, _ := p.fit(context.Background(), penalty)
					return p, s
				}
				var want float64
				for c := range clusters {
					without := d
					without.W = slices.Clone(d.W)
					for i := c; i < n; i += clusters {
						without.W[i] = 1e-14
					}
					_, s := fit(without)
					for i := c; i < n; i += clusters {
						if binary {
							want += d.W[i] * (math.Log1p(math.Exp(s.fit[i])) - d.Y[i]*s.fit[i])
						} else {
							want += d.W[i] * (d.Y[i] - s.fit[i]) * (d.Y[i] - s.fit[i])
						}
					}
				}
				tolerance := 1e-4
				if binary {
					tolerance = 0.05
				}
				p, s := fit(d)
				wantClose(t, fmt.Sprint(kind, rank, clusters), []float64{p.leaveOutLoss(s) / want}, []float64{1}, tolerance)
			}
		}
	}
}

func TestTunedPenaltyIsNearTheBest(t *testing.T) {
	for name, c := range map[string]struct {
		n, rank int
		binary  bool
		truth   modeltest.Truth
	}{
		"bowl": {200, 0, false, modeltest.Bowl}, "noise": {200, 0, false, modeltest.Flat(3)},
		"strong": {200, 0, false, func(x []float64) float64 { return 300 * x[0] }},
		"rare":   {3000, 40, true, modeltest.Rare},
	} {
		d, _ := modeltest.Draw(1, c.n, 4, c.binary, c.truth)
		fresh, truth := modeltest.Draw(2, 1000, 4, c.binary, c.truth)
		least := math.Inf(1)
		for penalty := 1e-5; penalty < 1e4; penalty *= 5 {
			least = min(least, modeltest.Error(modeltest.Fit(t, Ridge{Penalty: penalty, Rank: c.rank}, d), fresh.X, truth))
		}
		if got := modeltest.Error(modeltest.Fit(t, Ridge{Rank: c.rank}, d), fresh.X, truth); got > 1.2*least+0.03 {
			t.Errorf("%s: error %.4f, but %.4f at the best penalty", name, got, least)
		}
	}
}

func TestBadOptions(t *testing.T) {
	for _, r := range []Ridge{{Penalty: -1}, {Width: 1e-30}, {Linear: math.NaN()}, {Penalty: math.Inf(1)}, {Rank: -1}} {
		if _, err := r.Fit(context.Background(), mixed(1, 10, false)); !fault.IsUsage(err) {
			t.Errorf("%v: error = %v", r, err)
		}
	}
}

func TestTileMatchesItsTwin(t *testing.T) {
	rng := random.New(1)
	a, b := make([]float64, 2000), make([]float64, 2000)
	for i := range a {
		a[i], b[i] = rng.NormFloat64(), rng.NormFloat64()
	}
	for depth := 1; depth <= 40; depth++ {
		for _, steps := range [][2]int{{1, 5}, {41, 1}} {
			got, want := slices.Clone(a[:50]), slices.Clone(a[:50])
			addTile(got[1:], 11, a, steps[0], steps[1], b[3:], 9, depth, -0.7)
			addTileGo(want[1:], 11, a, steps[0], steps[1], b[3:], 9, depth, -0.7)
			wantClose(t, fmt.Sprint(depth, steps), got, want, 1e-12)
		}
	}
}

func BenchmarkRidge(b *testing.B) {
	modeltest.BenchFit(b, "fit 80x10", Ridge{}, 80, 10, false, modeltest.Bowl)
	modeltest.BenchFit(b, "fit 800x10", Ridge{}, 800, 10, false, modeltest.Bowl)
	modeltest.BenchFit(b, "fit 8000x20 rank 200", Ridge{Rank: 200}, 8000, 20, false, modeltest.Bowl)
	modeltest.BenchFit(b, "fit binary 800x10", Ridge{}, 800, 10, true, modeltest.Plane)
	modeltest.BenchFit(b, "fit binary 33600x20", Ridge{}, 33600, 20, true, modeltest.Rare)
	modeltest.BenchPredict(b, "predict 800x10", Ridge{}, 800, 10, false, modeltest.Bowl)
}
