package crossfit

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"drss/internal/base/fault"
	"drss/internal/base/random"
	"drss/internal/base/text"
	"drss/internal/estimate/dataset"
	"drss/internal/estimate/sampling"
	"drss/internal/spec"
	"drss/internal/spec/option"
)

// Folding says which fold each row is in.
type Folding struct {
	Count int
	// Part and Row find the sample's rows, and Kept holds their folds by repeat.
	Part []int32
	Row  []int64
	Kept [][]uint8
	// Clusters lists the sample's clusters, sorted, and ClusterRow a sampled row
	// of each. A row that was not sampled takes the folds of its cluster. Both are
	// nil unless whole clusters are dealt.
	Clusters   []uint64
	ClusterRow []int32
}

// Repeats is the number of splits into folds.
func (f *Folding) Repeats() int { return len(f.Kept) }

// DefaultRepeats spends more splits where they are cheap and the seed matters most:
// on few labels.
func DefaultRepeats(s spec.Settings, d *sampling.FitSample) int {
	if s.Method != spec.Calibrated || s.FoldColumn != "" {
		return 1
	}
	labels := d.Data.Rows
	for _, arm := range d.Data.Arms {
		labels = min(labels, arm.Labeled)
	}
	cells := float64(d.Len()) * float64(len(d.Covariates.X.Features)+10)
	switch {
	case labels > d.Tuning.OneRepeatLabels || cells > d.Tuning.OneRepeatCells || d.Data.Rows > d.Tuning.OneRepeatRows:
		return 1
	case labels > d.Tuning.TwoRepeatsLabels || cells > d.Tuning.TwoRepeatsCells:
		return 2
	case d.Len() <= d.Tuning.TenRepeatsRows && cells <= d.Tuning.TenRepeatsCells:
		return 10
	case restsOnFewRows(s, d):
		return 6
	}
	return 3
}

// restsOnFewRows reports whether the default method is asked about part of the table, and a small arm lies
// beside a large one. The large arm may then count only where it resembles the small one. Its other rows do
// not steady the models there, so the split matters however many they are.
func restsOnFewRows(s spec.Settings, d *sampling.FitSample) bool {
	if s.Method != spec.Calibrated || !slices.Contains([]string{spec.ATT, spec.ATC, spec.Overlap}, s.Estimand) {
		return false
	}
	treated, controls := len(d.Labeled[0]), len(d.Labeled[1])
	return min(treated, controls) < d.Tuning.PlentifulRows && max(treated, controls) >= d.Tuning.PlentifulRows
}

// classesPerArm counts the events, the other labeled rows, and the unlabeled rows.
const classesPerArm = 3

// foldClass orders rows for dealing: by arm, labeled first, then events first.
func foldClass(d *sampling.FitSample, i int) int {
	class := classesPerArm * int(d.Arm[i])
	switch {
	case !d.IsLabeled(i):
		return class + 2
	case d.Data.Binary && d.Y[i] == 1:
		return class
	}
	return class + 1
}

// AssignFolds spreads each class evenly over the folds, once for each repeat. It goes
// by the order of the sample, so splitting a small table into several files changes nothing.
func AssignFolds(t *dataset.Table, d *sampling.FitSample, repeats int) (Folding, error) {
	s := t.Settings
	f := Folding{Count: s.Folds, Part: d.Sample.Kept.Part, Row: d.Sample.Kept.Row}
	unitOf, classes := foldUnits(d)
	if d.Cluster != nil {
		if !d.Data.WithinClusters {
			f.indexClusters(d)
		}
		if clusters := int(slices.Max(d.ClusterCode)) + 1; clusters < max(f.Count, spec.MinClusters) {
			return f, fmt.Errorf("column %s has only %s; %s needs at least %d, and one for each of the %s",
				fault.Quote(s.Cluster), text.Count(clusters, "cluster"), option.Cluster, spec.MinClusters,
				option.Folds)
		}
	}
	if s.FoldColumn != "" {
		return givenFolds(t, d, f)
	}
	for repeat := range repeats {
		byClass := make([][]int, classesPerArm*len(d.Labeled))
		for _, unit := range random.New(s.Seed, dataset.StreamFolds, uint64(repeat)).Perm(len(classes)) {
			byClass[classes[unit]] = append(byClass[classes[unit]], unit)
		}
		foldOf := make([]uint8, len(classes))
		for place, unit := range slices.Concat(byClass...) {
			foldOf[unit] = uint8(place % f.Count)
		}
		folds := make([]uint8, d.Len())
		for i := range folds {
			folds[i] = foldOf[unitOf(i)]
		}
		f.Kept = append(f.Kept, folds)
	}
	return f, nil
}

