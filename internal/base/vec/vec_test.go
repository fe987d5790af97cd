package vec

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func normals(r *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = 3 * r.NormFloat64()
	}
	return x
}

func near(got, want, tolerance float64) bool {
	return got == want || math.IsNaN(got) && math.IsNaN(want) || math.Abs(got-want) <= tolerance
}

// A call runs a kernel on seven slices of one length and returns its sums.
type call func(v [][]float64) []float64

func twins[K any](chosen, portable K, run func(kernel K, v [][]float64) []float64) [2]call {
	return [2]call{
		func(v [][]float64) []float64 { return run(chosen, v) },
		func(v [][]float64) []float64 { return run(portable, v) },
	}
}

func kernels() map[string][2]call {
	type vs = [][]float64
	type fs = []float64
	sum1 := func(k func(x fs) float64, v vs) fs { return fs{k(v[0])} }
	sum2 := func(k func(x, y fs) float64, v vs) fs { return fs{k(v[0], v[1])} }
	inPlace := func(k func(dst, x fs), v vs) fs { k(v[0], v[1]); k(v[2], v[2]); return nil }
	return map[string][2]call{
		"sum": twins(sum, sumGo, sum1), "maxAbs": twins(maxAbs, maxAbsGo, sum1),
		"dot": twins(dot, dotGo, sum2), "logLoss": twins(logLoss, logLossGo, sum2),
		"exp": twins(exp, expGo, inPlace), "logistic": twins(logistic, logisticGo, inPlace),
		"weightedLogLoss": twins(weightedLogLoss, weightedLogLossGo, func(k func(y, z, w fs) float64, v vs) fs {
			return fs{k(v[0], v[1], v[2])}
		}),
		"moments": twins(moments, momentsGo, func(k func(x, w fs, c float64) (float64, float64), v vs) fs {
			first, second := k(v[0], v[1], 0.7)
			return fs{first, second}
		}),
		"axpy": twins(axpy, axpyGo, func(k func(a float64, x, y fs), v vs) fs { k(0.3, v[0], v[1]); return nil }),
		"axpy4": twins(axpy4, axpy4Go, func(k func(fs, *[4]float64, *[4]fs), v vs) fs {
			k(v[4], &[4]float64{1, -2, 0.3, 4}, (*[4]fs)(v))
			return nil
		}),
		"mul":      twins(mul, mulGo, func(k func(dst, x, y fs), v vs) fs { k(v[0], v[1], v[2]); k(v[3], v[3], v[4]); return nil }),
		"rescale":  twins(rescale, rescaleGo, func(k func(dst, x fs, c, f float64), v vs) fs { k(v[0], v[1], 2, 0.3); return nil }),
		"residual": twins(residual, residualGo, func(k func(dst, y, f, w fs), v vs) fs { k(v[0], v[1], v[2], v[3]); return nil }),
		"dots1x4": twins(dots1x4, dots1x4Go, func(k func(*[4]float64, fs, *[4]fs), v vs) fs {
			var dst [4]float64
			k(&dst, v[4], (*[4]fs)(v))
			return dst[:]
		}),
		"dots3x4": twins(dots3x4, dots3x4Go, func(k func(*[3][4]float64, *[3]fs, *[4]fs), v vs) fs {
			var dst [3][4]float64
			k(&dst, (*[3]fs)(v[4:]), (*[4]fs)(v))
			return slices.Concat(dst[0][:], dst[1][:], dst[2][:])
		}),
	}
}

// outcome runs a call on slices that lie at an offset among guards, and returns
// its sums and the slices' contents.
func outcome(t *testing.T, run call, n, offset int) []float64 {
	const guard = 1e30
	r := rand.New(rand.NewPCG(1, uint64(n)))
	var padded, v [7][]float64
	for i := range v {
		padded[i] = slices.Repeat([]float64{guard}, n+8)
		v[i] = padded[i][offset : offset+n]
		copy(v[i], normals(r, n))
	}
	results := run(v[:])
	for _, p := range padded {
		if slices.ContainsFunc(slices.Concat(p[:offset], p[offset+n:]), func(g float64) bool { return g != guard }) {
			t.Fatalf("length %d: wrote outside the slice", n)
		}
	}
	return append(results, slices.Concat(v[:]...)...)
}

func TestKernelsMatchTheirTwinsAtEveryLengthAndAlignment(t *testing.T) {
	for name, pair := range kernels() {
		t.Run(name, func(t *testing.T) {
			for n := range 70 {
				got, want := outcome(t, pair[0], n, 0), outcome(t, pair[1], n, 0)
				for i := range want {
					if !near(got[i], want[i], 1e-12*(1+math.Abs(want[i]))) {
						t.Fatalf("length %d, result %d: %v, want %v", n, i, got[i], want[i])
					}
				}
				for offset := 1; offset < 4; offset++ {
					if !slices.Equal(outcome(t, pair[0], n, offset), got) {
						t.Fatalf("length %d: offset %d changes the result", n, offset)
					}
				}
			}
		})
	}
}

