package trees

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// tune chooses the options that were not given, one at a time. It starts from half the columns
// and a leaf of 3 rows, or for binary data of about 6 events. It then moves along a grid
// of values for as long as the out-of-bag error falls.
func (f Forest) tune(ctx context.Context, b *bagging) shape {
	n, p := len(b.y), len(b.columns)
	// The floor keeps the trees of a large set to some thousand leaves.
	smallest, leaf := max(1, n/8000), 3
	if b.binary {
		leaf = min(6*2*n/b.size, n/16)
	}
	leaf = max(leaf, smallest)
	best := shape{depth: math.MaxInt, minLeaf: cmp.Or(f.MinLeaf, leaf), mtry: cmp.Or(f.Mtry, (p+1)/2)}
	if f.MinLeaf > 0 && f.Mtry > 0 {
		return best
	}
	least := b.outOfBagError(ctx, best)
	// walk tries larger values, until one's error exceeds the least by the share slack.
	// If none was better, it tries smaller values.
	walk := func(option *int, grid []int, slack float64) {
		slices.Sort(grid)
		grid = slices.Compact(grid)
		start, chosen := slices.Index(grid, *option), *option
		search := func(step int, slack float64) {
			for at := start + step; at >= 0 && at < len(grid); at += step {
				*option = grid[at]
				if err := b.outOfBagError(ctx, best); err < least {
					least, chosen = err, *option
				} else if err >= least*(1+slack) {
					break
				}
			}
		}
		search(1, slack)
		if chosen == grid[start] {
			search(-1, 0)
		}
		*option = chosen
	}
	if f.Mtry == 0 {
		walk(&best.mtry, []int{min(best.mtry, int(math.Sqrt(float64(p)))), (p + 3) / 4, best.mtry, (3*p + 3) / 4, p}, 0)
	}
	if f.MinLeaf == 0 {
		grid := []int{max(smallest, leaf/9), max(smallest, leaf/3), leaf}
		for size := 3 * leaf; size < n; size *= 3 {
			grid = append(grid, size)
		}
		walk(&best.minLeaf, grid, 0.05)
	}
	return best
}

// outOfBagError estimates the error of an infinite forest from a small pilot (Breiman, 2001).
// The mean of a row's k trees has an extra squared error of their variance over k. That is
// subtracted, since it would favour the settings whose trees agree most. Binary data get the
// log loss, uncorrected: it is sensitive to small probabilities, and its preference for
// stable trees suits a propensity. All pilots draw the same subsamples.
func (b *bagging) outOfBagError(ctx context.Context, s shape) float64 {
	type votes struct{ count, sum, squares float64 }
	byRow := make([]votes, len(b.y))
	for number := range min(100, max(12, 30000/len(b.y))) {
		if ctx.Err() != nil {
			return math.Inf(1)
		}
		nodes := b.tree(s, -1-number, true)
		for i := range nodes {
			if nodes[i].left != 0 {
				continue
			}
			for _, row := range nodes[i].held {
				miss, v := b.values[i]-b.y[row], &byRow[row]
				*v = votes{v.count + 1, v.sum + miss, v.squares + miss*miss}
			}
		}
	}
	var loss float64
	for row, v := range byRow {
		if b.binary && v.count > 0 {
			loss -= b.w[row] * math.Log1p(-math.Abs(v.sum/v.count))
		} else if v.count > 1 {
			loss += b.w[row] * (v.sum*v.sum - v.squares) / (v.count * (v.count - 1))
		}
	}
	return loss
}
