//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

//go:generate go run -C asm . -out ../tile_amd64.s -pkg kernel

//go:noescape
func addTileAVX2(c []float64, cDown int, a []float64, aDown, aAcross int, b []float64, bDown, depth int, scale float64)

func init() {
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		addTile = addTileAVX2
	}
}
