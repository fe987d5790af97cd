package kernel

import "cmp"

// WorkBytes is about the most memory that the matrices of a fit to so many rows take.
func (r Ridge) WorkBytes(rows int, binary, clustered bool) int64 {
	n, rank := int64(rows), int64(cmp.Or(r.Rank, defaultRank(rows, binary)))
	tuned := r.Penalty == 0
	// The squares are the landmarks' kernel, its whitening, the Gram matrix and its factor.
	squares, features := int64(4), (n+chunkRows)*rank
	if rank >= n {
		rank, squares, features = n, 2, 0 // the kernel and its factor
	}
	if tuned {
		squares++ // the factor's inverse
	}
	if tuned && clustered {
		features *= 2
	}
	return 8 * (squares*rank*rank + features)
}
