package kernel

import (
	"math"
	"slices"

	"drss/internal/base/random"
	"drss/internal/base/vec"
	"drss/internal/models"
)

const chunkRows = 256

// nystrom is the smoother on some landmarks (Williams and Seeger, 2001): ridge
// regression on the features K·U⁻¹, where UᵀU is the landmarks' own kernel.
type nystrom struct {
	rank     int
	whiten   matrix // U⁻¹
	features matrix // column rank holds the intercept's ones
	gram     matrix // of the weighted features
	factor   matrix
	chunk    matrix
	root     []float64
	centred  bool // there is no intercept, and its column holds zeros
}

// newNystrom needs the landmarks in both layouts of Points: landmarkRows and landmarks.
func newNystrom(s *Space, linear float64, rows, landmarkRows, landmarks Points, centred bool) (*nystrom, bool) {
	// The jitter keeps the landmarks' kernel positive definite when two of them nearly coincide.
	const jitter = 1e-9
	rank, m, cols := landmarks.Count, padded(landmarks.Count), padded(landmarks.Count+1)
	own := newMatrix(m, m)
	s.kernel(own, linear, landmarkRows, 0, landmarks)
	for i := range m {
		own.row(i)[i] += jitter * max(1, own.row(i)[i])
	}
	definite := own.factor()
	if !definite {
		return nil, false
	}
	n := &nystrom{
		rank: rank, centred: centred, whiten: own.inverse(), features: newMatrix(padded(rows.Count), cols),
		gram: newMatrix(cols, cols), factor: newMatrix(cols, cols), chunk: newMatrix(min(chunkRows, padded(rows.Count)), cols),
	}
	n.eachChunk(func(from int, features, chunk matrix) {
		chunk.cols, features.cols = m, m
		s.kernel(chunk, linear, rows, from, landmarks)
		features.addProduct(1, chunk, n.whiten, upperB)
	})
	if !centred {
		for i := range rows.Count {
			n.features.row(i)[rank] = 1
		}
	}
	return n, true
}

// eachChunk visits the features some rows at a time, with zeros of the same size.
func (n *nystrom) eachChunk(visit func(from int, features, zeros matrix)) {
	for from := 0; from < n.features.rows; from += chunkRows {
		rows := min(chunkRows, n.features.rows-from)
		chunk := n.chunk.part(0, 0, rows, n.chunk.cols)
		chunk.clear()
		visit(from, n.features.part(from, 0, rows, n.features.cols), chunk)
	}
}

func (n *nystrom) weigh(root []float64) {
	n.root = root
	n.gram.clear()
	n.eachChunk(func(from int, features, weighted matrix) {
		for i := range min(features.rows, len(root)-from) {
			vec.Axpy(root[from+i], features.row(i), weighted.row(i))
		}
		n.gram.addProduct(1, weighted, weighted, transposeA|upperC)
	})
}

func (n *nystrom) solve(z []float64, penalty float64) (solution, bool) {
	copy(n.factor.data, n.gram.data)
	for i := range n.factor.rows {
		if i != n.rank || n.centred {
			n.factor.row(i)[i] += penalty
		}
	}
	definite := n.factor.factor()
	if !definite {
		return solution{}, false
	}
	coef := make([]float64, n.features.cols)
	for i, root := range n.root {
		vec.Axpy(root*root*z[i], n.features.row(i), coef)
	}
	n.factor.solve(coef)
	s := solution{coef: coef[:n.rank], intercept: coef[n.rank], fit: make([]float64, len(z))}
	for i := range s.fit {
		s.fit[i] = vec.Dot(coef, n.features.row(i))
	}
	return s, true
}

func (n *nystrom) norm(s solution) float64 { return vec.Dot(s.coef, s.coef) }

func (n *nystrom) weights(s solution) []float64 {
	weights := make([]float64, n.rank)
	for i := range weights {
		weights[i] = vec.Dot(s.coef, n.whiten.row(i))
	}
	return weights
}

// leaveOut divides each residual by 1 − hᵢᵢ (Allen, 1974). The hat matrix is VVᵀ,
// where V is the weighted features times the factor's inverse.
func (n *nystrom) leaveOut(residuals []float64, clusters [][]int32) {
	inverse := n.factor.inverse()
	if clusters == nil {
		n.eachChunk(func(from int, features, v matrix) {
			v.addProduct(1, features, inverse, upperB)
			for i := range min(v.rows, len(residuals)-from) {
				root := n.root[from+i]
				residuals[from+i] /= 1 - root*root*vec.Dot(v.row(i), v.row(i))
			}
		})
		return
	}
	v := newMatrix(n.features.rows, n.features.cols)
	v.addProduct(1, n.features, inverse, upperB)
	for i, root := range n.root {
		scaleBy(v.row(i), root)
	}
	for _, rows := range clusters {
		solveCluster(residuals, rows, v, func(product, x []float64) {
			for k := range product {
				product[k] = x[k] - product[k]
			}
		})
	}
}

// drawLandmarks draws at most rank rows at random, no two with the same features.
func drawLandmarks(d models.Data, rank int) *models.Frame {
	var rows []int32
	taken := map[uint64]bool{}
	for _, row := range random.New(d.Seed, random.Text("landmarks")).Perm(len(d.Y)) {
		var hash uint64
		for _, f := range d.X.Features {
			if f.Levels > 0 {
				hash = random.Next(hash, uint64(f.Codes[row]))
			} else {
				hash = random.Next(hash, math.Float64bits(f.Values[row]))
			}
		}
		if !taken[hash] {
			taken[hash], rows = true, append(rows, int32(row))
		}
		if len(rows) == rank {
			break
		}
	}
	slices.Sort(rows)
	return d.X.Subset(rows)
}
