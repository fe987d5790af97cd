//go:build !amd64 || purego

package cell

const hasAVX2 = false

func leadingDecimals([]float64, []byte, []uint32, int, byte) int { return 0 }
