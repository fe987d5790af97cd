package trees

import "drss/internal/fault"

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
		return Tree{}, fault.Usage("a tree has %d nodes, more than %d: raise min-leaf or lower --fit-rows", len(nodes), maxNodes)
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

// addTo adds each row's leaf value to its sum. Eight rows walk together, so that
// their loads overlap, until none of them moves.
func (t *Tree) addTo(sums *[blockRows]float64, bins []uint8, rows int) {
	steps := t.Steps
	for i := 0; i < rows; i += 8 {
		from := bins[i:]
		next := func(at uint32, row uint64) uint32 {
			step := steps[at]
			return (uint32(step) + uint32(from[step>>32+row])) >> binBits
		}
		var a, b, c, d, e, f, g, h uint32
		for before := uint32(0); ; {
			a, b, c, d = next(a, 0), next(b, 1), next(c, 2), next(d, 3)
			e, f, g, h = next(e, 4), next(f, 5), next(g, 6), next(h, 7)
			// Children follow their parents, so any move raises the sum.
			after := a + b + c + d + e + f + g + h
			if after == before {
				break
			}
			before = after
		}
		for k, at := range [8]uint32{a, b, c, d, e, f, g, h} {
			sums[i+k] += float64(t.Values[at])
		}
	}
}
