// Package trees holds the random forest and gradient boosting. Both turn the
// features into columns of small bin numbers once, and grow their trees on
// histograms of those bins.
package trees

import (
	"math"
	"slices"

	"drss/internal/base/random"
	"drss/internal/models"
)

const (
	binBits = 7
	maxBins = 1 << binBits
	lastBin = maxBins - 1
	// blockRows is how many rows a model bins and scores at a time.
	blockRows = 256
)

// A Column maps one feature to bins. A category may give several columns.
type Column struct {
	Feature int
	// Cuts holds the sort keys of a number's bin edges, padded with infinity to
	// a power of two. A value's bin is the number of edges below it.
	Cuts []int64
	// Levels holds the bin of each level of a category.
	Levels []uint8
}

// bin writes the bins of len(dst) rows of x, from the given row on.
func (c *Column) bin(dst []uint8, x *models.Frame, from int) {
	feature := &x.Features[c.Feature]
	if c.Levels == nil {
		binValues(dst, feature.Values[from:], c.Cuts)
		return
	}
	for i, code := range feature.Codes[from : from+len(dst)] {
		dst[i] = c.Levels[code]
	}
}

// sortKey maps numbers to integers in the same order. It gives up the last bit
// so that the difference of two keys cannot overflow.
func sortKey(v float64) int64 {
	bits := math.Float64bits(v)
	sign := int64(bits) >> 63
	return (int64(bits<<1>>2) ^ sign) - sign
}

// binValues is a binary search without branches, on four values at a time.
func binValues(dst []uint8, values []float64, cuts []int64) {
	var table [maxBins]int64
	copy(table[1:], cuts)
	first := int64(len(cuts) / 2)
	advance := func(at, step, key int64) int64 {
		return at + step&((table[(at+step)&lastBin]-key)>>63)
	}
	for ; len(dst) >= 4; dst, values = dst[4:], values[4:] {
		k3, k2, k1, k0 := sortKey(values[3]), sortKey(values[2]), sortKey(values[1]), sortKey(values[0])
		var b0, b1, b2, b3 int64
		for step := first; step > 0; step >>= 1 {
			b0, b1, b2, b3 = advance(b0, step, k0), advance(b1, step, k1), advance(b2, step, k2), advance(b3, step, k3)
		}
		dst[0], dst[1], dst[2], dst[3] = uint8(b0), uint8(b1), uint8(b2), uint8(b3)
	}
	for i := range dst {
		var b int64
		for step := first; step > 0; step >>= 1 {
			b = advance(b, step, sortKey(values[i]))
		}
		dst[i] = uint8(b)
	}
}

// chooseCuts places the edges of at most limit bins, each halfway between two
// neighbouring values. Few values get a bin each. Otherwise the edges are the
// quantiles at (1 − cos(πk/limit))/2, which crowd into the tails, where equal
// shares would make the bins widest. It sorts keys, and returns the padded
// edges and the number of bins.
func chooseCuts(keys []int64, limit int) (cuts []int64, bins int) {
	slices.Sort(keys)
	var starts []int
	for i := 1; i < len(keys); i++ {
		if keys[i] != keys[i-1] {
			starts = append(starts, i)
		}
	}
	if len(starts) >= limit {
		chosen := make([]int, 0, limit)
		for k := 1; k < limit; k++ {
			rank := int(float64(len(keys)) * (1 - math.Cos(math.Pi*float64(k)/float64(limit))) / 2)
			at, _ := slices.BinarySearch(starts, rank)
			// Within a run of ties, take its start and then its end.
			if at == len(starts) || at > 0 && starts[at] > rank && !slices.Contains(chosen, starts[at-1]) {
				at--
			}
			chosen = append(chosen, starts[at])
		}
		slices.Sort(chosen)
		starts = slices.Compact(chosen)
	}
	for _, i := range starts {
		middle := sortKey(keyValue(keys[i-1])/2 + keyValue(keys[i])/2)
		cuts = append(cuts, max(keys[i-1], min(middle, keys[i]-1)))
	}
	bins = len(cuts) + 1
	for len(cuts) < bins || len(cuts)&(len(cuts)-1) != 0 {
		cuts = append(cuts, sortKey(math.Inf(1)))
	}
	return cuts, bins
}

// keyValue is the inverse of sortKey.
func keyValue(key int64) float64 {
	return math.Copysign(math.Float64frombits(uint64(max(key, -key))<<1), float64(key))
}

// binned is a training set's features as bins. Constant columns are left out.
type binned struct {
	columns []Column
	bins    [][]uint8 // by column, then row
	widths  []int     // how many bins each column has
}

func newBinned(d models.Data, limit int) *binned {
	b := new(binned)
	sample := cutSample(d, 32*limit)
	keys := make([]int64, len(sample))
	for j, feature := range d.X.Features {
		if feature.Levels > 0 {
			b.addCategory(d, j, limit)
			continue
		}
		for i, row := range sample {
			keys[i] = sortKey(feature.Values[row])
		}
		cuts, width := chooseCuts(keys, limit)
		if width == 1 && len(sample) < len(d.Y) {
			// A rare flag may have missed the sample.
			cuts, width = chooseCuts(sortKeys(feature.Values), limit)
		}
		b.add(d.X, Column{Feature: j, Cuts: cuts}, width)
	}
	return b
}

func (b *binned) add(x *models.Frame, c Column, width int) {
	if width > 1 {
		bins := make([]uint8, x.Rows)
		c.bin(bins, x, 0)
		b.columns, b.bins, b.widths = append(b.columns, c), append(b.bins, bins), append(b.widths, width)
	}
}

func sortKeys(values []float64) []int64 {
	keys := make([]int64, len(values))
	for i, v := range values {
		keys[i] = sortKey(v)
	}
	return keys
}

// cutSample draws one row from each of at most size equal stretches.
func cutSample(d models.Data, size int) []int {
	n := len(d.Y)
	rows := make([]int, min(n, size))
	rng := random.New(d.Seed, random.Text("cuts"))
	for i := range rows {
		from, to := i*n/len(rows), (i+1)*n/len(rows)
		rows[i] = from + rng.IntN(to-from)
	}
	return rows
}

// columnSet collects the columns that a model's splits use, so that it bins no
// others.
type columnSet struct {
	all, used []Column
	place     map[int32]uint32
}

// offset is where a column starts in a block of bins.
func (s *columnSet) offset(column int32) uint32 {
	at, ok := s.place[column]
	if !ok {
		if s.place == nil {
			s.place = map[int32]uint32{}
		}
		at = uint32(len(s.used) * blockRows)
		s.place[column], s.used = at, append(s.used, s.all[column])
	}
	return at
}

// eachBlock calls score with the bins of each block of rows, column after
// column, and that block's part of dst. Bins past a short block's end are stale
// but valid.
func eachBlock(columns []Column, x *models.Frame, dst []float64, score func(bins []uint8, dst []float64)) {
	bins := make([]uint8, max(1, len(columns))*blockRows)
	for from := 0; from < len(dst); from += blockRows {
		rows := min(blockRows, len(dst)-from)
		for j := range columns {
			columns[j].bin(bins[j*blockRows:][:rows], x, from)
		}
		score(bins, dst[from:from+rows])
	}
}
