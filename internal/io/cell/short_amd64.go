//go:build !purego

package cell

import "golang.org/x/sys/cpu"

//go:generate go run -C ../asm ./decimals -out ../cell/kernel_amd64.s -stubs ../cell/kernel_amd64.go -pkg cell

var hasAVX2 = cpu.X86.HasAVX2

// leadingDecimals reads some of the cells that shortDecimals would, four at a time.
func leadingDecimals(dst []float64, data []byte, bounds []uint32, stride int, point byte) int {
	n := len(dst) &^ 3
	if !hasAVX2 || n == 0 || isDigit(point) || bounds[1] < 8 {
		return 0
	}
	// The kernel checks no bounds. Cells ascend, so the last stands for all.
	_ = data[:bounds[(n-1)*stride+1]+Slack]
	return shortDecimalsAVX2(&dst[0], n, &data[0], &bounds[0], stride, uint64(point^'0')*eachByte)
}
