package trees

import (
	"math"
	"slices"
	"testing"

	"drss/internal/base/random"
	"drss/internal/models"
	"drss/internal/models/modeltest"
)

func TestBinsKeepOrderAndTellFewValuesApart(t *testing.T) {
	values := []float64{-math.MaxFloat64, -3, -1e-300, 0, 1e-300, 1, 1 + 1e-15, 1e300, math.MaxFloat64}
	cuts, width := chooseCuts(sortKeys(values), maxBins)
	bins := make([]uint8, len(values)+1)
	binValues(bins, append(values, math.Copysign(0, -1)), cuts)
	if want := []uint8{0, 1, 2, 3, 4, 5, 6, 7, 8, 3}; width != 9 || !slices.Equal(bins, want) {
		t.Errorf("%d bins %v, want %v", width, bins, want)
	}
}

func TestAHeapOfTiesGetsItsOwnBin(t *testing.T) {
	values := make([]float64, 1000)
	for i := range 400 {
		values[i] = float64(i - 200)
	}
	cuts, width := chooseCuts(sortKeys(values), 32)
	bins := make([]uint8, 3)
	binValues(bins, []float64{-1, 0, 1}, cuts)
	if width > 32 || bins[0] == bins[1] || bins[1] == bins[2] {
		t.Errorf("%d bins; -1, 0 and 1 are in %v", width, bins)
	}
}

// grown returns a least-squares tree on noise.
func grown(seed uint64, n int, s shape) (models.Data, *grower, []node) {
	d, _ := modeltest.Draw(seed, n, 5, false, modeltest.Flat(0))
	g := newGrower(newBinned(d, maxBins), newTarget(d))
	for i, y := range g.y {
		g.cells[i] = g.cell(y, 1)
	}
	return d, g, g.grow(s, models.AllRows(n), nil)
}

func TestEverySplitIsTheBestByBruteForce(t *testing.T) {
	const minLeaf = 4
	_, g, nodes := grown(1, 300, shape{depth: 99, minLeaf: minLeaf, mtry: 5})
	score := func(rows []int32, bins []uint8, cut uint8) float64 {
		var sum, count [2]float64
		for _, row := range rows {
			side := 0
			if bins[row] > cut {
				side = 1
			}
			sum[side] += g.y[row]
			count[side]++
		}
		if min(count[0], count[1]) < minLeaf {
			return 0
		}
		return sum[0]*sum[0]/count[0] + sum[1]*sum[1]/count[1]
	}
	for i, n := range nodes {
		var got, want float64
		for _, bins := range g.bins {
			for cut := range uint8(lastBin) {
				want = max(want, score(n.rows, bins, cut))
			}
		}
		if n.left != 0 {
			got = score(n.rows, g.bins[n.column], n.cut)
		}
		if math.Abs(got-want) > 1e-6 {
			t.Fatalf("node %d of %d rows scores %v, want %v", i, len(n.rows), got, want)
		}
	}
}

func TestBothLayoutsSendRowsToTheirLeavesAtEveryLength(t *testing.T) {
	d, g, nodes := grown(2, 300, shape{depth: shallowDepth, minLeaf: 20, mtry: 5})
	values, want := make([]float64, len(nodes)), make([]float64, 300)
	for i, n := range nodes {
		values[i] = float64(i)
		for _, row := range n.rows {
			want[row] = values[i]
		}
	}
	columns := columnSet{all: g.columns}
	deep, err := newTree(nodes, values, &columns)
	if err != nil {
		t.Fatal(err)
	}
	for _, m := range []*BoostModel{{Deep: []Tree{deep}}, {Shallow: []Shallow{newShallow(nodes, values, &columns)}}} {
		m.Scale, m.Columns = 1, columns.used
		for n := range 301 {
			if got := modeltest.Predict(m, d.X.Subset(models.AllRows(n))); !slices.Equal(got, want[:n]) {
				t.Fatalf("%d rows, %d deep trees: got %v", n, len(m.Deep), got)
			}
		}
	}
}

func TestAddShallowMatchesItsTwin(t *testing.T) {
	rng := random.New(1)
	bins := make([]uint8, 5*blockRows)
	for i := range bins {
		bins[i] = uint8(rng.IntN(maxBins))
	}
	var trees []Shallow
	for range 40 {
		var got, want [shallowRows]float32
		addShallow(&got, bins, trees)
		addShallowGo(&want, bins, trees)
		if got != want {
			t.Fatalf("%d trees: got %v, want %v", len(trees), got, want)
		}
		var tree Shallow
		for k := range shallowLeaves {
			tree.Offsets[k], tree.Cuts[k], tree.Leaves[k] = rng.Uint32N(5)*blockRows, rng.Uint32N(maxBins)*0x01010101, rng.Float32()
		}
		trees = append(trees, tree)
	}
}

func TestWalkMatchesItsTwin(t *testing.T) {
	for n := 2; n < 300; n += 7 {
		d, g, nodes := grown(3, n, shape{depth: 99, minLeaf: 1, mtry: 5})
		columns := columnSet{all: g.columns}
		tree, err := newTree(nodes, make([]float64, len(nodes)), &columns)
		if err != nil {
			t.Fatal(err)
		}
		eachBlock(columns.used, d.X, make([]float64, n), func(bins []uint8, dst []float64) {
			for i := 0; i < len(dst); i += walkRows {
				var got, want [walkRows]uint32
				walk(&got, tree.Steps, bins[i:])
				walkGo(&want, tree.Steps, bins[i:])
				if got != want {
					t.Fatalf("%d rows, from %d: got %v, want %v", n, i, got, want)
				}
			}
		})
	}
}
