package estimate

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"drss/internal/fault"
	"drss/internal/random"
)

// Folding says which fold each row is in.
type Folding struct {
	Count int
	// Part and Row find the kept rows, and Kept holds their folds by repeat.
	Part []int32
	Row  []int64
	Kept [][]uint8
	// Clusters lists the kept rows' clusters, sorted, and ClusterRow a kept row
	// of each. A row that was not kept takes the folds of its cluster.
	Clusters   []uint64
	ClusterRow []int32
}

// class orders rows for dealing: by arm, labeled first, then events first.
func (d *design) class(i int) int {
	class := 3 * int(d.arm[i])
	switch {
	case math.IsNaN(d.y[i]):
		return class + 2
	case d.data.Binary && d.y[i] == 1:
		return class
	}
	return class + 1
}

// deal spreads each class evenly over the folds. It goes by the order of the
// sample, so splitting a small table into several files changes nothing.
func (j *Job) deal(d *design, repeats int) (Folding, error) {
	f := Folding{Count: j.Settings.Folds, Part: d.sample.Kept.Part, Row: d.sample.Kept.Row}
	unitOf, classes := d.dealingUnits()
	if d.cluster != nil {
		f.indexClusters(d)
		if len(classes) < max(f.Count, fewestClusters) {
			return f, fmt.Errorf("column %s has only %s; --cluster needs at least %d, and one for each of the --folds", fault.Quote(j.Settings.Cluster), count(len(classes), "cluster"), fewestClusters)
		}
	}
	if j.Settings.FoldColumn != "" {
		return j.givenFolds(d, f)
	}
	for repeat := range repeats {
		byClass := make([][]int, 3*len(d.labeled))
		for _, unit := range random.New(j.Settings.Seed, streamFolds, uint64(repeat)).Perm(len(classes)) {
			byClass[classes[unit]] = append(byClass[classes[unit]], unit)
		}
		foldOf := make([]uint8, len(classes))
		for place, unit := range slices.Concat(byClass...) {
			foldOf[unit] = uint8(place % f.Count)
		}
		folds := make([]uint8, d.rows())
		for i := range folds {
			folds[i] = foldOf[unitOf(i)]
		}
		f.Kept = append(f.Kept, folds)
	}
	return f, nil
}

const fewestClusters = 3

// dealingUnits returns each row's unit (itself, or its cluster) and each unit's
// class, which for a cluster is its rarest labeled one.
func (d *design) dealingUnits() (unitOf func(int) int, classes []int) {
	sizes := make([]int, 3*len(d.labeled))
	for i := range d.rows() {
		classes = append(classes, d.class(i))
		if sizes[classes[i]]++; math.IsNaN(d.y[i]) {
			sizes[classes[i]] = math.MaxInt32
		}
	}
	if d.cluster == nil {
		return func(i int) int { return i }, classes
	}
	var ofCluster []int
	for i, cluster := range d.clusterCode {
		if int(cluster) == len(ofCluster) {
			ofCluster = append(ofCluster, classes[i])
		} else if sizes[classes[i]] < sizes[ofCluster[cluster]] {
			ofCluster[cluster] = classes[i]
		}
	}
	return func(i int) int { return int(d.clusterCode[i]) }, ofCluster
}

func (f *Folding) indexClusters(d *design) {
	for i, code := range d.clusterCode {
		if int(code) == len(f.ClusterRow) {
			f.ClusterRow = append(f.ClusterRow, int32(i))
		}
	}
	slices.SortFunc(f.ClusterRow, func(a, b int32) int { return cmp.Compare(d.cluster[a], d.cluster[b]) })
	for _, row := range f.ClusterRow {
		f.Clusters = append(f.Clusters, d.cluster[row])
	}
}

func (j *Job) givenFolds(d *design, f Folding) (Folding, error) {
	column := fault.Quote(j.Settings.FoldColumn)
	if f.Count = len(d.coding.Folds.Keys); f.Count < 2 {
		return f, fmt.Errorf("column %s has one value only; --fold-column needs at least two folds", column)
	}
	folds := make([]uint8, d.rows())
	for i, fold := range d.fold {
		folds[i] = uint8(fold)
	}
	f.Kept = [][]uint8{folds}
	for i, cluster := range d.cluster {
		if at, _ := slices.BinarySearch(f.Clusters, cluster); folds[f.ClusterRow[at]] != folds[i] {
			return f, fmt.Errorf("column %s splits a cluster of %s (%s, line %d); with --cluster, each cluster must lie in one fold of --fold-column",
				column, fault.Quote(j.Settings.Cluster), j.Parts[f.Part[i]].Name(), d.sample.Kept.Line[i])
		}
	}
	return f, nil
}

// keptFrom is the position of the first kept row at or after a row of a part.
func (f *Folding) keptFrom(part int, row int64) int {
	from, _ := slices.BinarySearch(f.Part, int32(part))
	to, _ := slices.BinarySearch(f.Part, int32(part+1))
	at, _ := slices.BinarySearch(f.Row[from:to], row)
	return from + at
}

// hashedFold is the fold of a row or cluster that was in no training set.
func (f *Folding) hashedFold(seed, identity uint64) uint8 {
	return uint8((random.Next(seed^streamHashedFold, identity) >> 32) * uint64(f.Count) >> 32)
}
