//go:build !amd64 || purego

package trees

func addShallow(sums *[shallowRows]float32, bins []uint8, trees []Shallow) {
	addShallowGo(sums, bins, trees)
}

func walk(leaves *[walkRows]uint32, steps []uint64, bins []uint8) { walkGo(leaves, steps, bins) }
