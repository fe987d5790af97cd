package trees

import "math/bits"

// sparseRows is the size up to which a node visits only the bins it occupies.
const sparseRows = 48

// A histogram sums the cells of a node's rows by their bin in one column.
type histogram [maxBins]cell

// histograms returns one histogram for each of the columns.
func (g *grower) histograms(columns, rows []int32) []histogram {
	var hists []histogram
	if last := len(g.spare) - 1; last >= 0 {
		hists, g.spare = g.spare[last], g.spare[:last]
	}
	if len(hists) < len(columns) {
		hists = make([]histogram, len(columns))
	}
	for k, column := range columns {
		clear(hists[k][:g.widths[column]])
	}
	k := 0
	for ; k+4 <= len(columns); k += 4 {
		c := columns[k:]
		addFour((*[4]histogram)(hists[k:]), rows, g.cells, g.bins[c[0]], g.bins[c[1]], g.bins[c[2]], g.bins[c[3]])
	}
	for ; k < len(columns); k++ {
		addOne(&hists[k], rows, g.cells, g.bins[columns[k]])
	}
	return hists
}

func (h *histogram) add(bin uint8, c cell) {
	to := &h[bin&lastBin]
	to.g += c.g
	to.h += c.h
}

func addOne(hist *histogram, rows []int32, cells []cell, bins []uint8) {
	bins = bins[:len(cells)]
	for _, row := range rows {
		hist.add(bins[row], cells[row])
	}
}

func addFour(hists *[4]histogram, rows []int32, cells []cell, b0, b1, b2, b3 []uint8) {
	n := len(cells)
	b0, b1, b2, b3 = b0[:n], b1[:n], b2[:n], b3[:n]
	for _, row := range rows {
		c := cells[row]
		hists[0].add(b0[row], c)
		hists[1].add(b1[row], c)
		hists[2].add(b2[row], c)
		hists[3].add(b3[row], c)
	}
}

// subtract turns a parent's histograms of all columns into those of the
// sibling of the given child.
func (g *grower) subtract(parent, child []histogram) {
	for k, column := range g.order {
		from := &parent[k]
		for b, c := range child[k][:g.widths[column]] {
			from[b] = from[b].minus(c)
		}
	}
}

func (g *grower) release(hists []histogram) {
	if hists != nil {
		g.spare = append(g.spare, hists)
	}
}

// searchSparse offers the search a column's occupied bins alone.
func (g *grower) searchSparse(column int32, rows []int32) {
	cells, hist := g.cells, &g.sparse
	bins := g.bins[column][:len(cells)]
	var low, high uint64
	for _, row := range rows {
		bin := bins[row]
		hist.add(bin, cells[row])
		bit, upper := uint64(1)<<(bin&63), -uint64(bin>>6)
		low, high = low|bit&^upper, high|bit&upper
	}
	s, n := &g.search, 0
	for word, mask := range [2]uint64{low, high} {
		for ; mask != 0; mask &= mask - 1 {
			bin := (word<<6 | bits.TrailingZeros64(mask)) & lastBin
			s.packed[n&lastBin], s.packedBins[n&lastBin], hist[bin] = hist[bin], uint8(bin), cell{}
			n++
		}
	}
	if at := s.scan(s.packed[:n]); at >= 0 {
		s.choose(column, int(s.packedBins[at]), int(s.packedBins[at+1]))
	}
}

// A search finds the split of one node with the largest sum of g²/(h + ridge)
// over its two sides (Chen and Guestrin, XGBoost, 2016, eq. 7).
type search struct {
	minLeaf, minH int64
	ridge         float64
	total         cell
	best          candidate

	packed     histogram
	packedBins [maxBins]uint8
}

type candidate struct {
	score  float64
	left   cell // zero until a split is found
	column int32
	cut    uint8
}

// margin is the least relative gain that counts, well above rounding.
const margin = 1 + 1e-9

func (s *search) start(total cell) {
	g := float64(total.g)
	s.total, s.best = total, candidate{score: margin * g * g / (float64(total.h) + s.ridge)}
}

func (s *search) dense(column int32, hist []cell) {
	if at := s.scan(hist); at >= 0 {
		next := at + 1
		for hist[next].h == 0 {
			next++
		}
		s.choose(column, at, next)
	}
}

// choose cuts halfway between the occupied bins on either side.
func (s *search) choose(column int32, below, above int) {
	s.best.column, s.best.cut = column, uint8((below+above-1)/2)
}

// scan returns the last cell on the left of a split that beats the best so
// far, or -1.
func (s *search) scan(cells []cell) int {
	var left cell
	found, best := -1, s.best.score
	totalG, totalH := float64(s.total.g), float64(s.total.h)+2*s.ridge
	mostRows, mostH := s.total.rows()-s.minLeaf, s.total.h-s.minH
	for at, c := range cells {
		left.g += c.g
		left.h += c.h
		gl, hl := float64(left.g), float64(left.h)+s.ridge
		gr, hr := totalG-gl, totalH-hl
		above, below := gl*gl*hr+gr*gr*hl, hl*hr
		if above > best*below && left.rows() >= s.minLeaf && left.rows() <= mostRows && left.h >= s.minH && left.h <= mostH {
			// The nudge keeps an empty bin from winning again by rounding.
			found, best, s.best.left = at, above/below*(1+1e-12), left
		}
	}
	s.best.score = best
	return found
}
