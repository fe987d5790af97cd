package reservoir

import (
	"cmp"
	"math"
	"slices"

	"drss/internal/estimate/dataset"
	"drss/internal/spec"
	"drss/internal/table"
)

// maxCells bounds those of a reserve in a class, so that memory does not grow with the rows.
const maxCells = 10 * spec.MaxGroups

// A ReserveOfClass names a reserve, by its place, within a class.
type ReserveOfClass struct {
	Class   Class
	Reserve int
}

// A Rule samples the rows of a table.
type Rule struct{ *dataset.Table }

// Cutoffs say which rows a class keeps. A nil one keeps all. They only tighten as more rows are read.
type Cutoffs struct {
	// ceiling is the largest hash in the uniform sample.
	ceiling  uint64
	reserves []reserve
	// last holds, by reserve, the standing of the last row of each full cell. It is nil for a reserve
	// with too many cells, which keeps nothing.
	last []map[uint64]standing
}

// Draws reports whether a row with this hash is in the uniform sample.
func (c *Cutoffs) Draws(hash uint64) bool { return c == nil || hash <= c.ceiling }

// HasReserves reports whether a row that is not drawn may still be kept.
func (c *Cutoffs) HasReserves() bool { return c.reserves != nil }

// Reserved is the greatest probability that a reserve had of keeping the row, or 0 if none keeps it. Given
// the other rows, it is the row's inclusion probability (Ting, Adaptive Threshold Sampling, 2022).
func (c *Cutoffs) Reserved(row Candidate, keys table.KeyCache) (probability float64) {
	for r, cells := range c.last {
		own, size := c.reserves[r].standing(row)
		if cells == nil || size == 0 {
			continue
		}
		last, full := cells[c.reserves[r].cell(row, keys)]
		if !full || own.rank < last.rank {
			return 1
		}
		if !last.before(own) {
			probability = max(probability, min(1, size*last.priority))
		}
	}
	return probability
}

// hashedRows are a sample's, with their hashes.
type hashedRows struct {
	*Rows
	hashes []uint64
}

func (p Rule) hashed(k *Rows) hashedRows {
	hashes := make([]uint64, len(k.Row))
	for i, row := range k.Row {
		hashes[i] = dataset.RowHash(dataset.PartHash(p.Settings.Seed, int(k.Part[i])), row)
	}
	return hashedRows{k, hashes}
}

func (k hashedRows) candidate(i int) Candidate {
	return Candidate{k.Columns, i, k.Y[0][i], k.hashes[i]}
}

// findCutoffs gives them to each class that has limit rows or more. It notes the crowded reserves.
func (p Rule) findCutoffs(k hashedRows, limit int) []*Cutoffs {
	found, reserves := make([]*Cutoffs, len(k.Classes)), p.reserves()
	for c, size := range k.Sizes {
		if size < limit {
			continue
		}
		found[c] = &Cutoffs{k.nthHash(int32(c), limit), reserves, make([]map[uint64]standing, len(reserves))}
		for r := range reserves {
			name := ReserveOfClass{k.Classes[c], r}
			if slices.Contains(k.Crowded, name) {
				continue
			}
			found[c].last[r] = reserves[r].lastStandings(k, int32(c), limit, p.Tuning.ReservedRows)
			if found[c].last[r] == nil {
				k.Crowded = append(k.Crowded, name)
			}
		}
	}
	return found
}

// lastStandings finds that of the last row that each full cell keeps. It is nil if cells are too many.
func (r *reserve) lastStandings(k hashedRows, class int32, limit, most int) map[uint64]standing {
	cells, keys := map[uint64][]standing{}, table.KeyCache{}
	for i, c := range k.Class {
		if own, size := r.standing(k.candidate(i)); c == class && size > 0 {
			id := r.cell(k.candidate(i), keys)
			cells[id] = append(cells[id], own)
		}
	}
	if len(cells) > maxCells {
		return nil
	}
	last, capacity := map[uint64]standing{}, r.capacity(limit, len(cells), most)
	for id, standings := range cells {
		if len(standings) >= capacity {
			last[id] = nthStanding(standings, capacity)
		}
	}
	return last
}