// foldUnits returns each row's unit (itself, or its cluster) and each unit's
// class, which for a cluster is its rarest labeled one.
func foldUnits(d *sampling.FitSample) (unitOf func(int) int, classes []int) {
	sizes := make([]int, classesPerArm*len(d.Labeled))
	for i := range d.Len() {
		classes = append(classes, foldClass(d, i))
		sizes[classes[i]]++
		if !d.IsLabeled(i) {
			sizes[classes[i]] = math.MaxInt32
		}
	}
	if d.Cluster == nil || d.Data.WithinClusters {
		return func(i int) int { return i }, classes
	}
	var ofCluster []int
	for i, cluster := range d.ClusterCode {
		if int(cluster) == len(ofCluster) {
			ofCluster = append(ofCluster, classes[i])
		} else if sizes[classes[i]] < sizes[ofCluster[cluster]] {
			ofCluster[cluster] = classes[i]
		}
	}
	return func(i int) int { return int(d.ClusterCode[i]) }, ofCluster
}

func (f *Folding) indexClusters(d *sampling.FitSample) {
	for i, code := range d.ClusterCode {
		if int(code) == len(f.ClusterRow) {
			f.ClusterRow = append(f.ClusterRow, int32(i))
		}
	}
	slices.SortFunc(f.ClusterRow, func(a, b int32) int { return cmp.Compare(d.Cluster[a], d.Cluster[b]) })
	for _, row := range f.ClusterRow {
		f.Clusters = append(f.Clusters, d.Cluster[row])
	}
}

func givenFolds(t *dataset.Table, d *sampling.FitSample, f Folding) (Folding, error) {
	column := fault.Quote(t.Settings.FoldColumn)
	f.Count = len(d.Coding.Folds.Keys)
	if f.Count < 2 {
		return f, fmt.Errorf("column %s has one value only; %s needs at least two folds", column, option.FoldColumn)
	}
	folds := make([]uint8, d.Len())
	for i, fold := range d.Fold {
		folds[i] = uint8(fold)
	}
	f.Kept = [][]uint8{folds}
	if f.Clusters == nil {
		return f, nil
	}
	for i := range d.Len() {
		if at, _ := slices.BinarySearch(f.Clusters, d.Cluster[i]); !d.OffFrame(i) && folds[f.ClusterRow[at]] != folds[i] {
			return f, fmt.Errorf(
				"column %s splits a cluster of %s (%s, line %d); with %s, each cluster must lie in one fold of %s",
				column, fault.Quote(t.Settings.Cluster), t.Stack.Parts[f.Part[i]].Name(), d.Sample.Kept.Line[i],
				option.Cluster, option.FoldColumn)
		}
	}
	return f, nil
}

// KeptFrom is the position of the first sampled row at or after a row of a part.
func (f *Folding) KeptFrom(part int, row int64) int {
	from, _ := slices.BinarySearch(f.Part, int32(part))
	to, _ := slices.BinarySearch(f.Part, int32(part+1))
	at, _ := slices.BinarySearch(f.Row[from:to], row)
	return from + at
}

// HashedFold is the fold of a row or cluster that was in no training set.
func (f *Folding) HashedFold(seed, identity uint64) uint8 {
	return uint8((random.Next(seed^dataset.StreamHashedFold, identity) >> 32) * uint64(f.Count) >> 32)
}
