package repeated

import (
	"math"
	"slices"

	"drss/internal/base/num"
	"drss/internal/base/random"
	"drss/internal/base/text"
	"drss/internal/estimate/dataset"
	"drss/internal/estimate/estimator"
	"drss/internal/models"
	"drss/internal/spec"
	"drss/internal/spec/option"
	"drss/internal/warning"
)

// warnLabeledCopies finds labeled rows that are copies of each other, where the unlabeled rows are not. A join
// with several labels of one item does that. Few covariates make all rows alike, so it tries each ID beside them.
func warnLabeledCopies(f *estimator.Fitter, keys []key) (warned bool) {
	if f.Frame != nil || f.Data.Rows-f.Data.Labeled < spec.MinLabels {
		return false
	}
	ofLabels := rowHashes(f, slices.Concat(f.Labeled...))
	slices.Sort(ofLabels)
	if len(slices.Compact(ofLabels)) == len(ofLabels) {
		return false
	}
	hashes, ids := rowHashes(f, models.AllRows(f.Len())), [][]int32{make([]int32, f.Len())}
	if cells := f.Table.Layout.Cells(dataset.RoleID, f.Sample.Kept.Columns); cells != nil {
		ids = append(ids, codeWords(cells).codes)
	}
	for _, k := range keys {
		if k.dropped {
			ids = append(ids, k.codes)
		}
	}
	for _, id := range ids {
		items := codeBy(f.Len(), func(i int) uint64 { return random.Next(hashes[i], uint64(id[i])) })
		if c := countCopies(f, items); c.onlyOfLabels(f.Tuning.CopiesFactor) {
			f.Warn(warning.DuplicateLabels, "%s are copies of %s but for the outcome, while unlabeled rows have next to no "+
				"copies, as after a join with several raters' labels; each copy counted as a row of the population, so the "+
				"estimate leans towards the items that were labeled, even with %s; keep one row for each item, with its "+
				"labels' mean or majority", text.Count(c.labels, "labeled row"), text.Count(c.items, "item"), option.Cluster)
			return true
		}
	}
	return false
}

// rowHashes are the same for rows that agree in every covariate, and in their arm, group and cluster.
func rowHashes(f *estimator.Fitter, rows []int32) []uint64 {
	hashes := make([]uint64, len(rows))
	for k, i := range rows {
		hashes[k] = random.Hash(0, uint64(f.Arm[i]), uint64(f.Group[i]))
		if f.Cluster != nil {
			hashes[k] = random.Next(hashes[k], f.Cluster[i])
		}
	}
	for _, feature := range slices.Concat(f.Covariates.X.Features, f.On.X.Features) {
		for k, i := range rows {
			if feature.Levels > 0 {
				hashes[k] = random.Next(hashes[k], uint64(feature.Codes[i]))
			} else {
				hashes[k] = random.Next(hashes[k], math.Float64bits(feature.Values[i]))
			}
		}
	}
	return hashes
}

// copies describes the rows that are alike.
type copies struct {
	// items counts the sets of several labeled rows, and labels their rows.
	items, labels int
	// ofLabeled is how many labeled copies a labeled row has on average. ofOthers is how many unlabeled
	// copies any row has, or would have if those rows were no fewer than the labeled ones.
	ofLabeled, ofOthers float64
	// weights holds the mean sampling weight of a set of rows: unlabeled, and labeled.
	weights [2]float64
}

func countCopies(f *estimator.Fitter, items coded) (c copies) {
	type set struct {
		labels int
		rows   [2]float64 // of the table: unlabeled, and labeled
	}
	sets := make([]set, items.levels)
	var counts [2]float64
	side := func(i int) int { return num.Indicator[int](f.IsLabeled(i)) }
	for i, code := range items.codes {
		if sets[code].rows[side(i)] == 0 {
			counts[side(i)]++
		}
		sets[code].labels += side(i)
		sets[code].rows[side(i)] += f.SubsampleWeight[i]
		c.weights[side(i)] += f.Weight[i]
	}
	for i, code := range items.codes {
		w, others := f.SubsampleWeight[i], sets[code].rows
		others[side(i)] -= w
		c.ofOthers += w * others[0] / float64(f.Data.Rows)
		if f.IsLabeled(i) {
			c.ofLabeled += w * others[1] / float64(f.Data.Labeled)
		}
	}
	// Where most rows are labeled, chance alone gives a row more labeled copies than unlabeled ones.
	c.ofOthers *= max(1, float64(f.Data.Labeled)/float64(f.Data.Rows-f.Data.Labeled))
	for _, s := range sets {
		if s.labels > 1 {
			c.items, c.labels = c.items+1, c.labels+s.labels
		}
	}
	c.weights[0], c.weights[1] = c.weights[0]/counts[0], c.weights[1]/counts[1]
	return c
}

// onlyOfLabels reports whether labeled rows have many times more copies, and no weights make up for that.
func (c copies) onlyOfLabels(factor float64) bool {
	return c.items >= spec.MinLabels && c.ofLabeled > factor*c.ofOthers && c.weights[1] > (1+1/factor)*c.weights[0]
}
