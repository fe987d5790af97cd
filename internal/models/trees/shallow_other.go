//go:build !amd64 || purego

package trees

func addShallow(sums *[shallowRows]float32, bins []uint8, trees []Shallow) {
	addShallowGo(sums, bins, trees)
}