func TestExponentialsAreAccurateOverTheWholeRange(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	x := append(normals(r, 20000), 0, math.Copysign(0, -1), 1e-300, -1e-20, 709.78, 709.79, 1e300, -1e300, math.Inf(1), math.Inf(-1), math.NaN())
	for v := -760.0; v < 760; v += 0.173 {
		x = append(x, v)
	}
	exps, chances := make([]float64, len(x)), make([]float64, len(x))
	Exp(exps, x)
	Logistic(chances, x)
	for i, v := range x {
		check := func(name string, got, want float64) {
			if !near(got, want, 5*0x1p-52*min(want, math.MaxFloat64)+1e-323) {
				t.Fatalf("%s(%v) = %v, want %v", name, v, got, want)
			}
		}
		if v < 709 || v > 710 { // math.Exp overflows a little early on amd64
			check("Exp", exps[i], math.Exp(v/2)*math.Exp(v/2))
		}
		if v < -40 {
			check("Logistic", chances[i], math.Exp(v))
			check("LogLoss of an event", LogLoss([]float64{1}, x[i:], nil), -v)
		} else {
			check("Logistic", chances[i], 1/(1+math.Exp(-v)))
			check("LogLoss of an event", LogLoss([]float64{1}, x[i:], nil), math.Log1p(math.Exp(-v)))
		}
		check("LogLoss of no event", LogLoss([]float64{0}, []float64{-v}, []float64{1}), LogLoss([]float64{1}, x[i:], nil))
		alone := []float64{v}
		Logistic(alone, alone)
		if !near(alone[0], chances[i], 0) {
			t.Fatalf("Logistic(%v) depends on its place", v)
		}
	}
}

func columns(r *rand.Rand, count, rows int) [][]float64 {
	all := make([][]float64, count)
	for j := range all {
		all[j] = normals(r, rows)
	}
	return all
}

func TestProductsOfColumnsMatchTheirDefinitions(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for _, rows := range []int{0, 1, 7, blockRows + 1, streamedRows + 3} {
		pool, w := columns(r, 18, rows), normals(r, rows)
		check := func(name string, got []float64, a, b [][]float64, w []float64) {
			for k, v := range got {
				left := slices.Clone(a[k/len(b)])
				if w != nil {
					mulGo(left, left, w)
				}
				if want := dotGo(left, b[k%len(b)]); !near(v, want, 1e-8) {
					t.Fatalf("%s, %d rows, %d × %d, entry %d: %v, want %v", name, rows, len(a), len(b), k, v, want)
				}
			}
		}
		for shape := range 9 * 7 {
			a, b := pool[:shape/7], pool[9:9+shape%7]
			got, square := normals(r, len(a)*len(b)), normals(r, len(a)*len(a))
			for _, weights := range [][]float64{nil, w} {
				WeightedGram(got, a, b, weights)
				check("WeightedGram", got, a, b, weights)
				SymGram(square, a, weights)
				check("SymGram", square, a, a, weights)
			}
			coef, sums := normals(r, len(a)*len(b)), make([][]float64, len(b))
			for i := range sums {
				sums[i] = slices.Clone(w)
			}
			Combine(sums, coef, a)
			for i, sum := range sums {
				for j, x := range a {
					axpyGo(-coef[i*len(a)+j], x, sum)
				}
				axpyGo(-1, w, sum)
				if maxAbsGo(sum) > 1e-12 {
					t.Fatalf("Combine, %d rows, %d × %d is off by %v", rows, len(b), len(a), maxAbsGo(sum))
				}
			}
		}
	}
}

func TestAShortSlicePanics(t *testing.T) {
	defer func() {
		if recover() == nil {
			t.Error("Dot read past the end")
		}
	}()
	Dot(make([]float64, 5), make([]float64, 4, 8))
}

func BenchmarkKernels(b *testing.B) {
	v := columns(rand.New(rand.NewPCG(4, 4)), 3, 1024)
	for name, run := range map[string]func(){
		"Dot": func() { Dot(v[0], v[1]) }, "Exp": func() { Exp(v[2], v[0]) },
		"Logistic": func() { Logistic(v[2], v[0]) }, "LogLoss": func() { LogLoss(v[0], v[1], nil) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				run()
			}
		})
	}
}

func BenchmarkSymGram(b *testing.B) {
	for _, size := range [][2]int{{100000, 21}, {4000, 200}} {
		v := columns(rand.New(rand.NewPCG(5, 5)), size[1], size[0])
		dst := make([]float64, len(v)*len(v))
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			for b.Loop() {
				SymGram(dst, v, v[0])
			}
		})
	}
}
