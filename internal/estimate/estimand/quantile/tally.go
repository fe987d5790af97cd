package quantile

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"drss/internal/estimate/estimator"
	"drss/internal/estimate/scan"
)

// A tally sums the weights of the table's labels between the values of some distribution functions. In the
// bins that are open it keeps each distinct label apart.
type tally struct {
	arms int
	// histograms goes by domain and then by arm. It is nil where a function needs none.
	histograms []*histogram
	// apart counts the steps of the open bins. Past mostApart, labels that differ only in their last few
	// bits share one, so that memory does not grow with the rows.
	apart, mostApart int
	droppedBits      uint
}

// A histogram has a bin up to each of a function's values, and one above the last.
type histogram struct {
	cdf *CDF
	// steps holds each bin's as a whole. The labels of an open bin that lie below its end are in finer instead.
	steps  []step
	isOpen []bool
	finer  map[stepKey]step
}

type stepKey struct {
	bin  int
	bits uint64
}

// A step is the weight of some labels, with the least and the greatest of them.
type step struct{ weight, least, greatest float64 }

func (s step) plus(other step) step {
	if s.weight == 0 {
		return other
	}
	return step{s.weight + other.weight, min(s.least, other.least), max(s.greatest, other.greatest)}
}

func newTally(setup *estimator.Setup) *tally {
	domains := 1 + len(setup.Coding.Groups.Keys)
	return &tally{
		arms: setup.Arms(), histograms: make([]*histogram, domains*setup.Arms()), mostApart: setup.Tuning.MaxTalliedValues,
	}
}

// place is that of an arm's histogram in a subgroup, or in all rows for the group −1.
func (t *tally) place(group, arm int) int { return (1+group)*t.arms + arm }

func (t *tally) include(group, arm int, c *CDF) {
	bins := len(c.Values) + 1
	t.histograms[t.place(group, arm)] = &histogram{c, make([]step, bins), make([]bool, bins), map[stepKey]step{}}
}

// open opens the bins from one to another, both included.
func (h *histogram) open(from, to int) {
	for bin := from; bin <= to; bin++ {
		h.isOpen[bin] = true
	}
}

// A label is on its way into a histogram.
type label struct {
	into      *histogram
	bin       int
	y, weight float64
}

// read takes a pass over the table, and then gives the functions their new steps.
func (t *tally) read(ctx context.Context, s *scan.Scanner) error {
	pass := scan.Pass[[]label]{Stage: "score", Work: t.labelsOf, Consume: t.add}
	s.Budget.Restart()
	for part := range s.Models.PartRows {
		if err := pass.Run(ctx, s, part); err != nil {
			return err
		}
	}
	for _, h := range t.histograms {
		if h != nil {
			h.reshape()
		}
	}
	return nil
}

func (t *tally) labelsOf(b *scan.Block) (labels []label, _ error) {
	p := b.Predictions(estimator.Pooled)
	var places []int
	for arm, rows := range p.Labeled {
		for _, i := range rows {
			places = append(places[:0], t.place(-1, arm))
			for _, groups := range p.Groupings {
				places = append(places, t.place(int(groups[i]), arm))
			}
			for _, place := range places {
				if place < len(t.histograms) && t.histograms[place] != nil {
					h := t.histograms[place]
					bin, _ := slices.BinarySearch(h.cdf.Values, p.Y[i])
					labels = append(labels, label{h, bin, p.Y[i], p.Weight[i] * p.IPWeight(arm, i)})
				}
			}
		}
	}
	return labels, nil
}

func (t *tally) add(labels []label) error {
	for _, l := range labels {
		h, own := l.into, step{l.weight, l.y, l.y}
		if atEnd := l.bin < len(h.cdf.Values) && l.y == h.cdf.Values[l.bin]; atEnd || !h.isOpen[l.bin] {
			h.steps[l.bin] = h.steps[l.bin].plus(own)
			continue
		}
		// Adding 0 turns −0 into 0.
		key, before := stepKey{l.bin, math.Float64bits(l.y+0) >> t.droppedBits}, len(h.finer)
		h.finer[key] = h.finer[key].plus(own)
		t.apart += len(h.finer) - before
	}
	const mostDropped = 63 // the sign stays
	for t.apart > t.mostApart && t.droppedBits < mostDropped {
		t.dropBit()
	}
	return nil
}

// dropBit merges the finer steps in pairs. The sum of a pair does not depend on its order.
func (t *tally) dropBit() {
	t.droppedBits, t.apart = t.droppedBits+1, 0
	for _, h := range t.histograms {
		if h == nil {
			continue
		}
		merged := make(map[stepKey]step, len(h.finer))
		for key, own := range h.finer {
			key.bits >>= 1
			merged[key] = merged[key].plus(own)
		}
		h.finer, t.apart = merged, t.apart+len(merged)
	}
}

// reshape gives the function the table's steps. It keeps its values, and what the outcome model adds in each bin.
func (h *histogram) reshape() {
	old := h.cdf
	c := CDF{Least: old.Least, Greatest: old.Greatest, Sampled: old.Sampled}
	var total float64
	push := func(bin int, value float64, s step) {
		if s.weight > 0 {
			total, c.Least, c.Greatest = total+s.weight, min(c.Least, s.least), max(c.Greatest, s.greatest)
		}
		modelled := 0.0
		if bin < len(old.modelled) {
			modelled = old.modelled[bin]
		}
		c.Values, c.Heights, c.modelled = append(c.Values, value), append(c.Heights, total), append(c.modelled, modelled)
		c.lumped = append(c.lumped, s.weight > 0 && s.least < value)
	}
	finer := slices.SortedFunc(maps.Keys(h.finer), func(a, b stepKey) int {
		return cmp.Compare(h.finer[a].greatest, h.finer[b].greatest)
	})
	for bin, whole := range h.steps {
		for ; len(finer) > 0 && finer[0].bin == bin; finer = finer[1:] {
			push(bin, h.finer[finer[0]].greatest, h.finer[finer[0]])
		}
		if bin < len(old.Values) {
			push(bin, old.Values[bin], whole)
		} else if whole.weight > 0 {
			push(bin, whole.greatest, whole)
		}
	}
	for at := range c.Heights {
		c.Heights[at] = c.Heights[at]/total + c.modelled[at]
	}
	slices.Sort(c.Heights)
	*old = c
}
