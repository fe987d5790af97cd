//go:build !purego

package trees

import "golang.org/x/sys/cpu"

//go:generate go run -C asm . -out ../kernels_amd64.s -pkg trees

//go:noescape
func addShallowAVX2(sums *[shallowRows]float32, bins *uint8, trees *uint32, count int)

// addShallow needs shallowRows bins at each of the trees' offsets.
func addShallow(sums *[shallowRows]float32, bins []uint8, trees []Shallow) {
	if cpu.X86.HasAVX2 && len(trees) > 0 {
		addShallowAVX2(sums, &bins[0], &trees[0].Offsets[0], len(trees))
	} else {
		addShallowGo(sums, bins, trees)
	}
}

// walk is walkGo without the bounds checks, and with every row in a register.
//
//go:noescape
func walk(leaves *[walkRows]uint32, steps []uint64, bins []uint8)
