package trees

import (
	"drss/internal/base/fault"
	"drss/internal/spec/option"
)

// walkRows is how many rows go down a tree together.
const walkRows = 8

// maxNodes is how many nodes a step of a Tree can address.
const maxNodes = 1 << (32 - binBits)

// A Tree is a tree of any shape, laid out to be walked without branches.
type Tree struct {
	// Steps holds, for each node, its column's offset in a block of bins<<32 |
	// its left child<<binBits | lastBin − its cut. Adding a row's bin then
	// carries into the child exactly when the row goes right. A leaf is its own
	// left child and never carries.
	Steps  []uint64
	Values []float32
}

func newTree(nodes []node, values []float64, columns *columnSet) (Tree, error) {
	if len(nodes) > maxNodes {
		return Tree{}, fault.Usage("a tree has %d nodes, more than %d: raise min-leaf or lower %s", len(nodes), maxNodes, option.FitRows)
	}
	t := Tree{Steps: make([]uint64, len(nodes)), Values: make([]float32, len(nodes))}
	for i := range nodes {
		if n := &nodes[i]; n.left == 0 {
			t.Steps[i], t.Values[i] = uint64(i)<<binBits, float32(values[i])
		} else {
			t.Steps[i] = uint64(columns.offset(n.column))<<32 | uint64(n.left)<<binBits | uint64(lastBin-n.cut)
		}
	}
	return t, nil
}

// addTo adds each row's leaf value to its sum.
func (t *Tree) addTo(sums *[blockRows]float64, bins []uint8, rows int) {
	var leaves [walkRows]uint32
	values := t.Values
	for i := 0; i < rows; i += walkRows {
		walk(&leaves, t.Steps, bins[i:])
		to := (*[walkRows]float64)(sums[i:])
		for k := range leaves {
			to[k] += float64(values[leaves[k]])
		}
	}
}

// walkGo finds the leaves of the first rows of bins. They walk together, so that
// their loads overlap, until none of them moves.
func walkGo(leaves *[walkRows]uint32, steps []uint64, bins []uint8) {
	*leaves = [walkRows]uint32{}
	for moved := uint32(1); moved != 0; {
		moved = 0
		for row, at := range leaves {
			step := steps[at]
			leaves[row] = (uint32(step) + uint32(bins[int(step>>32)+row])) >> binBits
			moved |= leaves[row] ^ at
		}
	}
}