// nthStanding finds the nth from the first. It sorts only those that beat a running bound.
func nthStanding(standings []standing, n int) standing {
	best, bound := make([]standing, 0, 2*n), standing{rank: math.Inf(1)}
	cut := func() {
		slices.SortFunc(best, func(a, b standing) int {
			return cmp.Or(cmp.Compare(a.rank, b.rank), cmp.Compare(a.priority, b.priority))
		})
		best, bound = best[:n], best[n-1]
	}
	for _, s := range standings {
		if s.before(bound) {
			best = append(best, s)
		}
		if len(best) == 2*n {
			cut()
		}
	}
	cut()
	return bound
}

// nthHash finds a class's nth smallest hash. Hashes are mostly uniform, so counting
// them into buckets leaves few to sort.
func (k hashedRows) nthHash(class int32, n int) uint64 {
	var top uint64
	for i, h := range k.hashes {
		if k.Class[i] == class {
			top = max(top, h)
		}
	}
	var counts [1024]int
	width := top/uint64(len(counts)) + 1
	for i, h := range k.hashes {
		if k.Class[i] == class {
			counts[h/width]++
		}
	}
	bucket := uint64(0)
	for ; n > counts[bucket]; bucket++ {
		n -= counts[bucket]
	}
	var near []uint64
	for i, h := range k.hashes {
		if k.Class[i] == class && h-bucket*width < width {
			near = append(near, h)
		}
	}
	slices.Sort(near)
	return near[n-1]
}

// Trim keeps the limit rows of each class that have the smallest hashes, and those of the reserves. It
// returns the cutoffs of the classes that are full.
func (p Rule) Trim(k *Rows, limit int) map[Class]*Cutoffs {
	byClass := map[Class]*Cutoffs{}
	if k.largestClass() <= limit {
		return byClass
	}
	all, keys := p.hashed(k), table.KeyCache{}
	found := p.findCutoffs(all, limit)
	rows := make([]int32, 0, len(k.Row))
	for i, c := range k.Class {
		if own := found[c]; own.Draws(all.hashes[i]) || own.HasReserves() && own.Reserved(all.candidate(i), keys) > 0 {
			rows = append(rows, int32(i))
		}
	}
	k.retain(rows)
	for c, class := range k.Classes {
		byClass[class] = found[c]
	}
	return byClass
}

// Weights gives the number of the table's rows that each sampled row stands for. They sum to
// each class's count. uneven says that a reserve made them differ within a class.
func (p Rule) Weights(k *Rows, counts map[Class]int64, limit int) (weights []float64, uneven bool) {
	weights = make([]float64, len(k.Class))
	for i, c := range k.Class {
		weights[i] = float64(counts[k.Classes[c]]) / float64(k.Sizes[c])
	}
	if len(p.reserves()) == 0 || k.largestClass() < limit {
		return weights, false
	}
	all, keys := p.hashed(k), table.KeyCache{}
	found := p.findCutoffs(all, limit)
	// odds is the number of other rows that each stands for, by its inclusion probability.
	odds, totals, raised := make([]float64, len(weights)), make([]float64, len(found)), make([]bool, len(found))
	for i, c := range k.Class {
		if weights[i] > 1 {
			rate, reserved := uniform(found[c].ceiling), found[c].Reserved(all.candidate(i), keys)
			odds[i], raised[c] = 1/max(rate, reserved)-1, raised[c] || reserved > rate
			totals[c] += odds[i]
		}
	}
	for i, c := range k.Class {
		if raised[c] {
			weights[i] = 1 + odds[i]/totals[c]*float64(counts[k.Classes[c]]-int64(k.Sizes[c]))
		}
	}
	return weights, slices.Contains(raised, true)
}
