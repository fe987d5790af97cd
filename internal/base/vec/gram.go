package vec

import "sync"

// Products of columns are taken over blocks of rows that stay in cache, and
// within a block over tiles of 3 × 4 columns whose sums stay in registers.
const (
	blockRows    = 512
	streamedRows = 4096 // for few columns against many, which are read only once
	fewColumns   = 6
)

var weightedBlocks = sync.Pool{New: func() any { return new([3][blockRows]float64) }}

// Gram sets dst[i*len(b)+j] = a[i]·b[j]. If one side has few columns, a should be it.
func Gram(dst []float64, a, b [][]float64) { WeightedGram(dst, a, b, nil) }

// WeightedGram sets dst[i*len(b)+j] = Σ w[k]·a[i][k]·b[j][k]. A nil w stands for ones.
func WeightedGram(dst []float64, a, b [][]float64, w []float64) {
	clear(head(dst, len(a)*len(b)))
	switch {
	case len(a) == 0 || len(b) == 0:
	case w == nil && len(a) <= fewColumns:
		streamGram(dst, a, b)
	default:
		blockGram(dst, a, b, w, false)
	}
}

// SymGram is WeightedGram of a with itself, in half the time and exactly symmetric.
func SymGram(dst []float64, a [][]float64, w []float64) {
	n := len(a)
	if n == 0 {
		return
	}
	clear(head(dst, n*n))
	blockGram(dst, a, a, w, true)
	for i := range n {
		for j := range i {
			dst[j*n+i] = dst[i*n+j]
		}
	}
}

func blockGram(dst []float64, a, b [][]float64, w []float64, lowerOnly bool) {
	weighted := weightedBlocks.Get().(*[3][blockRows]float64)
	defer weightedBlocks.Put(weighted)
	var left [3][]float64
	var right [4][]float64
	for from, rows := 0, len(a[0]); from < rows; from += blockRows {
		to := min(from+blockRows, rows)
		for i := 0; i < len(a); i += 3 {
			height, end := cut(left[:], a[i:], from, to), len(b)
			if w != nil {
				for k := range height {
					Mul(weighted[k][:to-from], left[k], w[from:])
					left[k] = weighted[k][:to-from]
				}
			}
			if lowerOnly {
				end = i + height
			}
			for j := 0; j < end; j += 4 {
				width := cut(right[:], b[j:], from, to)
				addTile(dst[i*len(b)+j:], len(b), &left, &right, height, width)
			}
		}
	}
}

func streamGram(dst []float64, a, b [][]float64) {
	var left [2][3][]float64
	var right [4][]float64
	for from, rows := 0, len(a[0]); from < rows; from += streamedRows {
		to := min(from+streamedRows, rows)
		for i := 0; i < len(a); i += 3 {
			cut(left[i/3][:], a[i:], from, to)
		}
		for j := 0; j < len(b); j += 4 {
			width := cut(right[:], b[j:], from, to)
			for i := 0; i < len(a); i += 3 {
				addTile(dst[i*len(b)+j:], len(b), &left[i/3], &right, min(3, len(a)-i), width)
			}
		}
	}
}

// cut fills a tile's side with a range of rows of the first columns, and
// returns how many it took. Past the last column it repeats that one.
func cut(side, columns [][]float64, from, to int) int {
	taken := min(len(side), len(columns))
	for k := range side {
		side[k] = head(columns[min(k, taken-1)], to)[from:]
	}
	return taken
}

func addTile(dst []float64, stride int, left *[3][]float64, right *[4][]float64, height, width int) {
	var tile [3][4]float64
	if height == 1 {
		dots1x4(&tile[0], left[0], right)
	} else {
		dots3x4(&tile, left, right)
	}
	for i := range height {
		row := dst[i*stride:][:width]
		for j := range row {
			row[j] += tile[i][j]
		}
	}
}

// Combine adds Σ coef[i*len(x)+j]·x[j] to each dst[i], reading x only once.
func Combine(dst [][]float64, coef []float64, x [][]float64) {
	if len(dst) == 0 {
		return
	}
	var group [4][]float64
	for from, rows := 0, len(dst[0]); from < rows; from += streamedRows {
		to := min(from+streamedRows, rows)
		for j := 0; j < len(x); j += 4 {
			width := cut(group[:], x[j:], from, to)
			for i, sum := range dst {
				sum, a := head(sum, to)[from:], coef[i*len(x)+j:][:width]
				if width == 4 {
					axpy4(sum, (*[4]float64)(a), &group)
					continue
				}
				for k, v := range a {
					axpy(v, group[k], sum)
				}
			}
		}
	}
}
