package delimited

// widestKept limits the memory of kept bounds to about 1 MiB a batch.
const widestKept = 128

// keepsBounds reports whether a read should keep the bounds of its fields. One of all rows and few
// columns decides which rows matter, so another read follows it.
func (b *batch) keepsBounds(columns int, rows []int32) bool {
	return rows == nil && !b.hasBounds() && 2*columns <= b.part.width && b.part.width <= widestKept
}

func (b *batch) hasBounds() bool { return len(b.kept) == len(b.records)*(b.part.width+1) }

// keepBounds adds the tile's bounds to the batch's. The tile starts at the given row.
func (r *reader) keepBounds(first int) {
	stride := r.part.width + 1
	r.kept = append(r.kept[:first*stride], r.bounds[:len(r.tile)*stride]...)
}

// warmTile reads a byte of each cache line of the tile's text, in order. Decoding goes down a column,
// and without a split before it would wait for each line.
func (r *reader) warmTile() {
	const cacheLine = 64
	var sum byte
	for _, row := range r.tile {
		for at := row.start; at < row.end; at += cacheLine {
			sum += r.data[at]
		}
	}
	r.warmed = sum
}

// recallBounds gives the tile the bounds that were kept. rows is nil if it is the batch's rows from first.
func (r *reader) recallBounds(rows []int32, first int) {
	stride, n := r.part.width+1, len(r.tile)
	if need := n*stride + 2*slack; len(r.bounds) < need {
		r.bounds = make([]uint32, need)
	}
	if rows == nil {
		copy(r.bounds, r.kept[first*stride:][:n*stride])
		return
	}
	rows = rows[first:][:n]
	for start, end := 0, 1; start < n; end++ {
		if end == n || rows[end] != rows[end-1]+1 {
			copy(r.bounds[start*stride:], r.kept[int(rows[start])*stride:][:(end-start)*stride])
			start = end
		}
	}
}
