package kernel

// A matrix is row-major. Products work on whole tiles, so the sides of their
// results are multiples of tileCols.
type matrix struct {
	rows, cols, stride int
	data               []float64
}

const (
	tileRows = 4
	tileCols = 8
)

func padded(n int) int { return (n + tileCols - 1) / tileCols * tileCols }

func newMatrix(rows, cols int) matrix {
	// An odd number of cache lines a row spreads a column over the whole cache.
	stride := padded(cols) | tileCols
	return matrix{rows, cols, stride, make([]float64, rows*stride)}
}

func (m matrix) row(i int) []float64 { return m.data[i*m.stride:][:m.cols] }

// part shares the given rectangle of m.
func (m matrix) part(row, col, rows, cols int) matrix {
	return matrix{rows, cols, m.stride, m.data[row*m.stride+col:]}
}

func (m matrix) clear() {
	for i := range m.rows {
		clear(m.row(i))
	}
}

func (m matrix) transposeInto(dst matrix) {
	for from := 0; from < m.cols; from += tileCols {
		for i := range m.rows {
			for j, v := range m.row(i)[from : from+tileCols] {
				dst.data[(from+j)*dst.stride+i] = v
			}
		}
	}
}

// A form says how a product reads its factors and what it may skip.
type form uint8

const (
	transposeA form = 1 << iota
	upperC          // only C's upper triangle is wanted
	lowerB          // B is zero above its diagonal
	upperB          // B is zero below its diagonal
)

// addProduct adds scale·A·B to c. An element's value does not depend on its
// place in c.
func (c matrix) addProduct(scale float64, a, b matrix, f form) {
	const depth, height = 128, 128 // of a part of A that stays in the cache
	aDown, aAcross := a.stride, 1
	if f&transposeA != 0 {
		aDown, aAcross = 1, a.stride
	}
	for k0 := 0; k0 < b.rows; k0 += depth {
		for i0 := 0; i0 < c.rows; i0 += height {
			for j := 0; j < c.cols; j += tileCols {
				from, to, bottom := k0, min(k0+depth, b.rows), min(i0+height, c.rows)
				if f&lowerB != 0 {
					from = max(from, j)
				}
				if f&upperB != 0 {
					to = min(to, j+tileCols)
				}
				if f&upperC != 0 {
					bottom = min(bottom, j+tileCols)
				}
				if from >= to {
					continue
				}
				for i := i0; i < bottom; i += tileRows {
					// The lengths are what the tile reads, so slicing checks its bounds.
					addTile(
						c.data[i*c.stride+j:][:(tileRows-1)*c.stride+tileCols], c.stride,
						a.data[i*aDown+from*aAcross:][:(tileRows-1)*aDown+(to-from-1)*aAcross+1], aDown, aAcross,
						b.data[from*b.stride+j:][:(to-from-1)*b.stride+tileCols], b.stride,
						to-from, scale)
				}
			}
		}
	}
}

// addTile is the fastest form of addTileGo that the processor has.
var addTile = addTileGo

// addTileGo adds scale·A·B to one tile of C, where A has depth columns.
func addTileGo(c []float64, cDown int, a []float64, aDown, aAcross int, b []float64, bDown, depth int, scale float64) {
	for i := range tileRows {
		var s0, s1, s2, s3, s4, s5, s6, s7 float64
		for k := range depth {
			v, row := a[i*aDown+k*aAcross], (*[tileCols]float64)(b[k*bDown:])
			s0, s1, s2, s3 = s0+v*row[0], s1+v*row[1], s2+v*row[2], s3+v*row[3]
			s4, s5, s6, s7 = s4+v*row[4], s5+v*row[5], s6+v*row[6], s7+v*row[7]
		}
		for j, sum := range [tileCols]float64{s0, s1, s2, s3, s4, s5, s6, s7} {
			c[i*cDown+j] += scale * sum
		}
	}
}
