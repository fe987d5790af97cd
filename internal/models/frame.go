package models

import "slices"

// A Frame holds features by column, with no gaps and no infinite values.
type Frame struct {
	Rows     int
	Features []Feature
}

// A Feature is numeric or, if Levels is positive, a category. In a training
// set it may be constant, repeat another or lack some levels. A model scores a
// level that it never saw as the commonest level of its training set.
type Feature struct {
	Values []float64
	Codes  []int32 // from 0 to Levels-1
	Levels int
}

// Subset copies the given rows.
func (f *Frame) Subset(rows []int32) *Frame {
	dst := new(Frame)
	f.SubsetInto(dst, rows)
	return dst
}

// SubsetInto copies the given rows into dst, reusing its memory.
func (f *Frame) SubsetInto(dst *Frame, rows []int32) {
	dst.Rows = len(rows)
	dst.Features = slices.Grow(dst.Features[:0], len(f.Features))[:len(f.Features)]
	for j, src := range f.Features {
		to := &dst.Features[j]
		to.Levels = src.Levels
		if src.Levels > 0 {
			to.Values, to.Codes = nil, gatherInto(to.Codes, src.Codes, rows)
		} else {
			to.Values, to.Codes = gatherInto(to.Values, src.Values, rows), nil
		}
	}
}

func gatherInto[T any](dst, src []T, rows []int32) []T {
	dst = slices.Grow(dst[:0], len(rows))[:len(rows)]
	for i, row := range rows {
		dst[i] = src[row]
	}
	return dst
}
