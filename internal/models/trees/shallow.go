package trees

const (
	shallowDepth  = 4
	shallowLeaves = 1 << shallowDepth
	// shallowRows is how many rows addShallow scores at once.
	shallowRows = 32
)

// A Shallow tree is padded to a complete tree of depth four, so that all its
// splits can be tested on many rows at once. The root is node 1, and the
// children of node k are 2k and 2k+1.
type Shallow struct {
	Offsets [shallowLeaves]uint32 // of each node's column in a block of bins
	Cuts    [shallowLeaves]uint32 // each node's cut, in all four bytes
	Leaves  [shallowLeaves]float32
}

func newShallow(nodes []node, values []float64, columns *columnSet) Shallow {
	const everyByte = 0x01010101
	var t Shallow
	var place func(at int32, k int)
	place = func(at int32, k int) {
		switch n := &nodes[at]; {
		case k >= shallowLeaves:
			t.Leaves[k-shallowLeaves] = float32(values[at])
		case n.left == 0:
			t.Cuts[k] = lastBin * everyByte
			place(at, 2*k)
		default:
			t.Offsets[k], t.Cuts[k] = columns.offset(n.column), uint32(n.cut)*everyByte
			place(n.left, 2*k)
			place(n.left+1, 2*k+1)
		}
	}
	place(0, 1)
	return t
}

// shallowSlot is where addShallow puts a row's sum: the order in which vector
// lanes of four bytes give up their rows.
func shallowSlot(row int) int { return row%4*8 + row/4 }

// addShallowGo adds the trees' leaf values for the first rows of bins.
func addShallowGo(sums *[shallowRows]float32, bins []uint8, trees []Shallow) {
	for i := range trees {
		t := &trees[i]
		for row := range shallowRows {
			k := uint32(1)
			for range shallowDepth {
				k %= shallowLeaves
				k = 2*k + (t.Cuts[k]&0xff-uint32(bins[int(t.Offsets[k])+row]))>>31
			}
			sums[shallowSlot(row)] += t.Leaves[k%shallowLeaves]
		}
	}
}
